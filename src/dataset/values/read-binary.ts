// Reads the values of binary VRs.
import type { Shape } from '../../standard/dictionary.js';
import { makeTag } from '../../standard/tag.js';
import type { VR } from '../../standard/vr.js';
import { flipBytes } from '../../wasm/swap.js';
import { warnAbout } from '../report.js';
import type { StoredValue } from './stored-value.js';

/** The value of an OB, OW, OL, OV, OF, OD or UN element. */
export type BinaryValue = Uint8Array | Uint16Array | Uint32Array | BigUint64Array | Float32Array | Float64Array;

interface ArrayType {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): BinaryValue;
}

const ARRAY_TYPES: Partial<Record<Shape | VR, ArrayType>> = {
  bytes: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  uint64: BigUint64Array,
  float32: Float32Array,
  float64: Float64Array,
  OW: Uint16Array,
  OL: Uint32Array,
  OV: BigUint64Array,
  OF: Float32Array,
  OD: Float64Array,
};

const word = /* @__PURE__ */ new Uint8Array(8);
const wordView = /* @__PURE__ */ new DataView(word.buffer);

export function isBinaryShape(shape: Shape): boolean {
  return ARRAY_TYPES[shape] !== undefined;
}

function countOf(element: StoredValue, size: number): number {
  if (element.length % size !== 0) {
    warnAbout(element, 'value-length', `${element.length} bytes are no whole number of ${size}-byte values`);
  }
  return Math.floor(element.length / size);
}

/** The value's bytes in little-endian order: a view where the file has them so. */
export function littleEndianBytes(element: StoredValue): Uint8Array {
  const { bytes, flip } = element;
  return flip === 0 ? bytes : flipBytes(bytes, flip);
}

/** The value as the typed array for this shape or VR. */
export function readArray(element: StoredValue, form: Shape | VR): BinaryValue {
  const Type = ARRAY_TYPES[form] ?? Uint8Array;
  const count = countOf(element, Type.BYTES_PER_ELEMENT);
  const bytes = littleEndianBytes(element);
  const aligned = bytes.byteOffset % Type.BYTES_PER_ELEMENT === 0 ? bytes : bytes.slice();
  return new (Type as ArrayType)(aligned.buffer, aligned.byteOffset, count);
}

function readWord(vr: VR): number | bigint {
  switch (vr) {
    case 'UL':
      return wordView.getUint32(0, true);
    case 'SL':
      return wordView.getInt32(0, true);
    case 'FL':
      return wordView.getFloat32(0, true);
    case 'FD':
      return wordView.getFloat64(0, true);
    case 'SV':
      return wordView.getBigInt64(0, true);
    case 'UV':
      return wordView.getBigUint64(0, true);
    default:
      return makeTag(wordView.getUint16(0, true), wordView.getUint16(2, true));
  }
}

/** The number that starts at `at`. */
export function readNumber(element: StoredValue, bytes: Uint8Array, at: number): number | bigint {
  const { vr, flip } = element;
  const { size } = element.rule;
  if (size === 2) {
    const value = bytes[at + flip] | (bytes[at + 1 - flip] << 8);
    return vr === 'SS' ? (value << 16) >> 16 : value;
  }
  for (let i = 0; i < size; i++) word[i] = bytes[at + (i ^ flip)];
  return readWord(vr);
}

function isLookupTableDescriptor(tag: number): boolean {
  return tag === 0x00283002 || (tag >= 0x00281100 && tag <= 0x00281113);
}

export function readNumbers(element: StoredValue, bytes: Uint8Array, start: number): (number | bigint)[] {
  const { size } = element.rule;
  if (element.length === size) return [readNumber(element, bytes, start)];
  const values: (number | bigint)[] = [];
  for (let i = 0, count = countOf(element, size); i < count; i++)
    values.push(readNumber(element, bytes, start + i * size));
  // The entry count and the bit depth are unsigned even under SS (PS3.3 section C.11.1.1.1).
  if (element.vr === 'SS' && values.length >= 3 && isLookupTableDescriptor(element.tag)) {
    values[0] = Number(values[0]) & 0xffff;
    values[2] = Number(values[2]) & 0xffff;
  }
  return values;
}
