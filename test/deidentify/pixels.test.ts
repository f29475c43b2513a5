import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeFrame, deidentify, encodedFrame, open, parse, TransferSyntax, writeStream } from '../../src/index.js';
import { chooseEncoder } from '../../src/pixels/codecs/registry.js';
import {
  BIG_ENDIAN,
  bytesOf,
  concat,
  EXPLICIT,
  element,
  encapsulated,
  hex,
  imageFile,
  latin1,
  offsetsOf,
} from '../builders/file.mjs';
import { clean, holds, KEY } from './support.js';

const SECRET = latin1('Doe^Jane');
const SIDE = 16;
const RAMP = Uint16Array.from({ length: SIDE * SIDE }, (_, i) => i * 13);
const OVERLAID = RAMP.map((value, i) => (i % 3 ? value : value | 0x4000));
const GRAY = { rows: SIDE, columns: SIDE };
const uint16 = (value) => Uint8Array.of(value >> 8, value & 255);
const uint32 = (value) => concat([uint16(value >>> 16), uint16(value & 0xffff)]);
const segment = (marker, ...parts) => concat([uint16(marker), uint16(concat(parts).length + 2), ...parts]);
const box = (type, body) => concat([uint32(body.length + 8), latin1(type), body]);
const insert = (stream, at, ...parts) => concat([stream.subarray(0, at), ...parts, stream.subarray(at)]);

async function compress(name, samples, more = {}) {
  const transferSyntax = TransferSyntax[name];
  const bitsAllocated = samples.BYTES_PER_ELEMENT * 8;
  const format = { ...GRAY, samplesPerPixel: 1, bitsAllocated, bitsStored: bitsAllocated, signed: false };
  const encoder = chooseEncoder(transferSyntax);
  await encoder.load?.('encode');
  const context = { format: { ...format, photometric: 'MONOCHROME2', ...more }, transferSyntax };
  return (await encoder.encode(bytesOf(samples), { ...context, lossy: ['jpeg-baseline', 'jpeg-ls'].includes(name) }))
    .bytes;
}

const compressedFile = (name, fragments, image = {}, offsets = []) =>
  imageFile({ ...GRAY, ...image }, encapsulated(fragments, offsets), { uid: TransferSyntax[name] });
const samplesOf = async (dataset, index = 0) => (await decodeFrame(dataset, index)).data;
const pixelActions = ({ changes }) => changes.filter(({ path }) => path[0] === 0x7fe00010).map(({ action }) => action);

/** The samples as whole words, whatever Bits Stored says. */
const wordsOf = (dataset) => samplesOf(dataset.clone().set('BitsStored', 16).set('HighBit', 15));

