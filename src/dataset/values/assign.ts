// Makes elements from a program's values. They are encoded at once, so `get` gives what `write` will store.

import { bytesOf, joinBytes } from '../../base/bytes.js';
import { DicomError } from '../../base/dicom-error.js';
import type { Wording } from '../../base/phrase.js';
import { type DictionaryEntry, describeTag, entryOfTag } from '../../standard/dictionary.js';
import { isVr, type VR, VR_RULES } from '../../standard/vr.js';
import type { Dataset } from '../dataset.js';
import { ASSIGNED, DataElement, type ElementParts, SIGNED_ARRAY } from '../element.js';
import { ByteStore, type Span } from '../store/byte-store.js';
import { fitsMultiplicity, formatDecimal, textProblem } from './check-value.js';
import { impliedVr } from './resolve-vr.js';

type NumberArrayType = { from(values: readonly never[]): ArrayBufferView & ArrayLike<number | bigint> };

const NUMBER_ARRAYS: Partial<Record<VR, NumberArrayType>> = {
  US: Uint16Array,
  SS: Int16Array,
  UL: Uint32Array,
  AT: Uint32Array,
  SL: Int32Array,
  FL: Float32Array,
  FD: Float64Array,
  SV: BigInt64Array,
  UV: BigUint64Array,
};

const LONGEST_SHORT_TEXT = 64;
const NO_BYTES = /* @__PURE__ */ new Uint8Array(0);
let encoder: TextEncoder | undefined;

export function invalidValue(tag: number, problem: Wording): DicomError {
  return new DicomError('invalid-value', problem, { context: `Cannot set ${describeTag(tag)}`, path: [tag] });
}

/** An element from little-endian, UTF-8 bytes, with no checks: for values that come from another file format. */
export function elementFromBytes(
  owner: Dataset,
  tag: number,
  vr: VR,
  bytes: Uint8Array = NO_BYTES,
  parts?: ElementParts,
): DataElement {
  return new DataElement(owner, tag, vr, VR_RULES[vr], new ByteStore(bytes), 0, bytes.length, ASSIGNED, parts);
}

/** Encapsulated pixel data from its items, the Basic Offset Table first. Its `bytes` are empty. */
export function elementFromFragments(owner: Dataset, tag: number, fragments: readonly Span[]): DataElement {
  return elementFromBytes(owner, tag, 'OB', NO_BYTES, { fragments });
}

/** UTF-8 text, padded to an even length as the VR requires. */
export function encodeText(vr: VR, text: string): Uint8Array {
  const padding = vr === 'UI' ? 0 : 0x20;
  // For short ASCII, a loop is several times faster than a TextEncoder.
  if (text.length <= LONGEST_SHORT_TEXT && !/[^\0-\x7f]/.test(text)) {
    const ascii = new Uint8Array(text.length + (text.length % 2));
    for (let at = 0; at < ascii.length; at++) ascii[at] = at < text.length ? text.charCodeAt(at) : padding;
    return ascii;
  }
  encoder ??= new TextEncoder();
  const bytes = encoder.encode(text);
  return bytes.length % 2 ? joinBytes([bytes, Uint8Array.of(padding)]) : bytes;
}

function checkedText(tag: number, vr: VR, value: unknown): string {
  const isNumber = typeof value === 'number' && VR_RULES[vr].kind === 'decimal';
  if (!isNumber && typeof value !== 'string') throw invalidValue(tag, `${vr} does not take ${typeof value} values`);
  const text = isNumber && vr === 'DS' ? formatDecimal(value) : String(value);
  const problem = textProblem(vr, text);
  if (problem) throw invalidValue(tag, problem);
  return text;
}

