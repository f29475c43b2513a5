import packed from '../../build/display.js';
import { Kernel, type KernelExports } from './kernel.js';

/** See assembly/display. `type` is a SAMPLE_* number and `size` is the bytes in a sample. */
export interface DisplayExports extends KernelExports {
  setPadding(low: number, high: number): void;
  setRamp(origin: number, gain: number, bias: number): void;
  ramp(source: number, target: number, count: number, type: number, size: number): void;
  rescale(source: number, target: number, count: number, type: number, size: number): void;
  findRange(source: number, result: number, count: number, type: number): void;
  toIndices(source: number, target: number, count: number, type: number, first: number, last: number): void;
  gather(indices: number, target: number, count: number, table: number, entrySize: number): void;
  spreadChannels(source: number, target: number, count: number, from: number, to: number, size: number): void;
  toLuma(source: number, target: number, count: number, channels: number, size: number): void;
  addRow(source: number, sums: number, count: number, size: number, weight: number): void;
  filterRow(sums: number, target: number, count: number, channels: number, size: number, taps: number): void;
}

export const displayKernel = /* @__PURE__ */ new Kernel<DisplayExports>('display', packed);
