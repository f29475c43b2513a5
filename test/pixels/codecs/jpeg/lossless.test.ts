import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { losslessJpegCodec } from '../../../../src/pixels/codecs/jpeg/lossless.js';
import { optimalCode } from '../../../../src/pixels/codecs/jpeg/tables.js';
import { bytesOf } from '../../../builders/file.mjs';
import { losslessJpeg } from '../../../builders/jpeg.mjs';
import { hasTools } from '../../../support/outside.js';
import { decodedBy, decodeWith, encodedBy, failure, formatOf, largestError, testImage } from './support.js';

const LOSSLESS = '1.2.840.10008.1.2.4.70';
const hasToolkits = hasTools('dcmcjpeg', 'dcmdjpeg', 'gdcmconv');

const images = fc
  .record({
    rows: fc.integer({ min: 1, max: 70 }),
    columns: fc.integer({ min: 1, max: 130 }),
    samplesPerPixel: fc.constantFrom(1, 3),
    precision: fc.oneof(fc.constant(16), fc.integer({ min: 2, max: 16 })),
    noiseBits: fc.integer({ min: 0, max: 16 }),
    seed: fc.nat(),
  })
  .map(testImage);

function expectExact(stream, image, pointTransform = 0) {
  const { samples, warnings } = decodeWith(losslessJpegCodec, stream, formatOf(image));
  const expected = image.samples.map((value) => (value >> pointTransform) << pointTransform);
  expect(largestError(samples, expected)).toBe(0);
  expect(warnings).toEqual([]);
}

const encode = (image, format = formatOf(image)) => losslessJpegCodec.encode(bytesOf(image.samples), { format });

describe('decoding', () => {
  test('any predictor, precision, point transform, restart interval, table and order of scans', () => {
    const choices = fc.record({
      predictor: fc.integer({ min: 1, max: 7 }),
      pointTransform: fc.constantFrom(0, 0, 1),
      restartRows: fc.constantFrom(0, 0, 1, 32),
      tablePerComponent: fc.boolean(),
      codeLength: fc.constantFrom(
        undefined,
        undefined,
        (category) => Math.min(category + 2, 16),
        () => 16,
      ),
      scans: fc.constantFrom([[0, 1, 2]], [[0], [1], [2]], [[2], [0, 1]], [[2, 0, 1]]),
    });
    const property = fc.property(images, choices, (image, options) => {
      const scans = image.samplesPerPixel === 3 ? options.scans : undefined;
      expectExact(losslessJpeg(image, { ...options, scans }), image, options.pointTransform);
    });
    fc.assert(property, { numRuns: 300 });
  });

  test('reports what the stream holds, whatever the header says', () => {
    const stream = losslessJpeg(testImage({ rows: 5, columns: 7, precision: 6 }));
    const expected = { rows: 5, columns: 7, samplesPerPixel: 1, bytesPerSample: 1, precision: 6 };
    expect(decodeWith(losslessJpegCodec, stream)).toMatchObject(expected);
  });

  test.each([5, 6])('warns where predictor %i was applied to signed samples', (predictor) => {
    const unsigned = testImage({ rows: 128, columns: 128 });
    const image = { ...unsigned, precision: 16, samples: Int16Array.from(unsigned.samples, (value) => value - 2048) };
    const warningsFor = (keepSigns) =>
      decodeWith(losslessJpegCodec, losslessJpeg(image, { predictor, keepSigns }), formatOf(image, { signed: true }))
        .warnings;
    expect(warningsFor(true)).toEqual(['stream-sign']);
    expect(warningsFor(false)).toEqual([]);
  });

  test('difference category 16, which has no value bits', () => {
    const image = testImage({ rows: 90, columns: 90, precision: 16 });
    for (let i = 0; i < image.samples.length; i += 3) image.samples.set([0, 32768], i);
    expectExact(losslessJpeg(image), image);
  });

  test.each([
    ['noise', testImage({ rows: 300, columns: 300, precision: 16, noiseBits: 9 }), undefined],
    ['one bit a sample', { ...testImage({ rows: 700, columns: 700 }), samples: new Uint16Array(490000) }, undefined],
    [
      'codes that never fall into step',
      { ...testImage({ rows: 400, columns: 400 }), samples: new Uint16Array(160000).fill(9) },
      () => 7,
    ],
  ])('a stream of many lanes: %s', (_, image, codeLength) => {
    expectExact(losslessJpeg(image, { codeLength }), image);
  });

  test.skipIf(!hasToolkits).each([1, 2, 3, 4, 5, 6, 7])("DCMTK's streams with predictor %i", (predictor) => {
    const command = ['dcmcjpeg', '+el', '+sv', String(predictor)];
    const gray = testImage({ precision: 16, noiseBits: 16 });
    const color = testImage({ precision: 8, samplesPerPixel: 3 });
    expectExact(encodedBy(command, gray), gray);
    expectExact(encodedBy([...command, '+pt', '2'], color), color, 2);
  });

  test.skipIf(!hasToolkits).each([
    [['dcmcjpeg', '+e1'], 'YBR_FULL'],
    [['gdcmconv', '--jpeg'], 'YBR_FULL'],
    [['gdcmconv', '--jpeg'], 'RGB'],
  ])('%j keeps %s', (command, photometric) => {
    const image = testImage({ precision: 8, samplesPerPixel: 3 });
    const format = formatOf(image, { photometric });
    const decoded = decodeWith(losslessJpegCodec, encodedBy(command, image, format), format);
    expect(decoded).toMatchObject({ photometric, warnings: [], samples: image.samples });
  });
});

