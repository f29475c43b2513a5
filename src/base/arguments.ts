// Checks on what a program passes in. Types do not reach plain JavaScript, and a TypeError from deep inside names nothing.
import type { BytesInput } from './bytes.js';
import { DicomError } from './dicom-error.js';

const OPTIONS = 'an object of options';
const BUFFER_KINDS = ['ArrayBuffer', 'SharedArrayBuffer'];

/** The name of a value's class or type. Unlike `instanceof`, it holds for values from another realm. */
const kindOf = (value: unknown): string => Object.prototype.toString.call(value).slice('[object '.length, -1);

/** The error for an argument of the wrong kind. `expected` is such as "a Dataset". It never shows the value. */
export function wrongArgument(expected: string, given: unknown, remedy?: string): DicomError {
  const kind = kindOf(given);
  const article = /^[AEIO]/.test(kind) ? 'an' : 'a';
  const found = given === undefined || given === null ? String(given) : `${article} ${kind}`;
  return new DicomError('invalid-argument', `Expected ${expected}, but got ${found}`, {
    remedy: kind === 'Promise' ? 'await it first' : remedy,
  });
}

export function isBytes(value: unknown): value is BytesInput {
  return ArrayBuffer.isView(value) || BUFFER_KINDS.includes(kindOf(value));
}

export function checkBytes(value: unknown, remedy?: string): asserts value is BytesInput {
  if (!isBytes(value)) throw wrongArgument('bytes, such as a Uint8Array', value, remedy);
}

export function checkString(value: unknown, expected: string): asserts value is string {
  if (typeof value !== 'string') throw wrongArgument(expected, value);
}

/** Any object passes but a promise, which is the usual slip. */
export function checkObject(value: unknown, expected = OPTIONS): asserts value is object {
  // `paths.map(open)` passes an index where the options belong, and `isStrict && { strict: true }` may pass false.
  if (expected === OPTIONS && (typeof value === 'number' || value === false)) return;
  if (typeof value !== 'object' || value === null || value instanceof Promise) throw wrongArgument(expected, value);
}
