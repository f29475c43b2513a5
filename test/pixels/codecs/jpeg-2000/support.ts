import { expect } from 'vitest';
import { decodeFrameSync, parse } from '../../../../src/index.js';
import { decompress, fileOf } from '../../../builders/jpeg-2000.mjs';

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
