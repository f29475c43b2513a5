// Gathers the dequantized coefficients of one block for the inverse DCT. `Sample` is u8 for 8 bits and u16 for 12.
import { QUANTIZATION, WORKSPACE } from '../../src/wasm/jpeg-layout';
import { offsetOf as offsetOf8, transform as transform8 } from './idct-8';
import { offsetOf as offsetOf12, transform as transform12 } from './idct-12';

/** The coefficients, laid out as each transform wants them. All zero between blocks. */
const BLOCK = WORKSPACE;
/** For each zigzag index, the offset in BLOCK. The transforms use the space between. */
const ZIGZAG = BLOCK + 768;

/** Whether the frame has samples of 12 bits. */
export let isDeep = false;
let farthestDc = 0;

/** How far from mid-gray the mean of some block is sure to have lain, before it was quantized. */
export function farthestMean(): i32 {
  return farthestDc >> 3;
}

/** Starts a block with its DC coefficient, which is eight times its mean. */
export function setDc<Sample>(steps: usize, value: i32): void {
  farthestDc = max(farthestDc, (abs(value) - 1) * load<i32>(steps));
  setCoefficient<Sample>(steps, 0, value);
}

/** Prepares for a frame of 8 or 12 bits. */
export function setPrecision(precision: i32): void {
  isDeep = precision > 8;
  farthestDc = 0;
  memory.fill(BLOCK, 0, 256);
  let k = 0;
  for (let diagonal = 0; diagonal < 15; diagonal++) {
    for (let i = max(0, diagonal - 7); i <= min(diagonal, 7); i++) {
      const row = diagonal & 1 ? i : diagonal - i;
      store<u8>(ZIGZAG + k++, isDeep ? offsetOf12(row, diagonal - row) : offsetOf8(row, diagonal - row));
    }
  }
}

/** Dequantizes coefficient `k` into the block. Returns its offset: `transform` wants those of a block OR-ed. */
export function setCoefficient<Sample>(steps: usize, k: u32, value: i32): u32 {
  const offset = u32(load<u8>(k, ZIGZAG));
  const step = load<i32>(steps + k * 4);
  if (sizeof<Sample>() == 1) store<i16>(offset, value * step, BLOCK);
  else store<i32>(offset, i32(i16(value)) * step, BLOCK);
  return offset;
}

export function stepsOf(component: u32): usize {
  return QUANTIZATION + component * 256;
}

/** Turns the block into 8 rows of samples, and clears it. */
export function transform<Sample>(offsets: u32, target: usize, stride: usize): void {
  if (sizeof<Sample>() == 1) inline.always(transform8(offsets, target, stride));
  else transform12(offsets, target, stride);
}

function transformStored<Sample>(block: usize, count: usize, steps: usize, target: usize, stride: usize): void {
  for (const end = block + count * 128; block < end; block += 128, target += 8 * sizeof<Sample>()) {
    let offsets: u32 = 0;
    setDc<Sample>(steps, load<i16>(block));
    for (let rest = nonZeroMask(block) & ~1; rest != 0; rest &= rest - 1) {
      const k = u32(ctz(rest));
      offsets |= setCoefficient<Sample>(steps, k, load<i16>(block + k * 2));
    }
    transform<Sample>(offsets, target, stride);
  }
}

/** Transforms a row of `count` blocks, each of 64 quantized 16-bit coefficients in zigzag order. */
export function transformRow(coefficients: usize, count: usize, component: u32, target: usize, stride: usize): void {
  if (isDeep) transformStored<u16>(coefficients, count, stepsOf(component), target, stride);
  else transformStored<u8>(coefficients, count, stepsOf(component), target, stride);
}

/** A bit for each of a stored block's coefficients that is not zero. */
export function nonZeroMask(block: usize): u64 {
  let zeros: u64 = 0;
  for (let k: u32 = 0; k < 64; k += 16) {
    const narrowed = i8x16.narrow_i16x8_s(v128.load(block + k * 2), v128.load(block + k * 2, 16));
    zeros |= u64(i8x16.bitmask(i8x16.eq(narrowed, i8x16.splat(0)))) << u64(k);
  }
  return ~zeros;
}
