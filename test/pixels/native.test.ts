import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeFrame, decodeFrameSync, decodeFrames, frameCount, parse } from '../../src/index.js';
import { BIG_ENDIAN, concat, EXPLICIT, element, hex, IMPLICIT, imageFile, part10 } from '../builders/file.mjs';
import { rleOfSegments } from '../builders/rle.mjs';
import { codesOf, errorOf, rejectionOf } from '../support/expect.js';
import { decoded, expectSamples, failure, noise, rleFile } from './support.js';

const INTEGERS = [
  Uint8Array,
  Int8Array,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  BigUint64Array,
  BigInt64Array,
];
const formatOf = (Type) => ({ bitsAllocated: Type.BYTES_PER_ELEMENT * 8, signed: !/Uint/.test(Type.name) });
const raw = (vr, text) => element(0x7fe00010, vr, hex(text));

function packed(values, bits) {
  const bytes = new Uint8Array(Math.ceil((values.length * bits) / 16) * 2);
  for (let bit = 0; bit < values.length * bits; bit++)
    bytes[bit >> 3] |= ((values[Math.floor(bit / bits)] >> (bit % bits)) & 1) << (bit & 7);
  return bytes;
}

describe.each([EXPLICIT, IMPLICIT, BIG_ENDIAN])('in $uid', (encoding) => {
  test.each(INTEGERS)('%o, gray and planar color', (Type) => {
    const [rows, columns] = [101, 93];
    const length = rows * columns;
    const samples = noise(Type, length * 6);
    const gray = imageFile({ rows, columns, frames: 6, ...formatOf(Type) }, samples, encoding);
    expectSamples(decoded(gray, 3).data, samples.slice(3 * length, 4 * length));
    const color = imageFile(
      { rows, columns, frames: 2, samplesPerPixel: 3, planar: 1, ...formatOf(Type) },
      samples,
      encoding,
    );
    expectSamples(
      decoded(color, 1).data,
      new Type(length * 3).map((_, i) => samples[(3 + (i % 3)) * length + Math.floor(i / 3)]),
    );
  });

  test.each([
    [0x7fe00008, 'OF', Float32Array],
    [0x7fe00009, 'OD', Float64Array],
  ])('floats under %i', (tag, vr, Type) => {
    const samples = Type.of(-1.5, Number.NaN, 1e30, 0);
    const image = { rows: 2, columns: 2, bitsAllocated: Type.BYTES_PER_ELEMENT * 8, bitsStored: null, signed: null };
    expectSamples(decoded(imageFile(image, element(tag, vr, samples), encoding), 0).data, samples);
  });

  test.each([
    [1, Uint8Array],
    [12, Uint16Array],
  ])('%i-bit frames run on without padding', (bits, Type) => {
    const [rows, columns, frames] = [111, 97, 3];
    const values = noise(Type, rows * columns * frames).map((value) => value % 2 ** bits);
    const words = new Uint16Array(packed(values, bits).buffer);
    const file = imageFile({ rows, columns, frames, bitsAllocated: bits }, words, encoding);
    for (let i = 0; i < frames; i++)
      expectSamples(decoded(file, i).data, values.slice(i * rows * columns, (i + 1) * rows * columns));
  });
});

test('12-bit samples are packed as in PS3.5 Annex D', () => {
  expect([
    ...decoded(imageFile({ rows: 1, columns: 4, bitsAllocated: 12 }, raw('OW', '23 61 45 89 c7 ab')), 0).data,
  ]).toEqual([0x123, 0x456, 0x789, 0xabc]);
});

test('8-bit big-endian words are swapped across frames under OW, and not under OB', () => {
  const frames = (vr) =>
    [0, 1].map((i) => [
      ...decoded(
        imageFile({ rows: 1, columns: 3, frames: 2, bitsAllocated: 8 }, raw(vr, '020104030605'), BIG_ENDIAN),
        i,
      ).data,
    ]);
  expect([frames('OW'), frames('OB')]).toEqual([
    [
      [1, 2, 3],
      [4, 5, 6],
    ],
    [
      [2, 1, 4],
      [3, 6, 5],
    ],
  ]);
});

