// Kinds of stream that the encoders do not write by themselves, and damaged ones.
import { describe, expect, test } from 'vitest';
import { decodeFrame, decodeFrameSync, parse } from '../../../../src/index.js';
import { jpeg2000Kernel, Workspace } from '../../../../src/wasm/jpeg-2000.js';
import { concat, hex, seededRandom } from '../../../builders/file.mjs';
import {
  assemble,
  bigEndian,
  box,
  compress,
  fileOf,
  jp2,
  planesOf,
  segment,
  split,
} from '../../../builders/jpeg-2000.mjs';
import { temporaryFolder } from '../../../support/outside.js';
import {
  COLOR,
  cropped,
  decode,
  expectAsOpenjpeg,
  expectPlanes,
  failureOf,
  GRAY,
  hasEncoders,
  highThroughput,
  largestError,
  partOne,
  plainHeader,
  tilePart,
  tilesOf,
} from './support.js';

describe.runIf(hasEncoders)('headers', () => {
  test('may change the progression', () => {
    const stream = partOne(COLOR, '-r 9,4,1 -c [16,16] -POC T1=0,0,3,2,3,CPRL/T1=2,0,3,3,3,RLCP');
    expect(Buffer.from(stream).includes('ff5f', 'hex')).toBe(true);
    expectPlanes(decode(stream), planesOf(COLOR));
  });

  test('may raise a region of interest, with raw passes', () => {
    expectPlanes(decode(partOne({ ...GRAY, noise: 2 }, '-ROI c=0,U=5 -M 1')), planesOf({ ...GRAY, noise: 2 }));
  });

  test.each([8, 32, 37])('may leave a block in the background of a region that is raised by %i', (shift) => {
    const image = { columns: 8, rows: 8, bits: 8, noise: 2 };
    const { main, packets } = split(compress(temporaryFolder(), 'opj_compress', image, '-n 1'));
    // The count of zero bit-planes follows the packet's first two bits. It grows by whole bytes; the exponent evens out.
    const raised = concat([[0xc0], new Uint8Array((shift >> 3) - 1), [packets[0] & 0x3f], packets.subarray(1)]);
    const header = concat([segment(0xff5c, [0x40, (8 - (shift % 8)) << 3]), segment(0xff5e, [0, 0, shift])]);
    expectPlanes(decode(assemble({ main, header, packets: raised })), planesOf(image));
  });

  test('may derive all quantization steps from one', () => {
    const { main, packets } = split(partOne(GRAY, '-I'));
    const header = segment(0xff5c, [0x41, 0x6a, 0x34]);
    expectAsOpenjpeg(temporaryFolder(), assemble({ main, header, packets }), 0);
  });

  test('may give a tile-part no length', () => {
    const parts = split(partOne(GRAY));
    expectPlanes(decode(assemble(parts).fill(0, parts.main.length + 6, parts.main.length + 10)), planesOf(GRAY));
  });

  test('may hold reserved markers, which have no length', () => {
    const { main, packets } = split(partOne(GRAY));
    expectPlanes(decode(assemble({ main: concat([main, hex('ff30')]), header: hex('ff3f'), packets })), planesOf(GRAY));
  });

  test('with an unknown segment give a warning', () => {
    const { main, packets } = split(partOne(GRAY));
    expectPlanes(decode(assemble({ main: concat([main, segment(0xff6f, [1, 2])]), packets })), planesOf(GRAY), [
      'stream-markers',
    ]);
  });

  test("of a tile outrank the main header's", () => {
    const own = split(partOne(GRAY, '-b 8,16 -M 5 -p RPCL'));
    const other = split(partOne(GRAY, '-I'));
    // All that follows SOC and SIZ.
    expectPlanes(
      decode(assemble({ main: other.main, header: own.main.subarray(45), packets: own.packets })),
      planesOf(GRAY),
    );
  });

  test("rank a tile's segment for a component, its default, and then those of the main header", () => {
    const [right, wrong] = [partOne(GRAY, '-b 8,16 -M 5'), partOne(GRAY, '-I')].map((stream) => {
      const { main, packets } = split(stream);
      // COD follows SOC and SIZ, and QCD follows that.
      const [defaults, cod, qcd] = [main.subarray(45), main.subarray(54, 59), main.subarray(63, 61 + main[62])];
      const own = concat([segment(0xff53, [0, 0], cod), segment(0xff5d, [0], qcd)]);
      return { start: main.subarray(0, 45), defaults, own, packets };
    });
    for (const [main, header] of [
      [[right.own, wrong.defaults], []],
      [[wrong.defaults, wrong.own], [right.defaults]],
      [[wrong.defaults], [right.own, wrong.defaults]],
    ]) {
      const stream = assemble({ main: concat([right.start, ...main]), header: concat(header), packets: right.packets });
      expectPlanes(decode(stream), planesOf(GRAY));
    }
  });

  test.each([
    [partOne, 201],
    [highThroughput, 90],
  ])('decide over the transfer syntax, with a warning', (encode, suffix) => {
    expectPlanes(decode(encode(GRAY), {}, { uid: `1.2.840.10008.1.2.4.${suffix}` }), planesOf(GRAY), ['stream-format']);
  });

  test.each([
    ['a transform', segment(0xff77, [1, 0])],
    ['a rectangular region', segment(0xff5e, [0, 1, 2], new Uint8Array(16))],
    ['another style of quantization', segment(0xff5c, [0x44], new Uint8Array(14).fill(0x40))],
  ])('with %s of Part 2 are refused', (_, extension) => {
    const { main, packets } = split(partOne(GRAY));
    expect(failureOf(() => decode(assemble({ main: concat([main, extension]), packets }))).code).toBe('unsupported');
    expect(failureOf(() => decode(assemble({ main, header: extension, packets }))).code).toBe('unsupported');
  });

  test('may have bits set that A.1.3 tells a decoder to ignore', () => {
    const stream = partOne(GRAY);
    // The width and the height of code-blocks, in COD.
    for (const at of [55, 56]) stream[at] |= 0xa0;
    expectPlanes(decode(stream), planesOf(GRAY));
  });

  test('of a tile may do without the color transform that the others have', () => {
    const [first, second] = ['-mct 0', '-mct 1'].map((option) => tilesOf(partOne(COLOR, `-t 23,38 ${option}`)));
    // COD follows SOC and SIZ.
    const parts = [tilePart(0, 0, first.main.subarray(51, 65), first.tiles[0]), tilePart(1, 0, [], second.tiles[1])];
    const frame = decode(concat([second.main, ...parts, hex('ffd9')]), {}, { photometric: 'YBR_ICT' });
    expectPlanes(frame, planesOf(COLOR));
    expect(frame.photometric).toBe('RGB');
  });
});

