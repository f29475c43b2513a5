import { describe, expect, test } from 'vitest';
import { concat } from '../../../builders/file.mjs';
import { hasTools } from '../../../support/outside.js';
import {
  codecFor,
  compressWith,
  decode,
  decompressWith,
  encode,
  find,
  formatOf,
  largestError,
  meanError,
  picture,
  saveWithPillow,
  splice,
} from './helpers.js';

const GRAY = formatOf();
const RGB = formatOf({ photometric: 'RGB' });
const CORRUPT = { code: 'corrupt-frame' };
const hasToolkits = hasTools('dcmcjpeg', 'dcmdjpeg', 'dcmcjpls', 'gdcmconv', 'pydicom');

async function expectFrame(suffix, format, stream, values, warnings = []) {
  const frame = await decode(suffix, format, stream);
  expect(largestError(frame.values, values)).toBe(0);
  expect(frame.warnings).toEqual(warnings);
  return frame;
}

describe.runIf(hasToolkits)('8-bit JPEG', () => {
  const baseline = () => compressWith(['dcmcjpeg', '+eb'], GRAY, picture(GRAY));
  const byDcmtk = (stream, format = GRAY) => decompressWith(['dcmdjpeg', '+cn'], 50, format, stream);

  test.each([
    [50, '+eb'],
    [51, '+ee'],
    [53, '+es'],
    [55, '+ep'],
  ])('syntax .%i decodes as in DCMTK', async (suffix, option) => {
    const stream = compressWith(['dcmcjpeg', option, '+be'], GRAY, picture(GRAY));
    expect(codecFor(50).recognizes(stream)).toBe(true);
    await expectFrame(suffix, GRAY, stream, decompressWith(['dcmdjpeg'], suffix, GRAY, stream));
  });

  test('12-bit and lossless streams are left to other codecs', () => {
    const deep = formatOf({ bitsStored: 12 });
    expect(codecFor(50).recognizes(compressWith(['dcmcjpeg', '+ee'], deep, picture(deep)))).toBe(false);
    expect(codecFor(50).recognizes(compressWith(['dcmcjpeg', '+e1'], GRAY, picture(GRAY)))).toBe(false);
  });

  test('YCbCr is left unconverted, whatever the header calls it', async () => {
    const ybr = formatOf({ photometric: 'YBR_FULL' });
    const stream = compressWith(['dcmcjpeg', '+eb', '+s4'], RGB, picture(RGB));
    const values = byDcmtk(stream, ybr);
    expect((await expectFrame(50, ybr, stream, values)).photometric).toBe('YBR_FULL');
    expect((await expectFrame(50, RGB, stream, values, ['stream-color'])).photometric).toBe('YBR_FULL');
  });

  test('RGB is not converted again, with or without signs of it in the stream', async () => {
    const stream = compressWith(['dcmcjpeg', '+eb', '+cr'], RGB, picture(RGB));
    const bare = splice(stream, find(stream, 0xff, 0xee), 16);
    const [frame, scan] = [Math.max(find(bare, 0xff, 0xc0), find(bare, 0xff, 0xc1)), find(bare, 0xff, 0xda)];
    for (const i of [0, 1, 2]) bare[frame + 10 + 3 * i] = bare[scan + 5 + 2 * i] = i + 1;
    for (const each of [stream, bare]) {
      const { photometric, values } = await decode(50, RGB, each);
      expect(photometric).toBe('RGB');
      expect(meanError(values, picture(RGB))).toBeLessThan(2);
    }
  });

  test.each([
    ['no end marker', (stream) => stream.subarray(0, -2), ['stream-markers']],
    [
      'a scan that ends at coefficient 0',
      (stream) => splice(stream, find(stream, 0xff, 0xda) + 8, 1, 0),
      ['stream-markers'],
    ],
    ['stray bytes between segments', (stream) => splice(stream, find(stream, 0xff, 0xc4), 0, 1, 2), ['stream-markers']],
    [
      'zeros before the end marker',
      (stream) => splice(stream, stream.length - 2, 0, ...new Uint8Array(40)),
      ['stream-markers'],
    ],
    ['fill bytes', (stream) => splice(stream, 2, 0, 0xff, 0xff), []],
    ['an unknown JFIF version', (stream) => splice(stream, 11, 1, 9), []],
    [
      'its rows in a DNL segment',
      (stream) =>
        splice(splice(stream, stream.length - 2, 0, 0xff, 0xdc, 0, 4, 0, 40), find(stream, 0xff, 0xc0) + 6, 1, 0),
      [],
    ],
  ])('a stream with %s decodes', async (_, change, warnings) => {
    const stream = baseline();
    await expectFrame(50, GRAY, change(stream), byDcmtk(stream), warnings);
  });

  test('a scan that stops early is refused, with the cause', async () => {
    const stream = baseline();
    await expect(decode(50, GRAY, splice(stream, stream.length - 42, 40))).rejects.toThrow(/premature end/);
  });

  test('a progressive stream cut between scans is refused', async () => {
    const stream = saveWithPillow('jpg', GRAY, picture(GRAY), 'progressive=True');
    const cut = stream.subarray(0, Buffer.from(stream).lastIndexOf('ffda', 'hex'));
    await expect(decode(55, GRAY, cut)).rejects.toThrow(/before its last scan/);
  });
});

