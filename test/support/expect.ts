import { expect } from 'vitest';
import { DicomError } from '../../src/index.js';

/** The distinct warning codes of a dataset, sorted. */
export const codesOf = (dataset) => [...new Set(dataset.warnings.map(({ code }) => code))].sort();

/** The DicomError that a function throws. */
export function errorOf(action) {
  try {
    action();
  } catch (error) {
    expect(error).toBeInstanceOf(DicomError);
    return error;
  }
  return expect.unreachable('Nothing was thrown');
}

/** The DicomError that a promise rejects with. */
export async function rejectionOf(promise) {
  const error = await promise.then(
    () => expect.unreachable('The promise was not rejected'),
    (reason) => reason,
  );
  expect(error).toBeInstanceOf(DicomError);
  return error;
}
