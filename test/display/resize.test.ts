import fc from 'fast-check';
import { expect, test } from 'vitest';
import { renderFrame, resizePicture } from '../../src/index.js';
import { element, seededRandom } from '../builders/file.mjs';
import { datasetOf, largestDifference } from './support.js';

const side = fc.integer({ min: 1, max: 40 });
const size = fc.record({ width: side, height: side });

test('a flat picture stays flat, centered on opaque black, whatever the array held', () => {
  const formats = fc.tuple(fc.constantFrom(1, 3, 4), fc.constantFrom(Uint8ClampedArray, Uint16Array));
  fc.assert(
    fc.property(size, size, formats, (from, to, [channels, Type]) => {
      const white = 256 ** Type.BYTES_PER_ELEMENT - 1;
      const color = [white - 9, 20, 130, white];
      const data = new Type(from.width * from.height * channels).map((_, i) => color[i % channels]);
      const into = new Type(to.width * to.height * channels).fill(7);
      const { x, y, width, height } = resizePicture({ ...from, channels, data }, to, { into }).content;
      expect(width === to.width || height === to.height).toBe(true);
      expect([x, y]).toEqual([(to.width - width) >> 1, (to.height - height) >> 1]);
      const expected = into.map((_, i) => {
        const [column, row] = [Math.floor(i / channels) % to.width, Math.floor(i / channels / to.width)];
        const isInside = column >= x && column < x + width && row >= y && row < y + height;
        return (isInside ? color : [0, 0, 0, white])[i % channels];
      });
      expect(largestDifference(into, expected)).toBe(0);
    }),
  );
});

test('the same size changes nothing', () => {
  const random = seededRandom(1);
  const picture = { width: 9, height: 7, channels: 3, data: new Uint16Array(189).map(() => random() * 65536) };
  expect(resizePicture(picture, picture).data).toEqual(picture.data);
});

test('enlarging interpolates between pixel centers, and shrinking averages', () => {
  const row = (...levels) => ({ width: levels.length, height: 1, channels: 1, data: Uint8ClampedArray.from(levels) });
  expect([...resizePicture(row(0, 200), { width: 4, height: 2 }).data]).toEqual([0, 50, 150, 200, 0, 50, 150, 200]);
  const stripes = row(...Array.from({ length: 64 }, (_, i) => (i % 2) * 200));
  expect([...resizePicture(stripes, { width: 8, height: 1 }).data.subarray(1, 7)]).toEqual(Array(6).fill(100));
});

test.each([
  ['Pixel Spacing', element(0x00280030, 'DS', [1, 0.5])],
  ['Imager Pixel Spacing', element(0x00181164, 'DS', [1, 0.5])],
  ['Pixel Aspect Ratio', element(0x00280034, 'IS', [2, 1])],
])('%s makes a square of pixels tall', async (_, spacing) => {
  const dataset = datasetOf(new Uint8Array(64).fill(9), [spacing], { rows: 8 });
  const { data } = await renderFrame(dataset, 0, { channels: 1, size: { width: 4, height: 4 } });
  expect(data.join('')).toBe('0990'.repeat(4));
});

test('a picture can be resized into its own array', () => {
  const data = Buffer.alloc(16, 200);
  const resized = resizePicture({ width: 4, height: 4, channels: 1, data }, { width: 2, height: 2 }, { into: data });
  expect([...resized.data]).toEqual([200, 200, 200, 200]);
});