describe.runIf(hasToolkits)('JPEG-LS', () => {
  describe.each([8, 16])('%i-bit color', (bitsStored) => {
    test.each(['+il', '+is'])('interleaved by %s', async (option) => {
      const format = formatOf({ photometric: 'RGB', bitsStored });
      await expectFrame(80, format, compressWith(['dcmcjpls', option], format, picture(format)), picture(format));
    });

    test('not interleaved', async () => {
      const format = formatOf({ photometric: 'RGB', bitsStored });
      const values = picture(format);
      const planes = [0, 1, 2].map((c) =>
        compressWith(
          ['dcmcjpls'],
          formatOf({ bitsStored }),
          values.filter((_, i) => i % 3 === c),
        ),
      );
      const scans = planes.map((plane, c) => splice(plane.subarray(find(plane, 0xff, 0xda), -2), 5, 1, c + 1));
      const header = [0xff, 0xd8, 0xff, 0xf7, 0, 17, bitsStored, 0, 40, 0, 56, 3, 1, 17, 0, 2, 17, 0, 3, 17, 0];
      const presets = planes[0].subarray(find(planes[0], 0xff, 0xf7) + 13, find(planes[0], 0xff, 0xda));
      await expectFrame(80, format, concat([header, presets, ...scans, [0xff, 0xd9]]), values);
    });
  });

  test('a missing end marker, a stray zero and fill bytes lose nothing', async () => {
    for (let seed = 1; seed <= 12; seed++) {
      const values = picture(GRAY, 'smooth', seed);
      const stream = compressWith(['dcmcjpls'], GRAY, values);
      await expectFrame(80, GRAY, stream.subarray(0, -2), values, ['stream-markers']);
      await expectFrame(80, GRAY, splice(stream, 2, 0, 0xff), values);
      const padded = await decode(80, GRAY, splice(stream, stream.length - 2, 0, 0));
      expect(largestError(padded.values, values)).toBe(0);
    }
  });
});

describe.runIf(hasToolkits)('JPEG 2000 from other toolkits', () => {
  test.each([{}, { signed: true }, { bitsStored: 16, signed: true }, { photometric: 'RGB', bitsStored: 16 }])(
    '%j from GDCM',
    async (options) => {
      const format = formatOf(options);
      const frame = await expectFrame(
        90,
        format,
        compressWith(['gdcmconv', '--j2k'], format, picture(format)),
        picture(format),
      );
      expect(frame.signed).toBe(format.signed);
    },
  );

  test('a JP2 wrapper is skipped', async () => {
    await expectFrame(90, GRAY, saveWithPillow('jp2', GRAY, picture(GRAY)), picture(GRAY), ['stream-format']);
  });

  test('tiles decode, and a missing one is refused', async () => {
    const stream = saveWithPillow('j2k', GRAY, picture(GRAY), 'tile_size=(32, 32)');
    await expectFrame(90, GRAY, stream, picture(GRAY));
    const last = Buffer.from(stream).lastIndexOf('ff90000a', 'hex');
    await expect(decode(90, GRAY, splice(stream, last, stream.length - 2 - last))).rejects.toThrow(/3 of its 4 tiles/);
  });

  test('a Part 1 stream decodes under an HTJ2K syntax', async () => {
    await expectFrame(201, GRAY, saveWithPillow('j2k', GRAY, picture(GRAY)), picture(GRAY));
  });
});

