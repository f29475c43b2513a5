import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  applyModality,
  autoWindow,
  decodeFrame,
  open,
  parse,
  readDisplaySettings,
  renderFrame,
  renderIcon,
  renderPixels,
  toGray,
} from '../../src/index.js';
import { element, IMPLICIT, imageHeader, item, pixelData, sequence } from '../builders/file.mjs';
import {
  codesOf,
  datasetOf,
  fileOf,
  largestDifference,
  lutOf,
  MODALITY_LUT,
  PRESENTATION_LUT,
  paletteOf,
  ramp,
  rescaleOf,
  VOI_LUT,
  windowOf,
} from './support.js';

const gray = async (dataset, options = {}, index = 0) => [
  ...(await renderFrame(dataset, index, { channels: 1, ...options })).data,
];
const decoded = async (dataset) => [await decodeFrame(dataset), await readDisplaySettings(dataset)];
const failure = (code) => expect.objectContaining({ name: 'DicomError', code });
const PLAIN = { slope: 1, intercept: 0, windows: [], voiLuts: [], inverse: false, overlays: [], pixelAspect: 1 };
const frameOf = (data) => {
  const bitsStored = data.BYTES_PER_ELEMENT * 8;
  return { data, rows: 1, columns: data.length, samplesPerPixel: 1, bitsStored, photometric: 'MONOCHROME2' };
};

/** The formulas of PS3.3 sections C.11.2.1.2 and C.11.2.1.3, for an output from 0 to 1. */
const STANDARD = {
  LINEAR: (x, c, w) =>
    x <= c - 0.5 - (w - 1) / 2 ? 0 : x > c - 0.5 + (w - 1) / 2 ? 1 : (x - (c - 0.5)) / (w - 1) + 0.5,
  LINEAR_EXACT: (x, c, w) => (x <= c - w / 2 ? 0 : x > c + w / 2 ? 1 : (x - c) / w + 0.5),
  SIGMOID: (x, c, w) => 1 / (1 + Math.exp((-4 * (x - c)) / w)),
};
const TYPES = [Uint8Array, Int8Array, Uint16Array, Int16Array, Uint32Array, Int32Array, Float32Array, Float64Array];
const anySamples = fc
  .tuple(
    fc.constantFrom(...TYPES, BigInt64Array, BigUint64Array),
    fc.array(fc.oneof(fc.integer({ min: -300, max: 300 }), fc.integer()), { minLength: 1, maxLength: 50 }),
  )
  .map(([Type, values]) => Type.from(Type.name.startsWith('Big') ? values.map(BigInt) : values));

