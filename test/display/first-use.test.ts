// A kernel's memory only grows, so a job that asks for too little fails only where no larger one came before.
import { expect, test, vi } from 'vitest';

const [rows, columns] = [200, 200];
const CASES = [1, 3].flatMap((samples) =>
  [1, 3, 4].flatMap((channels) => [8, 16].map((bits) => [samples, channels, bits])),
);

test.each(CASES)('%i bytes a pixel become %i channels of %i bits', async (samplesPerPixel, channels, bits) => {
  vi.resetModules();
  const { paintRgb, paintRamp } = await import('../../src/display/color.js');
  const { newPicture, whiteOf } = await import('../../src/display/picture.js');
  const samples = new Uint8Array(rows * columns * samplesPerPixel).fill(255);
  const picture = newPicture({ width: columns, height: rows }, channels, bits);
  if (samplesPerPixel === 3) paintRgb(samples, 8, false, picture);
  else paintRamp(samples, { origin: 0, gain: whiteOf(picture) / 255, bias: 0 }, picture);
  expect(new Set(picture.data)).toEqual(new Set([2 ** bits - 1]));
});
