import { describe, expect, test } from 'vitest';
import { parse } from '../../src/index.js';
import {
  BIG_ENDIAN,
  EXPLICIT,
  element,
  encode,
  hex,
  IMPLICIT,
  item,
  itemEnd,
  part10,
  sequence,
  sequenceEnd,
  UNDEFINED,
} from '../builders/file.mjs';
import { errorOf } from '../support/expect.js';
import { CODE, expectTail, ID, MEANING, MODALITY, NAME, PROCEDURES, ROWS, repaired, valid } from './samples.js';

const OPEN = { length: UNDEFINED };
const UNCLOSED = { length: UNDEFINED, delimiter: false };
const PRIVATE = 0x00091001;

function expectCodes(dataset, count, tag = PROCEDURES) {
  expect(dataset.get(tag).map((one) => one.get('CodeValue'))).toEqual(Array(count).fill('T-D1100'));
  expect([...dataset.walk()].filter(({ element }) => element.tag >>> 16 === 0xfffe)).toEqual([]);
  expectTail(dataset);
}

describe.each([EXPLICIT, IMPLICIT, BIG_ENDIAN])('sequences in $uid', (encoding) => {
  const around = (...parts) => part10([MODALITY, ...parts, NAME, ID], encoding);

  test.each([PROCEDURES, PRIVATE])('of every kind of length, under tag %i', (tag) => {
    for (const outer of [{}, OPEN]) {
      for (const inner of [{}, OPEN])
        expectCodes(valid(around(sequence(tag, [item([CODE], inner), item([CODE], inner)], outer))), 2, tag);
    }
    expectCodes(valid(around(sequence(tag, [], OPEN))), 0, tag);
  });

  test('may be empty, or hold empty items', () => {
    expectCodes(valid(around(sequence(PROCEDURES, []))), 0);
    expect(
      valid(around(sequence(PROCEDURES, [item([]), item([], OPEN)])))
        .get(PROCEDURES)
        .map(({ size }) => size),
    ).toEqual([0, 0]);
  });

  test('a defined length with a delimiter too', () => {
    expectCodes(repaired(around(sequence(PRIVATE, [item([CODE]), sequenceEnd()])), 'stray-delimiter'), 1, PRIVATE);
    expectCodes(repaired(around(sequence(PROCEDURES, [item([CODE, itemEnd()])])), 'stray-delimiter'), 1);
    expectCodes(repaired(around(sequence(PROCEDURES, [item([CODE])]), sequenceEnd()), 'stray-delimiter'), 1);
  });

  test('items without their delimiters', () => {
    expectCodes(
      repaired(
        around(sequence(PROCEDURES, [item([CODE], UNCLOSED), item([CODE], UNCLOSED)], OPEN)),
        'missing-delimiter',
      ),
      2,
    );
  });

  test('an ordinary element in place of the delimiter', () => {
    const dataset = repaired(
      around(sequence(PROCEDURES, [item([CODE])], UNCLOSED), element(0x0008103e, 'LO', 'Series')),
      'missing-delimiter',
    );
    expect(dataset.get('SeriesDescription')).toBe('Series');
    expectCodes(dataset, 1);
  });

  test('delimiters with a length', () => {
    const items = [item([CODE, itemEnd(4)], UNCLOSED), sequenceEnd(UNDEFINED)];
    expectCodes(repaired(around(sequence(PROCEDURES, items, UNCLOSED)), 'delimiter-length'), 1);
  });

  test("Philips's junk tag", () => {
    const junk = element(0xfffe0000, 'UN', hex('0102030405060708'), { length: 0x0badf00d });
    expectCodes(
      repaired(around(sequence(PROCEDURES, [item([CODE], OPEN), junk, item([CODE], OPEN)], OPEN)), 'skipped-junk'),
      2,
    );
  });

  test("Philips's switch of byte order", () => {
    const other = { ...encoding, bigEndian: !encoding.bigEndian };
    const items = [
      item([CODE, ROWS], { encoding: other }),
      item([CODE, ROWS], { ...OPEN, encoding: other }),
      encode([sequenceEnd()], other),
    ];
    const dataset = repaired(around(sequence(PROCEDURES, items, UNCLOSED)), 'byte-order-switch');
    expect(dataset.get(PROCEDURES).map((one) => one.get('Rows'))).toEqual([512, 512]);
    expectCodes(dataset, 2);
  });

  test('an item whose length is stale', () => {
    for (const length of [28, 40]) {
      const dataset = repaired(
        around(sequence(PROCEDURES, [item([CODE, element(0x00080104, 'LO', 'Longer')], { length }), item([CODE])])),
        'wrong-length',
      );
      expect(dataset.get(PROCEDURES)[0].get('CodeMeaning')).toBe('Longer');
      expectCodes(dataset, 2);
    }
  });

  test('a defined-length sequence that starts with a switched item', () => {
    const other = { ...encoding, bigEndian: !encoding.bigEndian };
    expectCodes(repaired(around(sequence(PROCEDURES, [item([CODE], { encoding: other })])), 'byte-order-switch'), 1);
  });

  test('a sequence whose length leaves out an item', () => {
    expectCodes(
      repaired(around(sequence(PROCEDURES, [item([CODE]), item([CODE])], { length: 24 })), 'wrong-length'),
      2,
    );
  });

  test('an unknown tag of group FFFE is no element', () => {
    expectCodes(repaired(around(sequence(PROCEDURES, [item([CODE, element(0xfffe1234, 'UN')])])), 'skipped-junk'), 1);
  });

  test('junk inside an item costs only that item', () => {
    expectCodes(
      repaired(
        around(sequence(PROCEDURES, [item([CODE, hex('0100 0000 9999 9999 9999')]), item([CODE])])),
        'skipped-junk',
      ),
      2,
    );
  });
});

