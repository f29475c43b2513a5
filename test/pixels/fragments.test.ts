import { deflateRawSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { decodeFrameSync, encodedFrame, parse } from '../../src/index.js';
import {
  bytesOf,
  concat,
  element,
  encapsulated,
  encode,
  hex,
  imageFile,
  imageHeader,
  item,
  offsetsOf,
  pixelData,
  sequence,
  sequenceEnd,
  UNDEFINED,
} from '../builders/file.mjs';
import { rleFrame } from '../builders/rle.mjs';
import { codesOf, rejectionOf } from '../support/expect.js';
import { decoded, failure, noise, RLE, rleFile } from './support.js';

const IMAGE = { rows: 4, columns: 8, frames: 3 };
const SAMPLES = [1, 2, 3].map((seed) => noise(Uint16Array, 32, seed));
const FRAMES = SAMPLES.map((samples) => rleFrame(samples));
const PIXELS = 0x7fe00010;
const UNCLOSED = { vr: 'OB', length: UNDEFINED, delimiter: false };

const inHalves = (frame) => [frame.subarray(0, 20), frame.subarray(20)];
const itemsOf = (values) => values.map((value) => item([value]));
const withItems = (parts, options = UNCLOSED) => imageFile(IMAGE, sequence(PIXELS, parts, options), RLE);
const ITEMS = itemsOf([new Uint8Array(0), ...FRAMES]);

function expectFrames(file, ...codes) {
  for (const [index, samples] of SAMPLES.entries()) expect(decoded(file, index, ...codes).data).toEqual(samples);
}

describe('offset tables', () => {
  test('basic, empty and extended', () => {
    expectFrames(rleFile(IMAGE, FRAMES, offsetsOf(FRAMES)));
    expectFrames(rleFile(IMAGE, FRAMES));
    expectFrames(rleFile(IMAGE, FRAMES, [], [element(0x7fe00001, 'OV', offsetsOf(FRAMES).map(BigInt))]));
    expectFrames(
      rleFile(
        IMAGE,
        FRAMES.flatMap(inHalves),
        offsetsOf(FRAMES.flatMap(inHalves)).filter((_, i) => i % 2 === 0),
      ),
    );
  });

  test('are not trusted if an entry is extra or misses its item', () => {
    for (const offsets of [[...offsetsOf(FRAMES), 9999], [0, 6, 12], offsetsOf(FRAMES).reverse()])
      expectFrames(rleFile(IMAGE, FRAMES, offsets), 'offset-table');
    expectFrames(rleFile(IMAGE, FRAMES, [], [element(0x7fe00001, 'OV', [0n, 1n, 2n])]), 'offset-table');
  });

  test('may be missing, or have a wrong length', () => {
    expectFrames(withItems([...itemsOf(FRAMES), sequenceEnd()]), 'offset-table');
    for (const length of [4, 18, 1e9]) {
      const table = item([bytesOf(Uint32Array.from(offsetsOf(FRAMES)))], { length });
      expectFrames(withItems([table, ...itemsOf(FRAMES), sequenceEnd()]), 'broken-fragments');
    }
  });
});

describe('with no table', () => {
  test('one frame joins all fragments', () => {
    expect(decoded(rleFile({ ...IMAGE, frames: 1 }, inHalves(FRAMES[0])), 0).data).toEqual(SAMPLES[0]);
  });

  test('RLE headers show where frames start', () => expectFrames(rleFile(IMAGE, FRAMES.flatMap(inHalves))));
  test('an empty fragment is ignored', () =>
    expectFrames(rleFile(IMAGE, [...FRAMES, new Uint8Array(0)]), 'empty-fragment'));

  test('a JPEG frame starts only behind the end of another', async () => {
    const fragments = ['ffd8ffe0 0000', 'ffd8ffe1 0000', '01ffd900', 'ffd8ffe0 ffd9', 'ffd8ffe0', '0000ffd9'].map(hex);
    const dataset = parse(imageFile(IMAGE, encapsulated(fragments), { uid: '1.2.840.10008.1.2.4.50' }));
    const frames = await Promise.all([0, 1, 2].map((index) => encodedFrame(dataset, index)));
    expect(frames).toEqual([concat(fragments.slice(0, 3)), fragments[3], concat(fragments.slice(4))]);
    expect(dataset.warnings).toEqual([]);
  });

  test('a count of frames unlike the header is reported', () => {
    expect(decoded(rleFile({ ...IMAGE, frames: 2 }, FRAMES), 1, 'frame-count').data).toEqual(SAMPLES[1]);
    expect(failure(rleFile({ ...IMAGE, frames: 4 }, FRAMES), 3).code).toBe('malformed');
  });
});

describe('the closing delimiter', () => {
  test('may be the end of the file', () => expectFrames(withItems(ITEMS), 'missing-delimiter'));
  test('may be zeros', () => expectFrames(withItems([...ITEMS, new Uint8Array(8)]), 'missing-delimiter'));
  test('may be the next element', () =>
    expectFrames(withItems([...ITEMS, element(0xfffcfffc, 'OB', [0, 0])]), 'missing-delimiter'));
  test('may have a length', () => expectFrames(withItems([...ITEMS, sequenceEnd(UNDEFINED)]), 'delimiter-length'));
  test('may give way to a defined length', () =>
    expectFrames(withItems(ITEMS, { vr: 'OB' }), 'defined-length-fragments'));

  test('is not looked for inside a fragment', () => {
    const samples = hex('fe ff dd e0 00 01 00 02');
    expect(decoded(rleFile({ rows: 1, columns: 8, bitsAllocated: 8 }, [rleFrame(samples)]), 0).data).toEqual(samples);
  });

  test('items that do not add up run to the end of the file', async () => {
    const short = item([FRAMES[2]], { length: FRAMES[2].length - 30 });
    const dataset = parse(withItems([...ITEMS.slice(0, -1), short, sequenceEnd()]));
    expect(await encodedFrame(dataset, 2)).toEqual(encode([FRAMES[2], sequenceEnd()]));
    expect(codesOf(dataset)).toEqual(['broken-fragments']);
  });
});

test.each([[[]], [offsetsOf(FRAMES)]])('a cut-off file with table %j gives its whole frames', (offsets) => {
  const file = rleFile(IMAGE, FRAMES, offsets);
  for (const lost of [10, FRAMES[2].length + 8]) {
    expect(decoded(file.subarray(0, -lost), 1, 'truncated').data).toEqual(SAMPLES[1]);
    expect(failure(file.subarray(0, -lost), 2)).toMatchObject({ code: 'truncated', frame: 2 });
  }
});

test('an icon follows its own attributes and length', () => {
  const iconOf = (...pixels) => {
    const icon = sequence(0x00880200, [
      item([...imageHeader({ rows: 1, columns: 2, bitsAllocated: 8 }), ...pixels], { length: UNDEFINED }),
    ]);
    const file = rleFile(IMAGE, FRAMES, [], [icon]);
    expectFrames(file);
    return parse(file, { strict: true }).get('IconImageSequence')[0];
  };
  expect(decodeFrameSync(iconOf(pixelData(hex('0102')))).data).toEqual(hex('0102'));
  expect(decodeFrameSync(iconOf(encapsulated([rleFrame(hex('0304'))]))).data).toEqual(hex('0304'));
  expect(iconOf().has('PixelData')).toBe(false);
});

test('a compressed syntax over plain Pixel Data', () => {
  const single = { ...IMAGE, frames: 1 };
  expect(decoded(imageFile(single, SAMPLES[0], RLE), 0, 'not-encapsulated').data).toEqual(SAMPLES[0]);
  const flat = new Uint16Array(4096).fill(9);
  expect(decoded(imageFile({ rows: 64, columns: 64 }, rleFrame(flat), RLE), 0, 'not-encapsulated').data).toEqual(flat);
});

describe('fragments that hold native frames', () => {
  const DEFLATED = { uid: '1.2.840.10008.1.2.8.1' };
  const plain = SAMPLES.map(bytesOf);

  test('as they are', () => expectFrames(imageFile(IMAGE, encapsulated(plain), { uid: '1.2.840.10008.1.2.1.98' })));
  test('deflated', () =>
    expectFrames(imageFile(IMAGE, encapsulated(plain.map((bytes) => deflateRawSync(bytes))), DEFLATED)));

  test.each([hex('ffffffff'), deflateRawSync(plain[0]).subarray(0, 20), deflateRawSync(new Uint8Array(1e6))])(
    'deflated and damaged, case %#',
    (stream) => {
      expect(failure(imageFile({ ...IMAGE, frames: 1 }, encapsulated([stream]), DEFLATED)).code).toBe('corrupt-frame');
    },
  );
});

test('a video gives its bitstream and no frames', async () => {
  const file = imageFile({ ...IMAGE, frames: 50 }, encapsulated([hex('000001b3'), hex('0102')]), {
    uid: '1.2.840.10008.1.2.4.102.1',
  });
  expect(await encodedFrame(parse(file))).toEqual(hex('000001b3 0102'));
  expect(failure(file, 3)).toMatchObject({ code: 'unsupported', message: expect.stringContaining('encodedFrame') });
  expect((await rejectionOf(encodedFrame(parse(file), 1))).code).toBe('frame-out-of-range');
});
