import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { segments } from '../../../../src/pixels/codecs/jpeg/markers.js';
import { bytesOf, concat, encapsulated, imageFile, seededRandom } from '../../../builders/file.mjs';
import { run, temporaryFolder } from '../../../support/outside.js';

/** Waves with noise of `noiseBits`, and a flat band across the top quarter. */
export function testImage({
  rows = 37,
  columns = 43,
  samplesPerPixel = 1,
  precision = 12,
  noiseBits = 4,
  seed = 1,
} = {}) {
  const random = seededRandom(seed);
  const samples = new (precision > 8 ? Uint16Array : Uint8Array)(rows * columns * samplesPerPixel).map((_, i) => {
    const [x, y] = [Math.floor(i / samplesPerPixel) % columns, Math.floor(i / samplesPerPixel / columns)];
    if (y < rows >> 2) return 1;
    const wave = 0.45 + 0.4 * Math.sin(x / 9 + (i % samplesPerPixel)) * Math.cos(y / 7);
    return Math.floor(wave * 2 ** precision + random() * 2 ** noiseBits) % 2 ** precision;
  });
  return { samples, rows, columns, samplesPerPixel, precision };
}

export const formatOf = ({ rows, columns, samplesPerPixel, precision }, changes = {}) => ({
  rows,
  columns,
  samplesPerPixel,
  bitsAllocated: precision > 8 ? 16 : 8,
  bitsStored: precision,
  signed: false,
  photometric: samplesPerPixel === 3 ? 'RGB' : 'MONOCHROME2',
  ...changes,
});

/** Decodes into an array full of old data, and adds `samples` and the warning codes to the result. */
export function decodeWith(codec, stream, format = formatOf(testImage())) {
  const warnings = [];
  const decoded = codec.decode(stream, {
    format,
    warn: (code) => warnings.push(code),
    checkSize: (size) => expect(size).toBeLessThan(2 ** 26),
    allocate: (size) => new Uint8Array(size).fill(0xa5),
  });
  const samples = decoded.bytesPerSample === 2 ? new Uint16Array(decoded.bytes.buffer) : decoded.bytes;
  return { ...decoded, samples, warnings };
}

export function largestError(actual, expected) {
  expect(actual.length).toBe(expected.length);
  return actual.reduce((largest, value, i) => Math.max(largest, Math.abs(value - expected[i])), 0);
}

export const failure = (code, message) => expect.objectContaining({ code, message: expect.stringMatching(message) });

export const findSegment = (stream, marker) => [...segments(stream)].find((segment) => segment.marker === marker);
export const spliced = (stream, at, count, bytes = []) =>
  concat([stream.slice(0, at), bytes, stream.slice(at + count)]);

/** A copy with bytes of a segment replaced. `offset` counts from its parameters, so -3 is the marker. */
export const patched = (stream, marker, offset, ...bytes) =>
  spliced(stream, findSegment(stream, marker).start + 4 + offset, bytes.length, bytes);

function convert(file, command) {
  const folder = temporaryFolder();
  const [input, output] = [join(folder, 'in.dcm'), join(folder, 'out.dcm')];
  writeFileSync(input, file);
  run(...command, input, output);
  return readFileSync(output);
}

/** The samples that a toolkit's command decodes from a stream. */
export function decodedBy(command, stream, format, uid) {
  const file = convert(imageFile(format, encapsulated([stream]), { uid }), command);
  const size = (format.rows * format.columns * format.samplesPerPixel * format.bitsAllocated) / 8;
  const bytes = Uint8Array.from(file.subarray(file.length - size - (size % 2)).subarray(0, size));
  return format.bitsAllocated === 16 ? new Uint16Array(bytes.buffer) : bytes;
}

/** The stream that a toolkit's command makes of an image. */
export function encodedBy(command, image, format = formatOf(image)) {
  const file = convert(imageFile(format, image.samples), command);
  return bytesOf(file.subarray(file.indexOf('ffd8ff', 0, 'hex'), -8));
}
