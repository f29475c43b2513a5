import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { hasTools } from '../../../support/outside.js';
import {
  decode,
  decompressWith,
  encode,
  find,
  formatOf,
  largestError,
  meanError,
  openWithPillow,
  picture,
} from './helpers.js';

const formats = fc
  .record({
    rows: fc.integer({ min: 1, max: 70 }),
    columns: fc.integer({ min: 1, max: 70 }),
    bitsStored: fc.integer({ min: 1, max: 16 }),
    wide: fc.boolean(),
    signed: fc.boolean(),
    photometric: fc.constantFrom('MONOCHROME1', 'MONOCHROME2', 'PALETTE COLOR', 'RGB', 'YBR_FULL'),
  })
  .map(({ wide, ...format }) => formatOf(wide ? { ...format, bitsAllocated: 16 } : format));

const NOT_IN_JPEG_XL = ['YBR_FULL', 'PALETTE COLOR'];

test.each(NOT_IN_JPEG_XL)('JPEG XL refuses %s, as PS3.5 Table 8.2.15-1 does', async (photometric) => {
  const format = formatOf({ rows: 4, columns: 4, photometric });
  await expect(encode(110, format, picture(format))).rejects.toMatchObject({ code: 'unsupported' });
});

describe.each([80, 90, 110, 201, 202])('lossless syntax .%i', (suffix) => {
  test('gives back every sample, whatever the format', async () => {
    const textures = fc.constantFrom('smooth', 'noise', 'extremes');
    const allowed = formats.filter(({ photometric }) => suffix !== 110 || !NOT_IN_JPEG_XL.includes(photometric));
    const property = fc.asyncProperty(allowed, textures, fc.nat(), async (format, texture, seed) => {
      const values = picture(format, texture, seed);
      const { bytes, photometric } = await encode(suffix, format, values);
      const frame = await decode(suffix, { ...format, photometric }, bytes);
      expect(largestError(frame.values, values)).toBe(0);
      expect(frame).toMatchObject({ rows: format.rows, photometric: format.photometric, warnings: [] });
    });
    await fc.assert(property, { numRuns: 300 });
  });

  test.each([8, 16])('has room for %i-bit noise, which grows', async (bitsStored) => {
    const format = formatOf({ rows: 400, columns: 400, bitsStored });
    const values = picture(format, 'noise');
    const { bytes } = await encode(suffix, format, values);
    expect(bytes.length).toBeGreaterThan(values.byteLength);
    expect(largestError((await decode(suffix, format, bytes)).values, values)).toBe(0);
  });

  test('keeps the lowest value in a frame too small for a wavelet', async () => {
    const format = formatOf({ rows: 1, columns: 2 });
    const { bytes } = await encode(suffix, format, Uint8Array.of(0, 255));
    expect([...(await decode(suffix, format, bytes)).values]).toEqual([0, 255]);
  });

  test.each([3, 4])('keeps a chequerboard of green and magenta, in squares of %i', async (side) => {
    const format = formatOf({ rows: 5, columns: 55, photometric: 'RGB' });
    for (let shift = 0; shift < 8; shift++) {
      const square = (pixel) => Math.floor(((pixel % 55) + shift) / side) + Math.floor((pixel / 55 + shift) / side);
      const values = picture(format).map((_, i) => 255 * ((square(Math.floor(i / 3)) + (i % 3)) % 2));
      const { bytes } = await encode(suffix, format, values);
      expect(largestError((await decode(suffix, format, bytes)).values, values)).toBe(0);
    }
  });

  test('refuses samples past Bits Stored, and 32-bit ones', async () => {
    const format = formatOf({ rows: 1, columns: 1, bitsStored: 12 });
    await expect(encode(suffix, format, Uint16Array.of(4096))).rejects.toMatchObject({ code: 'invalid-value' });
    const wide = { ...format, bitsAllocated: 32 };
    await expect(encode(suffix, wide, Uint32Array.of(1))).rejects.toMatchObject({ code: 'unsupported' });
  });
});

