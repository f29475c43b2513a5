// What the code-blocks of the subband at hand share.
import { chooseZeroContexts } from './contexts';

export let style = 0;
/** The quantization step, or 0 for reversible coding. */
export let step: f32 = 0;
/** By how many planes a region of interest is raised. */
export let regionShift = 0;
/** From one row of coefficients to the next. */
export let stride: usize = 0;

export function selectBand(band: i32, blockStyle: i32, stepSize: f32, roiShift: i32, rowSize: usize): void {
  chooseZeroContexts(band);
  style = blockStyle;
  step = stepSize;
  regionShift = roiShift;
  stride = rowSize;
}
