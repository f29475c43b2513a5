// Encodes the values that DICOM JSON and XML list. They are not checked against their VR, since a file held them.

import { DicomError } from '../base/dicom-error.js';
import { phrase, quote, type Wording } from '../base/phrase.js';
import { encodeNumbers, encodeText } from '../dataset/values/assign.js';
import { formatDecimal } from '../dataset/values/check-value.js';
import { DECIMAL_SYNTAX } from '../dataset/values/read-decimals.js';
import { type VR, VR_RULES } from '../standard/vr.js';

/** One value; an empty one is `''`. */
export type ModelValue = string | number;

/** Takes a departure from the standard that was understood all the same. */
export type Note = (problem: Wording) => void;

/** What both formats call the parts of a person's name. */
export const NAME_GROUPS: readonly string[] = ['Alphabetic', 'Ideographic', 'Phonetic'];
export const NAME_COMPONENTS: readonly string[] = ['FamilyName', 'GivenName', 'MiddleName', 'NamePrefix', 'NameSuffix'];

const SPECIAL_FLOATS: Readonly<Record<string, number>> = { nan: Number.NaN, inf: Infinity, infinity: Infinity };

function notA(value: ModelValue, expected: string): DicomError {
  return new DicomError('invalid-value', phrase`${quote(String(value))} is not ${expected}`);
}

/** The tag in `00100020` or, as some writers have it, `(0010,0020)`. */
export function tagOfHex(text: string): number | undefined {
  const digits = /^\(?([\da-f]{4}),?([\da-f]{4})\)?$/i.exec(text);
  return digits ? Number.parseInt(digits[1] + digits[2], 16) : undefined;
}

/** Within the 16 characters of DS if that loses nothing. Writing rounds the others. */
function spellDecimal(value: number): string {
  const shortest = String(value);
  if (shortest.length <= 16) return shortest;
  const spellings = [formatDecimal(value), shortest.replace(/^(-?)0\./, '$1.'), value.toExponential().replace('+', '')];
  return spellings.find((text) => text.length <= 16 && Number(text) === value) ?? shortest;
}

function spellValue(vr: VR, value: ModelValue): string {
  if (typeof value === 'string') {
    if (/\p{Cs}/u.test(value)) throw notA(value, 'Unicode text: it holds half a surrogate pair');
    return value;
  }
  const isDecimal = VR_RULES[vr].kind === 'decimal';
  if (isDecimal ? !Number.isFinite(value) : !Number.isSafeInteger(value)) throw notA(value, `a value of ${vr}`);
  return vr === 'DS' ? spellDecimal(value) : String(value);
}

/** The value of a binary number VR, from a number or its spelling. */
export function numberOf(vr: VR, value: ModelValue): number | bigint {
  const text = String(value).trim();
  if (vr === 'AT') {
    const tag = typeof value === 'string' ? tagOfHex(text) : undefined;
    if (tag === undefined) throw notA(value, 'a tag of eight hex digits');
    return tag;
  }
  if (VR_RULES[vr].kind === 'bigint') {
    if (typeof value === 'number' && !Number.isSafeInteger(value)) throw notA(value, 'exact; give it as a string');
    if (!/^[+-]?\d{1,32}$/.test(text)) throw notA(value, 'an integer');
    return BigInt(text);
  }
  if (typeof value === 'number' || DECIMAL_SYNTAX.test(text)) return Number(value);
  const word = text.toLowerCase().replace(/^[+-]/, '');
  if (!Object.hasOwn(SPECIAL_FLOATS, word)) throw notA(value, 'a number');
  return text.startsWith('-') ? -SPECIAL_FLOATS[word] : SPECIAL_FLOATS[word];
}

/** The little-endian, UTF-8 bytes of values of any VR but SQ. */
export function encodeValues(tag: number, vr: VR, values: readonly ModelValue[], note: Note): Uint8Array {
  const { kind } = VR_RULES[vr];
  if (kind === 'text' || kind === 'decimal')
    return encodeText(vr, values.map((value) => spellValue(vr, value)).join('\\'));
  if (values.length === 0 || (values.length === 1 && values[0] === '')) return new Uint8Array(0);
  // JSON has no NaN, so dcm4che writes null.
  const hasNan = (vr === 'FL' || vr === 'FD') && values.includes('');
  if (hasNan) note('an empty value among binary numbers was read as NaN');
  if (kind === 'binary' || kind === 'sequence') {
    throw new DicomError('invalid-value', `${vr} takes ${kind === 'binary' ? 'InlineBinary' : 'items'}, not values`);
  }
  const numbers = values.map((value) => (hasNan && value === '' ? Number.NaN : numberOf(vr, value)));
  return encodeNumbers(tag, vr, numbers);
}