describe('windows', () => {
  test("every sample type follows the standard's formulas, to the nearest level", () => {
    const window = fc.record({
      center: fc.integer({ min: -600, max: 600 }).map((halves) => halves / 2),
      width: fc.oneof(fc.integer({ min: 1, max: 3 }), fc.integer({ min: 1, max: 100000 })),
      function: fc.constantFrom(...Object.keys(STANDARD)),
    });
    const settings = fc.record({
      slope: fc.constantFrom(1, -1, 0.25, 3.5),
      intercept: fc.integer({ min: -100, max: 100 }),
      inverse: fc.boolean(),
    });
    const property = fc.property(anySamples, window, settings, fc.constantFrom(8, 16), (data, window, chosen, bits) => {
      const expected = Array.from(data, (value) => {
        const y = STANDARD[window.function](
          Number(value) * chosen.slope + chosen.intercept,
          window.center,
          window.width,
        );
        return (chosen.inverse ? 1 - y : y) * (2 ** bits - 1);
      });
      const picture = renderPixels(frameOf(data), { ...PLAIN, ...chosen }, { channels: 1, bits, window });
      expect(largestDifference(picture.data, expected)).toBeLessThan(0.52);
    });
    fc.assert(property, { numRuns: 1000 });
  });

  test('the automatic window spans the samples that are not padding', () => {
    const padding = fc.tuple(fc.integer({ min: -300, max: 300 }), fc.nat(200)).map(([low, more]) => [low, low + more]);
    const property = fc.property(anySamples, padding, (data, padding) => {
      const values = Array.from(data, Number).filter((value) => value < padding[0] || value > padding[1]);
      fc.pre(new Set(values).size > 1);
      const { center, width } = autoWindow(frameOf(data), { ...PLAIN, padding });
      expect(width).toBe(Math.max(...values) - Math.min(...values));
      expect(center).toBe(Math.min(...values) + width / 2);
    });
    fc.assert(property, { numRuns: 400 });
  });

  test('a frame of many strips is mapped to its end', async () => {
    const samples = ramp(Uint16Array, 255 * 257);
    const levels = await gray(datasetOf(samples, [], { rows: 255 }), { bits: 16, window: 'full' });
    expect(largestDifference(levels, samples)).toBe(0);
  });

  test('without a window, 8 bits are shown as they are and more are stretched', async () => {
    expect(await gray(datasetOf(Uint8Array.of(10, 20)))).toEqual([10, 20]);
    expect(await gray(datasetOf(Uint8Array.of(10, 20)), { window: 'auto' })).toEqual([0, 255]);
    expect(await gray(datasetOf(Uint16Array.of(10, 12, 20)))).toEqual([0, 51, 255]);
    expect(await gray(datasetOf(Uint16Array.of(7, 7)))).toEqual([0, 0]);
    expect(await gray(datasetOf(Uint8Array.of(0b0110, 0), [], { columns: 4, bitsAllocated: 1 }))).toEqual([
      0, 255, 255, 0,
    ]);
  });

  test('NaN is black, and neither it nor infinity widens the window', async () => {
    const dataset = datasetOf(Float32Array.of(Number.NaN, -Infinity, 0.001, 0.002, 0.006, Infinity));
    expect(await gray(dataset)).toEqual([0, 0, 0, 51, 255, 255]);
    expect(await gray(dataset, { invert: true })).toEqual([0, 255, 255, 204, 0, 0]);
    expect((await gray(dataset, { window: { center: 0, width: 1, function: 'SIGMOID' }, invert: true }))[0]).toBe(0);
  });

  test.each([
    ['a valid window', windowOf(2, 5), [32, 96, 223], []],
    ['a width of 0', windowOf(0, 0), [0, 85, 255], ['invalid-window']],
    ['a width below 1', windowOf(1.1, 0.5), [0, 76, 255], ['invalid-window']],
    ['an unknown function', windowOf(2, 5, 'CUBIC'), [32, 96, 223], ['invalid-window']],
    ['a slope of 0', rescaleOf(0, 0), [0, 85, 255], ['assumed-attribute']],
    ['an empty VOI LUT', [sequence(VOI_LUT, [item([])])], [0, 85, 255], ['lookup-table']],
  ])('%s', async (_, parts, levels, codes) => {
    const file = fileOf(Uint16Array.of(0, 1, 3), parts);
    const dataset = parse(file);
    expect([await gray(dataset), codesOf(dataset)]).toEqual([levels, codes]);
    if (codes.length > 0) await expect(gray(parse(file, { strict: true }))).rejects.toEqual(failure(codes[0]));
  });
});

