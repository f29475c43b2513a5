import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { decodeFrameBytes } from '../../../../src/index.js';
import { extendedJpegCodec } from '../../../../src/pixels/codecs/jpeg/extended.js';
import { losslessJpegCodec } from '../../../../src/pixels/codecs/jpeg/lossless.js';
import { Marker } from '../../../../src/pixels/codecs/jpeg/markers.js';
import { concat, seededRandom } from '../../../builders/file.mjs';
import { dctJpeg, jpegSegment, losslessJpeg } from '../../../builders/jpeg.mjs';
import { hasTools } from '../../../support/outside.js';
import { decodeWith, failure, findSegment, formatOf, patched, spliced, testImage } from './support.js';

const gray = testImage({ rows: 48, columns: 48 });
const color = testImage({ samplesPerPixel: 3, precision: 8 });
const format = formatOf(gray);
const sampling = [2, 1, 1].map((factor) => [factor, factor]);
const MUTATIONS = 1500;

function mutate(stream, random) {
  const pick = (count) => Math.floor(random() * count);
  const at = pick(random() < 0.5 ? 150 : stream.length);
  const byte = [pick(256), pick(5), 0xff, stream[at] ^ (1 << pick(8))][pick(4)];
  return spliced(stream, at, [1, 1, 1, 0, pick(40)][pick(5)], [byte]);
}

describe.each([
  ['lossless', losslessJpegCodec, Marker.SOF3, losslessJpeg],
  ['sequential', extendedJpegCodec, Marker.SOF1, dctJpeg],
  ['progressive', extendedJpegCodec, Marker.SOF2, (image, more) => dctJpeg(image, { ...more, progressive: true })],
])('a %s stream', (_, codec, frameMarker, build) => {
  const decode = (bytes) => decodeWith(codec, bytes, format);
  const stream = build(gray);
  const restarted = build(gray, { restartRows: 8, restartInterval: 6 });
  const valid = decode(stream);
  const end = stream.length - 2;
  const restartAt = Buffer.from(restarted).indexOf('ffd1', 0, 'hex');
  const dataAt = findSegment(stream, Marker.SOS).end;

  test.each([
    ['fill bytes', spliced(spliced(stream, end, 0, [0xff, 0xff]), 2, 0, [0xff]), []],
    ['fill bytes before a restart', spliced(restarted, restartAt, 0, [0xff]), []],
    ['a restart marker after the last interval', spliced(restarted, restarted.length - 2, 0, [0xff, 0xd5]), []],
    ['padding after its end', spliced(stream, stream.length, 0, [0]), []],
    [
      'its rows in a DNL segment',
      patched(spliced(stream, end, 0, jpegSegment(0xdc, [0, 48])), frameMarker, 1, 0, 0),
      [],
    ],
    ['no end-of-image marker', stream.subarray(0, end), ['stream-markers']],
    ['a stray zero before its end', spliced(stream, end, 0, [0]), ['stream-markers']],
    ['many zeros before its end', spliced(stream, end, 0, new Uint8Array(5000)), ['stream-markers']],
    ['stray bytes between segments', spliced(stream, 2, 0, [1, 2]), ['stream-markers']],
    ['a reserved marker', spliced(stream, 2, 0, jpegSegment(0x6e, [1])), ['stream-markers']],
    ['a second start marker', spliced(stream, 2, 0, [0xff, Marker.SOI]), ['stream-markers']],
    [
      'a restart interval of three bytes',
      spliced(stream, 2, 0, jpegSegment(Marker.DRI, [0, 0, 0])),
      ['stream-markers'],
    ],
    ['a scan header that is too long', patched(spliced(stream, dataAt, 0, [0]), Marker.SOS, -1, 9), ['stream-markers']],
  ])('decodes with %s', (_, bytes, warnings) => {
    expect(codec.recognizes(bytes)).toBe(true);
    expect(decode(bytes)).toEqual({ ...valid, warnings });
  });

  test.each([
    ['a huge size', patched(stream, frameMarker, 1, 255, 255, 255, 255), /too few for 65535 columns/],
    ['no columns', patched(stream, frameMarker, 3, 0, 0), /claims 0 columns/],
    ['too many rows', patched(stream, frameMarker, 2, 96), /ends before the last sample/],
    ['too few rows', patched(stream, frameMarker, 2, 24), /left over/],
    ['zeros in place of its end', spliced(stream, end - 100, 102, new Uint8Array(9000)), /damaged/],
    ['a missing table', patched(stream, Marker.SOS, 2, 0x33), /table 3 without defining it/],
    [
      'three codes of one bit',
      spliced(stream, 2, 0, jpegSegment(0xc4, [0, 3, ...Array(18).fill(0)])),
      /impossible Huffman/,
    ],
    ['a category past 16 in use', patched(stream, Marker.DHT, 17, 17), /not in its Huffman table/],
    ['an unknown component', patched(stream, Marker.SOS, 1, 9), /component 9/],
    ['an invalid code', spliced(stream, dataAt, 0, [0xff, 0, 0xff, 0]), /not in its Huffman table/],
    ['a wrong restart marker', spliced(restarted, restartAt + 1, 1, [0xd4]), /out of order/],
    ['a lost restart marker', spliced(restarted, restartAt, 2), /left over|out of order/],
  ])('is refused with %s', (_, bytes, message) => {
    expect(() => decode(bytes)).toThrow(failure('corrupt-frame', message));
    expect(decode(stream)).toEqual(valid);
  });

  test('is refused wherever it is cut', () => {
    for (let length = 0; length < restarted.length - 2; length++) {
      expect(() => decode(restarted.subarray(0, length))).toThrow(failure('corrupt-frame', /JPEG stream/));
    }
  });

  test.each([
    [0xc9, /arithmetic/],
    [0xcb, /arithmetic/],
    [0xc5, /hierarchical/],
    [0xde, /hierarchical/],
    [0xf7, /JPEG-LS/],
  ])('is unsupported with frame marker %i', (marker, message) => {
    const bytes = patched(stream, frameMarker, -3, marker);
    expect(codec.recognizes(bytes)).toBe(false);
    expect(() => decode(bytes)).toThrow(failure('unsupported', message));
  });

  test('gives, when mutated, an error or a result that owes nothing to the frame before', () => {
    const random = seededRandom(frameMarker);
    const options = { tablePerComponent: true, predictor: 5 };
    const seeds = [stream, restarted, build(color, options), build(color, { ...options, sampling })];
    const others = [1, 2].map((seed) => build(testImage({ rows: 64, columns: 64, noiseBits: 12, seed })));
    for (let i = 0; i < MUTATIONS; i++) {
      const bytes = mutate(mutate(seeds[i % seeds.length], random), random);
      const [first, second] = others.map((other) => {
        decode(other);
        try {
          return Buffer.from(decode(bytes).bytes).toString('base64');
        } catch (error) {
          expect(['corrupt-frame', 'unsupported'], error.message).toContain(error.code);
          return error.code;
        }
      });
      expect(first).toBe(second);
    }
  });
});

