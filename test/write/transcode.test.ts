import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import {
  createImage,
  decodeFrame,
  encodedFrame,
  open,
  parse,
  readOverlays,
  registerCodec,
  TransferSyntax,
  transcode,
  write,
  writeStream,
} from '../../src/index.js';
import {
  BIG_ENDIAN,
  bytesOf,
  concat,
  EXPLICIT,
  element,
  encapsulated,
  encode,
  hex,
  IMPLICIT,
  imageFile,
  imageHeader,
  item,
  sequence,
} from '../builders/file.mjs';
import { bodyOf, bytesOfStream, failure, rewrite, samplesOf, slope } from './support.js';

const GE = { uid: '1.2.840.113619.5.2', implicit: true };
const RLE = { uid: TransferSyntax.rle };
const LOSSLESS = [
  'implicit',
  'big-endian',
  'deflated',
  'encapsulated-uncompressed',
  'deflated-frames',
  'rle',
  'jpeg-lossless',
  'jpeg-ls-lossless',
  'jpeg-ls',
  'jpeg-2000-lossless',
  'jpeg-2000',
  'htj2k-lossless',
  'htj2k-lossless-rpcl',
  'htj2k',
  'jpeg-xl-lossless',
  'jpeg-xl',
];
const size = { rows: 17, columns: 19, frames: 3 };
const count = 17 * 19 * 3;
const IMAGES = {
  bytes: { ...size, data: slope(Uint8Array, count) },
  signed: { ...size, data: slope(Int16Array, count, 12), bitsStored: 12 },
  color: { ...size, data: slope(Uint8Array, 3 * count), samplesPerPixel: 3 },
};
const tiny = { rows: 1, columns: 2, bitsAllocated: 8 };
/** An RLE frame of one segment: a literal run of two bytes. */
const rleFrame = (a, b) => concat([hex('01000000 40000000'), new Uint8Array(56), [1, a, b, 0]]);

describe.each(LOSSLESS)('to %s', (name) => {
  it.each(Object.entries(IMAGES))('keeps %s samples and the instance, there and back', async (_, pixels) => {
    const source = await rewrite(createImage(pixels));
    const converted = await transcode(source, name);
    expect(converted.transferSyntax).toBe(TransferSyntax[name]);
    expect(await samplesOf(converted)).toEqual([...pixels.data]);
    const file = await write(converted);
    expect(await bytesOfStream(writeStream(source, { transferSyntax: name }))).toEqual(file);
    const back = await rewrite(await open(new Blob([file]), { largeValueSize: 0 }), { transferSyntax: 'explicit' });
    expect(back.equals(source)).toBe(true);
    expect(source.transferSyntax).toBe(EXPLICIT.uid);
  });
});

