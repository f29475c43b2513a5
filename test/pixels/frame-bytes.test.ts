import { expect, test } from 'vitest';
import { decodeFrameBytes, TransferSyntax } from '../../src/index.js';
import { bytesOf, hex } from '../builders/file.mjs';
import { losslessJpeg } from '../builders/jpeg.mjs';
import { rleFrame } from '../builders/rle.mjs';
import { rejectionOf } from '../support/expect.js';

const samples = Int16Array.of(-2048, -1, 0, 1, 258, 2047);
const GRAY = { rows: 2, columns: 3, samplesPerPixel: 1, photometric: 'MONOCHROME2' };
const format = { ...GRAY, bitsAllocated: 16, bitsStored: 12, signed: true };

test.each([
  ['explicit', samples],
  ['deflated', samples.buffer],
  ['big-endian', hex('0800 0fff 0000 0001 0102 07ff')],
  ['encapsulated-uncompressed', bytesOf(samples)],
  [TransferSyntax.rle, rleFrame(samples)],
  ['jpeg-lossless', losslessJpeg({ ...GRAY, samples, precision: 12 })],
])('decodes %s', async (syntax, bytes) => {
  const frame = await decodeFrameBytes(bytes, syntax, format);
  expect(frame).toEqual({ ...GRAY, data: samples, bitsStored: 12, warnings: [] });
  expect(frame.data.buffer).not.toBe(samples.buffer);
  const into = new Int16Array(1);
  await decodeFrameBytes(bytes, syntax, format, { reduce: 1, region: { x: 1, y: 0, width: 1, height: 1 }, into });
  expect([...into]).toEqual([1024]);
});

test('follows the planar, color and float fields', async () => {
  const color = { rows: 1, columns: 2, samplesPerPixel: 3, bitsAllocated: 8, bitsStored: 8, signed: false };
  const frame = await decodeFrameBytes(hex('10 20 80 80 80 80'), 'explicit', {
    ...color,
    planar: true,
    photometric: 'YBR_FULL',
  });
  expect([frame.photometric, ...frame.data]).toEqual(['RGB', 16, 16, 16, 32, 32, 32]);
  const floats = Float32Array.from(samples, (value) => value / 4);
  expect((await decodeFrameBytes(floats, 'implicit', { ...format, bitsAllocated: 32, float: true })).data).toEqual(
    floats,
  );
});

test('gives its warnings with the frame, or throws the first when strict', async () => {
  const stream = rleFrame(samples);
  const { data, warnings } = await decodeFrameBytes(stream, 'jpeg-lossless', format);
  expect([data, warnings.map(({ code }) => code)]).toEqual([samples, ['stream-format']]);
  expect((await rejectionOf(decodeFrameBytes(stream, 'jpeg-lossless', format, { strict: true }))).code).toBe(
    'stream-format',
  );
});

test.each([
  ['malformed', hex('0000'), 'explicit', format],
  ['corrupt-frame', hex('ffd8 ffd9'), 'jpeg-baseline', format],
  ['codec-unavailable', hex('0102'), '1.2.3', format],
  ['unsupported', hex('0102'), '1.2.840.10008.1.2.4.102', format],
  ['missing-attribute', samples, 'explicit', { ...format, rows: undefined }],
  ['invalid-argument', samples, 'explicit', { ...format, float: true }],
])('refuses with %s', async (code, bytes, syntax, stated) => {
  expect((await rejectionOf(decodeFrameBytes(bytes, syntax, stated))).code).toBe(code);
});
