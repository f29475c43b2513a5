// Small hostile inputs past each limit on frames, tables and pictures, in a child process whose memory is watched.
import { expect, test } from 'vitest';
import { Marker } from '../../src/pixels/codecs/jpeg/markers.js';
import { element, encapsulated, hex, imageFile } from '../builders/file.mjs';
import { dctJpeg } from '../builders/jpeg.mjs';
import { pngFile } from '../builders/png.mjs';
import { rleOfSegments } from '../builders/rle.mjs';
import { runCapped } from '../support/capped.js';
import { patched, spliced, testImage } from './codecs/jpeg/support.js';

const MOST_MEGABYTES = 250;
const SMALL = { rows: 8, columns: 8 };
const plain = (image, more = []) => imageFile({ ...SMALL, ...image }, new Uint16Array(64), undefined, more);
const compressed = (suffix, stream, image = {}) =>
  imageFile({ ...SMALL, ...image }, encapsulated([stream]), { uid: `1.2.840.10008.1.2.${suffix}` });
const hugeJpeg = patched(dctJpeg(testImage({ ...SMALL, precision: 8 })), Marker.SOF0, 1, 255, 255, 255, 255);
/** Enough bytes that each of the blocks could have a bit. */
const paddedJpeg = () => spliced(hugeJpeg, hugeJpeg.length - 2, 0, new Uint8Array(9 << 20));
const JPEG_LS = hex('ffd8 fff7000b 10 ffff ffff 01 011100 ffda0008 01 0100 000000 0000 ffd9');
/** A size header of 2^30 by 2^30 pixels. */
const JPEG_XL = hex('ff0a feffffff 0300');

const decode = ({ dicomet, bytes }) => dicomet.decodeFrame(dicomet.parse(bytes));

function expectRefusal(result, code, message) {
  expect(result).toMatchObject({ name: 'DicomError', code, message: expect.stringMatching(message) });
  expect(result.megabytes).toBeLessThan(MOST_MEGABYTES);
}

test.each([
  ['baseline JPEG of 4 GiB', 'limit-exceeded', /maxFrameSize/, () => compressed('4.50', paddedJpeg())],
  ['JPEG-LS of 8 GiB', 'limit-exceeded', /maxFrameSize/, () => compressed('4.80', JPEG_LS)],
  ['JPEG XL of 2^60 pixels', 'limit-exceeded', /maxFrameSize/, () => compressed('4.110', JPEG_XL)],
  ['65,535 samples in a pixel', 'malformed', /SamplesPerPixel/, () => plain({ samplesPerPixel: 65535 })],
  [
    'RLE of 16 bytes a pixel',
    'corrupt-frame',
    /counts 16 segments/,
    () => compressed('5', rleOfSegments([hex('c100')]).fill(16, 0, 1), { samplesPerPixel: 8 }),
  ],
])('a frame is refused: %s', (_, code, message, build) => {
  expectRefusal(runCapped(decode, build()), code, message);
});

test('a JPEG stream past 500 MiB is refused before it is copied', () => {
  // Memory that is never written takes no room.
  const action = ({ dicomet, bytes }) => {
    const stream = new Uint8Array(501 * 2 ** 20);
    stream.set(bytes);
    const format = { rows: 8, columns: 8, samplesPerPixel: 1, bitsAllocated: 8, photometric: 'MONOCHROME2' };
    return dicomet.decodeFrameBytes(stream, 'jpeg-baseline', format);
  };
  expectRefusal(runCapped(action, dctJpeg(testImage({ ...SMALL, precision: 8 }))), 'limit-exceeded', /500 MiB/);
});

test('a kernel is refused more than 2 GiB, whatever maxFrameSize allows', () => {
  const action = ({ dicomet, bytes }) => dicomet.decodeFrame(dicomet.parse(bytes), 0, { maxFrameSize: 2 ** 40 });
  expectRefusal(runCapped(action, compressed('4.50', paddedJpeg())), 'limit-exceeded', /2 GiB/);
});

test('more than 16 halvings, and a picture with a side past 16,384, are refused', () => {
  const reduce = ({ dicomet, bytes }) => dicomet.decodeFrame(dicomet.parse(bytes), 0, { reduce: 2 ** 31 });
  expectRefusal(runCapped(reduce, plain()), 'invalid-argument', /0 to 16/);
  const resize = ({ dicomet, bytes }) =>
    dicomet.renderFrame(dicomet.parse(bytes), 0, { size: { width: 16385, height: 16385 } });
  expectRefusal(runCapped(resize, plain()), 'invalid-argument', /16384/);
});

test('an overlay that claims 4 gigapixels is left out', () => {
  const overlay = [0x60000010, 0x60000011].map((tag) => element(tag, 'US', [65535]));
  const action = ({ dicomet, bytes }) => dicomet.renderFrame(dicomet.parse(bytes, { strict: true }));
  const file = plain({}, [...overlay, element(0x60003000, 'OW', [1])]);
  expectRefusal(runCapped(action, file), 'invalid-overlay', /too short/);
});

test('a text of more than 64 megapixels is refused', () => {
  const action = async ({ dicomet, require, bytes }) =>
    require('dicomet/burn-text').burnText(dicomet.parse(bytes), { texts: [{ text: 'W'.repeat(1000), size: 2048 }] });
  expectRefusal(runCapped(action, plain()), 'limit-exceeded', /too large to draw/);
});

const png = (stated) => pngFile({ width: 1, height: 1, colorType: 0, depth: 8, samples: [0], stated });

test.each([
  ['a PNG with a side of 70,000', 'in.png', () => png({ width: 70000 }), /sides of 65535/],
  ['a PNG of 4 GiB', 'in.png', () => png({ width: 65535, height: 65535 }), /more than 1073741824/],
  ['a JPEG of 4 GiB', 'in.jpg', paddedJpeg, /more than 1073741824/],
])('convert refuses %s', (_, name, build, message) => {
  // The command runs in the capped process, which is measured once nothing is left to do.
  const action = ({ require, path }) =>
    new Promise((resolve) => {
      let printed = '';
      process.stderr.write = (text) => {
        printed += text;
        return true;
      };
      process.argv = [process.argv[0], 'dicomet', 'convert', path, `${path}.dcm`];
      process.execArgv = [];
      process.once('beforeExit', () => {
        resolve({ code: process.exitCode, message: printed });
        process.exitCode = 0;
      });
      require('./dist/cli.cjs');
    });
  const result = runCapped(action, build(), name);
  expect(result).toMatchObject({ code: 1, message: expect.stringMatching(message) });
  expect(result.megabytes).toBeLessThan(MOST_MEGABYTES);
});