describe('byte order', () => {
  const words = (bytes) => element(0x7fe00010, 'OW', hex(bytes));
  const last = (file, length) => file.subarray(-length);

  it.each([
    [16, '0201 0403 0605 0807'],
    [32, '04030201 08070605'],
    [64, '0807060504030201'],
  ])('swaps %i-bit samples whole', async (bitsAllocated, swapped) => {
    const image = { rows: 1, columns: 64 / bitsAllocated, bitsAllocated };
    const little = imageFile(image, words('0102030405060708'));
    const big = await write(parse(little), { transferSyntax: 'big-endian' });
    expect(bodyOf(big)).toEqual(bodyOf(imageFile(image, words(swapped), BIG_ENDIAN)));
    expect(bodyOf(await write(parse(big), { transferSyntax: 'explicit' }))).toEqual(bodyOf(little));
  });

  it('swaps 8-bit samples in pairs under OW, and not under OB', async () => {
    const image = { rows: 1, columns: 3, frames: 2, bitsAllocated: 8 };
    const big = imageFile(image, words('0201 0403 0605'), BIG_ENDIAN);
    expect(await write(parse(big))).toEqual(big);
    expect(last(await write(parse(big), { transferSyntax: 'implicit' }), 6)).toEqual(hex('010203040506'));
    const fromImplicit = await write(parse(imageFile(image, words('010203040506'), IMPLICIT)), {
      transferSyntax: 'big-endian',
    });
    expect(last(fromImplicit, 14)).toEqual(hex('4f42 0000 00000006 010203040506'));
  });

  it('pads an odd OW value where the reader will look for its last sample', async () => {
    const dataset = parse(imageFile({ rows: 1, columns: 3, bitsAllocated: 8 }, words('020103'), BIG_ENDIAN));
    expect(await samplesOf(await rewrite(dataset))).toEqual(await samplesOf(dataset));
  });

  it("follows GE's private syntax in, out and through an edit", async () => {
    const file = imageFile({ rows: 1, columns: 2 }, words('0102 0304'), GE);
    expect(await write(parse(file))).toEqual(file);
    expect(last(await write(parse(file), { transferSyntax: 'implicit' }), 4)).toEqual(hex('0201 0403'));
    expect(await samplesOf(await transcode(parse(file), 'explicit'))).toEqual([0x0102, 0x0304]);
    expect(await samplesOf(await transcode(parse(file), 'rle'))).toEqual([0x0102, 0x0304]);
    expect(last(await write(parse(file).set('PixelData', Uint16Array.of(1, 2))), 4)).toEqual(hex('0001 0002'));
  });

  it('holds for any size, depth and pair of syntaxes', async () => {
    const syntax = fc.constantFrom('implicit', 'explicit', 'big-endian', 'rle', 'encapsulated-uncompressed');
    const depth = fc.constantFrom(
      [Uint8Array, 1],
      [Uint8Array, 8],
      [Int8Array, 7],
      [Uint16Array, 10],
      [Int32Array, 32],
    );
    const side = fc.integer({ min: 1, max: 11 });
    const property = fc.asyncProperty(
      depth,
      side,
      side,
      side,
      syntax,
      syntax,
      async ([Type, bitsStored], rows, columns, frames, a, b) => {
        const data = slope(Type, rows * columns * frames, bitsStored);
        const first = await rewrite(createImage({ data, rows, columns, bitsStored }, { SOPClassUID: '1.2.3' }), {
          transferSyntax: a,
        });
        expect(await samplesOf(await rewrite(await transcode(first, b)))).toEqual([...data]);
      },
    );
    await fc.assert(property, { seed: 29, numRuns: 150 });
  });
});

describe('the description of the pixels', () => {
  it('loses Planar Configuration 1 and an odd High Bit', async () => {
    const planar = imageFile({ ...tiny, samplesPerPixel: 3, planar: 1 }, Uint8Array.of(1, 2, 3, 4, 5, 6));
    const color = await rewrite(parse(planar), { transferSyntax: 'jpeg-ls-lossless' });
    expect([color.get('PlanarConfiguration'), await samplesOf(color)]).toEqual([0, [1, 3, 5, 2, 4, 6]]);
    const shifted = imageFile({ rows: 1, columns: 2, bitsStored: 12, highBit: 15 }, Uint16Array.of(0x1230, 0xfff0));
    const gray = await rewrite(parse(shifted), { transferSyntax: 'rle' });
    expect([gray.get('HighBit'), await samplesOf(gray)]).toEqual([11, [0x123, 0xfff]]);
  });

  it('keeps luma and chroma exact, at full resolution', async () => {
    const file = imageFile(
      { ...tiny, samplesPerPixel: 3, photometric: 'YBR_FULL_422' },
      Uint8Array.of(10, 20, 99, 201),
    );
    const copy = await rewrite(await transcode(await transcode(parse(file), 'rle'), 'explicit'));
    expect([copy.get('PhotometricInterpretation'), copy.get('PixelData')]).toEqual([
      'YBR_FULL',
      Uint8Array.of(10, 99, 201, 20, 99, 201),
    ]);
  });

  it("unpacks ACR-NEMA's 12-bit samples", async () => {
    const dataset = parse(
      imageFile({ rows: 1, columns: 4, bitsAllocated: 12 }, element(0x7fe00010, 'OW', hex('214365 87a9cb'))),
    );
    const copy = await rewrite(dataset, { transferSyntax: 'implicit' });
    expect([copy.get('BitsAllocated'), await samplesOf(copy)]).toEqual([16, [0x321, 0x654, 0x987, 0xcba]]);
  });

  it('turns a palette to RGB only when asked', async () => {
    const descriptors = [0, 1, 2].map((i) => element(0x00281101 + i, 'US', [2, 0, 16]));
    const tables = [0, 1, 2].map((i) => element(0x00281201 + i, 'OW', [1000 + i, 2000 + i]));
    const dataset = parse(
      imageFile({ ...tiny, photometric: 'PALETTE COLOR' }, Uint8Array.of(1, 0), EXPLICIT, [...descriptors, ...tables]),
    );
    expect(await samplesOf(await transcode(dataset, 'rle'))).toEqual([1, 0]);
    const copy = await rewrite(dataset, { paletteToRgb: true });
    expect(await samplesOf(copy)).toEqual([2000, 2001, 2002, 1000, 1001, 1002]);
    expect([copy.get('PhotometricInterpretation'), copy.has(0x00281101), copy.has(0x00281203)]).toEqual([
      'RGB',
      false,
      false,
    ]);
    await expect(transcode(dataset, 'jpeg-baseline', { lossy: true })).rejects.toMatchObject(failure('unsupported'));
  });
});