/** The little-endian bytes of numbers, each checked against the VR's range. */
export function encodeNumbers(tag: number, vr: VR, values: readonly unknown[]): Uint8Array {
  const isBig = VR_RULES[vr].kind === 'bigint';
  const isFloat = vr === 'FL' || vr === 'FD';
  const given = values.map((value) => (isBig && Number.isSafeInteger(value) ? BigInt(value as number) : value));
  const wrong = given.findIndex((value) => typeof value !== (isBig ? 'bigint' : 'number'));
  if (wrong >= 0) throw invalidValue(tag, `${vr} does not take this ${typeof given[wrong]}`);
  const stored = (NUMBER_ARRAYS[vr] as NumberArrayType).from(given as never[]);
  const isDescriptor = vr === 'SS' && entryOfTag(tag)?.keyword.endsWith('Descriptor');
  given.forEach((value, i) => {
    const kept = isDescriptor && i !== 1 ? Number(stored[i]) & 0xffff : stored[i];
    const fits = isFloat ? Number.isFinite(kept) || !Number.isFinite(value) : kept === value;
    if (!fits) throw invalidValue(tag, `${value} does not fit ${vr}`);
  });
  return bytesOf(vr === 'AT' ? (stored as Uint32Array).map((value) => (value << 16) | (value >>> 16)) : stored);
}

function elementFromArray(owner: Dataset, tag: number, vr: VR, value: unknown): DataElement {
  if (!ArrayBuffer.isView(value)) throw invalidValue(tag, `${vr} takes a typed array`);
  const { size } = VR_RULES[vr];
  if (value.byteLength % size !== 0) throw invalidValue(tag, `${vr} takes a multiple of ${size} bytes`);
  const isSigned = /^\[object (Big)?Int/.test(Object.prototype.toString.call(value));
  const info = ASSIGNED | (isSigned ? SIGNED_ARRAY : 0);
  return new DataElement(owner, tag, vr, VR_RULES[vr], new ByteStore(bytesOf(value)), 0, value.byteLength, info);
}

/** The VR for a new value: the caller's, the one that the dictionary implies, or the present element's. */
export function chooseVr(dataset: Dataset, tag: number, value: unknown, given: VR | undefined): VR {
  if (tag >>> 16 >= 0xfffe) throw invalidValue(tag, 'groups FFFE and FFFF hold no elements');
  const entry = entryOfTag(tag);
  if (given !== undefined) {
    if (!isVr(given)) throw invalidValue(tag, `${given} is not a VR`);
    if (entry && given !== 'UN' && !entry.vr.includes(given))
      throw invalidValue(tag, `its VR is ${entry.vr}, not ${given}`);
    return given;
  }
  if (entry?.vr === 'OB or OW') {
    const isBytes = (value as Uint8Array | null)?.BYTES_PER_ELEMENT === 1;
    const wordSize = tag >>> 16 === 0x5400 ? dataset.get('WaveformBitsAllocated') : dataset.get('BitsAllocated');
    return isBytes && ((wordSize ?? 8) <= 8 || tag >>> 24 === 0x60) ? 'OB' : 'OW';
  }
  if (entry?.vr === 'US or SS' && [value].flat().some((number) => Number(number) < 0)) return 'SS';
  const vr = impliedVr(dataset, tag, entry);
  const present = entry || vr !== 'UN' ? vr : dataset.element(tag)?.vr;
  if (present === undefined) throw invalidValue(tag, 'it is not in the dictionary, so pass its VR');
  return present;
}

function listValues(vr: VR, value: unknown, entry: DictionaryEntry | undefined): readonly unknown[] {
  if (Array.isArray(value)) return value;
  if (ArrayBuffer.isView(value)) return Array.from(value as Float64Array);
  const isList = typeof value === 'string' && !VR_RULES[vr].freeText && entry?.vm !== '1';
  return value === '' ? [] : isList ? value.split('\\') : [value];
}

/** An element of any VR but SQ, checked against its VR and VM. Typed arrays are held, not copied. */
export function elementFromValue(owner: Dataset, tag: number, vr: VR, value: unknown): DataElement {
  const { kind, freeText } = VR_RULES[vr];
  if (value === null || value === undefined) return elementFromBytes(owner, tag, vr);
  if (kind === 'binary') return elementFromArray(owner, tag, vr, value);
  const entry = entryOfTag(tag);
  const values = listValues(vr, value, entry);
  const vm = entry?.vm ?? (freeText ? '1' : '1-n');
  if (!fitsMultiplicity(values.length, vm)) throw invalidValue(tag, `it takes ${vm} values, not ${values.length}`);
  if (kind === 'number' || kind === 'bigint') return elementFromBytes(owner, tag, vr, encodeNumbers(tag, vr, values));
  return elementFromBytes(owner, tag, vr, encodeText(vr, values.map((one) => checkedText(tag, vr, one)).join('\\')));
}