test.each([90, 110, 201])('syntax .%i codes a 1-bit segmentation', async (suffix) => {
  const format = formatOf({ rows: 200, columns: 200, bitsAllocated: 1, bitsStored: 1 });
  const values = picture(format, 'noise');
  const frame = await decode(suffix, format, (await encode(suffix, format, values)).bytes);
  expect(frame).toMatchObject({ precision: 1, bytesPerSample: 1 });
  expect(largestError(frame.values, values)).toBe(0);
});

test.each([
  [50, true, 'YBR_FULL_422'],
  [80, false, 'RGB'],
  [90, false, 'YBR_RCT'],
  [91, true, 'YBR_ICT'],
  [112, true, 'XYB'],
  [201, false, 'YBR_RCT'],
  [203, true, 'YBR_ICT'],
])('RGB in syntax .%i (lossy: %s) is called %s', async (suffix, lossy, expected) => {
  const format = formatOf({ photometric: 'RGB' });
  expect((await encode(suffix, format, picture(format), { lossy })).photometric).toBe(expected);
});

test.each(['MONOCHROME2', 'RGB', 'YBR_FULL'])(
  '.202 in %s has RPCL order, a thumbnail and true tile lengths',
  async (photometric) => {
    const format = formatOf({ rows: 3, columns: 4200, photometric });
    const stream = Buffer.from((await encode(202, format, picture(format))).bytes);
    const [style, lengths] = [find(stream, 0xff, 0x52), find(stream, 0xff, 0x55)];
    expect(stream[style + 5]).toBe(2);
    expect(stream[style + 9]).toBe(7);
    let at = find(stream, 0xff, 0x90);
    for (let resolution = 0; resolution <= 7; resolution++) {
      expect(stream.readUint16BE(at)).toBe(0xff90);
      at += stream.readUint32BE(lengths + 8 + 6 * resolution);
    }
    expect(at).toBe(stream.length - 2);
  },
);

describe('loss', () => {
  const gray = [{}, { bitsStored: 12 }, { bitsStored: 16 }];
  const more = [
    { bitsStored: 12, signed: true },
    { signed: true },
    { photometric: 'YBR_FULL' },
    { photometric: 'RGB', bitsStored: 16 },
  ];
  const cases = [
    [50, {}],
    ...[91, 112, 203].flatMap((suffix) => [...gray, { photometric: 'RGB' }].map((options) => [suffix, options])),
    ...[91, 112, 203].flatMap((suffix) => more.map((options) => [suffix, options])),
  ].filter(([suffix, { photometric }]) => suffix !== 112 || !NOT_IN_JPEG_XL.includes(photometric));

  test.each(cases)('in syntax .%i with %j is small, and follows the quality', async (suffix, options) => {
    const format = formatOf({ rows: 200, columns: 210, ...options });
    const values = picture(format);
    const { bytes, photometric } = await encode(suffix, format, values, { lossy: true });
    const frame = await decode(suffix, { ...format, photometric }, bytes);
    expect(frame.warnings).toEqual([]);
    expect(meanError(frame.values, values)).toBeLessThan(2 ** format.bitsStored / 150);
    const sizeAt = async (quality) =>
      (await encode(suffix, format, picture(format, 'noise'), { lossy: true, quality })).bytes.length;
    expect(await sizeAt(30)).toBeLessThan(await sizeAt(95));
  });

  test.each([91, 112, 203])('in syntax .%i never wraps around the range', async (suffix) => {
    for (const signed of [false, true]) {
      const format = formatOf({ bitsStored: 12, signed });
      const values = picture(format, 'extremes');
      const { bytes } = await encode(suffix, format, values, { lossy: true, quality: 98 });
      expect(largestError((await decode(suffix, format, bytes)).values, values)).toBeLessThan(500);
    }
  });

  test.each([{}, { photometric: 'RGB' }, { bitsStored: 12, signed: true }])(
    'in JPEG-LS with %j keeps to maxError',
    async (options) => {
      const format = formatOf(options);
      const { bytes } = await encode(81, format, picture(format), { lossy: true, maxError: 3 });
      expect(largestError((await decode(81, format, bytes)).values, picture(format))).toBe(3);
    },
  );

  test('in baseline JPEG has room for any size of noise', async () => {
    const side = fc.oneof(fc.integer({ min: 1, max: 20 }), fc.integer({ min: 1, max: 300 }));
    const property = fc.asyncProperty(
      side,
      side,
      fc.constantFrom('MONOCHROME2', 'RGB'),
      async (rows, columns, photometric) => {
        const format = formatOf({ rows, columns, photometric });
        const values = picture(format, 'extremes');
        const encoded = await encode(50, format, values, { lossy: true, quality: 100 });
        const frame = await decode(50, { ...format, photometric: encoded.photometric }, encoded.bytes);
        expect(frame).toMatchObject({ rows, columns, warnings: [] });
        expect(find(encoded.bytes, 0xff, 0xc0)).toBeGreaterThan(0);
        if (photometric !== 'RGB') expect(largestError(frame.values, values)).toBeLessThan(3);
      },
    );
    await fc.assert(property);
  });

  test.each([
    [50, { bitsStored: 12 }],
    [50, { signed: true }],
    [81, { signed: true }],
    ...[50, 81, 91, 112, 203].map((suffix) => [suffix, { photometric: 'PALETTE COLOR' }]),
  ])('in syntax .%i is refused for %j', async (suffix, options) => {
    const format = formatOf(options);
    await expect(encode(suffix, format, picture(format, 'extremes'), { lossy: true })).rejects.toMatchObject({
      code: 'unsupported',
    });
  });
});

