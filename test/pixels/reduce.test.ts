import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import {
  decodeFrame,
  decodeFrameSync,
  decodeFrames,
  parse,
  registerCodec,
  renderFrame,
  write,
} from '../../src/index.js';
import { BIG_ENDIAN, EXPLICIT, element, encapsulated, imageFile } from '../builders/file.mjs';
import { datasetOf, fileOf, overlayOf, paletteOf, ramp } from '../display/support.js';
import { errorOf } from '../support/expect.js';
import { noise } from './support.js';

/** The rounded mean of each block, cut to a region. */
function means({ data, rows, columns, samplesPerPixel: depth }, reduce, region?) {
  const side = 2 ** reduce;
  const { x = 0, y = 0, width = Math.ceil(columns / side), height = Math.ceil(rows / side) } = region ?? {};
  return new data.constructor(width * height * depth).map((_, at) => {
    const pixel = Math.floor(at / depth);
    const [left, top] = [(x + (pixel % width)) * side, (y + Math.floor(pixel / width)) * side];
    let [sum, count] = [0, 0];
    for (let row = top; row < Math.min(top + side, rows); row++) {
      for (let column = left; column < Math.min(left + side, columns); column++, count++) {
        sum += data[(row * columns + column) * depth + (at % depth)];
      }
    }
    return data.constructor.name.startsWith('Float') ? sum / count : Math.round(sum / count);
  });
}

function regionIn(width, height, [a, b, c, d]) {
  const [x, y] = [a % width, b % height];
  return { x, y, width: 1 + (c % (width - x)), height: 1 + (d % (height - y)) };
}

test('each block becomes its mean, for every type, size and region', () => {
  const side = fc.integer({ min: 1, max: 45 });
  const cases = fc.record({
    Type: fc.constantFrom(Uint8Array, Int8Array, Uint16Array, Int16Array, Uint32Array, Int32Array, Float32Array),
    rows: side,
    columns: side,
    samplesPerPixel: fc.constantFrom(1, 3),
    reduce: fc.constantFrom(1, 2, 3, 5, 16),
    encoding: fc.constantFrom(EXPLICIT, BIG_ENDIAN),
    corners: fc.option(fc.array(fc.nat(), { minLength: 4, maxLength: 4 })),
    seed: fc.nat(1000),
  });
  const property = fc.property(cases, ({ Type, reduce, encoding, corners, seed, ...shape }) => {
    const length = shape.rows * shape.columns * shape.samplesPerPixel;
    const data = Type === Float32Array ? Type.from(noise(Int16Array, length, seed + 1)) : noise(Type, length, seed + 1);
    const [width, height] = [shape.columns, shape.rows].map((size) => Math.ceil(size / 2 ** reduce));
    const region = corners ? regionIn(width, height, corners) : undefined;
    const frame = decodeFrameSync(parse(fileOf(data, [], shape, encoding)), 0, { reduce, region });
    expect(frame).toMatchObject({ columns: region?.width ?? width, rows: region?.height ?? height, reduce });
    expect([...frame.data].map((value) => value + 0)).toEqual([...means({ ...shape, data }, reduce, region)]);
  });
  fc.assert(property, { seed: 11, numRuns: 150 });
});

test('blocks that span several strips do not overflow', () => {
  const dataset = datasetOf(new Uint16Array(700 * 600).fill(65535), [], { rows: 700 });
  expect([...decodeFrameSync(dataset, 0, { reduce: 9 }).data]).toEqual([65535, 65535, 65535, 65535]);
});

test.each(['rle', 'jpeg-lossless', 'jpeg-baseline', 'jpeg-ls-lossless', 'jpeg-xl-lossless', 'deflated-frames'])(
  'a color frame in %s is the mean of its whole decoding',
  async (transferSyntax) => {
    const source = datasetOf(noise(Uint8Array, 37 * 50 * 3), [], { rows: 37, samplesPerPixel: 3 });
    const dataset = parse(await write(source, { transferSyntax, lossy: transferSyntax === 'jpeg-baseline' }));
    const whole = await decodeFrame(dataset);
    const region = { x: 5, y: 3, width: 8, height: 7 };
    const into = new Uint8Array(37 * 50 * 3).fill(7);
    expect((await decodeFrame(dataset, 0, { reduce: 2, region, into })).data).toEqual(means(whole, 2, region));
    expect(into.subarray(8 * 7 * 3).every((value) => value === 7)).toBe(true);
    for await (const { data } of decodeFrames(dataset, { reduce: 1 })) expect(data).toEqual(means(whole, 1));
  },
);

