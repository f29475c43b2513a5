// Makes elements from the bytes that DICOM JSON and XML give inline or behind a URI.

import { bytesOf, joinBytes, startsWith } from '../base/bytes.js';
import { DicomError } from '../base/dicom-error.js';
import { phrase, quote } from '../base/phrase.js';
import type { Dataset } from '../dataset/dataset.js';
import { ASSIGNED, DataElement } from '../dataset/element.js';
import { warnAbout } from '../dataset/report.js';
import { ByteStore, spanOf } from '../dataset/store/byte-store.js';
import { ITEM_HEADER_SIZE, OPEN_ITEM, splitItems } from '../dataset/store/items.js';
import { parseCharacterSet } from '../dataset/text/character-set.js';
import { decodeText, REPLACEMENT } from '../dataset/text/decode-text.js';
import { elementFromBytes, elementFromFragments, encodeText } from '../dataset/values/assign.js';
import { impliedVr } from '../dataset/values/resolve-vr.js';
import { leastNativeLength } from '../pixels/native.js';
import { parse } from '../read/parse.js';
import { metaPrefix } from '../read/scanner.js';
import { entryOfTag } from '../standard/dictionary.js';
import { PIXEL_DATA, SPECIFIC_CHARACTER_SET, TRANSFER_SYNTAX_UID } from '../standard/tag.js';
import { isEncapsulatedSyntax, TransferSyntax } from '../standard/transfer-syntax.js';
import { type VR, VR_RULES } from '../standard/vr.js';
import { INFO_CUT_OFF } from '../wasm/tape-layout.js';
import { ESCAPE } from '../write/encoding/encode-text.js';
import { syntaxUid } from '../write/syntax.js';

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

/** Compressed pixel data from its items, the Basic Offset Table first. */
export function elementFromModelFragments(dataset: Dataset, tag: number, items: readonly Uint8Array[]): DataElement {
  if (tag !== PIXEL_DATA) throw new DicomError('malformed', 'only Pixel Data can have fragments');
  requireSyntax(dataset);
  return elementFromFragments(dataset, tag, items.map(spanOf));
}

/** Under a compressed syntax, DICOMweb may still send plain pixels, or a stream with no items around it. */
function pixelsElement(dataset: Dataset, vr: VR, bytes: Uint8Array): DataElement {
  const whole = splitItems(bytes);
  const end = bytes.length - OPEN_ITEM.length;
  const fragments = whole ?? (startsWith(bytes, OPEN_ITEM, end) ? splitItems(bytes.subarray(0, end)) : undefined);
  if (fragments) {
    requireSyntax(dataset);
    if (whole) return elementFromBytes(dataset, PIXEL_DATA, vr, bytes, { fragments });
    const store = new ByteStore(bytes);
    const info = ASSIGNED | INFO_CUT_OFF;
    const element = new DataElement(dataset, PIXEL_DATA, vr, VR_RULES[vr], store, 0, end, info, { fragments });
    warnAbout(element, 'truncated', 'the file that it was made from is cut off');
    return element;
  }
  const isCompressed = bytes.length > 0 && isEncapsulatedSyntax(dataset.transferSyntax);
  if (isCompressed && startsWith(bytes, OPEN_ITEM))
    throw new DicomError('malformed', "the fragments' lengths do not add up");
  const isBare = isCompressed && bytes.length < leastNativeLength((tag) => dataset.element(tag));
  return elementFromBytes(dataset, PIXEL_DATA, vr, bytes, {
    fragments: isBare ? [new Uint8Array(0), bytes].map(spanOf) : undefined,
  });
}

/**
 * The bytes of a sequence are implicit little endian under UN (PS3.5 section 6.2.2). They are scanned as the one
 * element of a file, whose header says that.
 */
function sequenceElement(dataset: Dataset, tag: number, bytes: Uint8Array): DataElement {
  const header = new DataView(new ArrayBuffer(ITEM_HEADER_SIZE));
  header.setUint16(0, tag >>> 16, true);
  header.setUint16(2, tag & 0xffff, true);
  header.setUint32(4, bytes.length, true);
  const file = joinBytes([metaPrefix(TransferSyntax.implicit), bytesOf(header), bytes]);
  const holder = parse(file, { strict: dataset.tape.options.strict });
  const { items } = holder.element(tag) ?? {};
  // Items that needed repairs may lack something, so their bytes are kept as they are.
  if (items === undefined || holder.warnings.length > 0) return elementFromBytes(dataset, tag, 'UN', bytes);
  holder.characterSet = parseCharacterSet(declaredCharacterSet(dataset));
  holder.parent = dataset;
  holder.tape.log = dataset.tape.warningLog;
  return elementFromBytes(dataset, tag, 'SQ', undefined, { items });
}

/** An element from little-endian bytes. UN gives way to the dictionary's VR, as it does in a file. */
export function elementFromModelBytes(dataset: Dataset, tag: number, stated: VR, bytes: Uint8Array): DataElement {
  const vr = stated === 'UN' ? impliedVr(dataset, tag, entryOfTag(tag)) : stated;
  if (vr === 'SQ') return sequenceElement(dataset, tag, bytes);
  if (VR_RULES[vr].kind === 'text') return textElement(dataset, tag, vr, bytes);
  return tag === PIXEL_DATA ? pixelsElement(dataset, vr, bytes) : elementFromBytes(dataset, tag, vr, bytes);
}
