import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { extendedJpegCodec } from '../../../../src/pixels/codecs/jpeg/extended.js';
import { Marker } from '../../../../src/pixels/codecs/jpeg/markers.js';
import { dctJpeg, JFIF, progressiveScans } from '../../../builders/jpeg.mjs';
import { hasTools, python } from '../../../support/outside.js';
import { decodedBy, decodeWith, encodedBy, failure, formatOf, largestError, patched, testImage } from './support.js';

const decode = (stream, format) => decodeWith(extendedJpegCodec, stream, format);
const luma = (horizontal, vertical) => [
  [horizontal, vertical],
  [1, 1],
  [1, 1],
];

const hasPillow = hasTools('pydicom') && python("import importlib.util as u; print(int(bool(u.find_spec('PIL'))))");

const images = fc
  .record({
    rows: fc.integer({ min: 1, max: 40 }),
    columns: fc.integer({ min: 1, max: 40 }),
    samplesPerPixel: fc.integer({ min: 1, max: 4 }),
    precision: fc.constantFrom(8, 12),
    noiseBits: fc.integer({ min: 0, max: 12 }),
    seed: fc.nat(),
  })
  .map(testImage);

describe.skipIf(!hasTools('dcmcjpeg', 'dcmdjpeg'))('gives the very samples of DCMTK', () => {
  function expectAsDcmtk(stream, image, process) {
    const format = formatOf(image, image.samplesPerPixel === 3 ? { photometric: 'YBR_FULL' } : {});
    const { samples, photometric, warnings } = decode(stream, format);
    const expected = decodedBy(['dcmdjpeg', '+cn'], stream, format, `1.2.840.10008.1.2.4.${process}`);
    expect(largestError(samples, expected)).toBe(0);
    expect({ photometric, warnings }).toEqual({ photometric: format.photometric, warnings: [] });
  }

  describe.each([8, 12])('at %i bits', (precision) => {
    const gray = testImage({ precision, noiseBits: precision - 2 });
    const color = testImage({ precision, samplesPerPixel: 3, rows: 38, columns: 45 });

    test.each([
      ['+ee', 51],
      ['+es', 53],
      ['+ep', 55],
    ])('for dcmcjpeg %s', (flag, process) => {
      const command = ['dcmcjpeg', flag, precision === 8 ? '+be' : '+bt'];
      for (const image of [gray, color]) expectAsDcmtk(encodedBy(command, image), image, process);
    });

    test.each([
      [1, 1],
      [2, 1],
      [2, 2],
      [4, 1],
      [1, 4],
      [3, 2],
    ])('for luma sampled %i by %i', (horizontal, vertical) => {
      const options = { sampling: luma(horizontal, vertical), segments: [JFIF], restartInterval: 2 };
      expectAsDcmtk(dctJpeg(color, options), color, 51);
      expectAsDcmtk(dctJpeg(color, { ...options, progressive: true }), color, 55);
    });

    test.each([
      ['a checkerboard', (x, y) => (x + y) % 2],
      ['whole blocks', (x, y) => ((x >> 3) + (y >> 3)) % 2],
      ['scattered dots', (x, y) => (x * x + 7 * y * y + x * y) % 11 < 5],
    ])('for black and white in %s, from the finest steps to the coarsest', (_, isWhite) => {
      const range = 2 ** precision;
      const samples = gray.samples.map((_, i) => isWhite(i % gray.columns, Math.floor(i / gray.columns)) * (range - 1));
      const image = { ...gray, samples };
      // A step of nearly twice a coefficient doubles it, which takes the transform furthest out of range.
      for (const step of [1, range - 1, 2 * range, 6 * range])
        expectAsDcmtk(dctJpeg(image, { step, progressive: step === 1 }), image, step === 1 ? 55 : 51);
    });
  });

  test('for quantization steps of 16 bits', () => expectAsDcmtk(dctJpeg(testImage(), { step: 300 }), testImage(), 51));
});