describe('what comes with the pixels', () => {
  const tables = [element(0x7fe00001, 'OV', [0n]), element(0x7fe00002, 'OV', [68n])];
  const icon = sequence(0x00880200, [item([...imageHeader(tiny), encapsulated([rleFrame(8, 9)])])]);
  const compressed = imageFile(tiny, encapsulated([rleFrame(1, 2)]), RLE, [icon, ...tables]);

  it('stays as it is in the same syntax', async () => {
    expect(await write(await transcode(parse(compressed), 'rle'))).toEqual(compressed);
  });

  it.each(['implicit', 'jpeg-lossless'])('has a plain icon and no stale table in %s', async (transferSyntax) => {
    const copy = await rewrite(parse(compressed), { transferSyntax });
    expect(copy.get('IconImageSequence')[0].get('PixelData')).toEqual(Uint8Array.of(8, 9));
    expect([copy.has(0x7fe00001), copy.has(0x7fe00002), await samplesOf(copy)]).toEqual([false, false, [1, 2]]);
  });

  it('is uncompressed once plain pixels are set', async () => {
    const copy = await rewrite(parse(compressed).set('PixelData', Uint8Array.of(5, 6)));
    expect([copy.transferSyntax, copy.has(0x7fe00001), await samplesOf(copy)]).toEqual([EXPLICIT.uid, false, [5, 6]]);
    expect(await samplesOf(copy.get('IconImageSequence')[0])).toEqual([8, 9]);
  });

  it("takes the syntax of another file's fragments", async () => {
    const dataset = parse(imageFile(tiny, Uint8Array.of(0, 0))).setElement(parse(compressed).element('PixelData'));
    expect((await rewrite(dataset)).transferSyntax).toBe(RLE.uid);
    expect(await samplesOf(await rewrite(dataset, { transferSyntax: 'implicit' }))).toEqual([1, 2]);
  });

  it('asks what replaced the pixels of a subsampled JPEG', async () => {
    const jpeg = await rewrite(createImage({ ...IMAGES.color, rows: 51, frames: 1 }), {
      transferSyntax: 'jpeg-baseline',
      lossy: true,
    });
    const { data } = await decodeFrame(jpeg);
    await expect(write(jpeg.set('PixelData', data))).rejects.toMatchObject(failure('invalid-value'));
    expect(await samplesOf(await rewrite(jpeg.set('PhotometricInterpretation', 'RGB')))).toEqual([...data]);
  });

  it('never leaves compressed data under a plain label, or outside items', async () => {
    const mislabeled = await rewrite(parse(imageFile(tiny, encapsulated([rleFrame(1, 2)]))));
    expect(mislabeled.get('PixelData')).toEqual(Uint8Array.of(1, 2));
    const wide = { ...tiny, columns: 100 };
    const frame = concat([hex('01000000 40000000'), new Uint8Array(56), hex('9d07')]);
    expect(await write(parse(imageFile(wide, frame, RLE)))).toEqual(imageFile(wide, encapsulated([frame]), RLE));
  });

  it('moves an overlay out of the unused bits of every frame', async () => {
    const overlay = [
      [0x10, 1],
      [0x11, 3],
      [0x100, 16],
      [0x102, 15],
    ].map(([number, value]) => element(0x60000000 + number, 'US', value));
    const file = imageFile(
      { rows: 1, columns: 3, frames: 2, bitsStored: 12 },
      Uint16Array.of(0x8001, 2, 3, 4, 0x8005, 0x8006),
      EXPLICIT,
      overlay,
    );
    const copy = await rewrite(parse(file), { transferSyntax: 'jpeg-ls-lossless' });
    expect(await samplesOf(copy)).toEqual([1, 2, 3, 4, 5, 6]);
    expect([copy.get(0x60000100), copy.get(0x60000102), copy.element(0x60003000).bytes]).toEqual([1, 0, hex('3100')]);
    expect((await readOverlays(copy, 1))[0].data).toEqual(Uint8Array.of(0, 1, 1));
  });
});

