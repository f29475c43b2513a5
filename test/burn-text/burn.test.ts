import { describe, expect, test } from 'vitest';
import { burnText } from '../../src/burn-text/index.js';
import { decodeFrame, parse, renderFrame, write } from '../../src/index.js';
import { element } from '../builders/file.mjs';
import { base64Of, datasetOf, paletteOf, pydicomArray, ramp, rescaleOf, saved, windowOf } from '../display/support.js';
import { hasTools } from '../support/outside.js';
import { changedRectangle } from './support.js';

const SIDE = 48;
const PLAN = { texts: [{ text: 'H', size: 30, x: 10, y: 12, antialias: false }] };
const flat = (Type, value, parts = [], image = {}) => {
  const samples = new Type(SIDE * SIDE * (image.samplesPerPixel ?? 1) * (image.frames ?? 1)).fill(value);
  return datasetOf(samples, parts, { rows: SIDE, ...image });
};
const falling = ramp(Uint8Array, 256, 255, -1);
const CT = [...windowOf(40, 400), ...rescaleOf(1, -1024)];

test.each([
  ['8 bits', flat(Uint8Array, 20), 255],
  ['8 bits that are bright', flat(Uint8Array, 220), 0],
  ['a CT, at the top of its window', flat(Int16Array, 24, CT), 1263],
  ['12 bits without a window', flat(Uint16Array, 9, [], { bitsStored: 12 }), 4087],
  ['MONOCHROME1', flat(Uint8Array, 250, [], { photometric: 'MONOCHROME1' }), 0],
  ['beside padding', flat(Uint8Array, 9, [element(0x00280120, 'US', 255)]), 254],
  [
    'a palette',
    flat(Uint8Array, 200, paletteOf([256, 0, 8], [falling, falling, falling]), { photometric: 'PALETTE COLOR' }),
    0,
  ],
  ['RGB of 16 bits', flat(Uint16Array, 9, [], { samplesPerPixel: 3 }), 65535],
  ['YBR', flat(Uint8Array, 128, [], { samplesPerPixel: 3, photometric: 'YBR_FULL' }), 0],
])('%s', async (_, source, ink) => {
  const before = await decodeFrame(source);
  const { dataset, boxes } = await burnText(source, PLAN);
  const written = parse(await write(dataset), { strict: true });
  const after = await decodeFrame(written);
  expect(new Set(after.data)).toEqual(new Set([before.data[0], ink]));
  expect(boxes).toMatchObject([changedRectangle(before.data, after.data, SIDE, after.samplesPerPixel)]);
  const { data: shown } = await renderFrame(written, 0, { channels: 1 });
  expect(Math.max(...shown) - Math.min(...shown)).toBeGreaterThan(127);
  expect(await decodeFrame(source)).toEqual(before);
});

test('the result is a new instance that admits its text, in every frame', async () => {
  const source = flat(Uint8Array, 0, [], { frames: 3 });
  const progress = [];
  const { dataset } = await burnText(source, PLAN, { onProgress: ({ done }) => progress.push(done) });
  expect([dataset.get('BurnedInAnnotation'), source.has('BurnedInAnnotation'), progress]).toEqual([
    'YES',
    false,
    [1, 2, 3],
  ]);
  expect(dataset.get('SOPInstanceUID')).not.toBe(source.get('SOPInstanceUID'));
  expect((await decodeFrame(dataset, 2)).data).toContain(255);
});

test('edges are blended as they are displayed, though the background lies far below the window', async () => {
  const { dataset } = await burnText(flat(Int16Array, -2000, CT), { texts: [{ text: 'O', size: 30 }] });
  expect(new Set((await renderFrame(dataset, 0, { channels: 1 })).data).size).toBeGreaterThan(50);
});

test.each([
  ['floats', flat(Float32Array, 0)],
  ['a window that hides every value', flat(Uint8Array, 0, windowOf(5000, 10))],
])('%s cannot take text', async (_, source) => {
  await expect(burnText(source, PLAN)).rejects.toMatchObject({ code: 'unsupported' });
});