describe.runIf(hasTools('dcmdjpls', 'dcmdjpeg', 'gdcmconv', 'pydicom'))('other toolkits', () => {
  const kinds = [
    {},
    { signed: true },
    { photometric: 'RGB', bitsStored: 12 },
    { bitsStored: 12 },
    { bitsStored: 16, signed: true },
    { photometric: 'RGB' },
    { photometric: 'YBR_FULL' },
    { photometric: 'RGB', bitsStored: 16 },
  ];
  const readers = [
    [80, ['dcmdjpls']],
    [80, ['gdcmconv', '--raw']],
    [90, ['gdcmconv', '--raw']],
    // GDCM does not know the HTJ2K syntaxes, but the OpenJPEG in it knows the streams.
    [201, ['gdcmconv', '--raw'], 90],
    [202, ['gdcmconv', '--raw'], 90],
  ];

  describe.each(readers)('syntax .%i in %j', (suffix, command, label = suffix) => {
    test.each(kinds)('%j', async (options) => {
      const format = formatOf(options);
      const values = picture(format, 'noise');
      const { bytes, photometric } = await encode(suffix, format, values);
      expect(largestError(decompressWith(command, label, { ...format, photometric }, bytes), values)).toBe(0);
    });
  });

  test.each([80, 90])('GDCM reads 5 stored bits in syntax .%i', async (suffix) => {
    const format = formatOf({ bitsStored: 5 });
    const values = picture(format, 'noise');
    const { bytes } = await encode(suffix, format, values);
    expect(largestError(decompressWith(['gdcmconv', '--raw'], suffix, format, bytes), values)).toBe(0);
  });

  test('DCMTK and Pillow read baseline JPEG made from RGB and from YBR', async () => {
    const format = formatOf({ rows: 37, columns: 51, photometric: 'RGB' });
    const values = picture(format);
    const { bytes, photometric } = await encode(50, format, values, { lossy: true });
    expect(meanError(decompressWith(['dcmdjpeg'], 50, { ...format, photometric }, bytes), values)).toBeLessThan(2);
    const red = values.map((_, i) => [76, 85, 255][i % 3]);
    const fromYbr = await encode(50, { ...format, photometric: 'YBR_FULL' }, red, { lossy: true });
    expect(largestError(openWithPillow(fromYbr.bytes).slice(0, 3), [255, 0, 0])).toBeLessThan(3);
  });
});
