import { expect, test } from 'vitest';
import { Dataset, isXRay } from '../../src/index.js';

const STORAGE = '1.2.840.10008.5.1.4.1.1.';

test.each([
  ['computed radiography', `${STORAGE}1`, 'CR', true],
  ['mammography for processing', `${STORAGE}1.2.1`, 'MG', true],
  ['enhanced angiography', `${STORAGE}12.1.1`, 'XA', true],
  ['a captured radiograph', `${STORAGE}7`, 'DX', true],
  ['a private class', '1.2.392.200036.9125.1.1.2', 'CR', true],
  ['a file without a class', undefined, 'DR', true],
  ['a captured MR', `${STORAGE}7`, 'MR', false],
  ['CT', `${STORAGE}2`, 'CT', false],
  ['tomosynthesis', `${STORAGE}13.1.3`, 'MG', false],
  ['a presentation state', `${STORAGE}11.1`, 'CR', false],
])('%s', (_, SOPClassUID, Modality, expected) => {
  expect(isXRay(new Dataset({ SOPClassUID, Modality, Rows: 1 }))).toBe(expected);
});