describe('encoding', () => {
  test('any image comes back', () => {
    fc.assert(fc.property(images, (image) => expectExact(encode(image).bytes, image)));
  });

  const signed = testImage({ precision: 12 });
  signed.samples = signed.samples.map((value) => value - 2048);

  describe.skipIf(!hasToolkits).each([[['dcmdjpeg', '+cn']], [['gdcmconv', '--raw']]])('%j decodes', (command) => {
    test.each([
      ['8 bits', testImage({ precision: 8 }), {}],
      ['12 bits', testImage({ precision: 12 }), {}],
      ['16 bits of noise', testImage({ precision: 16, noiseBits: 16, rows: 400, columns: 400 }), {}],
      ['a single pixel', testImage({ rows: 1, columns: 1 }), {}],
      ['signed samples', signed, { signed: true }],
      ['RGB', testImage({ precision: 8, samplesPerPixel: 3 }), {}],
      ['16-bit RGB', testImage({ precision: 16, samplesPerPixel: 3 }), {}],
      ['YBR_FULL', testImage({ precision: 8, samplesPerPixel: 3 }), { photometric: 'YBR_FULL' }],
    ])('%s', (_, image, changes) => {
      const format = formatOf(image, changes);
      expect(largestError(decodedBy(command, encode(image, format).bytes, format, LOSSLESS), image.samples)).toBe(0);
    });
  });

  test.skipIf(!hasToolkits)("is no larger than DCMTK's", () => {
    const image = testImage({ rows: 200, columns: 200, precision: 16 });
    expect(encode(image).bytes.length).toBeLessThanOrEqual(encodedBy(['dcmcjpeg', '+e1'], image).length * 1.002);
  });

  test('keeps samples that are wider than Bits Stored', () => {
    const image = testImage({ precision: 16 });
    expect(decodeWith(losslessJpegCodec, encode(image, formatOf(image, { bitsStored: 12 })).bytes).precision).toBe(16);
  });

  test('calls upsampled YBR_FULL_422 YBR_FULL', () => {
    const image = testImage({ precision: 8, samplesPerPixel: 3 });
    expect(encode(image, formatOf(image, { photometric: 'YBR_FULL_422' })).photometric).toBe('YBR_FULL');
  });

  test('limits codes to 16 bits and leaves all ones unused', () => {
    const { lengths } = optimalCode(Array.from({ length: 17 }, (_, i) => 3 ** i));
    expect(Math.max(...lengths)).toBe(16);
    expect(lengths.reduce((sum, length) => sum + 2 ** -length, 0)).toBeLessThan(1);
  });

  test.each([
    [{ bitsAllocated: 32 }, 'unsupported', /Bits Allocated of 32/],
    [{ samplesPerPixel: 4 }, 'unsupported', /4 samples/],
    [{ columns: 65536 }, 'unsupported', /65536 by/],
    [{ rows: 1 }, 'invalid-argument', /its format needs 86/],
  ])('refuses %j', (changes, code, message) => {
    expect(() => encode(testImage(), formatOf(testImage(), changes))).toThrow(failure(code, message));
  });
});