describe.runIf(hasEncoders)('components', () => {
  test.each([
    [2, 1],
    [2, 2],
    [1, 2],
    [4, 3],
  ])('subsampled by %i and %i are repeated', (across, down) => {
    const image = { ...COLOR, columns: 48, rows: 36, steps: [across, down] };
    const stream = partOne(image, '-mct 0 -t 25,23');
    const frame = decode(stream, {}, { photometric: 'YBR_FULL' });
    const at = (i) => Math.floor(i / 48 / down) * (48 / across) + Math.floor((i % 48) / across);
    const [luma, ...chroma] = planesOf(image);
    expectPlanes(frame, [luma, ...chroma.map((plane) => luma.map((_, i) => plane[at(i)]))]);
    expect(frame.photometric).toBe('YBR_FULL');
    const region = { x: 7, y: 5, width: 30, height: 22 };
    expect(decode(stream, { region }).data).toEqual(cropped(frame, region));
  });

  test.each([1, 3])('beyond the %i of the header are opacity, and are dropped', (samplesPerPixel) => {
    const image = { ...GRAY, components: samplesPerPixel + 1 };
    expectPlanes(decode(partOne(image), {}, { samplesPerPixel }), planesOf(image).slice(0, -1), ['stream-size']);
  });

  test('that a JP2 file calls opacity are dropped wherever they are', () => {
    const image = { ...GRAY, components: 4 };
    const channels = box('cdef', hex('0004 0000 0001 0000  0001 0000 0001  0002 0000 0002  0003 0000 0003'));
    const frame = decode(jp2(partOne(image, '-mct 0'), channels), {}, { samplesPerPixel: 3 });
    expectPlanes(frame, planesOf(image).slice(1), ['stream-format', 'stream-size']);
  });

  test.each([
    ['a short', (contents) => box('cdef', contents)],
    ['a long', (contents) => concat([hex('00000001 63646566'), bigEndian(16 + contents.length, 8), contents])],
  ])('are put in the order of their colors, by a box with %s length', (_, boxOf) => {
    const channels = boxOf(hex('0003  0000 0000 0003  0001 0000 0001  0002 0000 0002'));
    const [blue, red, green] = planesOf(COLOR);
    expectPlanes(decode(jp2(partOne(COLOR, '-mct 0'), channels)), [red, green, blue], ['stream-format']);
  });

  test('are put in order after opacity is dropped', () => {
    const image = { ...GRAY, components: 4 };
    const channels = box('cdef', hex('0004  0000 0001 0000  0001 0000 0003  0002 0000 0002  0003 0000 0001'));
    const frame = decode(jp2(partOne(image, '-mct 0'), channels), {}, { samplesPerPixel: 3 });
    expectPlanes(frame, planesOf(image).slice(1).reverse(), ['stream-format', 'stream-size']);
  });

  test('go through the palette of a JP2 file, unless the dataset has its own', () => {
    const colorOf = (index, channel) => (index * (7 + channel)) % 4096;
    const entries = Array.from({ length: 256 * 3 }, (_, i) => bigEndian(colorOf(Math.floor(i / 3), i % 3), 2));
    const mapping = box('cmap', hex('0000 0102  0000 0101  0000 0100'));
    const file = jp2(partOne(GRAY), box('pclr', [1, 0, 3, 11, 11, 11], ...entries), mapping);
    const [indices] = planesOf(GRAY);
    const planes = [2, 1, 0].map((channel) => indices.map((index) => colorOf(index, channel)));
    expectPlanes(decode(file, {}, { samplesPerPixel: 3, bitsAllocated: 16, bitsStored: 12 }), planes, [
      'stream-format',
    ]);
    expectPlanes(decode(file, {}, { photometric: 'PALETTE COLOR' }), [indices], ['stream-format']);
  });

  test('whose sign the header contradicts are averaged down, not filtered', () => {
    const stream = partOne(GRAY);
    const { data } = decode(stream, {}, { signed: true });
    const reduced = decode(stream, { reduce: 1 }, { signed: true });
    const mean = (x, y) => [0, 1, 45, 46].reduce((sum, step) => sum + data[90 * y + 2 * x + step], 0) / 4;
    const errors = Array.from(
      { length: 22 * 19 },
      (_, i) => reduced.data[23 * Math.floor(i / 22) + (i % 22)] - mean(i % 22, Math.floor(i / 22)),
    );
    expect(Math.max(...errors.map(Math.abs))).toBeLessThanOrEqual(0.5);
  });
});

