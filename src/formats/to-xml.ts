// Writes the Native DICOM Model of PS3.19 section A.1.

import { encodeBase64 } from '../base/base64.js';
import { DicomError } from '../base/dicom-error.js';
import { phrase, quote } from '../base/phrase.js';
import { checkDataset } from '../dataset/check-dataset.js';
import type { Dataset } from '../dataset/dataset.js';
import type { DataElement } from '../dataset/element.js';
import { neededSyntaxOf } from '../dataset/json/bulk-bytes.js';
import { withCutOffMark } from '../dataset/json/cut-off-mark.js';
import { splitText } from '../dataset/text/read-text.js';
import { encodeText } from '../dataset/values/assign.js';
import { creatorTagOf, isGroupLength, isPrivateCreator, tagToHex } from '../standard/tag.js';
import { NAME_COMPONENTS, NAME_GROUPS } from './model-values.js';
import { type BulkDataOptions, bulkDataOf, checkBulkData } from './to-json.js';

const NAMESPACE = 'http://dicom.nema.org/PS3.19/models/NativeDICOM';
/** XML 1.0 has no way to write these, not even as references. */
const NOT_XML = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;
/** Markup, the white space that a parser would change, and what could drive a terminal. */
const ESCAPED = /[&<>"\t\n\r\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;
const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

function escaped(text: string): string {
  return text.replace(ESCAPED, (character) => ENTITIES[character] ?? `&#${character.charCodeAt(0)};`);
}

/** One element for each part that is not empty, and for the last, so that trailing separators survive. */
function partsAsXml(
  text: string,
  separator: string,
  names: readonly string[],
  write: (part: string) => string,
): string {
  const all = text === '' ? [] : text.split(separator);
  const parts =
    all.length > names.length ? [...all.slice(0, names.length - 1), all.slice(names.length - 1).join(separator)] : all;
  return parts
    .map((part, i) => (part === '' && i < parts.length - 1 ? '' : `<${names[i]}>${write(part)}</${names[i]}>`))
    .join('');
}

function nameAsXml(name: string): string {
  return partsAsXml(name, '=', NAME_GROUPS, (group) => partsAsXml(group, '^', NAME_COMPONENTS, escaped));
}

/** Nine digits name any 32-bit float, and fewer often do. */
function spellSingle(value: number): string {
  for (let digits = 6; digits <= 9; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.fround(rounded) === value) return String(rounded);
  }
  return String(value);
}

function textsOf(element: DataElement): string[] {
  const { vr, rule } = element;
  if (rule.kind === 'text' || rule.kind === 'decimal') return splitText(element, element.text);
  return (element.values as number[]).map((value) => {
    if (vr === 'AT') return tagToHex(value);
    return Object.is(value, -0) ? '-0' : vr === 'FL' ? spellSingle(value) : String(value);
  });
}

const inlineBinary = (base64: string): string => `<InlineBinary>${base64}</InlineBinary>`;

/** The children of any attribute but a sequence. */
function childrenAsXml(element: DataElement, options: BulkDataOptions, path: readonly number[]): string[] {
  const { vr } = element;
  if (element.rule.kind === 'binary' || element.bulkDataUri !== undefined) {
    const { BulkDataURI: uri, InlineBinary: base64 } = bulkDataOf(element, options, path);
    if (uri === undefined) return base64 === undefined ? [] : [inlineBinary(base64)];
    if (NOT_XML.test(uri)) throw new DicomError('invalid-value', phrase`XML cannot hold the URI ${quote(uri)}`);
    return [`<BulkData uri="${escaped(uri)}"/>`];
  }
  const texts = textsOf(element);
  if (texts.some((text) => NOT_XML.test(text))) return [inlineBinary(encodeBase64(encodeText(vr, texts.join('\\'))))];
  const [name, write] = vr === 'PN' ? ['PersonName', nameAsXml] : ['Value', escaped];
  return texts.map((text, i) => `<${name} number="${i + 1}">${write(text)}</${name}>`);
}

