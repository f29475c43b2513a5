// Parses an XML file. The parser reads no DTD, so no entity is ever expanded and nothing is fetched.

import type { XmlElement, XmlNode, XmlText } from '@rgrove/parse-xml';
import { isBytes, wrongArgument } from '../base/arguments.js';
import { type BytesInput, bytesOf } from '../base/bytes.js';
import { DicomError, messageOf } from '../base/dicom-error.js';
import { foreign, phrase, quote } from '../base/phrase.js';
import { printable } from '../base/printable.js';
import { decodeTextFile, describePosition } from '../base/text-file.js';
import { decodeAs } from '../dataset/text/decode-text.js';
import { isStackOverflow, malformed } from './model-reader.js';

export const XML_FORMAT = 'DICOM XML';

function declaredEncoding(bytes: Uint8Array): string | undefined {
  const start = decodeAs('latin1', bytes.subarray(0, 256));
  const declared = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']+)/.exec(start)?.[1];
  // A declaration that can be read as ASCII is not in UTF-16; .NET writes that for any string.
  return declared === undefined || /^(utf-?16|(us-)?ascii)/i.test(declared) ? undefined : declared;
}

/** Where the most elements are open. */
function deepestIndex(text: string): number {
  let depth = 0;
  let deepest = { depth, index: 0 };
  for (const { 0: token, index } of text.matchAll(/<[^!?]|\/>/g)) {
    depth += token === '</' || token === '/>' ? -1 : 1;
    if (depth > deepest.depth) deepest = { depth, index };
  }
  return deepest.index;
}

/** The root element, and the text that the offsets of its nodes refer to. */
export async function parseXmlFile(input: string | BytesInput): Promise<{ root: XmlElement; text: string }> {
  if (typeof input !== 'string' && !isBytes(input)) throw wrongArgument('XML as text or bytes', input);
  const encoding = typeof input === 'string' ? undefined : declaredEncoding(bytesOf(input));
  const text = decodeTextFile(input, XML_FORMAT, encoding);
  if (!/\S/.test(text)) throw new DicomError('empty-input', `${XML_FORMAT} is empty`);
  const library = await import('@rgrove/parse-xml');
  // Bundled, a CommonJS module has only a default export.
  const { parseXml } = library.default ?? library;
  try {
    return { root: parseXml(text, { includeOffsets: true }).root as XmlElement, text };
  } catch (cause) {
    if (isStackOverflow(cause)) {
      const place = describePosition(text, deepestIndex(text));
      throw new DicomError('limit-exceeded', `${XML_FORMAT}, ${place}: elements are nested too deep`, { cause });
    }
    const problem = printable(messageOf(cause).split('\n')[0].slice(0, 200));
    throw new DicomError('malformed', phrase`${XML_FORMAT} is not well-formed: ${foreign(problem)}`, { cause });
  }
}

/** The name without its namespace prefix. */
export function localName({ name }: XmlElement): string {
  return name.slice(name.indexOf(':') + 1);
}

const isElement = (node: XmlNode): node is XmlElement => node.type === 'element';

/** The child elements. Any other name, or text beside them, would be lost, and so is refused. */
export function childrenOf(parent: XmlElement, names: readonly string[]): XmlElement[] {
  for (const node of parent.children) {
    const stray = isElement(node)
      ? !names.includes(localName(node)) && phrase`the element ${quote(node.name)}`
      : node.type === 'text' &&
        /\S/.test((node as XmlText).text) &&
        phrase`the text ${quote((node as XmlText).text.trim())}`;
    if (stray) throw malformed(phrase`${localName(parent)} cannot hold ${stray}`);
  }
  return parent.children.filter(isElement);
}

export function innerText(element: XmlElement): string {
  const child = element.children.find(isElement);
  if (child) throw malformed(phrase`${localName(element)} cannot hold the element ${quote(child.name)}`);
  return element.text;
}
