// The readers that work on a ByteStream. They read a header themselves, and leave what it opens to the scanner.

import { DicomError } from '../base/dicom-error.js';
import { metaPrefix } from '../read/scanner.js';
import {
  DIRECTORY_RECORD_SEQUENCE,
  ITEM,
  ITEM_DELIMITER,
  PIXEL_DATA,
  SEQUENCE_DELIMITER,
  UNDEFINED_LENGTH,
} from '../standard/tag.js';
import { TransferSyntax } from '../standard/transfer-syntax.js';
import { hasLongHeader, isVr } from '../standard/vr.js';
import { ENTRY_INFO, ENTRY_LENGTH, FILE_ROOT_BLOCK, INFO_CONTAINER, ROW_WORDS } from '../wasm/tape-layout.js';
import { type ByteStream, readTag } from './byte-stream.js';
import { bigEndianByteArrayParser } from './bytes.js';
import type { DataSet, Element } from './data-set.js';
import { ElementBuilder, type VrCallback } from './elements.js';
import { describeRepair, scanRange } from './scan-range.js';
import { isPrivateTag, PIXEL_DATA_KEY, tagAt } from './tags.js';

/** Reads a header, and stops at its value. */
export function readHeader(stream: ByteStream, isImplicit: boolean, vrCallback?: VrCallback): Element {
  const tag = readTag(stream);
  const vr = isImplicit ? vrCallback?.(tag) : stream.readFixedString(2);
  const isLong = isVr(vr) && hasLongHeader(vr);
  if (!isImplicit && isLong) stream.seek(2);
  const length = isImplicit || isLong ? stream.readUint32() : stream.readUint16();
  const element = { tag, vr, length, dataOffset: stream.position };
  return length === UNDEFINED_LENGTH ? { ...element, hadUndefinedLength: true } : element;
}

/** The start of a file whose one element has this header. Implicit items get in as the contents of UN. */
function containerPrefix(stream: ByteStream, tag: number, vr: string, length: number): Uint8Array {
  const isLittleEndian = stream.byteArrayParser !== bigEndianByteArrayParser;
  const meta = metaPrefix(TransferSyntax[isLittleEndian ? 'explicit' : 'big-endian']);
  const prefix = new Uint8Array(meta.length + 12);
  prefix.set(meta);
  prefix.set([vr.charCodeAt(0), vr.charCodeAt(1)], meta.length + 4);
  const header = new DataView(prefix.buffer, meta.length);
  header.setUint16(0, tag >>> 16, isLittleEndian);
  header.setUint16(2, tag & 0xffff, isLittleEndian);
  header.setUint32(8, length, isLittleEndian);
  return prefix;
}

/** Scans the items or fragments at the stream's position into `element`, and moves behind them. */
function readContainer(
  stream: ByteStream,
  element: Element,
  vr: 'SQ' | 'UN' | 'OB',
  warnings: string[],
  vrCallback?: VrCallback,
): void {
  const { byteArray: bytes, position: start } = stream;
  const tag = vr === 'OB' ? PIXEL_DATA : DIRECTORY_RECORD_SEQUENCE;
  const length = vr === 'OB' ? UNDEFINED_LENGTH : element.length;
  const isDefined = length !== UNDEFINED_LENGTH;
  if (start + (isDefined ? length : 0) > bytes.length) throw overrun(start);
  const end = isDefined ? start + length : bytes.length;
  const result = scanRange({ prefix: containerPrefix(stream, tag, vr, length), bytes, start, end }, tag + 1);
  const builder = new ElementBuilder(result, bytes, vrCallback);
  const block = builder.words[FILE_ROOT_BLOCK];
  let row = block + ROW_WORDS;
  while (row < builder.endOf(block) && builder.offsetOf(row) !== start) row += ROW_WORDS;
  const info = builder.words[row + ENTRY_INFO];
  if (length !== 0 && !(info & INFO_CONTAINER)) {
    throw new DicomError('malformed', `${element.tag} holds no items at offset ${start}`, { offset: start });
  }
  const contentEnd = start + builder.lengthOf(row);
  if (vr === 'OB') builder.complete(element, row);
  else {
    element.items = length === 0 ? [] : builder.itemsOf(builder.words[row + ENTRY_LENGTH]);
    element.length = contentEnd - start;
  }
  stream.position = contentEnd + (!isDefined && builder.hasTagAt(contentEnd, SEQUENCE_DELIMITER, info) ? 8 : 0);
  for (const repair of result.repairs) {
    const isOwn =
      repair.offset >= start && (repair.offset < stream.position || repair.tag === tag || contentEnd === end);
    if (isOwn) warnings.push(describeRepair({ ...repair, tag: repair.tag === tag ? 0 : repair.tag }));
  }
}

function overrun(offset: number): DicomError {
  return new DicomError('truncated', `The value at offset ${offset} runs past its end: buffer overrun`, { offset });
}

/** Reads the items of an explicit sequence whose header has been read. */
export function readSequenceItemsExplicit(byteStream: ByteStream, element: Element, warnings?: string[]): void {
  readContainer(byteStream, element, 'SQ', warnings ?? byteStream.warnings);
}

/** Reads the items of an implicit sequence whose header has been read. */
export function readSequenceItemsImplicit(byteStream: ByteStream, element: Element, vrCallback?: VrCallback): void {
  readContainer(byteStream, element, 'UN', byteStream.warnings, vrCallback);
}

