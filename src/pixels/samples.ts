// Sample conversions that every frame goes through, a strip at a time.

import { pixelKernel } from '../wasm/pixel.js';
import { mapStrips, SLACK, STRIP_PIXELS } from '../wasm/strips.js';
import type { DecodedSamples, PixelFormat } from './codecs/codec.js';
import type { Rectangle } from './frame.js';

/** Which bits of a sample count. */
export interface SampleBits {
  readonly size: number;
  readonly bits: number;
  readonly highBit: number;
  readonly signed: boolean;
}

/** Bytes in a decoded sample. */
export function sampleSizeOf({ bitsAllocated }: Pick<PixelFormat, 'bitsAllocated'>): number {
  return bitsAllocated <= 8 ? 1 : bitsAllocated <= 16 ? 2 : bitsAllocated <= 32 ? 4 : 8;
}

export function sampleCountOf(shape: Pick<PixelFormat, 'rows' | 'columns' | 'samplesPerPixel'>): number {
  return shape.rows * shape.columns * shape.samplesPerPixel;
}

export function sampleBitsOf(format: PixelFormat): SampleBits {
  const { bitsStored: bits, highBit = bits - 1, signed } = format;
  return { size: sampleSizeOf(format), bits, highBit, signed };
}

/** Copies samples, reordering their bytes by `flip` and dropping their unused bits. */
export function copySamples(source: Uint8Array, target: Uint8Array, flip: number, sample: SampleBits): void {
  const { size, bits, highBit, signed } = sample;
  if (flip === 0 && bits === size * 8) {
    if (source !== target) target.set(source.subarray(0, target.length));
    return;
  }
  const job = { source, target, pixels: target.length / size, sourceSize: size, inPlace: true };
  mapStrips(pixelKernel, job, (kernel, strip) => {
    if (flip === 1 && size === 2 && bits < 16)
      return kernel.swapAndMask(strip.source, strip.count * size, bits, highBit, signed);
    if (flip !== 0) kernel.flipBytes(strip.source, strip.count * size, flip);
    kernel.maskSamples(strip.source, strip.count * size, size, bits, highBit, signed);
  });
}

/** What masking to the low bits would do, as FOUND_* flags. */
export function inspectSamples(samples: Uint8Array, { size, bits, signed }: SampleBits): number {
  let found = 0;
  mapStrips(pixelKernel, { source: samples, pixels: samples.length / size, sourceSize: size }, (kernel, strip) => {
    found |= kernel.inspectSamples(strip.source, strip.count * size, size, bits, signed);
  });
  return found;
}

/** Packs one byte for each pixel into one bit for each, the first pixel in the lowest bit. */
export function packBits(pixels: Uint8Array): Uint8Array {
  const packed = new Uint8Array(Math.ceil(pixels.length / 8));
  for (let i = 0; i < pixels.length; i++) if (pixels[i] !== 0) packed[i >>> 3] |= 1 << (i & 7);
  return packed;
}

export function unpackBits(source: Uint8Array, skippedBits: number, target: Uint8Array): void {
  mapStrips(pixelKernel, { source, target, pixels: target.length, sourceSize: 1 / 8 }, (kernel, strip) =>
    kernel.unpackBits(strip.source, strip.target, strip.count, skippedBits),
  );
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
  const job = { source: pixels, target: pixels, pixels: pixels.length / (3 * size) };
  mapStrips(pixelKernel, job, (kernel, { source, target, count }) => {
    if (size === 1 && bits === 8) kernel.ybrToRgb(source, target, count, partial);
    else kernel.wideYbrToRgb(source, target, count, size, bits);
  });
}

/** A copy of a rectangle of the samples. */
export function crop(samples: DecodedSamples, { x, y, width, height }: Rectangle): DecodedSamples {
  const pixelSize = samples.samplesPerPixel * samples.bytesPerSample;
  const bytes = new Uint8Array(width * height * pixelSize);
  for (let row = 0; row < height; row++) {
    const start = ((y + row) * samples.columns + x) * pixelSize;
    bytes.set(samples.bytes.subarray(start, start + width * pixelSize), row * width * pixelSize);
  }
  return { ...samples, bytes, rows: height, columns: width };
}

/** Copies unsigned little-endian samples into wider or narrower ones. */
export function resizeSamples(source: Uint8Array, sourceSize: number, target: Uint8Array, targetSize: number): void {
  target.fill(0);
  for (let byte = 0; byte < Math.min(sourceSize, targetSize); byte++) {
    for (let from = byte, to = byte; to < target.length; from += sourceSize, to += targetSize)
      target[to] = source[from];
  }
}
