import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from '../../src/read/parse.js';
import { encodeCsa, parseCsa } from '../../src/vendors/csa-format.js';
import { readCsaHeader } from '../../src/vendors/index.js';
import { element, IMPLICIT, part10 } from '../builders/file.mjs';
import { csaBytes } from '../builders/mr.mjs';
import { corpusFile, corpusPath, hasCorpus, hasTools, python } from '../support/outside.js';

const FIELDS = { B_value: ['IS', 1000], Normal: ['FD', 0, -0.6, 0.8], Coil: ['LO', 'HEA;HEP'], Unused: ['DS'] };
const VALUES = { B_value: [1000], Normal: [0, -0.6, 0.8], Coil: ['HEA;HEP'] };
const malformed = expect.objectContaining({ code: 'malformed' });

/** The headers are in the second block of their group. */
const fileWith = (image, series = csaBytes({ Other: ['US', 7] })) =>
  parse(
    part10(
      [
        element(0x00290010, 'LO', 'SIEMENS MEDCOM HEADER'),
        element(0x00290011, 'LO', 'SIEMENS CSA HEADER'),
        element(0x00291010, 'OB', Uint8Array.of(1, 2)),
        element(0x00291110, 'OB', image),
        element(0x00291120, 'OB', series),
      ],
      IMPLICIT,
    ),
  );

test.each([1, 2])('reads version %i as typed values', (version) => {
  const dataset = fileWith(csaBytes(FIELDS, version));
  expect([{ ...readCsaHeader(dataset) }, { ...readCsaHeader(dataset, 'series') }]).toEqual([VALUES, { Other: [7] }]);
});

test('gives nothing for a file without one, and names a wrong argument', () => {
  expect(readCsaHeader(parse(part10([element(0x00100020, 'LO', '1')])))).toBeUndefined();
  for (const args of [[new Uint8Array(4)], [fileWith(csaBytes(FIELDS)), 'protocol']])
    expect(() => readCsaHeader(args[0] as never, args[1] as never)).toThrow(
      expect.objectContaining({ code: 'invalid-argument' }),
    );
});

test('takes any name as a name', () => {
  const header = readCsaHeader(fileWith(csaBytes(Object.fromEntries([['__proto__', ['US', 1]]]))));
  expect([Object.entries(header ?? {}), header?.toString]).toEqual([[['__proto__', [1]]], undefined]);
});

test('refuses counts and lengths that pass its bounds or its end', () => {
  const whole = csaBytes(FIELDS);
  // The number of fields, the first field's number of items, and its first item's length.
  for (const offset of [8, 16 + 76, 16 + 84 + 4]) {
    for (const value of [-1, 2 ** 31 - 1, 1000]) {
      const bytes = whole.slice();
      new DataView(bytes.buffer).setInt32(offset, value, true);
      expect(() => parseCsa(bytes)).toThrow(malformed);
    }
  }
  for (let length = 0; length < whole.length; length++)
    expect(() => parseCsa(whole.subarray(0, length))).toThrow(malformed);
});

test('reads back what it encodes', () => {
  const word = (most) => fc.stringMatching(new RegExp(`^[!-~]{1,${most}}$`));
  const field = fc.record({
    name: word(63),
    vm: fc.nat(9),
    vr: word(2),
    syngoType: fc.nat(30),
    items: fc.array(word(9)),
  });
  fc.assert(
    fc.property(fc.array(field), (fields) => void expect(parseCsa(encodeCsa(fields))).toEqual(fields)),
    { seed: 1 },
  );
});

const MOSAIC = 'dcm_qa/axasc35-0.dcm';

test.skipIf(!hasCorpus(MOSAIC) || !hasTools('nibabel', 'pydicom'))('agrees with nibabel on a real file', () => {
  const source = `
import json, sys, warnings, pydicom
warnings.simplefilter('ignore')
from nibabel.nicom.csareader import get_csa_header
def values(part):
    tags = get_csa_header(pydicom.dcmread(sys.argv[1]), part)['tags']
    lists = {name: [item.strip() if isinstance(item, str) else item for item in tag['items']] for name, tag in tags.items()}
    return {name: [item for item in items if item != ''] for name, items in lists.items() if any(item != '' for item in items)}
print(json.dumps([values('image'), values('series')]))`;
  const expected = python(source, corpusPath(MOSAIC));
  const dataset = parse(corpusFile(MOSAIC));
  expect(Object.keys(expected[0]).length).toBeGreaterThan(20);
  expect([{ ...readCsaHeader(dataset) }, { ...readCsaHeader(dataset, 'series') }]).toEqual(expected);
});
