import dctModule from '../../build/jpeg-dct.js';
import losslessModule from '../../build/jpeg-lossless.js';
import { BUFFERS, MARGIN } from './jpeg-layout.js';
import { align, Kernel, type KernelExports } from './kernel.js';

/** What both JPEG modules export. See assembly/jpeg for each function. */
export interface JpegExports extends KernelExports {
  beginScan(start: number, end: number, bufferEnd: number): void;
  scanEnd(): number;
  unreadBytes(): number;
  buildTable(table: number, largestSymbol: number): void;
}

/** The lossless process, both ways. */
export interface LosslessExports extends JpegExports {
  narrow(from: number, to: number, count: number): void;
  copyComponent(from: number, fromStep: number, to: number, toStep: number, count: number): void;
  decodeDifferences(target: number, count: number, interval: number, components: number): number;
  reconstruct(start: number, rows: number, stride: number, pixel: number, predictor: number, precision: number): void;
  countJumps(values: number, count: number, lag: number): number;
  shiftUp(samples: number, count: number, shift: number): void;
  widen(from: number, to: number, count: number): void;
  usedBits(samples: number, count: number): number;
  predict(samples: number, differences: number, rows: number, stride: number, pixel: number, precision: number): void;
  countCategories(differences: number, count: number): void;
  writeCodes(differences: number, count: number, bufferEnd: number): number;
  stuff(bufferStart: number, bufferEnd: number, to: number): number;
}

/** The sequential and progressive DCT processes. */
export interface DctExports extends JpegExports {
  setPrecision(precision: number): void;
  farthestMean(): number;
  selectBand(start: number, end: number, isRefinement: boolean, lowBit: number): void;
  decodeBlocks(across: number, down: number, units: number, interval: number, isProgressive: boolean): number;
  transformRow(coefficients: number, count: number, component: number, target: number, stride: number): void;
  blendRows(near: number, far: number, to: number, count: number): void;
  doubleRow(from: number, to: number, count: number, evenBias: number, oddBias: number): void;
  scaleRow(from: number, to: number, count: number, bias: number): void;
  repeatSamples(from: number, to: number, step: number, count: number, sampling: number, maxSampling: number): void;
  interleaveAsRgb(luma: number, blue: number, red: number, to: number, count: number): void;
  interleaveThree(first: number, second: number, third: number, to: number, count: number): void;
}

export const losslessKernel = /* @__PURE__ */ new Kernel<LosslessExports>('jpeg-lossless', losslessModule);
export const dctKernel = /* @__PURE__ */ new Kernel<DctExports>('jpeg-dct', dctModule);

/** Hands out the addresses of a frame's buffers, each with a margin on both sides. */
export class BufferPlan {
  /** The memory that the buffers so far need. */
  size = BUFFERS + MARGIN;

  add(byteLength: number): number {
    const address = this.size;
    this.size = align(address + byteLength + MARGIN);
    return address;
  }
}