test('it can be aborted', async () => {
  await expect(burnText(flat(Uint8Array, 0), PLAN, { signal: AbortSignal.abort() })).rejects.toMatchObject({
    code: 'aborted',
  });
});

describe.runIf(hasTools('pydicom'))('pydicom', () => {
  test('reads the same pixels', async () => {
    const { dataset } = await burnText(flat(Int16Array, -5, CT), PLAN);
    expect(pydicomArray(saved(await write(dataset)), 'ds.pixel_array')).toBe(
      base64Of((await decodeFrame(dataset)).data),
    );
  });
});

describe('text that cannot be seen', () => {
  const halves = (left, right) =>
    datasetOf(
      new Uint8Array(SIDE * SIDE).map((_, i) => (i % SIDE < SIDE / 2 ? left : right)),
      [],
      { rows: SIDE },
    );
  const at = (x, y, more = {}) => ({ text: 'H', size: 12, x, y, antialias: false, ...more });

  /** For each box, how many of its pixels are displayed clearly otherwise than before. */
  async function seenPixels(source, plan) {
    const { dataset, boxes } = await burnText(source, plan);
    const [before, after] = await Promise.all([source, dataset].map((one) => renderFrame(one, 0, { channels: 3 })));
    const isSeen = (pixel) => Math.abs(before.data[3 * pixel + 1] - after.data[3 * pixel + 1]) > 100;
    const pixelsOf = ({ x, y, width, height }) =>
      Array.from({ length: width * height }, (_, i) => (y + Math.floor(i / width)) * SIDE + x + (i % width));
    return { boxes, counts: boxes.map((box) => pixelsOf(box).filter(isSeen).length) };
  }
  const inkOf = async (entry) => (await seenPixels(flat(Uint8Array, 0), { texts: [entry] })).counts[0];

  test('takes the colors of a gray image whose window leaves all its grays black', async () => {
    const rising = ramp(Uint8Array, 100, 56, 2);
    const source = flat(Uint16Array, 0, [
      ...windowOf(1073, 102),
      ...paletteOf([100, 1024, 8], [rising, rising, rising]),
      element(0x00089205, 'CS', 'COLOR'),
    ]);
    expect((await seenPixels(source, { texts: [at(5, 5)] })).counts).toEqual([await inkOf(at(5, 5))]);
  });

  test('is drawn in gray across black and white', async () => {
    const entry = at(12, 5, { text: 'HHH' });
    expect((await seenPixels(halves(0, 255), { texts: [entry] })).counts).toEqual([await inkOf(entry)]);
  });

  test('is not erased by its like', async () => {
    const ink = await inkOf(at(5, 5));
    expect((await seenPixels(flat(Uint8Array, 0), { texts: [at(5, 5, { count: 2 })] })).counts).toEqual([ink, ink]);
  });

  test('moves if it may, is left out if not, and moves no other text', async () => {
    const texts = [at(30, 2, { brightness: 1 }), { text: 'H', size: 10, count: 4, brightness: 1, antialias: false }];
    const onBlack = await seenPixels(flat(Uint8Array, 0), { texts, seed: 1 });
    const { boxes, counts } = await seenPixels(halves(0, 255), { texts, seed: 1 });
    expect(counts.map((count) => count >= onBlack.counts[1] / 2)).toEqual([true, true, true, true]);
    const seenAtFirst = onBlack.boxes.filter(({ x, width }) => x + width <= SIDE / 2);
    expect(seenAtFirst.length).toBeOneOf([1, 2, 3]);
    expect(boxes).toEqual(expect.arrayContaining(seenAtFirst));
  });

  test('in one frame is in none, and is an error if no text is left', async () => {
    const source = datasetOf(new Uint8Array(2 * SIDE * SIDE).fill(255, SIDE * SIDE), [], { rows: SIDE, frames: 2 });
    await expect(burnText(source, { texts: [at(5, 5, { brightness: 1 })] })).rejects.toMatchObject({
      code: 'unsupported',
    });
    expect((await burnText(source, { texts: [at(5, 5)] })).boxes).toHaveLength(1);
  });
});
