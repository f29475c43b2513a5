// Runs the display kernels over whole arrays, a cache-sized strip at a time.

import { bytesOf } from '../base/bytes.js';
import { DicomError } from '../base/dicom-error.js';
import type { PixelArray } from '../pixels/frame.js';
import { SLACK, STRIP_PIXELS } from '../pixels/kernel.js';
import { type DisplayExports, displayKernel } from '../wasm/display.js';
import * as protocol from '../wasm/display-protocol.js';

/** The least and the greatest of some values. It is empty if the first is the greater. */
export type Range = readonly [low: number, high: number];

/** Where a strip's pixels are, where its result belongs, and room for a step between. */
export interface Strip {
  source: number;
  spare: number;
  target: number;
  count: number;
}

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

/** Sends `pixels` pixels through `step`. A table is put at the address that `step` is given. */
export function mapStrips(
  source: ArrayBufferView,
  target: ArrayBufferView,
  pixels: number,
  step: (kernel: DisplayExports, strip: Strip, table: number) => void,
  table?: ArrayBufferView,
): void {
  const [input, output] = [bytesOf(source), bytesOf(target)];
  const [inputSize, outputSize] = [input.length / pixels, output.length / pixels];
  const room = STRIP_PIXELS * Math.max(inputSize, outputSize, 2) + SLACK;
  displayKernel.use(3 * room + (table?.byteLength ?? 0) + SLACK, ({ exports, heap, base }) => {
    const strip = { source: base, spare: base + room, target: base + 2 * room, count: 0 };
    if (table) heap.set(bytesOf(table), base + 3 * room);
    for (let first = 0; first < pixels; first += STRIP_PIXELS) {
      strip.count = Math.min(STRIP_PIXELS, pixels - first);
      heap.set(input.subarray(first * inputSize, (first + strip.count) * inputSize), base);
      step(exports, strip, base + 3 * room);
      output.set(heap.subarray(strip.target, strip.target + strip.count * outputSize), first * outputSize);
    }
  });
}

/** The range of the finite samples that are not padding. */
export function rangeOf(samples: PixelArray, padding: Range = EMPTY_RANGE): Range {
  const type = sampleTypeOf(samples);
  const size = samples.BYTES_PER_ELEMENT;
  const bytes = bytesOf(samples);
  const step = 4 * STRIP_PIXELS;
  return displayKernel.use(step + 2 * SLACK, ({ exports, heap, base }) => {
    const result = new Float64Array(heap.buffer, base, 2);
    result.set(EMPTY_RANGE);
    exports.setPadding(...padding);
    for (let start = 0; start < bytes.length; start += step) {
      const strip = bytes.subarray(start, start + step);
      heap.set(strip, base + SLACK);
      exports.findRange(base + SLACK, base, strip.length / size, type);
    }
    return [result[0], result[1]];
  });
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
  const step = (kernel: DisplayExports, strip: Strip, entries: number): void => {
    kernel.toIndices(strip.source, strip.spare, strip.count, type, firstValue, firstValue + count - 1);
    kernel.gather(strip.spare, strip.target, strip.count, entries + skipped * entrySize, entrySize);
  };
  mapStrips(samples, target, samples.length, step, table);
}
