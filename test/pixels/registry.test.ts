import { describe, expect, onTestFinished, test } from 'vitest';
import { codecSupport, decodeFrame, parse, registerCodec, TransferSyntax } from '../../src/index.js';
import { bytesOf, encapsulated, hex, imageFile } from '../builders/file.mjs';
import { rleFrame } from '../builders/rle.mjs';
import { codesOf, rejectionOf } from '../support/expect.js';
import { decoded, failure, rleFile } from './support.js';

const LOSSLESS = TransferSyntax['jpeg-2000-lossless'];
const LOSSY = TransferSyntax['jpeg-2000'];
const IMAGE = { rows: 1, columns: 2 };
const fileIn = (uid, image = IMAGE) => imageFile(image, encapsulated([hex('abcd')]), { uid });

/** Adds a codec that reports these samples, whatever it is given. */
function addCodec(samples, description = {}, more = {}) {
  const size = samples.BYTES_PER_ELEMENT;
  const decode = () => ({
    bytes: bytesOf(samples.slice()),
    ...IMAGE,
    samplesPerPixel: 1,
    bytesPerSample: size,
    precision: size * 8,
    photometric: 'MONOCHROME2',
    ...description,
  });
  onTestFinished(registerCodec({ name: 'mine', decodes: [LOSSLESS, LOSSY], decode, ...more }));
}

describe('the registry', () => {
  test('says what is there and what is missing', () => {
    const support = Object.fromEntries(codecSupport().map((entry) => [entry.transferSyntax, entry]));
    expect(support[TransferSyntax.rle]).toMatchObject({ name: 'RLE Lossless', decoders: ['rle'], encoders: ['rle'] });
    expect(support['1.2.840.10008.1.2.4.102']).toMatchObject({ decoders: [], encoders: [] });
    expect(failure(fileIn('1.2.840.10008.1.2.4.65'))).toMatchObject({
      code: 'codec-unavailable',
      message: expect.stringContaining('registerCodec'),
    });
  });

  test('prefers an added codec, and takes a name', async () => {
    addCodec(Uint16Array.of(1, 2), {}, { decodes: [TransferSyntax.rle] });
    const dataset = parse(rleFile(IMAGE, [rleFrame(Uint16Array.of(8, 9))]));
    expect([...(await decodeFrame(dataset, 0)).data]).toEqual([1, 2]);
    expect([...(await decodeFrame(dataset, 0, { codec: 'rle' })).data]).toEqual([8, 9]);
    expect((await rejectionOf(decodeFrame(dataset, 0, { codec: 'other' }))).code).toBe('codec-unavailable');
  });

  test('keeps a codec that must load from the synchronous call', async () => {
    addCodec(Uint16Array.of(1, 2), {}, { load: async () => undefined });
    expect(failure(fileIn(LOSSLESS)).code).toBe('codec-unavailable');
    expect([...(await decodeFrame(parse(fileIn(LOSSLESS)))).data]).toEqual([1, 2]);
  });

  test('chooses by the stream where the label is wrong', () => {
    const file = imageFile(IMAGE, encapsulated([rleFrame(Uint16Array.of(8, 9))]), {
      uid: TransferSyntax['jpeg-lossless'],
    });
    expect([...decoded(file, 0, 'stream-format').data]).toEqual([8, 9]);
  });

  test("wraps a codec's own errors and checks its results", async () => {
    addCodec(Uint16Array.of(1, 2, 3));
    expect(failure(fileIn(LOSSLESS)).code).toBe('codec-failed');
    addCodec(Uint16Array.of(), {}, { decode: () => Promise.reject(new Error('out of luck')) });
    expect(await rejectionOf(decodeFrame(parse(fileIn(LOSSLESS))))).toMatchObject({
      code: 'codec-failed',
      message: 'Frame 0: out of luck',
    });
  });
});

describe('where stream and header disagree', () => {
  test('an unsigned stream under a signed header has its sign extended', () => {
    addCodec(Uint16Array.of(0x1fff, 5), { precision: 13, signed: false });
    expect(decoded(fileIn(LOSSLESS, { ...IMAGE, bitsStored: 13, signed: true }), 0, 'stream-sign').data).toEqual(
      Int16Array.of(-1, 5),
    );
  });

  test('a narrow stream is widened', () => {
    addCodec(Uint8Array.of(0xff, 5));
    expect(decoded(fileIn(LOSSLESS, { ...IMAGE, bitsStored: 8, signed: true }), 0).data).toEqual(Int16Array.of(-1, 5));
  });

  test('a deeper stream wins, even over Bits Allocated', () => {
    addCodec(Uint16Array.of(4095, 5), { precision: 12 });
    for (const depth of [{ bitsStored: 10 }, { bitsAllocated: 8 }]) {
      expect(decoded(fileIn(LOSSY, { ...IMAGE, ...depth }), 0, 'stream-precision')).toMatchObject({
        data: Uint16Array.of(4095, 5),
        bitsStored: 12,
      });
    }
  });

  test('a lossless stream of whole words is masked as native data is', () => {
    const file = fileIn(LOSSLESS, { ...IMAGE, bitsStored: 12, signed: true });
    addCodec(Uint16Array.of(0x0fff, 0xfffe));
    expect(decoded(file, 0).data).toEqual(Int16Array.of(-1, -2));
    addCodec(Uint16Array.of(0x4005, 1));
    expect(decoded(file, 0, 'stream-precision').data).toEqual(Int16Array.of(5, 1));
  });

  test("the size is the stream's", async () => {
    addCodec(Uint16Array.of(1, 2));
    const dataset = parse(fileIn(LOSSLESS, { rows: 2, columns: 4 }));
    expect(await decodeFrame(dataset, 0)).toMatchObject(IMAGE);
    expect(codesOf(dataset)).toEqual(['stream-size']);
  });
});
