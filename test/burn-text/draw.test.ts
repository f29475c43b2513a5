import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { drawText } from '../../src/burn-text/index.js';
import { BOLD, changedRectangle } from './support.js';

const canvas = (level = 0, Type = Uint8ClampedArray, channels = 1) => ({
  width: 200,
  height: 100,
  channels,
  data: new Type(200 * 100 * channels).fill(level),
});
const boxesOf = (texts, plan = {}, options = {}) => drawText(canvas(), { texts, ...plan }, options);
const anySeed = fc.nat(2 ** 32 - 1);

test("letters have the font's own measures", async () => {
  // Arimo's H is 1409 units of 2048 high, and runs from 168 to 1312.
  const [box] = await boxesOf([{ text: 'H', size: 64, x: 5, y: 6 }]);
  expect(box).toEqual({ text: 'H', font: 'default', size: 64, x: 5, y: 6, width: 36, height: 44 });
});

test('a box is the least that holds the ink, in any kind of picture', () => {
  const kind = fc.tuple(fc.constantFrom(Uint8ClampedArray, Uint16Array), fc.constantFrom(1, 3, 4));
  const property = fc.asyncProperty(anySeed, kind, fc.boolean(), async (seed, [Type, channels], antialias) => {
    const picture = canvas(0, Type, channels);
    const texts = [{ random: ['name', 'id', 'date', 'time', 'words'], size: [9, 20], antialias }];
    const [box] = await drawText(picture, { seed, texts });
    expect(box).toMatchObject(changedRectangle(canvas(0, Type, channels).data, picture.data, 200, channels));
    expect(new Set(picture.data).size > 2).toBe(antialias);
  });
  return fc.assert(property, { numRuns: 40 });
});

test('placed texts lie inside the picture and apart', () => {
  const placement = ['anywhere', 'edge', 'top-left', 'top', 'right', 'center', 'bottom-right'];
  const property = fc.asyncProperty(anySeed, async (seed) => {
    const boxes = await boxesOf([{ random: 'time', count: 6, placement }], { seed });
    expect(boxes).toHaveLength(6);
    for (const [i, a] of boxes.entries()) {
      expect(Math.min(a.x, a.y, 200 - a.x - a.width, 100 - a.y - a.height)).toBeGreaterThanOrEqual(0);
      const meets = (b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
      expect(boxes.slice(0, i).some(meets)).toBe(false);
    }
  });
  return fc.assert(property, { numRuns: 30 });
});

test('the seed alone decides the random choices', async () => {
  const [first, again, other] = await Promise.all(
    [1, 1, 2].map((seed) => boxesOf([{ random: 'name', count: 3 }], { seed })),
  );
  expect(again).toEqual(first);
  expect(other).not.toEqual(first);
});

test('texts at one corner stack, and a line feed starts a line', async () => {
  const [low, high, block] = await boxesOf([
    { text: 'H', count: 2, placement: 'bottom-right' },
    { text: 'H\r\nH', placement: 'top-left' },
  ]);
  expect([low.x + low.width, low.y + low.height, high.x, high.y + high.height]).toEqual([198, 98, low.x, low.y - 3]);
  expect(block).toMatchObject({ x: 2, y: 2, width: low.width, height: low.height + 12 });
});

test.each([
  [200, undefined, 0],
  [50, undefined, 255],
  [50, 0.4, 102],
])('on the level %i a brightness of %s gives %i', async (background, brightness, ink) => {
  const picture = canvas(background);
  await drawText(picture, { texts: [{ text: 'H', brightness, antialias: false }] });
  expect(new Set(picture.data)).toEqual(new Set([background, ink]));
});

test('fonts are given as bytes or read by location', async () => {
  const texts = [{ text: 'Жалюзи', size: 30, x: 0, y: 0 }];
  const [regular] = await boxesOf(texts);
  const [bold] = await boxesOf(texts, { fonts: { bold: readFileSync(BOLD) } });
  expect([bold.font, bold.width > regular.width]).toEqual(['bold', true]);
  expect(await boxesOf(texts, { fonts: { bold: BOLD } }, { readFont: readFileSync })).toEqual([bold]);
});

test.each([
  [{ text: '山田' }, {}, /has no "山" \(U\+5C71\)/],
  [{ text: 'A\0' }, {}, /U\+0000/],
  [{ text: 'WIDE', size: 90 }, {}, /finds no room/],
  [{ text: 'A', x: 199, y: 0 }, {}, /finds no room/],
  [{ text: 'A', count: 50, placement: 'top' }, {}, /finds no room/],
  [{ text: '.', size: 1, antialias: false }, {}, /leaves no ink/],
  [{ text: 'A' }, { fonts: { a: new Uint8Array(99) } }, /font "a" is not TrueType/],
  [{ text: 'A' }, { fonts: { a: readFileSync(BOLD).subarray(0, 5000) } }, /font "a"/],
  [{ text: 'A' }, { fonts: { a: 'a.ttf' } }, /pass readFont/],
])('%j is refused, and nothing is drawn', async (entry, plan, message) => {
  const picture = canvas();
  const drawing = drawText(picture, { texts: [{ text: 'A', font: 'default' }, entry], ...plan });
  await expect(drawing).rejects.toMatchObject({ code: 'invalid-argument', message: expect.stringMatching(message) });
  expect(picture.data.some(Boolean)).toBe(false);
});