describe.runIf(hasEncoders)('HT blocks', () => {
  test.each([
    [1024, 4],
    [4, 1024],
  ])('may be %i by %i', (across, down) => {
    const image = { columns: 2 * across + 3, rows: 2 * down + 3, bits: 16, noise: 2 };
    expectPlanes(decode(highThroughput(image, `-num_decomps 1 -block_size {${across},${down}}`)), planesOf(image));
    expectPlanes(decode(partOne(image, `-b ${across},${down}`)), planesOf(image));
  });

  test('that are quantized finely give 16-bit noise back', () => {
    const image = { ...GRAY, bits: 16, noise: 2 };
    expectPlanes(decode(compress(temporaryFolder(), 'ojph_compress', image, '-qstep 0.000002')), planesOf(image));
  });

  test('with values of more than 30 bits are refused, and not called damaged', () => {
    const { main, packets } = split(highThroughput({ ...GRAY, bits: 16, noise: 2 }, '-num_decomps 0'));
    const header = segment(0xff5c, [0xe0, 31 << 3]);
    expect(failureOf(() => decode(assemble({ main, header, packets }))).code).toBe('unsupported');
  });

  test('may hold values of more than 25 bits', () => {
    const folder = temporaryFolder();
    expectAsOpenjpeg(
      folder,
      compress(folder, 'ojph_compress', { ...GRAY, bits: 12, noise: 2 }, '-qstep 0.00000001 -num_decomps 1'),
      0,
    );
  });
});

