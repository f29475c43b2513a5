import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { applyPalette, decodeFrame, open, parse, readPalette } from '../../src/index.js';
import { BIG_ENDIAN, EXPLICIT, IMPLICIT } from '../builders/file.mjs';
import { corpusFile, corpusPath, hasTools, hasWholeCorpus } from '../support/outside.js';
import { base64Of, codesOf, datasetOf, fileOf, paletteOf, pydicomArray, ramp, saved } from './support.js';

const PALETTE = { photometric: 'PALETTE COLOR' };
const thrice = (table) => [table, table, table];
const reds = ({ colors }) => [...colors].filter((_, i) => i % 3 === 0);
const colored = async (dataset) => applyPalette(await decodeFrame(dataset), await readPalette(dataset));
const withTable = (descriptor, table, options?) =>
  datasetOf(Uint8Array.of(0, 1), paletteOf(descriptor, thrice(table), options), PALETTE);
const segmented = (descriptor, table) => withTable(descriptor, table, { segmented: true });

test('a dataset without a palette has none', async () => {
  expect(await readPalette(datasetOf(Uint8Array.of(0, 1)))).toBeUndefined();
});

test.each([EXPLICIT, IMPLICIT, BIG_ENDIAN])('values outside the table take its ends, in $uid', async (encoding) => {
  const tables = [Uint16Array.of(1000, 2000), Uint16Array.of(3000, 4000), Uint16Array.of(5000, 6000)];
  const parts = paletteOf([2, -1, 16], tables, { vr: 'SS' });
  const dataset = datasetOf(Int16Array.of(-9, -1, 0, 9), parts, PALETTE, encoding);
  const frame = await colored(dataset);
  expect([...frame.data]).toEqual([1000, 3000, 5000, 1000, 3000, 5000, 2000, 4000, 6000, 2000, 4000, 6000]);
  expect(frame).toMatchObject({ samplesPerPixel: 3, bitsStored: 16, photometric: 'RGB' });
  expect(codesOf(dataset)).toEqual([]);
});

test('a count of 0 means 65,536 entries, which are loaded from the source', async () => {
  const parts = paletteOf([0, 0, 16], thrice(ramp(Uint16Array, 65536, 65535, -1)));
  const dataset = await open(new Blob([fileOf(Uint16Array.of(0, 65535), parts, PALETTE)]));
  expect([...(await colored(dataset)).data]).toEqual([65535, 65535, 65535, 0, 0, 0]);
});

test.each([
  ['packed bytes', [4, 0, 8], Uint8Array.of(1, 2, 3, 4), 8, [1, 2, 3, 4], []],
  ['an odd number of bytes', [3, 0, 8], Uint8Array.of(1, 2, 3, 0), 8, [1, 2, 3], []],
  ['a byte in each word', [2, 0, 8], Uint16Array.of(7, 255), 8, [7, 255], []],
  ['words stated as bytes', [2, 0, 8], Uint16Array.of(7, 65535), 16, [7, 65535], ['lookup-table']],
  ['bytes stated as words', [2, 0, 16], Uint16Array.of(7, 255), 8, [7, 255], ['lookup-table']],
  ['too few entries', [5, 0, 16], Uint16Array.of(7, 999), 16, [7, 999], Array(3).fill('lookup-table')],
])('entry width: %s', async (_, descriptor, table, bits, expected, codes) => {
  const dataset = withTable(descriptor, table);
  const palette = await readPalette(dataset);
  expect([palette.bits, reds(palette), codesOf(dataset)]).toEqual([bits, expected, codes]);
});

test('a missing channel is named', async () => {
  const dataset = datasetOf(Uint8Array.of(0, 1), paletteOf([1, 0, 16], [Uint16Array.of(1)]), PALETTE);
  await expect(readPalette(dataset)).rejects.toMatchObject({ code: 'missing-attribute', message: /Green/ });
});