describe('uncompressed pixels', () => {
  test('unused bits are cleared, at any width, place, sign and byte order', async () => {
    const property = fc.asyncProperty(
      fc.uint16Array({ minLength: 6, maxLength: 6 }),
      fc.integer({ min: 1, max: 15 }),
      fc.nat(14),
      fc.boolean(),
      fc.constantFrom(EXPLICIT, BIG_ENDIAN),
      async (given, bitsStored, lift, signed, encoding) => {
        const low = lift % (17 - bitsStored);
        const highBit = low + bitsStored - 1;
        const used = (2 ** bitsStored - 1) << low;
        const words = given.map((word, i) => (i === 0 ? ~used : word));
        const file = imageFile({ rows: 2, columns: 3, bitsStored, highBit, signed }, words, encoding);
        const { output } = await clean(file);
        const above = (word) => (signed && (word >> highBit) & 1 ? 0xffff << (highBit + 1) : 0);
        expect([...(await wordsOf(output))].map((word) => word & 0xffff)).toEqual([
          ...words.map((word) => (word & used) | above(word)),
        ]);
        expect(await samplesOf(output)).toEqual(await samplesOf(parse(file)));
      },
    );
    await fc.assert(property, { seed: 3, numRuns: 200 });
  });

  test('clean ones are the same bytes, and are not reported', async () => {
    const { output, report } = await clean(imageFile({ ...GRAY, bitsStored: 12 }, RAMP));
    expect(output.element('PixelData').bytes).toEqual(bytesOf(RAMP));
    expect(pixelActions(report)).toEqual([]);
  });

  test('bytes past the last frame are dropped, with a second pixel element and an offset table', async () => {
    const more = [element(0x7fe00001, 'OV', SECRET), element(0x7fe00008, 'OF', SECRET)];
    const pixels = element(0x7fe00010, 'OW', concat([bytesOf(RAMP), SECRET]));
    const { bytes, output, report } = await clean(imageFile(GRAY, pixels, EXPLICIT, more));
    expect(holds(bytes, 'Doe')).toBe(false);
    expect(await samplesOf(output)).toEqual(RAMP);
    expect(pixelActions(report)).toEqual(['cleaned']);
  });

  test('frames are not dropped on the word of a count that cannot be read', async () => {
    const withRows = (rows) => clean(imageFile({ ...GRAY, rows, frames: '1A' }, RAMP));
    await expect(withRows(SIDE / 2)).rejects.toThrow(/NumberOfFrames is not a count/);
    expect((await withRows(SIDE)).report.repairs).toContain('frame-count');
  });

  test('too few of them are refused', async () => {
    await expect(clean(imageFile({ ...GRAY, frames: 2 }, RAMP))).rejects.toMatchObject({ code: 'malformed' });
  });
});