describe('loss', () => {
  const source = () => rewrite(createImage(IMAGES.color, { ImageType: ['ORIGINAL', 'PRIMARY'] }));

  it.each([
    ['jpeg-baseline', 'ISO_10918_1', 'YBR_FULL_422'],
    ['jpeg-ls', 'ISO_14495_1', 'RGB'],
    ['jpeg-2000', 'ISO_15444_1', 'YBR_ICT'],
    ['htj2k', 'ISO_15444_15', 'YBR_ICT'],
  ])('in %s makes a new, marked instance', async (name, method, photometric) => {
    const original = await source();
    const copy = await rewrite(await transcode(original, name, { lossy: true }));
    expect([copy.get('LossyImageCompression'), copy.get('LossyImageCompressionMethod')]).toEqual(['01', [method]]);
    expect([copy.get('ImageType'), copy.get('PhotometricInterpretation')]).toEqual([
      ['DERIVED', 'PRIMARY'],
      photometric,
    ]);
    expect(copy.get('SOPInstanceUID')).not.toBe(original.get('SOPInstanceUID'));
    expect(copy.meta.get('MediaStorageSOPInstanceUID')).toBe(copy.get('SOPInstanceUID'));
    const lengths = await Promise.all([0, 1, 2].map(async (i) => (await encodedFrame(copy, i)).length));
    expect(copy.get('LossyImageCompressionRatio')[0]).toBeCloseTo((3 * count) / lengths.reduce((a, b) => a + b), 1);
    const errors = (await samplesOf(copy)).map((value, i) => Math.abs(value - IMAGES.color.data[i]));
    expect(Math.max(...errors)).toBeLessThan(12);
    const plain = await rewrite(copy, { transferSyntax: 'explicit' });
    expect([plain.get('PhotometricInterpretation'), plain.get('LossyImageCompression')]).toEqual(['RGB', '01']);
    expect(await samplesOf(plain)).toEqual(await samplesOf(copy));
  });

  it('adds to the history of earlier loss', async () => {
    const twice = await transcode(await transcode(await source(), 'jpeg-baseline', { lossy: true }), 'jpeg-ls', {
      lossy: true,
    });
    expect(twice.get('LossyImageCompressionMethod')).toEqual(['ISO_10918_1', 'ISO_14495_1']);
    expect(twice.get('LossyImageCompressionRatio')).toHaveLength(2);
  });

  it('happens only when asked for, and only where the syntax has it', async () => {
    const original = await source();
    await expect(transcode(original, 'jpeg-baseline')).rejects.toMatchObject(failure('invalid-argument'));
    await expect(write(original, { transferSyntax: 'jpeg-2000', quality: 50 })).rejects.toMatchObject(
      failure('invalid-argument'),
    );
    const exact = await transcode(original, 'rle', { lossy: true });
    expect([exact.has('LossyImageCompression'), exact.get('SOPInstanceUID')]).toEqual([
      false,
      original.get('SOPInstanceUID'),
    ]);
  });
});