describe.each([90, 201])('codestreams of syntax .%i', (suffix) => {
  const streamOf = async (format, values = picture(format)) =>
    Buffer.from((await encode(suffix, format, values)).bytes);

  function setGrid(stream, { scale = 1, origin = 0 }) {
    for (const at of [8, 12, 24, 28]) stream.writeUint32BE((stream.readUint32BE(at) + origin) * scale, at);
    for (const at of [16, 20]) stream.writeUint32BE(origin * scale, at);
    stream.fill(scale, 43, 45);
    return stream;
  }

  test.each([
    ['RGB', 'YBR_RCT', 'RGB', []],
    ['RGB', 'YBR_ICT', 'RGB', []],
    ['RGB', 'RGB', 'RGB', ['stream-color']],
    ['RGB', 'YBR_FULL', 'RGB', ['stream-color']],
    ['YBR_FULL', 'YBR_FULL', 'YBR_FULL', []],
    ['YBR_FULL', 'RGB', 'RGB', []],
    ['YBR_FULL', 'YBR_ICT', 'YBR_FULL', ['stream-color']],
    ['YBR_FULL', 'YBR_RCT', 'RGB', ['stream-color']],
  ])('made from %s and labeled %s are %s', async (source, label, expected, warnings) => {
    const stream = await streamOf(formatOf({ photometric: source }));
    expect(stream[find(stream, 0xff, 0x52) + 8]).toBe(source === 'RGB' ? 1 : 0);
    const frame = await expectFrame(suffix, formatOf({ photometric: label }), stream, picture(RGB), warnings);
    expect(frame.photometric).toBe(expected);
  });

  test.each([{ scale: 2 }, { origin: 4096 }, { scale: 3, origin: 4096 }])(
    'on the grid %j have the size of their samples',
    async (grid) => {
      const frame = await expectFrame(suffix, GRAY, setGrid(await streamOf(GRAY), grid), picture(GRAY));
      expect(frame).toMatchObject({ rows: 40, columns: 56 });
    },
  );

  test.each([1, 2])('with chroma halved across, and divided by %i down, give RGB', async (down) => {
    const size = { rows: 64, columns: 64 };
    const chroma = formatOf({ rows: 64 / down, columns: 32 });
    const flat = (format, level) => streamOf(format, picture(format).fill(level));
    const planes = [await flat(formatOf(size), 76), await flat(chroma, 85), await flat(chroma, 255)];
    const format = formatOf({ ...size, photometric: 'YBR_FULL' });
    const model = await streamOf(format);
    const start = find(model, 0xff, 0x90);
    const packets = planes.map((plane) => plane.subarray(find(plane, 0xff, 0x93) + 2, -2));
    const stream = Buffer.concat([model.subarray(0, start + 14), ...packets, model.subarray(-2)]);
    stream.writeUint32BE(stream.length - 2 - start, start + 6);
    stream.set([2, down, 7, 2, down], 46);
    const frame = await decode(suffix, format, stream);
    expect(frame).toMatchObject({ ...size, photometric: 'RGB', warnings: [] });
    expect(
      largestError(
        frame.values,
        frame.values.map((_, i) => (i % 3 === 0 ? 255 : 0)),
      ),
    ).toBeLessThan(3);
  });

  test('need no end marker, unless the last tile-part has no length', async () => {
    const stream = await streamOf(GRAY);
    await expectFrame(suffix, GRAY, stream.subarray(0, -2), picture(GRAY), ['stream-markers']);
    stream.writeUint32BE(0, find(stream, 0xff, 0x90) + 6);
    await expectFrame(suffix, GRAY, stream, picture(GRAY));
    await expect(decode(suffix, GRAY, stream.subarray(0, -20))).rejects.toMatchObject(CORRUPT);
  });

  test('with 24-bit samples or a Part 2 transform are refused', async () => {
    const stream = await streamOf(GRAY);
    for (const changed of [splice(stream, 42, 1, 23), splice(stream, 45, 0, 0xff, 0x77, 0, 4, 1, 0)]) {
      await expect(decode(suffix, GRAY, changed)).rejects.toMatchObject({ code: 'unsupported' });
    }
  });

  test('that overshoot their precision are clamped', async () => {
    const format = formatOf({ bitsStored: 13 });
    const stream = await streamOf(format);
    stream[42] = 11;
    const clamped = picture(format).map((value) => Math.max(0, Math.min(4095, value - 2048)));
    await expectFrame(suffix === 90 ? 91 : 203, format, stream, clamped);
  });
});

test('JPEG XL decodes from a container, and YBR_FULL from a recompressed JPEG is already RGB', async () => {
  const ybr = formatOf({ photometric: 'YBR_FULL' });
  // We refuse to write YBR_FULL in JPEG XL, but others do.
  const { bytes } = await encode(110, formatOf({ photometric: 'RGB' }), picture(ybr));
  const boxes = Buffer.from('\0\0\0\x0cJXL \r\n\x87\n\0\0\0\x14ftypjxl \0\0\0\0jxl \0\0\0\0jxlc', 'latin1');
  expect((await expectFrame(110, ybr, concat([boxes, bytes]), picture(ybr))).photometric).toBe('YBR_FULL');
  expect((await decode(111, ybr, bytes)).photometric).toBe('RGB');
});