describe('compressed pixels', () => {
  const LOSSLESS = [
    'rle',
    'jpeg-lossless',
    'jpeg-ls-lossless',
    'jpeg-2000-lossless',
    'htj2k-lossless',
    'jpeg-xl-lossless',
  ];

  test.each([...LOSSLESS, 'deflated-frames', 'encapsulated-uncompressed'])(
    '%s loses an overlay in bit 14',
    async (name) => {
      const file = compressedFile(name, [await compress(name, OVERLAID)], { bitsStored: 12 });
      expect(await wordsOf(parse(file))).toEqual(OVERLAID);
      const { output, report } = await clean(file);
      expect(output.transferSyntax).toBe(TransferSyntax[name]);
      expect(await wordsOf(output)).toEqual(RAMP);
      expect(pixelActions(report)).toEqual(['cleaned']);
    },
  );

  test('JPEG 2000 under its multi-component label loses bit 15', async () => {
    const marked = RAMP.map((value) => value | 0x8000);
    const stream = await compress('jpeg-2000-lossless', marked);
    const { output, report } = await clean(
      compressedFile('jpeg-2000-multicomponent-lossless', [stream], { bitsStored: 12 }),
    );
    expect(await wordsOf(output)).toEqual(RAMP);
    expect(pixelActions(report)).toEqual(['cleaned']);
  });

  test.each([
    ['jpeg-2000', 'jpeg-2000-lossless'],
    ['jpeg-ls', 'jpeg-ls-lossless'],
    ['htj2k', 'htj2k-lossless'],
    ['rle', 'jpeg-lossless'],
    ['jpeg-lossless', 'jpeg-2000-lossless'],
  ])('under the label %s, a %s stream loses it too, also when it is blanked', async (label, name) => {
    const file = compressedFile(label, [await compress(name, OVERLAID)], { bitsStored: 12 });
    const { output, report, flags } = await clean(file);
    expect([await wordsOf(output), output.get('BitsStored')]).toEqual([RAMP, 12]);
    expect([pixelActions(report), flags.includes('masked-pixel-bits')]).toEqual([
      ['cleaned'],
      label !== 'jpeg-lossless',
    ]);
    const blanked = await clean(file, { blank: [{ x: 0, y: 0, width: 1, height: 1 }] });
    expect(await wordsOf(blanked.output)).toEqual(RAMP);
  });

  test('bits that cannot be told from the image are flagged', async () => {
    const isFlagged = async (label, stream, bitsStored) =>
      (await clean(compressedFile(label, [stream], { bitsStored }))).flags.includes('stray-pixel-bits');
    const narrower = (samples) => compress('jpeg-2000-lossless', samples, { bitsStored: 15 });
    expect(await isFlagged('jpeg-2000-lossless', await narrower(OVERLAID), 12)).toBe(true);
    expect(await isFlagged('jpeg-2000-lossless', await narrower(RAMP), 12)).toBe(false);
    expect(await isFlagged('jpeg-ls', await compress('jpeg-ls', OVERLAID), 12)).toBe(true);
    expect(await isFlagged('jpeg-ls', await compress('jpeg-ls', RAMP), 12)).toBe(false);
  });

  test.each(['rle', 'jpeg-lossless', 'jpeg-ls-lossless'])('a clean %s stream stays as it is', async (name) => {
    const stream = await compress(name, RAMP);
    const { output, report } = await clean(compressedFile(name, [stream], { bitsStored: 12 }));
    expect((await encodedFrame(output)).subarray(0, stream.length)).toEqual(stream);
    expect(pixelActions(report)).toEqual([]);
  });

  const jpegSecrets = (stream) => {
    const jfif = segment(0xffe0, latin1('JFIF\0'), hex('0101 00 0001 0001 0301'), SECRET, [0]);
    const adobe = segment(0xffee, latin1('Adobe'), hex('0064 0000 0000 00'), SECRET);
    const others = [0xffe1, 0xffe2, 0xffed, 0xfffe].map((marker) => segment(marker, SECRET));
    const commented = insert(stream, stream.length - 2, segment(0xfffe, SECRET));
    return concat([insert(commented, 2, jfif, adobe, ...others), SECRET]);
  };
  const j2kSecrets = (stream) => {
    const comment = segment(0xff64, uint16(1), SECRET);
    const tilePart = Buffer.from(stream).indexOf(hex('ff90 000a'));
    const inner = insert(stream, tilePart + 12, hex('ff30'), comment);
    inner.set(uint32(new DataView(inner.buffer).getUint32(tilePart + 6) + 2 + comment.length), tilePart + 6);
    const signature = box('jP  ', hex('0d0a870a'));
    return concat([signature, box('xml ', SECRET), box('jp2c', insert(inner, tilePart, comment)), box('uuid', SECRET)]);
  };
  const jxlSecrets = (stream) => {
    const head = [box('JXL ', hex('0d0a870a')), box('ftyp', latin1('jxl \0\0\0\0jxl ')), box('jxll', [10])];
    return concat([...(stream[0] === 0xff ? [...head, box('jxlc', stream)] : [stream]), box('Exif', SECRET)]);
  };
  const rleSecrets = (stream) => concat([stream, [SECRET.length - 1], SECRET]);
  const rleHeaderSecrets = (stream) => concat([stream.subarray(0, 40), SECRET, stream.subarray(48)]);

  test.each([
    ['jpeg-baseline', jpegSecrets],
    ['jpeg-lossless', jpegSecrets],
    ['jpeg-ls-lossless', jpegSecrets],
    ['jpeg-2000-lossless', j2kSecrets],
    ['jpeg-xl-lossless', jxlSecrets],
    ['rle', rleSecrets],
    ['rle', rleHeaderSecrets],
  ])('%s loses all that is not the image', async (name, plant) => {
    const stream = await compress(name, Uint8Array.from(RAMP));
    const image = { bitsAllocated: 8, frames: 2 };
    const planted = plant(stream);
    const fragments = [planted.subarray(0, 66), planted.subarray(66), stream];
    const offsets = offsetsOf(fragments).filter((_, i) => i !== 1);
    const { bytes, output } = await clean(compressedFile(name, fragments, image, offsets));
    const expected = await samplesOf(parse(compressedFile(name, [stream], { bitsAllocated: 8 })));
    expect(holds(bytes, 'Doe')).toBe(false);
    expect([await samplesOf(output, 0), await samplesOf(output, 1)]).toEqual([expected, expected]);
    expect(output.warnings).toEqual([]);
  });

  test('a JP2 file with a palette keeps its pixels', async () => {
    const stream = await compress('jpeg-2000-lossless', Uint8Array.from(RAMP));
    const inverse = Array.from({ length: 256 }, (_, index) => 255 - index);
    const palette = [box('pclr', Uint8Array.of(1, 0, 1, 7, ...inverse)), box('cmap', [0, 0, 1, 0])];
    const boxes = [
      box('jP  ', hex('0d0a870a')),
      box('jp2h', concat(palette)),
      box('xml ', SECRET),
      box('jp2c', stream),
    ];
    const file = compressedFile('jpeg-2000-lossless', [concat(boxes)], { bitsAllocated: 8 });
    const { bytes, output } = await clean(file);
    expect([...(await samplesOf(output))]).toEqual([...Uint8Array.from(RAMP, (value) => 255 - value)]);
    expect(holds(bytes, 'Doe')).toBe(false);
  });

  test('a JP2 file with its own order of colors keeps its pixels', async () => {
    const stored = Uint8Array.from({ length: SIDE * SIDE * 3 }, (_, i) => [30, 10, 20][i % 3]);
    const stream = await compress('jpeg-2000-lossless', stored, { samplesPerPixel: 3, photometric: 'RGB' });
    const order = box('cdef', hex('0003  0000 0000 0003  0001 0000 0001  0002 0000 0002'));
    const boxes = [box('jP  ', hex('0d0a870a')), box('jp2h', order), box('jp2c', stream)];
    const { output } = await clean(
      compressedFile('jpeg-2000-lossless', [concat(boxes)], { bitsAllocated: 8, samplesPerPixel: 3 }),
    );
    expect([...(await samplesOf(output))].slice(0, 3)).toEqual([10, 20, 30]);
  });

  test('the segments that decide color stay', async () => {
    const rgb = Uint8Array.from({ length: SIDE * SIDE * 3 }, (_, i) => (i % 3) * 100);
    const stream = await compress('jpeg-lossless', rgb, { samplesPerPixel: 3, photometric: 'RGB' });
    const adobe = segment(0xffee, latin1('Adobe'), hex('0064 0000 0000 01'));
    const file = compressedFile('jpeg-lossless', [insert(stream, 2, adobe)], { bitsAllocated: 8, samplesPerPixel: 3 });
    expect(holds((await clean(file)).bytes, Buffer.from(adobe))).toBe(true);
  });

  test('a frame that the header does not count is dropped', async () => {
    const streams = [await compress('jpeg-lossless', RAMP), await compress('jpeg-lossless', OVERLAID)];
    const { output } = await clean(compressedFile('jpeg-lossless', streams));
    expect(output.element('PixelData').fragments).toHaveLength(2);
  });

  test.each(['1.2.840.10008.1.2.4.102', '1.2.3.4.5'])(
    '%s cannot be checked, and passes only by a rule',
    async (uid) => {
      const file = imageFile(GRAY, encapsulated([SECRET]), { uid });
      await expect(clean(file)).rejects.toMatchObject({ code: 'unsupported' });
      const { bytes, flags } = await clean(file, { keep: ['PixelData'] });
      expect(holds(bytes, 'Doe')).toBe(true);
      expect(flags).toContain('unchecked-pixels');
    },
  );
});