describe('unused bits', () => {
  test('are masked, and the sign is extended, at any depth', () => {
    fc.assert(
      fc.property(fc.constantFrom(...INTEGERS), fc.nat(), fc.nat(), (Type, seed, choice) => {
        const format = formatOf(Type);
        const bitsStored = 1 + (choice % format.bitsAllocated);
        const samples = noise(Type, 70, seed);
        const fit = (value) => (format.signed ? BigInt.asIntN : BigInt.asUintN)(bitsStored, BigInt(value));
        const { data } = decoded(imageFile({ rows: 7, columns: 10, ...format, bitsStored }, samples), 0);
        expect([...data].map(BigInt)).toEqual([...samples].map(fit));
      }),
    );
  });

  test('may lie below the stored bits', () => {
    const file = (highBit) =>
      imageFile({ rows: 1, columns: 2, bitsStored: 12, highBit, signed: true }, Uint16Array.of(0xfff7, 0x0123));
    expect([...decoded(file(15), 0, 'high-bit').data]).toEqual([-1, 0x012]);
    expect([...decoded(file(0), 0, 'high-bit').data]).toEqual([-9, 0x123]);
  });
});

describe('luma and chroma', () => {
  // The inverse of the equations of PS3.3 section C.7.6.3.1.2.
  function toRgb(y, cb, cr, white) {
    const [b, r] = [cb, cr].map((chroma) => chroma - (white + 1) / 2);
    return [y + 1.402 * r, y - 0.344136 * b - 0.714136 * r, y + 1.772 * b].map((value) =>
      Math.min(Math.max(value, 0), white),
    );
  }
  const color = (photometric, more = {}) => ({
    rows: 1,
    columns: 2,
    samplesPerPixel: 3,
    bitsAllocated: 8,
    photometric,
    ...more,
  });

  test.each([
    [Uint8Array, 255],
    [Uint16Array, 65535],
  ])('YBR_FULL in %o turns to RGB unless raw', (Type, white) => {
    const samples = noise(Type, 3 * 9001);
    const file = imageFile(color('YBR_FULL', { columns: 9001, ...formatOf(Type) }), samples);
    const { data, photometric } = decoded(file, 0);
    const errors = data.map(
      (value, i) => Math.abs(value - toRgb(...samples.subarray(i - (i % 3), i - (i % 3) + 3), white)[i % 3]) > 0.505,
    );
    expect([photometric, errors.includes(1)]).toEqual(['RGB', false]);
    expect(decodeFrameSync(parse(file), 0, { raw: true })).toMatchObject({ data: samples, photometric: 'YBR_FULL' });
  });

  test('YBR_FULL_422 shares chroma between two pixels', () => {
    const samples = noise(Uint8Array, 2 * 20000);
    const file = imageFile(color('YBR_FULL_422', { rows: 100, columns: 100, frames: 2 }), samples);
    const expected = new Uint8Array(30000).map(
      (_, i) => samples[20000 + Math.floor(i / 6) * 4 + [0, 2, 3, 1, 2, 3][i % 6]],
    );
    expect(decodeFrameSync(parse(file), 1, { raw: true })).toMatchObject({ data: expected, photometric: 'YBR_FULL' });
    expect([...decoded(imageFile(color('YBR_FULL_422'), raw('OB', '00 ff 80 80')), 0).data]).toEqual([
      0, 0, 0, 255, 255, 255,
    ]);
  });

  test('YBR_PARTIAL_422 has a narrower range', () => {
    expect([...decoded(imageFile(color('YBR_PARTIAL_422'), raw('OB', '10 eb 80 80')), 0).data]).toEqual([
      0, 0, 0, 255, 255, 255,
    ]);
  });

  test('a label of 422 over whole pixels is noticed', () => {
    expect([
      ...decoded(imageFile(color('YBR_FULL_422'), raw('OB', '0a8080 148080')), 0, 'not-subsampled').data,
    ]).toEqual([10, 10, 10, 20, 20, 20]);
  });
});