/** Reads the offset table and the fragments of pixel data whose header has been read. */
export function findEndOfEncapsulatedElement(byteStream: ByteStream, element: Element, warnings?: string[]): void {
  element.dataOffset ??= byteStream.position;
  readContainer(byteStream, element, 'OB', warnings ?? byteStream.warnings);
}

function skipPast(stream: ByteStream, element: Element, delimiters: readonly number[]): void {
  const { byteArray: bytes, byteArrayParser: parser } = stream;
  let at = stream.position;
  while (at + 8 <= bytes.length && !delimiters.includes(tagAt(parser, bytes, at))) at += 2;
  const isFound = at + 8 <= bytes.length;
  if (isFound && parser.readUint32(bytes, at + 4) !== 0) {
    stream.warnings.push(`delimiter-length in ${element.tag} at offset ${at}`);
  }
  stream.position = isFound ? at + 8 : bytes.length;
  element.length = stream.position - element.dataOffset;
}

/** Moves behind the next item delimiter, or to the end, and makes the element reach that far. */
export function findItemDelimitationItemAndSetElementLength(byteStream: ByteStream, element: Element): void {
  skipPast(byteStream, element, [ITEM_DELIMITER]);
}

/** Moves behind the next sequence delimiter, or to the end, and makes the element reach that far. */
export function findAndSetUNElementLength(byteStream: ByteStream, element: Element): void {
  skipPast(byteStream, element, [SEQUENCE_DELIMITER]);
}

function skipValue(stream: ByteStream, element: Element, warnings?: string[]): void {
  if (!element.hadUndefinedLength) stream.seek(element.length);
  else if (element.tag === PIXEL_DATA_KEY) findEndOfEncapsulatedElement(stream, element, warnings);
  else skipPast(stream, element, [ITEM_DELIMITER, SEQUENCE_DELIMITER]);
}

/** Reads one explicit element. At `untilTag` it reads only the header. */
export function readDicomElementExplicit(byteStream: ByteStream, warnings?: string[], untilTag?: string): Element {
  const element = readHeader(byteStream, false);
  if (element.tag === untilTag) return element;
  const holdsImplicitItems = element.vr === 'UN' && element.hadUndefinedLength && element.tag !== PIXEL_DATA_KEY;
  if (element.vr === 'SQ') readSequenceItemsExplicit(byteStream, element, warnings);
  else if (holdsImplicitItems) readSequenceItemsImplicit(byteStream, element);
  else skipValue(byteStream, element, warnings);
  return element;
}

function startsWithItem({ byteArray, byteArrayParser, position }: ByteStream): boolean {
  const next = position + 4 <= byteArray.length ? tagAt(byteArrayParser, byteArray, position) : undefined;
  return next === ITEM || next === SEQUENCE_DELIMITER;
}

/** Reads one implicit element. At `untilTag` it reads only the header. */
export function readDicomElementImplicit(byteStream: ByteStream, untilTag?: string, vrCallback?: VrCallback): Element {
  const element = readHeader(byteStream, true, vrCallback);
  const { tag, vr, hadUndefinedLength } = element;
  if (tag === untilTag) return element;
  const isSequence = tag !== PIXEL_DATA_KEY && (vr === undefined ? startsWithItem(byteStream) : vr === 'SQ');
  if (!isSequence || (isPrivateTag(tag) && !hadUndefinedLength)) skipValue(byteStream, element);
  else {
    readSequenceItemsImplicit(byteStream, element, vrCallback);
    if (isPrivateTag(tag)) element.items = undefined;
  }
  return element;
}

function readUpTo(dataSet: DataSet, stream: ByteStream, end: number, read: () => Element, untilTag?: string): boolean {
  if (end < stream.position || end > stream.byteArray.length) {
    throw new DicomError('invalid-argument', `maxPosition ${end} is not between the position and the last byte`);
  }
  while (stream.position < end) {
    const element = read();
    dataSet.elements[element.tag] = element;
    if (element.tag === untilTag) return true;
  }
  return stream.position === end;
}

/** Adds to `dataSet` the explicit elements up to `maxPosition`. */
export function parseDicomDataSetExplicit(
  dataSet: DataSet,
  byteStream: ByteStream,
  maxPosition: number = byteStream.byteArray.length,
  { untilTag }: { untilTag?: string } = {},
): void {
  const read = (): Element => readDicomElementExplicit(byteStream, dataSet.warnings, untilTag);
  if (!readUpTo(dataSet, byteStream, maxPosition, read, untilTag)) throw overrun(maxPosition);
}

/** Adds to `dataSet` the implicit elements up to `maxPosition`. */
export function parseDicomDataSetImplicit(
  dataSet: DataSet,
  byteStream: ByteStream,
  maxPosition: number = byteStream.byteArray.length,
  { untilTag, vrCallback }: { untilTag?: string; vrCallback?: VrCallback } = {},
): void {
  const read = (): Element => readDicomElementImplicit(byteStream, untilTag, vrCallback);
  if (!readUpTo(dataSet, byteStream, maxPosition, read, untilTag)) {
    (dataSet.warnings ?? byteStream.warnings).push(`truncated at offset ${maxPosition}`);
  }
}