describe('blanking', () => {
  const blank = [{ x: 14, y: 1, width: 50, height: 2 }];
  const blanked = (samples, black, perPixel = 1) =>
    samples.map((value, i) => {
      const pixel = Math.floor(i / perPixel);
      return pixel % SIDE >= 14 && [1, 2].includes(pixel >> 4) ? [black].flat()[i % perPixel] : value;
    });
  const COLORS = Uint8Array.from({ length: SIDE * SIDE * 3 }, (_, i) => i * 7 + 1);
  const COLOR = { bitsAllocated: 8, samplesPerPixel: 3 };

  test.each([
    [{}, RAMP, 0],
    [{ photometric: 'MONOCHROME1', bitsStored: 12 }, RAMP, 4095],
    [{ signed: true }, RAMP, -32768],
    [{ ...COLOR, planar: 1 }, COLORS, [0, 0, 0]],
    [{ ...COLOR, photometric: 'YBR_FULL' }, COLORS, [0, 128, 128]],
    [{ ...COLOR, photometric: 'YBR_FULL_422' }, COLORS.slice(0, SIDE * SIDE * 2), [0, 128, 128]],
    [{ bitsAllocated: 1 }, new Uint8Array((SIDE * SIDE) / 8).fill(255), 0],
  ])('paints %j black in each frame, and nothing else', async (image, samples, black) => {
    for (const encoding of [EXPLICIT, BIG_ENDIAN]) {
      const file = imageFile(
        { ...GRAY, ...image, frames: 2 },
        samples.constructor.of(...samples, ...samples),
        encoding,
      );
      const { output, report } = await clean(file, { blank });
      const before = await decodeFrame(parse(file), 1, { raw: true });
      for (const index of [0, 1]) {
        const after = await decodeFrame(output, index, { raw: true });
        expect(after).toEqual({ ...before, data: blanked(before.data, black, before.samplesPerPixel) });
      }
      expect(pixelActions(report)).toEqual(['blanked']);
      expect(output.get('DeidentificationMethodCodeSequence')).toHaveLength(1);
    }
  });

  test('keeps a lossless syntax, and stores a lossy image uncompressed', async () => {
    const lossless = await clean(compressedFile('jpeg-ls-lossless', [await compress('jpeg-ls-lossless', RAMP)]), {
      blank,
    });
    expect(lossless.output.transferSyntax).toBe(TransferSyntax['jpeg-ls-lossless']);
    expect(await samplesOf(lossless.output)).toEqual(blanked(RAMP, 0));
    const file = compressedFile('jpeg-baseline', [await compress('jpeg-baseline', Uint8Array.from(RAMP))], {
      bitsAllocated: 8,
    });
    const { output } = await clean(file, { blank });
    expect([output.transferSyntax, output.get('LossyImageCompression')]).toEqual([TransferSyntax.explicit, '01']);
    expect(await samplesOf(output)).toEqual(blanked(await samplesOf(parse(file)), 0));
  });
});

