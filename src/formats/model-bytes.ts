// Makes elements from the bytes that DICOM JSON and XML give inline or behind a URI.

import { startsWith } from '../base/bytes.js';
import { DicomError } from '../base/dicom-error.js';
import { phrase, quote } from '../base/phrase.js';
import type { Dataset } from '../dataset/dataset.js';
import type { DataElement } from '../dataset/element.js';
import { warnAbout } from '../dataset/report.js';
import { type Span, spanOf } from '../dataset/store/byte-store.js';
import { splitItems } from '../dataset/store/items.js';
import { parseCharacterSet } from '../dataset/text/character-set.js';
import { decodeText, REPLACEMENT } from '../dataset/text/decode-text.js';
import { elementFromBytes, encodeText } from '../dataset/values/assign.js';
import { impliedVr } from '../dataset/values/resolve-vr.js';
import { leastNativeLength } from '../pixels/native.js';
import { entryOfTag } from '../standard/dictionary.js';
import { PIXEL_DATA, SPECIFIC_CHARACTER_SET, TRANSFER_SYNTAX_UID } from '../standard/tag.js';
import { isEncapsulatedSyntax, TransferSyntax } from '../standard/transfer-syntax.js';
import { type VR, VR_RULES } from '../standard/vr.js';
import { ESCAPE } from '../write/encoding/encode-text.js';
import { syntaxUid } from '../write/syntax.js';

const ITEM_TAG_BYTES = [0xfe, 0xff, 0x00, 0xe0];

/** Records the syntax of the pixel data, given as a short name or a UID. */
export function declareSyntax(dataset: Dataset, syntax: string): void {
  const given = syntaxUid(syntax);
  // Both formats are little endian, whatever the file was that they were made from.
  const uid = given === TransferSyntax['big-endian'] ? TransferSyntax.explicit : given;
  const { meta, tape } = dataset;
  tape.transferSyntax = uid;
  meta.setElement(elementFromBytes(meta, TRANSFER_SYNTAX_UID, 'UI', encodeText('UI', uid)));
}

/** Compressed pixel data is refused unless something names its syntax. DICOMweb does so in (0008,3002). */
export function requireSyntax(dataset: Dataset): void {
  if (dataset.meta.has('TransferSyntaxUID')) return;
  let root = dataset;
  while (root.parent) root = root.parent;
  const available = root.element('AvailableTransferSyntaxUID')?.text ?? '';
  if (!isEncapsulatedSyntax(available)) {
    const remedy = 'add TransferSyntaxUID (0002,0010), or pass the transferSyntax option';
    throw new DicomError('missing-attribute', 'it is compressed, but nothing says how', {
      option: 'transferSyntax',
      remedy,
    });
  }
  declareSyntax(dataset, available);
}

function declaredCharacterSet(dataset: Dataset): string {
  for (let scope: Dataset | undefined = dataset; scope; scope = scope.parent) {
    const declared = scope.element(SPECIFIC_CHARACTER_SET);
    if (declared) return declared.text;
  }
  return '';
}

function isUtf8(bytes: Uint8Array): boolean {
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}

/** The bytes of text are UTF-8, like the document, or else still in the character set of their file. */
function textElement(dataset: Dataset, tag: number, vr: VR, bytes: Uint8Array): DataElement {
  const asGiven = elementFromBytes(dataset, tag, vr, bytes);
  if (!bytes.includes(ESCAPE) && isUtf8(bytes)) return asGiven;
  const characterSet = parseCharacterSet(declaredCharacterSet(dataset));
  const text = decodeText(bytes, characterSet, vr);
  if (text.includes(REPLACEMENT)) {
    warnAbout(asGiven, 'invalid-text', phrase`some bytes are not text in ${quote(characterSet.terms)}`);
  }
  return elementFromBytes(dataset, tag, vr, encodeText(vr, text));
}

/** The items of pixel data that is compressed. Under a compressed syntax, DICOMweb may still send plain pixels. */
function fragmentsIn(dataset: Dataset, bytes: Uint8Array): Span[] | undefined {
  const fragments = splitItems(bytes);
  if (fragments) requireSyntax(dataset);
  if (fragments || bytes.length === 0 || !isEncapsulatedSyntax(dataset.transferSyntax)) return fragments;
  if (startsWith(bytes, ITEM_TAG_BYTES)) {
    throw new DicomError('malformed', "the fragments' lengths do not add up");
  }
  // Too few bytes for plain pixels are a compressed stream with no items around it.
  return bytes.length < leastNativeLength((tag) => dataset.element(tag))
    ? [new Uint8Array(0), bytes].map(spanOf)
    : undefined;
}

/** An element from little-endian bytes. UN gives way to the dictionary's VR, as it does in a file. */
export function elementFromModelBytes(dataset: Dataset, tag: number, stated: VR, bytes: Uint8Array): DataElement {
  const known = stated === 'UN' ? impliedVr(dataset, tag, entryOfTag(tag)) : stated;
  const vr = known === 'SQ' ? 'UN' : known;
  const { kind } = VR_RULES[vr];
  if (kind === 'text') return textElement(dataset, tag, vr, bytes);
  return elementFromBytes(dataset, tag, vr, bytes, {
    fragments: tag === PIXEL_DATA ? fragmentsIn(dataset, bytes) : undefined,
  });
}
