import { expect } from 'vitest';
import { parse } from '../../src/index.js';
import { element } from '../builders/file.mjs';
import { codesOf, errorOf } from '../support/expect.js';

export const MODALITY = element(0x00080060, 'CS', 'CT');
export const NAME = element(0x00100010, 'PN', 'Doe^Jane');
export const ID = element(0x00100020, 'LO', 'P123');
export const ROWS = element(0x00280010, 'US', 512);
export const CODE = element(0x00080100, 'SH', 'T-D1100');
export const MEANING = element(0x00080104, 'LO', 'Head');
/** Procedure Code Sequence, which sorts between MODALITY and NAME. */
export const PROCEDURES = 0x00081032;

/** Parses a file that needs these repairs and no others, and checks that strict mode refuses it. */
export function repaired(bytes, ...codes) {
  const dataset = parse(bytes);
  expect(codesOf(dataset)).toEqual(codes.sort());
  if (codes.length > 0) expect(codes).toContain(errorOf(() => parse(bytes, { strict: true })).code);
  return dataset;
}

/** Parses a valid file, which no repair may touch. */
export const valid = (bytes) => repaired(bytes);

/** Checks that reading went on to the elements behind the fault. */
export function expectTail(dataset) {
  expect(dataset.get('PatientName')).toBe('Doe^Jane');
  expect(dataset.get('PatientID')).toBe('P123');
}