test.each([
  ['predictor 0', patched(losslessJpeg(gray), Marker.SOS, 3, 0), /predictor 0/],
  ['a point transform of every bit', patched(losslessJpeg(gray), Marker.SOS, 5, 12), /point transform of 12/],
  [
    'a restart inside a row',
    patched(losslessJpeg(gray, { restartRows: 1 }), Marker.DRI, 1, 47),
    /whole number of rows/,
  ],
  ['a missing component', losslessJpeg(color, { scans: [[0], [1]] }), /every component/],
  ['a repeated component', losslessJpeg(color, { scans: [[0], [1], [1]] }), /two scans/],
])('a lossless stream is refused with %s', (_, bytes, message) => {
  expect(() => decodeWith(losslessJpegCodec, bytes)).toThrow(failure('corrupt-frame', message));
});

test("neither codec recognizes the other's streams", () => {
  expect(losslessJpegCodec.recognizes(dctJpeg(gray))).toBe(false);
  expect(extendedJpegCodec.recognizes(losslessJpeg(gray))).toBe(false);
});

test.each([
  [8, false],
  [8, true],
  [12, false],
])('blocks of %i bits far outside their range are reported, progressive: %s', (precision, progressive) => {
  const image = testImage({ precision });
  const warningsOf = (stream) => decodeWith(extendedJpegCodec, stream, formatOf(image)).warnings;
  // Black and white are the farthest that a true mean can be, however coarse the steps.
  const samples = image.samples.map((_, i) => (i < image.samples.length / 2 ? 0 : 2 ** precision - 1));
  for (const step of [1, 200, 255])
    expect(warningsOf(dctJpeg({ ...image, samples }, { step, progressive }))).toEqual([]);
  expect(warningsOf(patched(dctJpeg(image, { progressive }), Marker.DQT, 1, 3))).toEqual(['stream-markers']);
});

test('lossless samples past the precision of their stream are reported', async () => {
  const samples = gray.samples.map((sample, i) => (i === 700 ? 5000 : sample));
  const stream = losslessJpeg({ ...gray, samples }, { keepSigns: true });
  const { warnings } = await decodeFrameBytes(stream, 'jpeg-lossless', format);
  expect(warnings.map(({ code }) => code)).toEqual(['stream-precision']);
});

test.skipIf(!hasTools('cjpeg', 'djpeg'))('damage that changes samples is reported wherever djpeg reports it', () => {
  const random = seededRandom(1);
  const input = concat([Buffer.from(`P6 ${color.columns} ${color.rows} 255\n`), color.samples]);
  const colorFormat = formatOf(color, { photometric: 'YBR_FULL_422' });
  function changesInSilence(stream, sound) {
    try {
      const { warnings, bytes } = decodeWith(extendedJpegCodec, stream, colorFormat);
      return warnings.length === 0 && Buffer.compare(bytes, sound) !== 0;
    } catch (error) {
      expect(['corrupt-frame', 'unsupported'], error.message).toContain(error.code);
      return false;
    }
  }
  let compared = 0;
  for (const flags of [[], ['-restart', '1'], ['-progressive']]) {
    const stream = new Uint8Array(spawnSync('cjpeg', flags, { input }).stdout);
    const sound = decodeWith(extendedJpegCodec, stream, colorFormat).bytes;
    for (let i = 0; i < 300; i++) {
      const damaged = mutate(stream, random);
      if (!changesInSilence(damaged, sound)) continue;
      expect(spawnSync('djpeg', { input: damaged }).stderr.toString()).toBe('');
      compared++;
    }
  }
  expect(compared).toBeGreaterThan(50);
});