describe('tables, shapes and padding', () => {
  test("a VOI LUT's first value is negative where the rescale can be, though the pixels are unsigned", async () => {
    const parts = [...rescaleOf(1, -1024), lutOf(VOI_LUT, [3, 65535, 8], Uint8Array.of(10, 20, 30, 0))];
    expect(await gray(datasetOf(Uint16Array.of(0, 1024, 2000), parts, {}, IMPLICIT))).toEqual([10, 20, 30]);
  });

  test('entries wider than the descriptor says are not clipped', async () => {
    const dataset = datasetOf(Uint16Array.of(0, 1), [lutOf(VOI_LUT, [2, 0, 8], Uint16Array.of(819, 4095))]);
    expect([await gray(dataset), codesOf(dataset)]).toEqual([[51, 255], ['lookup-table']]);
  });

  test('a Presentation LUT spans the output of the window', async () => {
    const parts = [
      ...windowOf(100, 200, 'LINEAR_EXACT'),
      lutOf(PRESENTATION_LUT, [3, 0, 12], Uint16Array.of(4095, 819, 0)),
    ];
    expect(await gray(datasetOf(Uint16Array.of(0, 100, 900), parts))).toEqual([255, 51, 0]);
  });

  test('a large table is read from the source', async () => {
    const file = fileOf(Uint16Array.of(0, 65535), [lutOf(VOI_LUT, [0, 0, 16], ramp(Uint16Array, 65536, 65535, -1))]);
    expect(await gray(await open(new Blob([file])))).toEqual([255, 0]);
  });

  test.each([
    ['MONOCHROME1', undefined, [255, 0], []],
    ['MONOCHROME1', 'INVERSE', [255, 0], []],
    ['MONOCHROME2', 'IDENTITY', [0, 255], []],
    ['MONOCHROME2', 'INVERSE', [255, 0], ['lookup-table']],
    ['MONOCHROME1', 'IDENTITY', [0, 255], ['lookup-table']],
  ])('%s with the shape %s', async (photometric, shape, levels, codes) => {
    const dataset = datasetOf(Uint8Array.of(0, 255), shape ? [element(0x20500020, 'CS', shape)] : [], { photometric });
    expect([await gray(dataset), codesOf(dataset)]).toEqual([levels, codes]);
  });

  test.each(['auto', { center: 5, width: 0.01, function: 'SIGMOID' }])('padding is black under %j', async (window) => {
    const padding = [element(0x00280120, 'US', 63536), element(0x00280121, 'SS', -1990)];
    const dataset = datasetOf(Int16Array.of(-2000, -1990, 0, 10), padding, { photometric: 'MONOCHROME1' });
    expect(await gray(dataset, { window })).toEqual([0, 0, 255, 0]);
  });

  test('each frame takes its rescale and window from the functional groups', async () => {
    const windowed = (center) => item([sequence(0x00289132, [item(windowOf(center, 10, 'LINEAR_EXACT'))])]);
    const groups = [
      sequence(0x52009229, [item([sequence(0x00289145, [item(rescaleOf(2, -100))])])]),
      sequence(0x52009230, [windowed(3), windowed(-3)]),
    ];
    const dataset = datasetOf(Uint16Array.of(50, 50), groups, { frames: 2 });
    expect([await gray(dataset), await gray(dataset, {}, 1)]).toEqual([[51], [204]]);
  });

  test('a supplemental palette colors the values from its first upward', async () => {
    const palette = paletteOf([2, 200, 8], [Uint8Array.of(1, 2), Uint8Array.of(3, 4), Uint8Array.of(5, 6)]);
    const dataset = datasetOf(Uint8Array.of(199, 200, 201, 250), palette).set('PixelPresentation', 'COLOR');
    expect(await gray(dataset, { channels: 3 })).toEqual([199, 199, 199, 1, 3, 5, 2, 4, 6, 2, 4, 6]);
    expect(await gray(dataset)).toEqual([199, 200, 201, 250]);
  });
});

describe('modality values', () => {
  test('any samples are rescaled', () => {
    fc.assert(
      fc.property(anySamples, (data) => {
        const Type = data.BYTES_PER_ELEMENT <= 2 ? Float32Array : Float64Array;
        const values = applyModality(frameOf(data), { ...PLAIN, slope: 0.1, intercept: -1024 });
        expect(values).toEqual(Type.from(data, (value) => Number(value) * 0.1 - 1024));
      }),
    );
  });

  test.each([Int16Array, Int32Array])('or looked up', async (Type) => {
    const dataset = datasetOf(Type.of(-5, -1, 0, 9), [
      lutOf(MODALITY_LUT, [2, -1, 16], Uint16Array.of(700, 900), 'SS'),
    ]);
    expect([...applyModality(...(await decoded(dataset)))]).toEqual([700, 700, 900, 900]);
  });
});