describe('the amount of data', () => {
  const odd = { rows: 1, columns: 3, bitsAllocated: 8 };

  test('may include a pad byte, or more', () => {
    expect(decoded(imageFile(odd, raw('OB', '01020300')), 0).data).toEqual(hex('010203'));
    expect(decoded(imageFile(odd, raw('OB', '010203')), 0, 'odd-length').data).toEqual(hex('010203'));
    expect(decoded(imageFile(odd, raw('OB', '010203000000')), 0, 'excess-pixel-data').data).toEqual(hex('010203'));
  });

  test('gives the frames that are whole, and errors for the rest', () => {
    const short = imageFile({ ...odd, frames: 2 }, raw('OB', '01020304'));
    expect(decoded(short, 0, 'short-pixel-data').data).toEqual(hex('010203'));
    expect(failure(short, 1)).toMatchObject({ code: 'malformed', frame: 1 });
    const cut = imageFile({ ...odd, frames: 2 }, raw('OB', '010203040506')).subarray(0, -1);
    expect(decoded(cut, 0, 'truncated').data).toEqual(hex('010203'));
    expect(failure(cut, 1)).toMatchObject({ code: 'truncated', frame: 1 });
  });

  test('is checked before a huge frame is allocated', () => {
    expect(failure(imageFile({ rows: 65535, columns: 65535, bitsAllocated: 64 }, raw('OW', '0000'))).code).toBe(
      'malformed',
    );
    expect(failure(imageFile(odd, raw('OB', '01020300')), 0, { maxFrameSize: 2 }).code).toBe('limit-exceeded');
  });

  test('is one frame where Number of Frames is 0', () => {
    const dataset = parse(imageFile({ ...odd, frames: 0 }, raw('OB', '01020300')));
    expect([frameCount(dataset), ...codesOf(dataset)]).toEqual([1, 'frame-count']);
  });

  test.each([
    [{ rows: null }, 'missing-attribute'],
    [{ rows: 0 }, 'malformed'],
    [{ bitsAllocated: 7 }, 'malformed'],
  ])('cannot be told from %o', (change, code) => {
    expect(failure(imageFile({ ...odd, ...change }, raw('OB', '01020300'))).code).toBe(code);
  });
});

