import { deflateRawSync, inflateRawSync } from 'node:zlib';
import original from 'dicom-parser';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseDicom, readPart10Header } from '../../src/compat/index.js';
import { concat, EXPLICIT, element, encode, IMPLICIT, item, part10, sequence, UNDEFINED } from '../builders/file.mjs';
import { errorOf } from '../support/expect.js';
import { corpusFile, corpusNames, hasCorpus, isWholeCorpus } from '../support/outside.js';
import { ASSORTED, COMPRESSED, describeDataSet, describeElement, ENCODINGS, JPEG, outcome } from './support.js';

const DEFLATED = '1.2.840.10008.1.2.1.99';

/** dicom-parser reads trailing zeros, and the preamble of a deflated file, as elements. */
function withoutPhantoms(dataSet) {
  for (const [key, { vr }] of Object.entries(dataSet.elements)) {
    if (vr !== undefined && !/^[A-Z]{2}$/.test(vr) && /^x(00000000|49444d43|4c550004)$/.test(key)) {
      delete dataSet.elements[key];
    }
  }
  return dataSet;
}

function expectSame(bytes, options) {
  const expected = describeDataSet(withoutPhantoms(original.parseDicom(bytes, options)));
  expect(describeDataSet(parseDicom(bytes, options))).toEqual(expected);
}

function thrownByOriginal(bytes) {
  try {
    original.parseDicom(bytes);
  } catch (thrown) {
    return thrown;
  }
  return expect.unreachable('Nothing was thrown');
}

describe.skipIf(!hasCorpus())('the corpus', () => {
  it('has the same elements, offsets and values wherever dicom-parser succeeds', () => {
    let compared = 0;
    for (const name of corpusNames()) {
      const bytes = Buffer.from(corpusFile(name));
      for (const options of [undefined, { untilTag: 'x7fe00010' }]) {
        const expected = outcome(() => withoutPhantoms(original.parseDicom(bytes, options)));
        if (expected === 'threw') continue;
        const found = parseDicom(bytes, options);
        // Values follow from offsets, so they are compared once.
        const view = (dataSet) => (options ? Object.keys(dataSet.elements).sort() : describeDataSet(dataSet));
        expect(view(found), name).toEqual(view(expected));
        expect(Buffer.compare(found.byteArray, expected.byteArray), name).toBe(0);
        compared++;
      }
    }
    expect(compared).toBeGreaterThan(isWholeCorpus ? 700 : 180);
  });
});

describe.each(Object.entries(ENCODINGS))('%s files', (_, encoding) => {
  const file = part10(ASSORTED, encoding);

  it('match dicom-parser, in the order of keys too', () => {
    expectSame(file);
    expect(Object.keys(parseDicom(file).elements)).toEqual(Object.keys(original.parseDicom(file).elements));
    expect(parseDicom(file).warnings).toEqual([]);
  });

  it.each(['x00080008', 'x00081140', 'x00100010', 'x00100020', 'x00080100', 'x00020010', 'X00100010', 'x7fe00010'])(
    'match with untilTag %s',
    (untilTag) => expectSame(file, { untilTag }),
  );

  it('match without a header', () => {
    const options = { TransferSyntaxUID: encoding.uid };
    expectSame(encode(ASSORTED, encoding), options);
    expectSame(encode(ASSORTED, encoding), { ...options, untilTag: 'x00100010' });
    expectSame(encode([element(0x00100020, 'LO', 'A')], encoding), options);
    expectSame(file, options);
  });

  it('match when cut anywhere, or else fail with what could be read', () => {
    for (let size = 0; size < file.length; size++) {
      const cut = file.subarray(0, size);
      // dicom-parser overlooks a cut in the second half of an implicit sequence's delimiter.
      const cutsDelimiter = /feffdde0(00){0,3}$/.test(Buffer.from(cut).toString('hex'));
      if (!cutsDelimiter && outcome(() => original.parseDicom(cut)) !== 'threw') expectSame(cut);
      else if (outcome(() => parseDicom(cut)) === 'threw') errorOf(() => parseDicom(cut));
      else if (size > 260) expect(parseDicom(cut).warnings.join(), `${size}`).toMatch(/truncated/);
    }
  });

  it('match for any tree of sequences', () => {
    const length = fc.constantFrom({}, { length: UNDEFINED });
    const { parts } = fc.letrec((tie) => ({
      items: fc.array(fc.tuple(tie('parts'), length), { maxLength: 2 }),
      parts: fc
        .tuple(fc.string(), fc.option(fc.tuple(tie('items'), length), { maxDepth: 4 }), fc.array(fc.nat(65535)))
        .map(([text, nested, numbers]) => [
          element(0x00080104, 'LO', text),
          ...(nested
            ? [
                sequence(
                  0x0040a730,
                  nested[0].map((pair) => item(...pair)),
                  nested[1],
                ),
              ]
            : []),
          ...(numbers.length % 2 ? [] : [element(0x00540010, 'US', numbers)]),
        ]),
    }));
    fc.assert(fc.property(parts, (tree) => expectSame(part10(tree, encoding))));
  });

  it('keep the last of two elements with one tag', () => {
    const twice = [element(0x00100020, 'LO', 'first'), element(0x00100020, 'LO', 'second')];
    const sequences = [sequence(0x00400275, [item(twice)]), sequence(0x00400555, []), sequence(0x00400555, [item([])])];
    expectSame(part10([...twice, ...sequences], encoding));
    expect(parseDicom(part10(twice, encoding)).warnings).toEqual([
      expect.stringMatching(/^duplicate-tag in x00100020/),
    ]);
  });

  it('give a dataset or a DicomError when damaged', () => {
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.nat(file.length - 1), fc.nat(255)), { maxLength: 6 }), (changes) => {
        const damaged = file.slice();
        for (const [at, byte] of changes) damaged[at] = byte;
        if (outcome(() => parseDicom(damaged)) !== 'threw') expect(parseDicom(damaged).byteArray).toBe(damaged);
        else errorOf(() => parseDicom(damaged));
      }),
      { numRuns: 1000 },
    );
  });
});