describe('pictures', () => {
  const RGB = { samplesPerPixel: 3 };

  test('by default they fit ImageData', async () => {
    const picture = await renderFrame(datasetOf(Uint8Array.of(1, 2), [], { rows: 2 }));
    expect(picture).toEqual({
      data: Uint8ClampedArray.of(1, 1, 1, 255, 2, 2, 2, 255),
      width: 1,
      height: 2,
      channels: 4,
    });
  });

  test('RGB of any depth gives any channels', () => {
    const pixels = fc.array(fc.tuple(fc.nat(65535), fc.nat(65535), fc.nat(65535)), { minLength: 1, maxLength: 30 });
    const options = fc.record({
      channels: fc.constantFrom(1, 3, 4),
      bits: fc.constantFrom(8, 16),
      invert: fc.boolean(),
    });
    const property = fc.asyncProperty(
      pixels,
      fc.constantFrom(8, 12, 16),
      options,
      async (pixels, bitsStored, options) => {
        const samples = (bitsStored === 8 ? Uint8Array : Uint16Array).from(pixels.flat(), (v) => v % 2 ** bitsStored);
        const white = 2 ** options.bits - 1;
        const scaled = Array.from(samples, (v) => Math.abs(Number(options.invert) - v / (2 ** bitsStored - 1)) * white);
        const expected = pixels.flatMap((_, i) => {
          const [r, g, b] = scaled.slice(3 * i);
          return options.channels === 1
            ? [0.299 * r + 0.587 * g + 0.114 * b]
            : [r, g, b, white].slice(0, options.channels);
        });
        const levels = await gray(datasetOf(samples, [], { ...RGB, bitsStored }), options);
        expect(largestDifference(levels, expected)).toBeLessThan(options.channels === 1 ? 1.02 : 0.52);
      },
    );
    return fc.assert(property);
  });

  test('color turns to gray', async () => {
    const picture = await renderFrame(datasetOf(Uint8Array.of(255, 0, 0, 0, 255, 0, 0, 0, 255), [], RGB));
    expect([...toGray(picture).data]).toEqual([76, 150, 29]);
  });

  test("a decoded frame is windowed again into the caller's array, and no further", async () => {
    const [frame, settings] = await decoded(datasetOf(Uint16Array.of(0, 100, 200)));
    const into = new Uint8ClampedArray(5).fill(9);
    renderPixels(frame, settings, { channels: 1, into: into.subarray(1), window: { center: 150, width: 1 } });
    expect([...into]).toEqual([9, 0, 0, 255, 9]);
  });

  test.each([
    [{ window: { center: 0, width: 0 } }],
    [{ window: { center: Number.NaN, width: 5 } }],
    [{ window: 'lung' }],
    [{ channels: 2 }],
    [{ bits: 12 }],
    [{ into: new Uint8ClampedArray(3) }],
    [{ into: new Uint16Array(99) }],
    [{ size: { width: 0, height: 5 } }],
  ])('the options %j are refused', async (options) => {
    await expect(renderFrame(datasetOf(Uint16Array.of(1, 2)), 0, options)).rejects.toEqual(failure('invalid-argument'));
  });

  test.each([
    [{ samplesPerPixel: 4, photometric: 'CMYK' }, 'unsupported'],
    [{ photometric: 'PALETTE COLOR' }, 'missing-attribute'],
  ])('the image %j is refused', async (image, code) => {
    await expect(renderFrame(datasetOf(new Uint8Array(4), [], image))).rejects.toEqual(failure(code));
  });

  test('an icon has its own size and depth, and one without pixels is none', async () => {
    const header = imageHeader({ rows: 1, columns: 2, bitsAllocated: 8 });
    const withIcon = (...parts) =>
      datasetOf(new Uint16Array(9), [...windowOf(0, 1), sequence(0x00880200, [item(parts)])]);
    const icon = await renderIcon(withIcon(...header, pixelData(Uint8Array.of(7, 9))), { channels: 1 });
    expect([icon.width, ...icon.data]).toEqual([2, 7, 9]);
    expect(await renderIcon(withIcon(...header))).toBeUndefined();
    expect(await renderIcon(datasetOf(new Uint16Array(9)))).toBeUndefined();
  });
});

test('a frame can be rendered over its own samples', async () => {
  const samples = ramp(Uint8Array, 300 * 300);
  const dataset = datasetOf(samples, windowOf('128', '256'), { rows: 300 });
  const into = new Uint8Array(4 * samples.length);
  const { data } = renderPixels(await decodeFrame(dataset, 0, { into }), await readDisplaySettings(dataset), { into });
  expect(samples.findIndex((sample, i) => data[4 * i] !== sample)).toBe(-1);
});