describe.runIf(hasEncoders)('damage', () => {
  test.each([
    ['Part 1', () => partOne(COLOR, '-r 9,1 -M 1 -b 16,16')],
    ['irreversible Part 1', () => partOne(GRAY, '-I -t 20,30')],
    ['HTJ2K', () => highThroughput(GRAY)],
  ])('to %s gives a frame or a DicomError, whatever the memory held', (_, make) => {
    const stream = make();
    const file = fileOf(stream);
    const start = Buffer.from(file).indexOf(stream);
    const random = seededRandom(7);
    const outcomeOn = (bytes, filler) => {
      const { heap, base } = jpeg2000Kernel.reserve(0);
      heap.fill(filler, base);
      try {
        return Buffer.from(
          decodeFrameSync(parse(bytes), 0, { codec: 'jpeg-2000', maxFrameSize: 2 ** 16 }).data.buffer,
        ).toString('latin1');
      } catch (error) {
        expect([error.code, error.cause]).toEqual([
          expect.stringMatching(/^(corrupt-frame|unsupported|limit-exceeded)$/),
          undefined,
        ]);
        return error.message;
      }
    };
    for (let i = 0; i < 200; i++) {
      const bytes = file.slice();
      for (const reach of [150, stream.length].slice(i % 2))
        bytes[start + Math.floor(random() * reach)] = random() * 256;
      expect(outcomeOn(bytes, 0xa5) === outcomeOn(bytes, 0x7f), `case ${i}`).toBe(true);
    }
  });

  test('inside a packet is refused, and missing packets give a warning', () => {
    const { main, packets } = split(partOne(GRAY, '-SOP -r 9,1'));
    const cut = (end) => assemble({ main, packets: packets.subarray(0, end) });
    expect(failureOf(() => decode(cut(-5)))).toMatchObject({
      code: 'corrupt-frame',
      message: expect.stringMatching(/longer than its tile/),
    });
    expect(decode(cut(Buffer.from(packets).lastIndexOf('ff910004', 'hex'))).warnings).toEqual(['stream-markers']);
  });

  test('that leaves packets unread gives a warning, and padding does not', () => {
    const { main, packets } = split(partOne(GRAY, '-r 9,1'));
    expectPlanes(decode(assemble({ main, packets: concat([packets, hex('00 00 ffd9')]) })), planesOf(GRAY));
    const oneLayer = main.slice().fill(1, 52, 53);
    expect(decode(assemble({ main: oneLayer, packets })).warnings).toEqual(['stream-markers']);
  });

  test('to the order of tile-parts gives a warning', () => {
    const stream = partOne(GRAY, '-TP R');
    stream[split(stream).main.length + 10] = 1;
    expect(decode(stream).warnings).toEqual(['stream-markers']);
  });

  test('that segmentation symbols show gives a warning', () => {
    const stream = partOne(GRAY, '-M 32');
    stream[stream.length - 60] ^= 0x10;
    expect(decode(stream).warnings).toEqual(['stream-markers']);
  });

  test.each(['', '-TP R'])('that cuts a stream %s leaves the coarser levels, with a warning', (options) => {
    const stream = partOne(GRAY, options);
    const { data } = decode(stream, { reduce: 1 });
    const outcomes = [];
    for (let length = 120; length < stream.length - 2; length += 6) {
      try {
        expect(decode(stream.subarray(0, length), { reduce: 1 })).toMatchObject({ data, warnings: ['truncated'] });
        outcomes.push('decoded');
      } catch (error) {
        outcomes.push(error.code ?? error.message);
      }
    }
    expect(outcomes.filter((outcome, i) => outcome !== outcomes[i - 1])).toEqual(['corrupt-frame', 'decoded']);
    expect(outcomes.indexOf('decoded')).toBeLessThan(outcomes.length / 2);
    expect(failureOf(() => decode(stream.subarray(0, -50))).code).toBe('corrupt-frame');
  });

  test('to the finest level is not met when that level is skipped', () => {
    const { main, packets } = split(partOne(GRAY));
    const cut = assemble({ main, packets: packets.subarray(0, -50) });
    expect(decode(cut, { reduce: 1 })).toEqual(decode(assemble({ main, packets }), { reduce: 1 }));
  });
});

describe('a short stream', () => {
  test('that asks for each of 65,535 layers about 65,536 blocks ends', () => {
    const stream = assemble({
      main: plainHeader(1024, { layers: 65535, blocks: 0 }),
      packets: new Uint8Array(65535).fill(0x80),
    });
    expect(new Set(decode(stream).data)).toEqual(new Set([128]));
  });
});

test('rows that pass 2 GiB are refused', () => {
  const workspace = new Workspace(jpeg2000Kernel.reserve(0));
  expect(failureOf(() => workspace.addRows(2 ** 13, 2 ** 18)).code).toBe('limit-exceeded');
});

test.runIf(hasEncoders).each([
  ['openjpeg', partOne],
  ['openjph', highThroughput],
])('the codec %s can still be chosen', async (codec, encode) => {
  const frame = await decodeFrame(parse(fileOf(encode(COLOR))), 0, { codec });
  expect(largestError(frame, planesOf(COLOR))).toBe(0);
});
