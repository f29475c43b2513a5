import module from '../../build/jpeg-2000.js';
import { BUFFERS, MARGIN } from './jpeg-2000-layout.js';
import { align, Kernel, type KernelExports, type Scratch } from './kernel.js';

/** See assembly/jpeg2000 for each function. */
export interface Jpeg2000Exports extends KernelExports {
  selectBand(band: number, style: number, step: number, roiShift: number, stride: number): void;
  decodeBlock(
    data: number,
    spare: number,
    segments: number,
    planes: number,
    target: number,
    width: number,
    height: number,
  ): number;
  decodeHtBlock(
    data: number,
    spare: number,
    length: number,
    extra: number,
    passes: number,
    planes: number,
    undecoded: number,
    target: number,
    width: number,
    height: number,
  ): number;
  clearBlock(target: number, stride: number, width: number, height: number): void;
  synthesizeReversible(low: number, high: number, target: number, first: number, end: number): void;
  synthesizeIrreversible(
    low: number,
    high: number,
    target: number,
    first: number,
    end: number,
    lowScale: number,
    highScale: number,
  ): void;
  liftReversible(step: number, row: number, above: number, below: number, count: number): void;
  liftIrreversible(step: number, row: number, above: number, below: number, count: number): void;
  liftFourRows(first: number, odd: number, even: number, last: number, count: number): void;
  liftSixRows(a: number, b: number, c: number, d: number, e: number, f: number, count: number): void;
  halveRow(row: number, count: number): void;
  invertReversibleColor(luma: number, blue: number, red: number, target: number, stride: number, count: number): void;
  invertIrreversibleColor(luma: number, blue: number, red: number, target: number, stride: number, count: number): void;
  packSamples(from: number, to: number, count: number, precision: number, isSigned: boolean, isFloat: boolean): void;
  interleave(planes: number, stride: number, components: number, size: number, target: number, count: number): void;
}

export const jpeg2000Kernel = /* @__PURE__ */ new Kernel<Jpeg2000Exports>('jpeg-2000', module);

/** From one row of 32-bit values to the next, with a margin on both sides. */
export const strideOf = (width: number): number => (align(4 * width) + 2 * MARGIN) | 0;

/** The kernel's memory, laid out for one tile. */
export class Workspace {
  readonly exports: Jpeg2000Exports;
  /** Where the rows so far end. */
  end = BUFFERS;

  constructor(readonly scratch: Scratch<Jpeg2000Exports>) {
    // Engines find a function much sooner in a plain object than in an instance's exports.
    this.exports = { ...scratch.exports };
  }

  /** The address of the first of some new rows. */
  addRows(count: number, stride: number): number {
    const address = this.end + MARGIN;
    this.reserve(count * stride);
    this.end = (this.end + count * stride) | 0;
    return address;
  }

  /** All of memory, with room for this many bytes after the rows. */
  reserve(byteLength: number): Uint8Array {
    const size = this.end + byteLength + MARGIN;
    return size <= this.scratch.heap.length ? this.scratch.heap : jpeg2000Kernel.reserve(size).heap;
  }
}
