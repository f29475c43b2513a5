import { describe, expect, test } from 'vitest';
import { streamColorSpace } from '../../../../src/pixels/codecs/jpeg/color-space.js';
import { peekHeader, readHeader, segments } from '../../../../src/pixels/codecs/jpeg/markers.js';
import { hex, latin1 } from '../../../builders/file.mjs';
import { adobeSegment, dctJpeg, JFIF, losslessJpeg } from '../../../builders/jpeg.mjs';
import { failure, formatOf, testImage } from './support.js';

const walk = (text) => [...segments(hex(text))].map(({ marker, start, end }) => [marker, start, end]);

describe('segments', () => {
  test('passes fill bytes, stuffed bytes and restart markers, and stops at the end of the image', () => {
    expect(walk('ffd8 ff fffe0003ff ffda0002 12ff00 ffd0 34 ff ffe10002 ffd9 fffe0002')).toEqual([
      [0xd8, 0, 2],
      [0xfe, 3, 8],
      [0xda, 8, 12],
      [0xe1, 19, 23],
      [0xd9, 23, 25],
    ]);
  });

  test('knows that JPEG-LS stuffs a bit, not a byte', () => {
    expect(walk('ffd8 fff70002 ffda0002 ff7f12 ffd9').at(-1)).toEqual([0xd9, 13, 15]);
  });

  test.each([
    ['', /start-of-image/],
    ['00d8', /start-of-image/],
    ['ffd8 fffe', /ends inside the segment FFFE at byte 2/],
    ['ffd8 fffe000500', /ends inside/],
    ['ffd8 fffe0001 ffd9', /impossible length/],
  ])('refuses %j', (text, message) => {
    expect(() => walk(text)).toThrow(failure('corrupt-frame', message));
    expect(peekHeader(hex(text))).toBeUndefined();
  });
});

test('readHeader reads the frame header and the JFIF and Adobe segments', () => {
  const stream = dctJpeg(testImage({ rows: 3, columns: 300 }), {
    segments: [JFIF, adobeSegment(1)],
    sampling: [[2, 1]],
  });
  expect(readHeader(stream)).toEqual({
    marker: 0xc1,
    precision: 12,
    rows: 3,
    columns: 300,
    components: [{ id: 1, horizontalSampling: 2, verticalSampling: 1, quantizationTable: 0 }],
    jfif: true,
    adobeTransform: 1,
  });
  expect(() => readHeader(hex('ffd8 ffd9'))).toThrow(failure('corrupt-frame', /no frame header/));
});

describe('streamColorSpace', () => {
  const image = testImage({ rows: 2, columns: 2, samplesPerPixel: 3, precision: 8 });
  const sampling = [2, 1, 1].map((factor) => [factor, 1]);

  test.each([
    ['JFIF', dctJpeg(image, { segments: [JFIF] }), 'YBR_FULL_422', 'YBR_FULL', 0],
    ['JFIF', dctJpeg(image, { segments: [JFIF] }), 'RGB', 'YBR_FULL', 1],
    ['RGB identifiers', dctJpeg(image, { ids: latin1('RGB') }), 'RGB', 'RGB', 0],
    ['rgb identifiers and JFIF', dctJpeg(image, { ids: latin1('rgb'), segments: [JFIF] }), 'YBR_FULL', 'RGB', 1],
    ['Adobe without a transform', dctJpeg(image, { segments: [adobeSegment(0)] }), 'YBR_FULL', 'RGB', 1],
    ['Adobe with a transform', dctJpeg(image, { segments: [adobeSegment(1)] }), 'RGB', 'YBR_FULL', 1],
    ['no sign', dctJpeg(image), 'RGB', 'RGB', 0],
    ['no sign', dctJpeg(image), 'YBR_FULL', 'YBR_FULL', 0],
    ['no sign', dctJpeg(image), 'MONOCHROME2', 'YBR_FULL', 1],
    ['subsampling alone', dctJpeg(image, { sampling }), 'RGB', 'YBR_FULL', 1],
    ['lossless and whole', losslessJpeg(image), 'YBR_FULL_422', 'YBR_FULL', 1],
    ['lossless with JFIF', losslessJpeg(image, { segments: [JFIF] }), 'RGB', 'RGB', 1],
    ['lossless with JFIF', losslessJpeg(image, { segments: [JFIF] }), 'YBR_FULL', 'YBR_FULL', 0],
    ['lossless with RGB identifiers', losslessJpeg(image, { ids: latin1('RGB') }), 'YBR_FULL', 'RGB', 1],
    ['one component', dctJpeg(testImage()), 'MONOCHROME1', 'MONOCHROME1', 0],
    ['one component', dctJpeg(testImage()), 'RGB', 'MONOCHROME2', 1],
  ])('%s (case %#)', (_, stream, photometric, expected, warningCount) => {
    const warnings = [];
    const context = { format: formatOf(image, { photometric }), warn: (code) => warnings.push(code) };
    expect(streamColorSpace(readHeader(stream), context)).toBe(expected);
    expect(warnings).toEqual(Array(warningCount).fill('stream-color'));
  });
});
