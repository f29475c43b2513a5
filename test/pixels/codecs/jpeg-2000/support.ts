import { expect } from 'vitest';
import { decodeFrameSync, parse } from '../../../../src/index.js';
import { concat, hex } from '../../../builders/file.mjs';
import { bigEndian, compress, decompress, fileOf, segment } from '../../../builders/jpeg-2000.mjs';
import { hasTools, temporaryFolder } from '../../../support/outside.js';

export const GRAY = { columns: 45, rows: 38, bits: 8 };
export const COLOR = { ...GRAY, components: 3 };
export const hasEncoders = hasTools('opj_compress', 'opj_decompress', 'ojph_compress');

export const partOne = (image, options = '') => compress(temporaryFolder(), 'opj_compress', image, `-n 3 ${options}`);
export const highThroughput = (image, options = '') =>
  compress(temporaryFolder(), 'ojph_compress', image, `-reversible true ${options}`);

export function expectPlanes(frame, planes, warnings = []) {
  expect([largestError(frame, planes), frame.warnings]).toEqual([0, warnings]);
}

export function failureOf(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown');
}

/** The main header of an 8-bit gray image of one tile, without wavelet levels. */
export function plainHeader(side, { layers = 1, blocks = 4, style = 0, precincts = [] } = {}) {
  const size = [side, side, 0, 0].flatMap((value) => bigEndian(value, 4));
  const cod = [precincts.length, 0, ...bigEndian(layers, 2), 0, 0, blocks, blocks, style, 1, ...precincts];
  return concat([
    hex('ff4f'),
    segment(0xff51, [0, 0], size, size, [0, 1, 7, 1, 1]),
    segment(0xff52, cod),
    segment(0xff5c, [0x40, 0x40]),
  ]);
}

/** The main header, and the packets of each tile, of a stream whose tile-parts have no segments of their own. */
export function tilesOf(stream) {
  const bytes = Buffer.from(stream);
  const start = bytes.indexOf('ff90000a', 'hex');
  const tiles = [];
  for (let at = start; at < bytes.length - 2; at += bytes.readUint32BE(at + 6))
    tiles.push(bytes.subarray(at + 14, at + bytes.readUint32BE(at + 6)));
  return { main: stream.subarray(0, start), tiles };
}

/** A tile-part that does not say how many its tile has. */
export function tilePart(tile, index, header, packets) {
  const sot = segment(0xff90, bigEndian(tile, 2), bigEndian(14 + header.length + packets.length, 4), [index, 0]);
  return concat([sot, header, hex('ff93'), packets]);
}

/** The frame of a stream, with the codes of its warnings. `header` changes what the DICOM file says of it. */
export function decode(stream, options = {}, header = {}) {
  const dataset = parse(fileOf(stream, header));
  const frame = decodeFrameSync(dataset, 0, { raw: true, ...options });
  return { ...frame, warnings: [...new Set(dataset.warnings.map(({ code }) => code))] };
}

export function largestError({ data }, planes) {
  expect(data.length).toBe(planes.length * planes[0].length);
  return data.reduce(
    (most, value, i) => Math.max(most, Math.abs(value - planes[i % planes.length][Math.floor(i / planes.length)])),
    0,
  );
}

export function cropped({ data, columns, samplesPerPixel }, { x, y, width, height }) {
  const row = width * samplesPerPixel;
  return data.constructor.from(
    { length: row * height },
    (_, i) => data[((y + Math.floor(i / row)) * columns + x) * samplesPerPixel + (i % row)],
  );
}

/** The fields of the main header's COD segment that tests need. */
export function codingOf(stream) {
  const cod = stream.subarray(Buffer.from(stream).indexOf('ff52', 42, 'hex'));
  // HTJ2K is decoded with the standard's gain, and OpenJPEG's own shows from 14 bits on.
  const gainError = cod[12] & 0x40 ? 2 ** ((stream[42] & 127) - 13) : 0;
  return { levels: cod[9], tolerance: cod[13] ? 0 : 1 + gainError };
}

/** Compares with opj_decompress, and then a region with the whole. `shares` from 0 to 1 place the region. */
export function expectAsOpenjpeg(folder, stream, reduce, shares = [0.3, 0.4, 0.5, 0.5]) {
  const frame = decode(stream, { reduce });
  const planes = decompress(folder, stream, reduce);
  expect(frame.warnings).toEqual([]);
  // An offset image can lose a row or a column more than `reduce` promises; then it is averaged down instead.
  const isComparable = reduce === 0 || (planes[0].columns === frame.columns && planes[0].rows === frame.rows);
  if (isComparable) expect(largestError(frame, planes)).toBeLessThanOrEqual(codingOf(stream).tolerance);
  const [x, y] = [frame.columns, frame.rows].map((side, i) => Math.floor(shares[i] * (side - 1)));
  const [width, height] = [frame.columns - x, frame.rows - y].map(
    (room, i) => 1 + Math.floor(shares[2 + i] * (room - 1)),
  );
  const region = { x, y, width, height };
  expect(
    Buffer.from(decode(stream, { reduce, region }).data.buffer).equals(Buffer.from(cropped(frame, region).buffer)),
  ).toBe(true);
}