test('reducing and rendering leave the bytes of the file as they were', async () => {
  for (const image of [{ bitsStored: 5 }, { samplesPerPixel: 3, photometric: 'YBR_FULL' }]) {
    const bytes = fileOf(noise(Uint8Array, 96), [], { rows: 4, ...image });
    const before = bytes.slice();
    const expected = means(decodeFrameSync(parse(bytes)), 1);
    expect(decodeFrameSync(parse(bytes), 0, { reduce: 1 }).data).toEqual(expected);
    await renderFrame(parse(bytes));
    expect(bytes).toEqual(before);
  }
});

test('palette indices and masks are picked, not averaged', () => {
  const table = ramp(Uint16Array, 16, 0, 4000);
  const image = { rows: 2, photometric: 'PALETTE COLOR' };
  const indexed = datasetOf(
    Uint8Array.of(1, 9, 4, 9, 9, 9, 9, 9),
    paletteOf([16, 0, 16], [table, table, table]),
    image,
  );
  expect([...decodeFrameSync(indexed, 0, { reduce: 1 }).data]).toEqual([1, 4]);
  const mask = parse(imageFile({ rows: 2, columns: 4, bitsAllocated: 1 }, Uint8Array.of(0b11001001, 0)));
  expect([...decodeFrameSync(mask, 0, { reduce: 1 }).data]).toEqual([1, 0]);
});

test.each([
  { reduce: -1 },
  { reduce: 1.5 },
  { reduce: 17 },
  { reduce: 'auto' },
  { reduce: 1, region: { x: 1, y: 0, width: 2, height: 1 } },
])('%j is refused', (options) => {
  const dataset = datasetOf(new Uint8Array(16), [], { rows: 4 });
  expect(errorOf(() => decodeFrameSync(dataset, 0, options)).code).toBe('invalid-argument');
});

describe('a registered codec', () => {
  const uid = '1.2.3.4.5';
  const file = imageFile({ rows: 8, columns: 8, bitsAllocated: 8 }, encapsulated([new Uint8Array(2)]), { uid });

  function decodeBy(side, part, options) {
    const shape = { rows: side, columns: side, samplesPerPixel: 1, bytesPerSample: 1, precision: 8 };
    const decode = () => ({ ...shape, bytes: ramp(Uint8Array, side * side, 0, 2), photometric: 'MONOCHROME2', part });
    onTestFinished(registerCodec({ name: 'partial', decodes: [uid], decode }));
    const dataset = parse(file);
    return { data: [...decodeFrameSync(dataset, 0, options).data], warnings: dataset.warnings.map(({ code }) => code) };
  }
  const part = (reduce, cropped = false) => ({ rows: 8, columns: 8, reduce, cropped });
  const region = { x: 1, y: 1, width: 1, height: 1 };

  test('may do all, some or none of the work', () => {
    expect(decodeBy(8, undefined, { reduce: 2, region }).data).toEqual([99]);
    expect(decodeBy(4, part(1), { reduce: 2, region }).data).toEqual([25]);
    const { data, warnings } = decodeBy(1, part(2, true), { reduce: 2, region });
    expect(data).toEqual([0]);
    expect(warnings).not.toContain('stream-size');
  });

  test.each([
    [3, part(1)],
    [1, part(3)],
    [1, part(1, true)],
  ])('fails with a part of side %i that is %j', (side, stated) => {
    expect(errorOf(() => decodeBy(side, stated, { reduce: 2, region })).code).toBe('codec-failed');
  });
});

describe('renderFrame', () => {
  test('keeps a thin overlay line, wherever the overlay starts', async () => {
    const overlay = overlayOf({ rows: 1, columns: 7, bits: [1, 1, 1, 1, 1, 0, 0], origin: [4, 0] });
    const dataset = datasetOf(new Uint8Array(48), overlay, { rows: 6 });
    const { data, width } = await renderFrame(dataset, 0, { channels: 1, reduce: 1 });
    expect([width, ...data]).toEqual([4, 0, 0, 0, 0, 255, 255, 0, 0, 0, 0, 0, 0]);
  });

  test.each([
    [[], { width: 16, height: 16 }, 2],
    [[], { width: 17, height: 17 }, 1],
    [[], { width: 200, height: 4 }, 3],
    [[], { width: 200, height: 200 }, 0],
    [[element(0x00280030, 'DS', '2\\1')], { width: 16, height: 16 }, 1],
  ])("with 'auto' takes the coarsest level that fills the size (case %#)", async (more, size, reduce) => {
    const dataset = datasetOf(noise(Uint8Array, 64 * 32), more, { rows: 32 });
    const render = async (level) => (await renderFrame(dataset, 0, { size, reduce: level, channels: 1 })).data;
    const chosen = await render('auto');
    expect(chosen).toEqual(await render(reduce));
    expect(chosen).not.toEqual(await render(reduce + 1));
  });
});
