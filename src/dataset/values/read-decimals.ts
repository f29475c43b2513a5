// Reads DS and IS values straight from their bytes.
import { phrase, quote } from '../../base/phrase.js';
import { warnAbout } from '../report.js';
import { decodeAs } from '../text/decode-text.js';
import { endWithoutPadding, plainText } from '../text/read-text.js';
import type { StoredValue } from './stored-value.js';

const SPACE = 0x20;
const PLUS = 0x2b;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const BACKSLASH = 0x5c;
/** With at most 15 digits, the digits and the power of ten are exact, so their quotient is correctly rounded. */
const POWERS_OF_TEN = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

export const DECIMAL_SYNTAX = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

function readUnusual(element: StoredValue, bytes: Uint8Array, start: number, end: number): number {
  const stored = plainText(bytes, start, end) ?? decodeAs('latin1', bytes.subarray(start, end));
  const text = stored.replace(',', '.');
  const value = DECIMAL_SYNTAX.test(text) ? Number(text) : Number.NaN;
  if (!Number.isFinite(value)) {
    warnAbout(element, 'invalid-number', phrase`${quote(stored)} is not a number`);
    return Number.NaN;
  }
  if (text !== stored) warnAbout(element, 'decimal-comma', phrase`the comma in ${quote(stored)} was read as a point`);
  if (element.vr === 'IS' && !Number.isInteger(value)) {
    warnAbout(element, 'invalid-number', phrase`${quote(stored)} is not an integer; its fraction was kept`);
  }
  if (Math.abs(value) > Number.MAX_SAFE_INTEGER && !/e/i.test(text)) {
    warnAbout(element, 'inexact-number', phrase`${quote(stored)} has more digits than a number holds`);
  }
  return value;
}

/** The value of a sign and at most 15 digits, with a point if allowed; NaN for anything else. */
export function plainDecimal(bytes: Uint8Array, start: number, end: number, allowsPoint: boolean): number {
  const sign = bytes[start];
  const first = sign === MINUS || sign === PLUS ? start + 1 : start;
  let digits = 0;
  let point = -1;
  for (let i = first; i < end; i++) {
    const digit = bytes[i] - ZERO;
    if (digit >= 0 && digit <= 9) digits = digits * 10 + digit;
    else if (bytes[i] === POINT && point < 0 && allowsPoint) point = i;
    else return Number.NaN;
  }
  const count = end - first - (point < 0 ? 0 : 1);
  if (count <= 0 || count >= POWERS_OF_TEN.length) return Number.NaN;
  const value = point < 0 ? digits : digits / POWERS_OF_TEN[end - point - 1];
  return sign === MINUS ? -value : value;
}

function separatorAfter(bytes: Uint8Array, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] !== BACKSLASH) at++;
  return at;
}

/** The values, if there are some and `plainDecimal` reads them all. */
export function plainDecimals(bytes: Uint8Array, from: number, to: number, allowsPoint: boolean): number[] | undefined {
  const end = endWithoutPadding(bytes, from, to);
  const values: number[] = [];
  for (let start = from, separator = from; start <= end; start = separator + 1) {
    separator = separatorAfter(bytes, start, end);
    const value = plainDecimal(bytes, start, separator, allowsPoint);
    if (Number.isNaN(value)) return undefined;
    values.push(value);
  }
  return values;
}

function readOne(element: StoredValue, bytes: Uint8Array, from: number, to: number): number {
  const end = endWithoutPadding(bytes, from, to);
  let start = from;
  while (start < end && bytes[start] === SPACE) start++;
  const value = plainDecimal(bytes, start, end, element.vr !== 'IS');
  return Number.isNaN(value) && start < end ? readUnusual(element, bytes, start, end) : value;
}

/** An empty value among others reads as NaN; so does one that is no number, with a warning. */
export function readDecimals(element: StoredValue, bytes: Uint8Array, from: number, to: number): number[] {
  const end = endWithoutPadding(bytes, from, to);
  if (end === from) return [];
  let separator = separatorAfter(bytes, from, end);
  const values = [readOne(element, bytes, from, separator)];
  while (separator < end) {
    const start = separator + 1;
    separator = separatorAfter(bytes, start, end);
    values.push(readOne(element, bytes, start, separator));
  }
  return values;
}