describe('streaming', () => {
  const frames = 6000;
  const nativeFile = () => {
    const words = Uint16Array.from({ length: frames * RAMP.length }, (_, i) => OVERLAID[i % RAMP.length]);
    return imageFile({ ...GRAY, bitsStored: 12, frames }, words);
  };
  const jpegFile = async (samples) => {
    const stream = insert(await compress('jpeg-lossless', samples), 2, segment(0xfffe, new Uint8Array(60000)));
    return compressedFile('jpeg-lossless', new Array(50).fill(stream), { bitsStored: 12, frames: 50 });
  };

  test.each([
    ['unused bits', nativeFile, {}],
    ['rectangles', nativeFile, { blank: [{ x: 0, y: 0, width: 3, height: 3 }] }],
    ['comments', () => jpegFile(RAMP), {}],
    ['unused bits of streams', () => jpegFile(OVERLAID), {}],
  ])('%s are cleared from a Blob as it is written, to the same bytes', async (_, make, options) => {
    const file = await make();
    const { dataset } = await deidentify(await open(new Blob([file])), { key: KEY, ...options });
    const pixels = dataset.element('PixelData');
    const { store, start, length } = pixels.fragments?.at(-1) ?? pixels;
    expect(store.view(start, length)).toBeUndefined();
    const streamed = Buffer.from(await new Response(writeStream(dataset)).arrayBuffer());
    const { bytes, output } = await clean(file, options);
    expect(streamed.equals(bytes)).toBe(true);
    expect(await samplesOf(dataset, 49)).toEqual(await samplesOf(output, 49));
  });

  test('a signal stops it', async () => {
    await expect(clean(nativeFile(), { signal: AbortSignal.abort() })).rejects.toMatchObject({ code: 'aborted' });
  });
});