/** The creators that can stand for their block: XML holds their name, and no other block of the group has it. */
function namedBlocks(elements: readonly DataElement[]): Map<number, string> {
  const tagsByName = new Map<string, DataElement | undefined>();
  for (const element of elements.filter(({ tag, bulkDataUri }) => isPrivateCreator(tag) && bulkDataUri === undefined)) {
    const key = `${element.tag >>> 16} ${element.text}`;
    tagsByName.set(key, tagsByName.has(key) ? undefined : element);
  }
  const blocks = new Map<number, string>();
  for (const creator of tagsByName.values()) {
    if (creator?.rule.kind === 'text' && /\S/.test(creator.text) && !NOT_XML.test(creator.text)) {
      blocks.set(creator.tag, creator.text);
    }
  }
  return blocks;
}

function openingOf({ tag, vr, keyword }: DataElement, creator: string | undefined): string {
  // A private element is named by its creator, not by its block (PS3.19 Table A.1.5-2).
  const identity = `tag="${tagToHex(creator === undefined ? tag : (tag & 0xffff00ff) >>> 0)}" vr="${vr}"`;
  if (creator !== undefined) return `<DicomAttribute ${identity} privateCreator="${escaped(creator)}"`;
  return `<DicomAttribute ${identity}${keyword ? ` keyword="${keyword}"` : ''}`;
}

function* linesOf(dataset: Dataset, options: BulkDataOptions, path: readonly number[]): Generator<string> {
  const indent = '  '.repeat(path.length + 1);
  const elements = dataset.list().filter(({ tag }) => !isGroupLength(tag));
  const blocks = namedBlocks(elements);
  for (const element of elements) {
    const { tag, items } = element;
    const opening = indent + openingOf(element, blocks.get(creatorTagOf(tag)));
    const content = items ? [] : childrenAsXml(element, options, path);
    if (content.length === 0 && !items?.length) {
      yield `${opening}/>\n`;
      continue;
    }
    yield `${opening}>\n`;
    for (const line of content) yield `${indent}  ${line}\n`;
    for (const [index, item] of items?.entries() ?? []) {
      yield `${indent}  <Item number="${index + 1}">\n`;
      yield* linesOf(item, options, [...path, tag, index]);
      yield `${indent}  </Item>\n`;
    }
    yield `${indent}</DicomAttribute>\n`;
  }
}

/** The lines of `toDicomXml`, for a document that may be too long for one string. */
export function* xmlLines(dataset: Dataset, options: BulkDataOptions): Generator<string> {
  yield `<?xml version="1.0" encoding="UTF-8"?>\n<NativeDicomModel xmlns="${NAMESPACE}" xml:space="preserve">\n`;
  const syntax = options.bulkData === 'omit' ? undefined : neededSyntaxOf(dataset);
  if (syntax !== undefined) {
    yield '  <DicomAttribute tag="00020010" vr="UI" keyword="TransferSyntaxUID">\n';
    yield `    <Value number="1">${escaped(syntax)}</Value>\n  </DicomAttribute>\n`;
  }
  yield* linesOf(withCutOffMark(dataset), options, []);
  yield '</NativeDicomModel>\n';
}

/**
 * The dataset as an XML document (PS3.19), to be saved as UTF-8. Compressed pixel data brings its Transfer Syntax UID.
 *
 * @example
 * ```ts
 * const xml = toDicomXml(dataset, { bulkData: 'omit' });
 * ```
 * @throws {DicomError} `not-loaded` for a value to inline that `open` left in its source.
 */
export function toDicomXml(dataset: Dataset, options: BulkDataOptions = {}): string {
  checkDataset(dataset);
  checkBulkData(options);
  const lines = [...xmlLines(dataset, options)];
  try {
    return lines.join('');
  } catch (cause) {
    throw new DicomError('limit-exceeded', 'The XML is too long for a string', {
      option: 'bulkData',
      remedy: 'use bulk data URIs',
      cause,
    });
  }
}
