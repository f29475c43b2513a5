// Checks the fields of an object that a person wrote, so that a misspelled key is never taken for an absent one.
import { DicomError } from './dicom-error.js';
import { phrase, quote } from './phrase.js';

export type JsonObject = Record<string, unknown>;

/** What a field must be, in words, and the test for it. */
export type FieldCheck = readonly [expected: string, test: (value: unknown) => boolean];

export const BOOLEAN_FIELD: FieldCheck = ['true or false', (value) => typeof value === 'boolean'];

export function isJsonObject(value: unknown): value is JsonObject {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** Throws for an unknown key or a value that fails its check. `what` names the object in the message. */
export function checkFields(value: unknown, what: string, checks: Readonly<Record<string, FieldCheck>>): void {
  if (!isJsonObject(value)) throw new DicomError('invalid-argument', `${what} must be an object`);
  for (const [key, field] of Object.entries(value)) {
    if (!Object.hasOwn(checks, key)) {
      const remedy = `known are ${Object.keys(checks).join(', ')}`;
      throw new DicomError('invalid-argument', phrase`${what} has the unknown key ${quote(key)}`, { remedy });
    }
    const [expected, test] = checks[key];
    if (field !== undefined && !test(field)) {
      throw new DicomError('invalid-argument', `"${key}" must be ${expected}`, { context: what });
    }
  }
}
