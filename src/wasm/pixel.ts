import packed from '../../build/pixels.js';
import { Kernel, type KernelExports } from './kernel.js';

type Rescale = (
  source: number,
  target: number,
  count: number,
  signed: boolean,
  slope: number,
  intercept: number,
) => void;

/** See assembly/pixels. */
export interface PixelExports extends KernelExports {
  flipBytes(at: number, length: number, flip: number): void;
  maskSamples(at: number, length: number, sampleSize: number, bits: number, highBit: number, signed: boolean): void;
  swapAndMask(at: number, length: number, bits: number, highBit: number, signed: boolean): void;
  inspectSamples(at: number, length: number, sampleSize: number, bits: number, signed: boolean): number;
  unpackBits(source: number, target: number, count: number, skippedBits: number): void;
  unpackTwelveBits(source: number, target: number, count: number): void;
  interleave(planes: number, stride: number, planeCount: number, unitSize: number, target: number, count: number): void;
  interleaveWords(low: number, high: number, target: number, count: number, bits: number, signed: boolean): void;
  extractPlane(source: number, step: number, plane: number, count: number): void;
  ybrToRgb(source: number, target: number, count: number, partial: boolean): void;
  wideYbrToRgb(source: number, target: number, count: number, sampleSize: number, bits: number): void;
  expandChroma(source: number, target: number, count: number, sampleSize: number): void;
  addRows(source: number, rows: number, count: number, sums: number, size: number, signed: boolean): void;
  averageColumns(
    sums: number,
    target: number,
    columns: number,
    depth: number,
    side: number,
    rows: number,
    size: number,
    signed: boolean,
  ): void;
  rescaleExactly: Rescale;
  rescaleWords: Rescale;
  decodeRleStrip(
    segments: number,
    segmentCount: number,
    planes: number,
    stride: number,
    count: number,
    previousCount: number,
  ): number;
  rleDecodedLength(input: number, end: number): number;
  encodeRleRows(plane: number, length: number, rowLength: number, output: number): number;
}

export const pixelKernel = /* @__PURE__ */ new Kernel<PixelExports>('pixels', packed);