describe('codecs', () => {
  const PRIVATE = '1.2.3.99';
  function register(encode) {
    onTestFinished(registerCodec({ name: 'test', encodes: [PRIVATE], encode }));
  }

  it("pads each of an added encoder's frames, and indexes them", async () => {
    register((samples) => ({ bytes: samples.slice(0, 1), photometric: 'MONOCHROME2' }));
    const file = await write(parse(imageFile({ ...tiny, frames: 2 }, Uint8Array.of(1, 2, 3, 4))), {
      transferSyntax: PRIVATE,
    });
    const expected = encode([encapsulated([hex('01'), hex('03')], [0, 10])]);
    expect(file.subarray(-expected.length)).toEqual(expected);
  });

  it('streams more compressed bytes than it holds', async () => {
    register((samples) => ({ bytes: new Uint8Array(9e6 + 1).fill(samples[0]), photometric: 'MONOCHROME2' }));
    const dataset = createImage({ data: Uint8Array.of(1, 2, 3, 4, 5, 6), rows: 1, columns: 1 });
    const streamed = await bytesOfStream(writeStream(dataset, { transferSyntax: PRIVATE }));
    expect(Buffer.compare(streamed, await write(dataset, { transferSyntax: PRIVATE }))).toBe(0);
    expect((await encodedFrame(parse(streamed), 5))[9e6]).toBe(6);
  });

  it('writes an Extended Offset Table on request', async () => {
    const dataset = parse(imageFile({ ...tiny, frames: 2 }, Uint8Array.of(1, 2, 3, 4)));
    const file = await write(dataset, { transferSyntax: 'encapsulated-uncompressed', extendedOffsetTable: true });
    const expected = encode([
      element(0x7fe00001, 'OV', [0n, 10n]),
      element(0x7fe00002, 'OV', [2n, 2n]),
      encapsulated([hex('0102'), hex('0304')]),
    ]);
    expect(file.subarray(-expected.length)).toEqual(expected);
  });

  it('names the cause and the frame of a failure', async () => {
    const dataset = createImage(IMAGES.bytes);
    await expect(transcode(dataset, PRIVATE)).rejects.toMatchObject(failure('codec-unavailable'));
    register(() => JSON.parse('{'));
    await expect(transcode(dataset, PRIVATE)).rejects.toMatchObject({ ...failure('codec-failed'), frame: 0 });
    const floats = createImage({ data: new Float32Array(4), rows: 2, columns: 2 });
    await expect(transcode(floats, 'rle')).rejects.toMatchObject(failure('unsupported'));
    const short = parse(imageFile({ ...tiny, frames: 2 }, bytesOf(Uint8Array.of(1, 2))));
    await expect(transcode(short, 'rle')).rejects.toMatchObject({ ...failure('malformed'), frame: 1 });
  });

  it('counts frames, and stops at a signal', async () => {
    const controller = new AbortController();
    const seen = [];
    const onProgress = (progress) => seen.push(progress) === 2 && controller.abort();
    const work = transcode(createImage(IMAGES.bytes), 'rle', { signal: controller.signal, onProgress });
    await expect(work).rejects.toMatchObject(failure('aborted'));
    expect(seen).toEqual([1, 2].map((done) => ({ done, total: 3 })));
  });

  it('refuses more plain pixels than a length can state', async () => {
    const many = imageFile({ ...tiny, columns: 2, frames: 2 ** 31 - 1, bitsAllocated: 12 }, new Uint16Array(2));
    const dataset = parse(many);
    await expect(transcode(dataset, 'implicit')).rejects.toMatchObject(failure('limit-exceeded'));
  });
});

describe('JPEG XL', () => {
  it('refuses luma and chroma, which only loss may turn to RGB', async () => {
    const source = createImage(IMAGES.color).set('PhotometricInterpretation', 'YBR_FULL');
    await expect(transcode(source, 'jpeg-xl-lossless')).rejects.toMatchObject(failure('unsupported'));
    const copy = await rewrite(await transcode(source, 'jpeg-xl', { lossy: true }));
    expect(copy.get('LossyImageCompressionMethod')).toEqual(['ISO_18181_1']);
    expect((await decodeFrame(copy, 2)).photometric).toBe('RGB');
  });
});