describe('the interface', () => {
  const samples = noise(Int16Array, 3 * 4 * 5);
  const file = imageFile({ rows: 4, columns: 5, frames: 3, signed: true }, samples);

  test('gives an array of its own, of the exact size', async () => {
    const { data } = await decodeFrame(parse(file), 1);
    expect([data.byteOffset, data.buffer.byteLength]).toEqual([0, 40]);
  });

  test("decodes into the caller's array, if it is of the right type", () => {
    const into = new Int16Array(20);
    expect(decodeFrameSync(parse(file), 2, { into }).data).toBe(into);
    expectSamples(into, samples.slice(40));
    expect(decodeFrameSync(parse(file), 2, { into: new Int16Array(99) }).data).toHaveLength(20);
    for (const wrong of [new Int16Array(19), new Uint16Array(20)])
      expect(failure(file, 0, { into: wrong }).code).toBe('invalid-argument');
  });

  test('refuses frames that are not there', () => {
    for (const index of [3, -1, 0.5]) expect(failure(file, index).code).toBe('frame-out-of-range');
    expect([frameCount(parse(part10([]))), failure(part10([])).code]).toEqual([0, 'no-pixel-data']);
    const header = parse(file, { stopBeforePixels: true });
    expect([frameCount(header), errorOf(() => decodeFrameSync(header, 0)).code]).toEqual([3, 'no-pixel-data']);
  });

  test('iterates over chosen frames, with progress and a signal', async () => {
    const controller = new AbortController();
    const progress = [];
    const frames = decodeFrames(parse(file), {
      indices: [2, 0, 1],
      signal: controller.signal,
      onProgress: (step) => progress.push(step),
    });
    expect((await frames.next()).value).toMatchObject({ index: 2, data: samples.slice(40) });
    expect((await frames.next()).value.index).toBe(0);
    controller.abort();
    expect((await rejectionOf(frames.next())).code).toBe('aborted');
    expect(progress).toEqual([
      { done: 1, total: 3 },
      { done: 2, total: 3 },
    ]);
  });

  test('gives any rectangle of any layout', () => {
    const layouts = [
      {},
      { bitsAllocated: 8 },
      { bitsAllocated: 1 },
      { bitsAllocated: 12 },
      { samplesPerPixel: 3 },
      { samplesPerPixel: 3, planar: 1 },
      { samplesPerPixel: 3, bitsAllocated: 8, photometric: 'YBR_FULL_422' },
    ];
    const span = (size) =>
      fc.tuple(fc.nat(size - 1), fc.nat(size - 1)).map(([a, b]) => [Math.min(a, b), Math.abs(a - b) + 1]);
    fc.assert(
      fc.property(
        fc.constantFrom(...layouts),
        fc.constantFrom(EXPLICIT, BIG_ENDIAN),
        span(6),
        span(7),
        (layout, encoding, [x, width], [y, height]) => {
          const { bitsAllocated = 16, samplesPerPixel = 1 } = layout;
          const words = noise(
            Uint16Array,
            Math.ceil((3 * 42 * (layout.photometric ? 2 : samplesPerPixel) * bitsAllocated) / 16),
          );
          const dataset = parse(imageFile({ rows: 7, columns: 6, frames: 3, ...layout }, words, encoding));
          const inside = (pixel) =>
            pixel % 6 >= x && pixel % 6 < x + width && pixel >= y * 6 && pixel < (y + height) * 6;
          const data = decodeFrameSync(dataset, 1).data.filter((_, i) => inside(Math.floor(i / samplesPerPixel)));
          expect(decodeFrameSync(dataset, 1, { region: { x, y, width, height } })).toMatchObject({
            data,
            rows: height,
            columns: width,
          });
        },
      ),
      { numRuns: 300 },
    );
    expect(failure(file, 0, { region: { x: 3, y: 0, width: 3, height: 1 } }).code).toBe('invalid-argument');
  });
});

test('bytes, or a dataset that was not awaited, are named as the slip they are', async () => {
  for (const input of [part10([]), Promise.resolve(parse(part10([]))), undefined]) {
    expect(errorOf(() => frameCount(input)).code).toBe('invalid-argument');
    expect(errorOf(() => decodeFrameSync(input)).code).toBe('invalid-argument');
    expect((await rejectionOf(decodeFrame(input))).message).toMatch(/Expected a Dataset/);
  }
});

describe('a label that cannot be true', () => {
  const COLOR = { rows: 1, columns: 2, samplesPerPixel: 3, bitsAllocated: 8 };
  const pixels = Uint8Array.of(1, 2, 3, 4, 5, 6);

  test.each(['YBR_RCT', 'YBR_ICT'])('%s is read as RGB, uncompressed and in RLE', (photometric) => {
    const image = { ...COLOR, photometric };
    const stream = rleOfSegments([hex('010104'), hex('010205'), hex('010306')].map((one) => concat([one, [0x80]])));
    for (const file of [imageFile(image, pixels), rleFile(image, [stream])]) {
      expect(decoded(file, 0, 'stream-color')).toMatchObject({ data: pixels, photometric: 'RGB' });
    }
  });

  test('subsampled pixels are not planar', () => {
    const file = imageFile({ ...COLOR, photometric: 'YBR_FULL_422', planar: true }, Uint8Array.of(9, 7, 128, 128));
    expect([...decoded(file, 0, 'assumed-attribute').data]).toEqual([9, 9, 9, 7, 7, 7]);
  });

  test.each([0x00280006, 0x00280103])('element %i is neither 0 nor 1', (tag) => {
    const dataset = parse(imageFile({ ...COLOR, photometric: 'RGB' }, pixels)).set(tag, 256);
    expect([decodeFrameSync(dataset).data, codesOf(dataset)]).toEqual([pixels, ['assumed-attribute']]);
  });
});
