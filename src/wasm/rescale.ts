import hex from '../../build/rescale.js';
import { Kernel, type KernelExports } from './kernel.js';

type Rescale = (
  source: number,
  target: number,
  count: number,
  signed: boolean,
  slope: number,
  intercept: number,
) => void;

/** See assembly/volume. */
export interface RescaleExports extends KernelExports {
  rescaleExactly: Rescale;
  rescaleWords: Rescale;
}

export const rescaleKernel = /* @__PURE__ */ new Kernel<RescaleExports>('rescale', hex);