describe('sequences that do not say so', () => {
  test.each([EXPLICIT, BIG_ENDIAN])('UN in $uid holds implicit little-endian items', (encoding) => {
    const nested = item([CODE, sequence(0x00080121, [item([MEANING], OPEN)], OPEN), ROWS], OPEN);
    for (const tag of [PROCEDURES, PRIVATE]) {
      for (const length of [undefined, UNDEFINED]) {
        const dataset = valid(part10([MODALITY, sequence(tag, [nested], { vr: 'UN', length }), NAME, ID], encoding));
        expect([dataset.element(tag).vr, dataset.get(tag)[0].get('Rows')]).toEqual(['SQ', 512]);
        expect(dataset.get(tag)[0].get('EquivalentCodeSequence')[0].get('CodeMeaning')).toBe('Head');
        expectCodes(dataset, 1, tag);
      }
    }
  });

  test.each(['feff00e0 ff000000 01020304', 'feff00e0 08000000 01020304 05060708'])(
    'a private value of %s stays bytes',
    (value) => {
      const dataset = repaired(
        part10([MODALITY, element(PRIVATE, 'UN', hex(value)), NAME, ID], IMPLICIT),
        'opaque-sequence',
      );
      expect(dataset.get(PRIVATE)).toEqual(hex(value));
      expectTail(dataset);
    },
  );

  test.each(['feff00e0 ffffffff feff0de0 0000', 'feff00e0 00000000 feff00e0', 'feff00e0 ffffffff 0800'])(
    'a private value of %s at the end of the file stays bytes, and is no cut',
    (value) => {
      const dataset = repaired(part10([MODALITY, element(PRIVATE, 'UN', hex(value))], IMPLICIT), 'opaque-sequence');
      expect(dataset.get(PRIVATE)).toEqual(hex(value));
    },
  );

  test.each([0x00420011, 0x60003000, 0x7fe00010])('binary value %i may start like an item', (tag) => {
    const value = hex('feff00e0 00000000');
    expect(valid(part10([NAME, element(tag, 'OB', value)], IMPLICIT)).get(tag)).toEqual(value);
  });

  test('SQ without items keeps its bytes', () => {
    const dataset = repaired(
      part10([MODALITY, element(PROCEDURES, 'SQ', hex('0102030405060708')), NAME, ID]),
      'opaque-sequence',
    );
    expect([dataset.get('ProcedureCodeSequence'), dataset.element(PROCEDURES).length]).toEqual([undefined, 8]);
    expectTail(dataset);
  });
});

describe('limits', () => {
  const nested = (depth) => {
    const opening = encode([element(PROCEDURES, 'SQ', [], OPEN), element(0xfffee000, 'UN', [], OPEN)]);
    return part10([...Array(depth).fill(opening), CODE, ...Array(depth).fill(encode([itemEnd(), sequenceEnd()]))]);
  };

  test('on depth', () => {
    expect([...valid(nested(128)).walk()].at(-1).path).toHaveLength(257);
    expect(errorOf(() => parse(nested(129)))).toMatchObject({
      code: 'limit-exceeded',
      message: expect.stringContaining('maxDepth'),
    });
    expect(parse(nested(50_000), { maxDepth: Infinity }).warnings).toEqual([]);
  });

  test('on the element count', () => {
    const bytes = part10([sequence(PROCEDURES, Array(30_000).fill(encode([item([CODE])])))]);
    expect(errorOf(() => parse(bytes, { maxElements: 60_000 })).code).toBe('limit-exceeded');
    expect(parse(bytes, { maxElements: 60_007 }).get(PROCEDURES)[29_999].get('CodeValue')).toBe('T-D1100');
    expect(errorOf(() => parse(bytes, { maxElements: -1 })).code).toBe('invalid-argument');
  });

  test('on warnings, which still shows each kind', () => {
    const odd = encode([item([element(0x00080100, 'SH', hex('414243')), element(0x00080102, 'SH', hex('414243'))])]);
    const { warnings } = parse(part10([sequence(PROCEDURES, Array(2000).fill(odd)), NAME, NAME]));
    expect(warnings.slice(999).map(({ code }) => code)).toEqual(['odd-length', 'duplicate-tag', 'too-many-warnings']);
  });

  test('a strict error names the path and the offset', () => {
    const bytes = part10([sequence(PROCEDURES, [item([CODE]), item([CODE, CODE])])]);
    expect(errorOf(() => parse(bytes, { strict: true }))).toMatchObject({
      path: [PROCEDURES, 1, 0x00080100],
      offset: bytes.length - 8,
    });
  });
});
