import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parse } from '../../src/index.js';
import { anyEncoding, anyTree, contentOf, partsOf } from '../builders/arbitrary.js';
import { EXPLICIT, element, IMPLICIT, item, part10, sequence, UNDEFINED } from '../builders/file.mjs';
import { errorOf } from '../support/expect.js';
import { CODE, ID, MODALITY, NAME, PROCEDURES, ROWS } from './samples.js';

test('any valid dataset reads as it was built, with no warning', () => {
  fc.assert(
    fc.property(anyTree, anyEncoding, (tree, encoding) => {
      expect(contentOf(parse(part10(partsOf(tree), encoding), { strict: true }))).toEqual(contentOf(tree));
    }),
    { numRuns: 300 },
  );
});

test('a dataset does not change when other files are parsed', () => {
  const first = parse(part10([MODALITY, NAME]));
  for (let i = 0; i < 2000; i++) parse(part10([element(0x00100010, 'PN', `Other${i}`), ID, ROWS]));
  expect(contentOf(first)).toEqual([
    [0x00080060, ['CT']],
    [0x00100010, ['Doe^Jane']],
  ]);
});

describe.each([EXPLICIT, IMPLICIT])('options in $uid', (encoding) => {
  const privates = [
    element(0x00090010, 'LO', 'ACME'),
    element(0x00091001, 'SH', 'x'),
    sequence(0x00091002, [item([CODE])], { length: UNDEFINED }),
  ];
  const parts = [
    element(0x00080005, 'CS', 'ISO_IR 192'),
    MODALITY,
    sequence(PROCEDURES, [item([CODE, ...privates])]),
    ...privates,
    element(0x00100010, 'PN', 'Åström'),
    ROWS,
    element(0x7fe00010, 'OW', [1]),
    element(0xfffcfffc, 'OB', [0, 0]),
  ];
  const read = (options) => parse(part10(parts, encoding), { strict: true, ...options });
  const tagsOf = (options) => [...read(options)].map(({ tag }) => tag);
  const deepTagsOf = (options) => [...read(options).walk()].map(({ element }) => element.tag);

  test('stopBefore takes a tag that need not be there', () => {
    expect(tagsOf({ stopBefore: 'Modality' })).toEqual([0x00080005]);
    expect(tagsOf({ stopBefore: 'PatientID' }).at(-1)).toBe(0x00100010);
  });

  test('stopBeforePixels does not mind that they are cut off', () => {
    expect(tagsOf({ stopBeforePixels: true }).at(-1)).toBe(0x00280010);
    const cut = part10(parts.slice(0, -1), encoding).subarray(0, -1);
    expect(parse(cut, { stopBeforePixels: true }).warnings).toEqual([]);
  });

  test('tags keeps what is needed to read them', () => {
    expect(tagsOf({ tags: ['PatientName', 0x00091001] })).toEqual([0x00080005, 0x00090010, 0x00091001, 0x00100010]);
    expect(read({ tags: ['PatientName'] }).get('PatientName')).toBe('Åström');
    expect(read({ tags: [PROCEDURES] }).get(PROCEDURES)[0].size).toBe(4);
    expect(errorOf(() => read({ tags: ['PatientsName'] })).code).toBe('unknown-keyword');
  });

  test('skipPrivate works at every depth', () => {
    expect(deepTagsOf({ skipPrivate: true })).toEqual([
      0x00080005,
      0x00080060,
      PROCEDURES,
      0x00080100,
      0x00100010,
      0x00280010,
      0x7fe00010,
      0xfffcfffc,
    ]);
  });

  test('skipSequences leaves out both kinds of length', () => {
    expect(deepTagsOf({ skipSequences: true })).toEqual(
      tagsOf({}).filter((tag) => tag !== PROCEDURES && tag !== 0x00091002),
    );
  });
});