test('any table maps any samples', () => {
  const types = fc.constantFrom(Uint8Array, Int8Array, Uint16Array, Int16Array);
  const samples = fc.array(fc.integer({ min: -33000, max: 66000 }), { minLength: 1, maxLength: 40 });
  const first = fc.integer({ min: -32768, max: 65535 });
  fc.assert(
    fc.property(types, samples, first, fc.integer({ min: 1, max: 40000 }), (Type, values, firstValue, count) => {
      const data = Type.from(values);
      const colors = new Uint16Array(3 * count).map((_, i) => i * 7);
      const frame = { data, rows: 1, columns: data.length, samplesPerPixel: 1, bitsStored: 16, photometric: '' };
      const indices = [...data].map((value) => Math.min(Math.max(value - firstValue, 0), count - 1));
      const expected = indices.flatMap((index) => [...colors.subarray(3 * index, 3 * index + 3)]);
      expect([...applyPalette(frame, { firstValue, bits: 16, colors }).data]).toEqual(expected);
    }),
  );
});

describe('segmented tables', () => {
  test('discrete, linear and indirect segments, whose offset counts bytes', async () => {
    const dataset = segmented([9, 0, 16], Uint16Array.of(0, 2, 0, 1000, 1, 2, 2000, 0, 1, 4000, 2, 2, 8, 0, 0, 1, 5));
    expect(reds(await readPalette(dataset))).toEqual([0, 1000, 1500, 2000, 4000, 3000, 2000, 4000, 5]);
    expect(codesOf(dataset)).toEqual([]);
  });

  test('of bytes, with a pad byte', async () => {
    const dataset = segmented([6, 0, 8], Uint8Array.of(0, 2, 9, 10, 1, 2, 30, 2, 1, 0, 0, 0, 0, 0));
    expect(reds(await readPalette(dataset))).toEqual([9, 10, 20, 30, 9, 10]);
  });

  test('entries past the count are dropped with a warning', async () => {
    const dataset = segmented([2, 0, 16], Uint16Array.of(0, 1, 300, 1, 3, 600));
    expect(reds(await readPalette(dataset))).toEqual([300, 400]);
    expect(codesOf(dataset)).toContain('lookup-table');
  });

  test.each([
    [[1, 4, 100], /no entry to start from/],
    [[0, 9, 1], /past the end/],
    [[3, 1, 1], /type 3/],
    [[0, 1, 5, 2, 1, 6, 0], /copies another/],
    [[0, 1, 5, 2, 1, 600, 0], /past the end/],
  ])('%j is refused', async (words, message) => {
    const reading = readPalette(segmented([4, 0, 16], Uint16Array.from(words)));
    await expect(reading).rejects.toMatchObject({ code: 'malformed', message: expect.stringMatching(message) });
  });
});

describe.runIf(hasTools('pydicom'))('equal to pydicom', () => {
  const APPLIED = 'apply_color_lut(ds.pixel_array, ds)';

  test.each([
    ['8 bits', paletteOf([200, 20, 8], [ramp(Uint8Array, 200), ramp(Uint8Array, 200, 9, 3), ramp(Uint8Array, 200, 5)])],
    ['16 bits', paletteOf([256, 0, 16], thrice(ramp(Uint16Array, 256, 3, 251)))],
    [
      'segments',
      paletteOf([256, 0, 16], thrice(Uint16Array.of(0, 1, 9, 1, 127, 60001, 1, 128, 777)), { segmented: true }),
    ],
  ])('%s', async (_, parts) => {
    const file = fileOf(ramp(Uint8Array, 256), parts, { ...PALETTE, rows: 16 });
    expect(base64Of((await colored(parse(file))).data)).toBe(pydicomArray(saved(file), APPLIED));
  });

  test
    .runIf(hasWholeCorpus())
    .each([
      'pydicom-data/OBXXXX1A.dcm',
      'pydicom-data/gdcm-US-ALOKA-16.dcm',
      'pydicom-data/gdcm-US-ALOKA-16_big.dcm',
      'cornerstone/TestPattern_Palette.dcm',
    ])('%s', async (name) => {
    const ours = base64Of((await colored(parse(corpusFile(name)))).data);
    expect(ours === pydicomArray(corpusPath(name), APPLIED)).toBe(true);
  });
});
