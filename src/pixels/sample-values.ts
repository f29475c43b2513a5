// The values of decoded samples: their type, their range, and their entries in a table.

import { DicomError } from '../base/dicom-error.js';
import { displayKernel } from '../wasm/display.js';
import * as protocol from '../wasm/display-protocol.js';
import { mapStrips } from '../wasm/strips.js';
import type { PixelArray } from './frame.js';

/** The least and the greatest of some values. It is empty if the first is the greater. */
export type Range = readonly [low: number, high: number];

export const EMPTY_RANGE: Range = [Infinity, -Infinity];

/** The kernels' number for an array's type. */
export function sampleTypeOf(samples: PixelArray | Uint8ClampedArray): number {
  const name = samples[Symbol.toStringTag];
  const isSigned = name.includes('Int');
  const size = samples.BYTES_PER_ELEMENT;
  if (name.startsWith('Float')) return size === 4 ? protocol.SAMPLE_F32 : protocol.SAMPLE_F64;
  if (size === 1) return isSigned ? protocol.SAMPLE_I8 : protocol.SAMPLE_U8;
  if (size === 2) return isSigned ? protocol.SAMPLE_I16 : protocol.SAMPLE_U16;
  if (size === 4) return isSigned ? protocol.SAMPLE_I32 : protocol.SAMPLE_U32;
  return isSigned ? protocol.SAMPLE_I64 : protocol.SAMPLE_U64;
}

export const isFloat = (samples: PixelArray): boolean => samples[Symbol.toStringTag].startsWith('Float');

/** The values that integer samples of this depth can have. */
export function possibleRange(samples: PixelArray, bits: number): Range {
  return samples[Symbol.toStringTag].includes('Int') ? [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1] : [0, 2 ** bits - 1];
}

/** The range of the finite samples that are not padding. */
export function rangeOf(samples: PixelArray, padding: Range = EMPTY_RANGE): Range {
  const type = sampleTypeOf(samples);
  let range = EMPTY_RANGE;
  // The kernel widens the range that it finds in the table.
  const job = { source: samples, pixels: samples.length, table: Float64Array.from(EMPTY_RANGE) };
  mapStrips(displayKernel, job, (kernel, { source, table, count }) => {
    kernel.setPadding(...padding);
    kernel.findRange(source, table, count, type);
    const [low, high] = new Float64Array(kernel.memory.buffer, table, 2);
    range = [low, high];
  });
  return range;
}

/**
 * Copies each sample's entry to `target`. The table has `count` entries, the first for `firstValue`; samples outside
 * it take the entry at the nearer end.
 */
export function lookUp(
  samples: PixelArray,
  table: ArrayBufferView,
  firstValue: number,
  count: number,
  target: ArrayBufferView,
): void {
  if (samples.BYTES_PER_ELEMENT > 2) {
    throw new DicomError('unsupported', 'A palette takes samples of at most 16 bits');
  }
  const type = sampleTypeOf(samples);
  const entrySize = table.byteLength / count;
  // The kernel counts from the least sample that it can hold, where the table starts below that.
  const skipped = Math.min(Math.max(possibleRange(samples, 16)[0] - firstValue, 0), count - 1);
  mapStrips(displayKernel, { source: samples, target, pixels: samples.length, table }, (kernel, strip) => {
    kernel.toIndices(strip.source, strip.spare, strip.count, type, firstValue, firstValue + count - 1);
    kernel.gather(strip.spare, strip.target, strip.count, strip.table + skipped * entrySize, entrySize);
  });
}
