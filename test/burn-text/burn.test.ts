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