test('the finest quantization gives the image back within rounding', () => {
  const property = fc.property(images, (image) => {
    expect(largestError(decode(dctJpeg(image, { step: 1 })).samples, image.samples)).toBeLessThanOrEqual(2);
  });
  fc.assert(property);
});

test('progression, restarts, separate scans and long codes do not change the samples', () => {
  const factor = fc.integer({ min: 1, max: 4 });
  const samplings = fc.array(fc.tuple(factor, factor), { minLength: 4, maxLength: 4 });
  const property = fc.property(
    images,
    samplings,
    fc.nat(5),
    fc.constantFrom(1, 40),
    (image, all, restartInterval, step) => {
      const common = { sampling: all.slice(0, image.samplesPerPixel), step };
      const expected = decode(dctJpeg(image, common)).samples;
      const scans = common.sampling.map((_, c) => ({ components: [c] }));
      for (const options of [
        { progressive: true },
        { scans },
        { progressive: true, codeLength: () => 16 },
        { codeLength: () => 11 },
      ]) {
        expect(largestError(decode(dctJpeg(image, { ...common, ...options, restartInterval })).samples, expected)).toBe(
          0,
        );
      }
    },
  );
  fc.assert(property, { numRuns: 60 });
});

test.skipIf(!hasPillow)('chroma that is halved only vertically is interpolated', () => {
  const image = testImage({ precision: 8, samplesPerPixel: 3 });
  const stream = Buffer.from(dctJpeg(image, { sampling: luma(1, 2), segments: [JFIF] }));
  const script = `import io, sys, PIL.Image
image = PIL.Image.open(io.BytesIO(bytes.fromhex(sys.argv[1])))
image.draft('YCbCr', image.size)
print(list(image.tobytes()))`;
  expect(largestError(decode(stream).samples, python(script, stream.toString('hex')))).toBe(0);
});

test('sampling factors that do not divide each other repeat the nearest sample', () => {
  const image = testImage({ precision: 8, samplesPerPixel: 2 });
  const sampling = [3, 2].map((factor) => [factor, factor]);
  // Of each three samples, the encoder keeps the first and second.
  const kept = (at) => Math.floor(Math.floor((at * 2) / 3) * 1.5);
  const expected = image.samples.map((value, i) => {
    const [y, x] = [Math.floor((i >> 1) / image.columns), (i >> 1) % image.columns];
    return i % 2 ? image.samples[(kept(y) * image.columns + kept(x)) * 2 + 1] : value;
  });
  expect(largestError(decode(dctJpeg(image, { sampling, step: 1 })).samples, expected)).toBeLessThanOrEqual(2);
});

test('a sequential scan that ends at coefficient 0 is decoded whole, with a warning', () => {
  const stream = dctJpeg(testImage());
  const valid = decode(stream);
  expect(valid.warnings).toEqual([]);
  expect(decode(patched(stream, Marker.SOS, 4, 0))).toEqual({ ...valid, warnings: ['stream-markers'] });
});

describe('a progression', () => {
  const scans = progressiveScans(1);
  const build = (chosen) => dctJpeg(testImage(), { progressive: true, scans: chosen });

  test('that stops early is a warning, and an error if the stream is cut there', () => {
    const stream = build(scans.slice(0, 3));
    expect(decode(stream).warnings).toEqual(['stream-markers']);
    expect(() => decode(stream.subarray(0, -2))).toThrow(failure('corrupt-frame', /before its last scan/));
  });

  test.each([
    ['repeats a scan', build([...scans, scans[1]]), /repeated or out of order/],
    ['skips a bit', build(scans.filter((_, i) => i !== 3)), /repeated or out of order/],
    ['has no DC scan', build(scans.slice(1, -1)), /before its last scan/],
    ['mixes DC and AC', patched(build(scans), Marker.SOS, 4, 5), /both DC and AC/],
    ['ends past 63', patched(build(scans), Marker.SOS, 3, 1, 64), /impossible scan/],
  ])('that %s is refused', (_, stream, message) => {
    expect(() => decode(stream)).toThrow(failure('corrupt-frame', message));
  });
});
