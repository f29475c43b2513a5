import { expect } from 'vitest';
import { decodeFrameSync, parse } from '../../src/index.js';
import { bytesOf, encapsulated, imageFile, seededRandom } from '../builders/file.mjs';
import { codesOf, errorOf } from '../support/expect.js';

export const RLE = { uid: '1.2.840.10008.1.2.5' };

/** Random samples, with stretches of equal bytes. */
export function noise(Type, length, seed = 1) {
  const random = seededRandom(seed * 2654435761);
  const samples = new Type(length);
  const bytes = bytesOf(samples);
  for (let at = 0; at < bytes.length; ) {
    const count = random() < 0.02 ? Math.ceil(random() * 900) : 1;
    bytes.fill(random() * 256, at, at + count);
    at += count;
  }
  return samples;
}

export const rleFile = (image, fragments, offsets = [], more = []) =>
  imageFile(image, encapsulated(fragments, offsets), RLE, more);

/** Decodes a frame that needs these repairs and no others, and checks that strict mode refuses it. */
export function decoded(bytes, index, ...codes) {
  const dataset = parse(bytes);
  const frame = decodeFrameSync(dataset, index);
  expect(codesOf(dataset)).toEqual(codes.sort());
  if (codes.length > 0)
    expect(codes).toContain(errorOf(() => decodeFrameSync(parse(bytes, { strict: true }), index)).code);
  return frame;
}

export const failure = (bytes, index = 0, options = undefined) =>
  errorOf(() => decodeFrameSync(parse(bytes), index, options));

/** Much faster than toEqual on long arrays. */
export function expectSamples(actual, expected) {
  expect(actual.constructor).toBe(expected.constructor);
  expect(Buffer.compare(bytesOf(actual), bytesOf(expected))).toBe(0);
}
