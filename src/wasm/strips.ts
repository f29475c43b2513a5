// Whole arrays pass through a kernel a strip at a time, so that they stay in the cache and memory stays small.
import { bytesOf } from '../base/bytes.js';
import type { Kernel, KernelExports } from './kernel.js';

/** Kernels may read and write this far past the end of their data. */
export const SLACK = 256;
export const STRIP_PIXELS = 32768;

/** The addresses of a strip's pixels, of its result, of room for a step between, and of the job's table. */
export interface Strip {
  readonly source: number;
  readonly target: number;
  readonly spare: number;
  readonly table: number;
  /** Pixels in the strip. */
  count: number;
}

export interface StripJob {
  readonly source: ArrayBufferView;
  /** It may be the source. A job that only reads has none. */
  readonly target?: ArrayBufferView;
  readonly pixels: number;
  /** Bytes in a source pixel, where the source does not hold exactly `pixels`. It may be a fraction. */
  readonly sourceSize?: number;
  /** Bytes in a pixel of the step between, where that may be more than in the source and the target. */
  readonly spareSize?: number;
  readonly table?: ArrayBufferView;
  /** The step leaves its result where it found its pixels. */
  readonly inPlace?: boolean;
}

export function mapStrips<Exports extends KernelExports>(
  kernel: Kernel<Exports>,
  { source, target, pixels, sourceSize = source.byteLength / pixels, spareSize = 2, table, inPlace }: StripJob,
  step: (exports: Exports, strip: Strip) => void,
): void {
  if (pixels === 0) return;
  const [input, output] = [bytesOf(source), target && bytesOf(target)];
  const targetSize = (output?.length ?? 0) / pixels;
  const room = STRIP_PIXELS * Math.max(sourceSize, targetSize, spareSize) + SLACK;
  kernel.use(3 * room + (table?.byteLength ?? 0) + SLACK, ({ exports, heap, base }) => {
    const result = inPlace ? base : base + room;
    const strip = { source: base, target: result, spare: base + 2 * room, table: base + 3 * room, count: 0 };
    if (table) heap.set(bytesOf(table), strip.table);
    for (let first = 0; first < pixels; first += STRIP_PIXELS) {
      strip.count = Math.min(STRIP_PIXELS, pixels - first);
      // Packed bits may start in the middle of a byte, and so need one byte more.
      const end = Math.ceil((first + strip.count) * sourceSize) + Number(sourceSize < 1);
      heap.set(input.subarray(first * sourceSize, end), base);
      step(exports, strip);
      output?.set(heap.subarray(result, result + strip.count * targetSize), first * targetSize);
    }
  });
}