describe('parseDicom', () => {
  it('opens UN only where its length is undefined', () => {
    const items = [item([element(0x00080100, 'SH', 'AB')])];
    const parts = [
      sequence(0x00081032, items, { vr: 'UN' }),
      sequence(0x00091001, items, { vr: 'UN', length: UNDEFINED }),
    ];
    expectSame(part10(parts));
  });

  it('takes VRs from vrCallback, which may itself parse', () => {
    const vrs = { x00081032: 'UN', x00081110: 'SQ', x00091001: 'SQ', x00100010: 'PN', x00080104: 'LO' };
    const other = part10(COMPRESSED, JPEG);
    expectSame(part10(ASSORTED, IMPLICIT), { vrCallback: (tag) => parseDicom(other) && vrs[tag] });
  });

  it('inflates, by itself or with the inflater', () => {
    const file = Buffer.from(part10([deflateRawSync(encode(ASSORTED))], { uid: DEFLATED }));
    const inflater = (bytes, position) =>
      concat([bytes.subarray(0, position), inflateRawSync(bytes.subarray(position))]);
    expectSame(file);
    expectSame(file, { inflater, untilTag: 'x00100010' });
    expect(Buffer.isBuffer(parseDicom(file).byteArray)).toBe(true);
    expect(parseDicom(new Uint8Array(file)).string('x00080020')).toBe('20240229');
    expect(readPart10Header(file).string('x00020010')).toBe(DEFLATED);
    expect(errorOf(() => parseDicom(file.subarray(0, -9))).code).toBe('truncated');
  });

  it('reads files that span many windows, from a view with an offset', () => {
    const items = Array.from({ length: 3000 }, (_, i) => item([element(0x00081155, 'UI', `1.2.${i}`)]));
    const parts = [sequence(0x00081140, items), element(0x00420011, 'OB', new Uint8Array(200000)), ASSORTED.at(-1)];
    expectSame(concat([[1, 2, 3], part10(parts)]).subarray(3));
  });

  it('hands over the fragments of a file that is cut off, as Cornerstone needs', () => {
    const file = part10(COMPRESSED, JPEG);
    expectSame(file);
    expectSame(file.subarray(0, -8));
    const cut = file.subarray(0, -11);
    expectSame(cut, { untilTag: 'x7fe00010' });
    const found = errorOf(() => parseDicom(cut));
    const expected = thrownByOriginal(cut);
    expect(found).toMatchObject({ code: 'truncated', exception: expect.stringContaining('buffer overrun') });
    expect(describeElement(found.dataSet.elements.x7fe00010)).toEqual(
      describeElement(expected.dataSet.elements.x7fe00010),
    );
  });

  it('lets a program derive datasets and replace their elements', () => {
    const file = part10(ASSORTED);
    const dataSet = parseDicom(file);
    const { x00100010: _, ...rest } = dataSet.elements;
    const lifted = dataSet.elements.x00081032.items[0].dataSet;
    const derived = Object.create(dataSet, { elements: { value: { ...rest, ...lifted.elements } } });
    parseDicom(part10(COMPRESSED, JPEG));
    expect([derived.string('x00080100'), derived.string('x00100010')]).toEqual(['T-D1100', undefined]);
    expect(Object.keys(dataSet)).toEqual(['byteArrayParser', 'byteArray', 'elements', 'warnings']);
    expect(Object.keys(lifted)).toEqual(['byteArrayParser', 'byteArray', 'elements']);
    expect(dataSet.byteArray).toBe(file);
  });

  it('reads what dicom-parser cannot: 64-bit VRs, a lone meta group, an index past the end', () => {
    const dataSet = parseDicom(part10([ASSORTED[1], element(0x7fe00001, 'OV', [5n])]));
    expect(dataSet.elements.x7fe00001).toMatchObject({ vr: 'OV', length: 8 });
    expect(dataSet.string('x00080020', 1)).toBeUndefined();
    expect(parseDicom(part10([])).string('x00020010')).toBe(EXPLICIT.uid);
  });

  it('refuses other input, in the words of dicom-parser where programs look for them', () => {
    const zeros = new Uint8Array(200);
    expect(errorOf(() => parseDicom(zeros)).message).toBe(thrownByOriginal(zeros));
    expect(errorOf(() => parseDicom(new ArrayBuffer(200))).code).toBe('invalid-argument');
    let nested = [];
    for (let depth = 0; depth < 200; depth++) nested = [encode([sequence(0x0040a730, [item(nested)])])];
    expect(errorOf(() => parseDicom(part10(nested))).code).toBe('limit-exceeded');
  });
});

describe('readPart10Header', () => {
  it('matches dicom-parser', () => {
    const file = part10(ASSORTED);
    const [found, expected] = [readPart10Header(file), original.readPart10Header(file)];
    expect(describeDataSet(found)).toEqual(describeDataSet(expected));
    expect(found.position).toBe(expected.position);
    expect(errorOf(() => readPart10Header(file.subarray(0, 170))).code).toBe('truncated');
    const options = { TransferSyntaxUID: IMPLICIT.uid };
    expect(readPart10Header(encode(ASSORTED), options)).toMatchObject(
      original.readPart10Header(encode(ASSORTED), options),
    );
  });
});
