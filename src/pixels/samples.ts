// Sample conversions that every frame goes through, a strip at a time.
import type { PixelFormat } from './codecs/codec.js';
import { type PixelExports, pixelKernel, SLACK, STRIP_PIXELS } from './kernel.js';

/** Which bits of a sample count. */
export interface SampleBits {
  readonly size: number;
  readonly bits: number;
  readonly highBit: number;
  readonly signed: boolean;
}

/** Converts `count` units at `from`, and returns where the result is: `from` or `to`. */
type StripStep = (kernel: PixelExports, from: number, to: number, count: number) => number;

/** Bytes in a decoded sample. */
export function sampleSizeOf({ bitsAllocated }: Pick<PixelFormat, 'bitsAllocated'>): number {
  return bitsAllocated <= 8 ? 1 : bitsAllocated <= 16 ? 2 : bitsAllocated <= 32 ? 4 : 8;
}

export function sampleCountOf({
  rows,
  columns,
  samplesPerPixel,
}: Pick<PixelFormat, 'rows' | 'columns' | 'samplesPerPixel'>): number {
  return rows * columns * samplesPerPixel;
}

export function sampleBitsOf(format: PixelFormat): SampleBits {
  const { bitsStored: bits, highBit = bits - 1, signed } = format;
  return { size: sampleSizeOf(format), bits, highBit, signed };
}

export function maskAt(
  kernel: PixelExports,
  at: number,
  length: number,
  { size, bits, highBit, signed }: SampleBits,
): void {
  kernel.maskSamples(at, length, size, bits, highBit, signed);
}

/** Sends `source` through a step into `target`, for units of the given sizes in bytes. They may be one array. */
export function convertInStrips(
  source: Uint8Array,
  sourceUnit: number,
  target: Uint8Array,
  targetUnit: number,
  step: StripStep,
): void {
  const total = target.length / targetUnit;
  const room = Math.ceil(STRIP_PIXELS * Math.max(sourceUnit, targetUnit)) + SLACK;
  pixelKernel.use(2 * room, ({ exports, heap, base }) => {
    for (let first = 0; first < total; first += STRIP_PIXELS) {
      const count = Math.min(STRIP_PIXELS, total - first);
      // One byte more, for bits that start in the middle of a byte.
      heap.set(source.subarray(first * sourceUnit, Math.ceil((first + count) * sourceUnit) + 1), base);
      const result = step(exports, base, base + room, count);
      target.set(heap.subarray(result, result + count * targetUnit), first * targetUnit);
    }
  });
}

/** Copies samples, reordering their bytes by `flip` and dropping their unused bits. */
export function copySamples(source: Uint8Array, target: Uint8Array, flip: number, sample: SampleBits): void {
  if (flip === 0 && sample.bits === sample.size * 8) {
    if (source !== target) target.set(source.subarray(0, target.length));
    return;
  }
  convertInStrips(source, sample.size, target, sample.size, (kernel, at, _, count) => {
    if (flip !== 0) kernel.flipBytes(at, count * sample.size, flip);
    maskAt(kernel, at, count * sample.size, sample);
    return at;
  });
}

/** What masking to the low bits would do, as FOUND_* flags. */
export function inspectSamples(samples: Uint8Array, { size, bits, signed }: SampleBits): number {
  const step = STRIP_PIXELS * size;
  return pixelKernel.use(step + SLACK, ({ exports, heap, base }) => {
    let found = 0;
    for (let start = 0; start < samples.length; start += step) {
      const strip = samples.subarray(start, start + step);
      heap.set(strip, base);
      found |= exports.inspectSamples(base, strip.length, size, bits, signed);
    }
    return found;
  });
}

export function unpackBits(source: Uint8Array, skippedBits: number, target: Uint8Array): void {
  convertInStrips(source, 1 / 8, target, 1, (kernel, from, to, count) => {
    kernel.unpackBits(from, to, count, skippedBits);
    return to;
  });
}

export function interleavePlanes(planes: Uint8Array, planeCount: number, size: number, target: Uint8Array): void {
  const planeLength = target.length / planeCount;
  const stride = Math.min(STRIP_PIXELS * size, planeLength) + SLACK;
  pixelKernel.use(2 * stride * planeCount, ({ exports, heap, base }) => {
    const output = base + stride * planeCount;
    for (let start = 0; start < planeLength; start += STRIP_PIXELS * size) {
      const length = Math.min(STRIP_PIXELS * size, planeLength - start);
      for (let plane = 0; plane < planeCount; plane++) {
        const from = plane * planeLength + start;
        heap.set(planes.subarray(from, from + length), base + plane * stride);
      }
      exports.interleave(base, stride, planeCount, size, output, length / size);
      target.set(heap.subarray(output, output + length * planeCount), start * planeCount);
    }
  });
}

/** Converts interleaved luma and chroma in place. */
export function ybrToRgb(pixels: Uint8Array, { size, bits }: SampleBits, partial: boolean): void {
  convertInStrips(pixels, 3 * size, pixels, 3 * size, (kernel, from, to, count) => {
    if (size === 1 && bits === 8) kernel.ybrToRgb(from, to, count, partial);
    else kernel.wideYbrToRgb(from, to, count, size, bits);
    return to;
  });
}

/** Copies unsigned little-endian samples into wider or narrower ones. */
export function resizeSamples(source: Uint8Array, sourceSize: number, target: Uint8Array, targetSize: number): void {
  target.fill(0);
  for (let byte = 0; byte < Math.min(sourceSize, targetSize); byte++) {
    for (let from = byte, to = byte; to < target.length; from += sourceSize, to += targetSize)
      target[to] = source[from];
  }
}
