// Numbers, text and slices of a byte array.
import { DicomError } from '../base/dicom-error.js';

/** A Uint8Array, or Node's Buffer. */
export type ByteArray = Uint8Array;

/** Reads numbers in one byte order. */
export interface ByteArrayParser {
  /** The unsigned 16-bit integer at a position. */
  readUint16(byteArray: ByteArray, position: number): number;
  /** The signed 16-bit integer at a position. */
  readInt16(byteArray: ByteArray, position: number): number;
  /** The unsigned 32-bit integer at a position. */
  readUint32(byteArray: ByteArray, position: number): number;
  /** The signed 32-bit integer at a position. */
  readInt32(byteArray: ByteArray, position: number): number;
  /** The 32-bit float at a position. */
  readFloat(byteArray: ByteArray, position: number): number;
  /** The 64-bit float at a position. */
  readDouble(byteArray: ByteArray, position: number): number;
}

const word = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));

/** Unlike `instanceof`, this knows an array from another realm, such as a frame or a test runner's. */
export function requireByteArray(value: unknown, what: string): asserts value is ByteArray {
  if (value instanceof Uint8Array || Object.prototype.toString.call(value) === '[object Uint8Array]') return;
  throw new DicomError('invalid-argument', `${what} must be a Uint8Array or Buffer`);
}

function requireRange(bytes: ByteArray, position: number, length: number): void {
  if (position < 0 || length < 0) throw new DicomError('invalid-argument', 'A position or length is negative');
  if (position + length <= bytes.length) return;
  const message = `Cannot read ${length} bytes at ${position}: attempt to read past end of buffer`;
  throw new DicomError('truncated', message, { offset: position });
}

function parserFor(isLittleEndian: boolean): ByteArrayParser {
  const low = isLittleEndian ? 0 : 1;
  const readUint16 = (bytes: ByteArray, position: number): number => {
    requireRange(bytes, position, 2);
    return bytes[position + low] | (bytes[position + 1 - low] << 8);
  };
  const load = (bytes: ByteArray, position: number, size: number): DataView => {
    requireRange(bytes, position, size);
    for (let i = 0; i < size; i++) word.setUint8(i, bytes[position + i]);
    return word;
  };
  return {
    readUint16,
    readInt16: (bytes, position) => (readUint16(bytes, position) << 16) >> 16,
    readUint32: (bytes, position) => load(bytes, position, 4).getUint32(0, isLittleEndian),
    readInt32: (bytes, position) => load(bytes, position, 4).getInt32(0, isLittleEndian),
    readFloat: (bytes, position) => load(bytes, position, 4).getFloat32(0, isLittleEndian),
    readDouble: (bytes, position) => load(bytes, position, 8).getFloat64(0, isLittleEndian),
  };
}

/** Reads little-endian numbers. */
export const littleEndianByteArrayParser = /* @__PURE__ */ parserFor(true);
/** Reads big-endian numbers. */
export const bigEndianByteArrayParser = /* @__PURE__ */ parserFor(false);

const CHUNK = 64;
/** One array of character codes for each length, since a string made at once needs no flattening. */
const codeArrays: number[][] = [];

function shortString(bytes: ByteArray, start: number, length: number): string {
  while (codeArrays.length <= length) codeArrays.push(Array.from(codeArrays, () => 0));
  const codes = codeArrays[length];
  for (let i = 0; i < length; i++) codes[i] = bytes[start + i];
  return String.fromCharCode.apply(null, codes);
}

/** One character for each byte, up to the first NUL. */
export function readFixedString(byteArray: ByteArray, position: number, length: number): string {
  requireRange(byteArray, position, length);
  let end = position;
  while (end < position + length && byteArray[end] !== 0) end++;
  let text = '';
  for (let start = position; start < end; start += CHUNK) {
    text += shortString(byteArray, start, Math.min(CHUNK, end - start));
  }
  return text;
}

/** Zeroed bytes of the same class as `byteArray`. */
export function alloc(byteArray: ByteArray, length: number): ByteArray {
  requireByteArray(byteArray, 'byteArray');
  const type = byteArray.constructor as { alloc?(length: number): ByteArray };
  return type.alloc?.(length) ?? new Uint8Array(length);
}

/** A view of the same memory, of the same class as `byteArray`. */
export function sharedCopy(byteArray: ByteArray, byteOffset: number, length: number): ByteArray {
  requireByteArray(byteArray, 'byteArray');
  requireRange(byteArray, byteOffset, length);
  return byteArray.subarray(byteOffset, byteOffset + length);
}
