import { concat, element, encapsulated, imageFile, offsetsOf } from '../builders/file.mjs';
import { rleFrame } from '../builders/rle.mjs';
import { noise, RLE } from '../pixels/support.js';

/** A source that lists what is read from it. */
export function countingSource(bytes, more = {}) {
  const reads = [];
  function read(offset, length) {
    reads.push(length);
    return bytes.slice(offset, offset + length);
  }
  return { size: bytes.length, read, reads, total: () => reads.reduce((sum, length) => sum + length, 0), ...more };
}

export async function* inChunks(bytes, size) {
  for (let start = 0; start < bytes.length; start += size) yield bytes.subarray(start, start + size);
}

const SIDE = 256;
const DISTINCT = [1, 2, 3].map((seed) => noise(Uint16Array, SIDE * SIDE, seed).map((value, i) => value ^ (i * 40503)));
const ENCODED = DISTINCT.map((samples) => rleFrame(samples));

export const samplesOfFrame = (index) => DISTINCT[index % 3];

/** Frames of 128 kB each, then an element behind the pixel data. `kind` is native, table or no table. */
export function cine(kind, frames, more = []) {
  const image = { rows: SIDE, columns: SIDE, frames };
  const fragments = Array.from({ length: frames }, (_, i) => ENCODED[i % 3]);
  const native = () =>
    element(0x7fe00010, 'OW', concat(fragments.map((_, i) => new Uint8Array(samplesOfFrame(i).buffer))));
  const pixels = kind === 'native' ? native() : encapsulated(fragments, kind === 'table' ? offsetsOf(fragments) : []);
  return concat([
    imageFile(image, pixels, kind === 'native' ? undefined : RLE, more),
    element(0x7fe10010, 'LO', 'BEHIND')({}),
  ]);
}
