// Turns a block's bit-planes into rows of coefficients, and dequantizes them (T.800 annex E and H.1).
// Reversible coefficients are 32-bit integers, and irreversible ones 32-bit floats.
import { CENTER, firstGroup, GROUP_SIZE, groupsEnd, INSIDE, NEGATIVE, PLANES, SIGNIFICANT } from './groups';
import { MASK_SIZE } from './memory';

/** For the upper two rows of a group and then the lower two: which byte of a mask has each sample, and which bit. */
const SAMPLE_BYTES = memory.data(32, 16);
const SAMPLE_BITS = memory.data(32, 16);

export function buildSampleTables(): void {
  for (let sample = 0; sample < 32; sample++) {
    const place = 6 * (sample & 7) + (sample >> 3);
    store<u8>(SAMPLE_BYTES + sample, place >> 3);
    store<u8>(SAMPLE_BITS + sample, u32(1) << (place & 7));
  }
}

/**
 * Puts each significant sample in the middle of the range that its undecoded bits leave open (E.1.1.2, with r = 1/2),
 * by a plane after `plane`. Samples that `plane` has not refined get their half there.
 */
export function addMidpoints(plane: usize, isRefined: bool): void {
  for (let group = firstGroup; group < groupsEnd; group += GROUP_SIZE) {
    const significant = (load<u64>(group, SIGNIFICANT) >> CENTER) & load<u64>(group, INSIDE);
    store<u64>(plane + group, isRefined ? significant : load<u64>(plane + group), MASK_SIZE);
    if (!isRefined) store<u64>(plane + group, significant);
  }
}

/** A byte of ones for each of 16 samples that is in a mask. */
function spread(mask: v128, bytes: v128, bits: v128): v128 {
  return i8x16.eq(v128.and(i8x16.swizzle(mask, bytes), bits), bits);
}

function finish(magnitudes: v128, signs: v128, step: v128, shift: i32, isFloat: bool): v128 {
  const values = i32x4.sub(v128.xor(isFloat ? magnitudes : i32x4.shl(magnitudes, shift), signs), signs);
  return isFloat ? f32x4.mul(f32x4.convert_i32x4_s(values), step) : values;
}

/** Writes two rows of a group. Planes are gathered in bytes, eight at a time; the first batch takes the odd ones. */
function writeHalf(
  group: usize,
  half: usize,
  end: usize,
  to: usize,
  stride: usize,
  step: v128,
  shift: i32,
  isFloat: bool,
): void {
  const bytes = v128.load(half, SAMPLE_BYTES);
  const bits = v128.load(half, SAMPLE_BITS);
  const zero = i32x4.splat(0);
  let upperLeft = zero;
  let upperRight = zero;
  let lowerLeft = zero;
  let lowerRight = zero;
  let plane = PLANES + group;
  let batchEnd = end + group;
  while (batchEnd > plane + 8 * MASK_SIZE) batchEnd -= 8 * MASK_SIZE;
  do {
    let batch = zero;
    do {
      batch = i8x16.sub(i8x16.add(batch, batch), inline.always(spread(v128.load64_zero(plane), bytes, bits)));
      plane += MASK_SIZE;
    } while (plane < batchEnd);
    const upper = i16x8.extend_low_i8x16_u(batch);
    const lower = i16x8.extend_high_i8x16_u(batch);
    upperLeft = v128.or(i32x4.shl(upperLeft, 8), i32x4.extend_low_i16x8_u(upper));
    upperRight = v128.or(i32x4.shl(upperRight, 8), i32x4.extend_high_i16x8_u(upper));
    lowerLeft = v128.or(i32x4.shl(lowerLeft, 8), i32x4.extend_low_i16x8_u(lower));
    lowerRight = v128.or(i32x4.shl(lowerRight, 8), i32x4.extend_high_i16x8_u(lower));
    batchEnd += 8 * MASK_SIZE;
  } while (plane < end + group);
  const signs = inline.always(spread(i64x2.shr_u(v128.load64_zero(group, NEGATIVE), i32(CENTER + 1)), bytes, bits));
  const upper = i16x8.extend_low_i8x16_s(signs);
  const lower = i16x8.extend_high_i8x16_s(signs);
  v128.store(to, inline.always(finish(upperLeft, i32x4.extend_low_i16x8_s(upper), step, shift, isFloat)));
  v128.store(to, inline.always(finish(upperRight, i32x4.extend_high_i16x8_s(upper), step, shift, isFloat)), 16);
  v128.store(to + stride, inline.always(finish(lowerLeft, i32x4.extend_low_i16x8_s(lower), step, shift, isFloat)));
  v128.store(
    to + stride,
    inline.always(finish(lowerRight, i32x4.extend_high_i16x8_s(lower), step, shift, isFloat)),
    16,
  );
}

function writeGroups(end: usize, target: usize, stride: usize, step: f32, shift: i32, isFloat: bool): void {
  const steps = f32x4.splat(step * f32(1 << shift));
  const zero = i32x4.splat(0);
  let to = target;
  for (let group = firstGroup; group < groupsEnd; group += GROUP_SIZE, to += 32) {
    const inside = load<u64>(group, INSIDE);
    if (inside == 0) {
      target += 4 * stride;
      to = target - 32;
    } else if (((load<u64>(group, SIGNIFICANT) >> CENTER) & inside) == 0) {
      for (let row = to; row < to + 4 * stride; row += stride) {
        v128.store(row, zero);
        v128.store(row, zero, 16);
      }
    } else {
      inline.always(writeHalf(group, 0, end, to, stride, steps, shift, isFloat));
      inline.always(writeHalf(group, 16, end, to + 2 * stride, stride, steps, shift, isFloat));
    }
  }
}

/**
 * Writes the planes before `end`, shifted up, and times `step` unless that is 0. Whole groups are written, so up to
 * seven columns and three rows past the block.
 */
export function writeCoefficients(end: usize, target: usize, stride: usize, step: f32, shift: i32): void {
  if (step == 0) inline.always(writeGroups(end, target, stride, 0, shift, false));
  else inline.always(writeGroups(end, target, stride, step, shift, true));
}

/** Dequantizes integers that count halves, after scaling down those of a region of interest. */
export function descaleRegion(target: usize, stride: usize, width: i32, height: i32, step: f32, shift: i32): void {
  for (let y = 0; y < height; y++, target += stride) {
    for (let at = target; at < target + width * 4; at += 4) {
      const value = load<i32>(at);
      const scaled = abs(value) >> shift;
      const halves = scaled > 1 ? scaled : abs(value);
      if (step == 0) store<i32>(at, value < 0 ? -(halves >> 1) : halves >> 1);
      else store<f32>(at, f32(value < 0 ? -halves : halves) * step * 0.5);
    }
  }
}

/** A block that has no coding pass. */
export function clearBlock(target: usize, stride: usize, width: i32, height: i32): void {
  const zero = i32x4.splat(0);
  for (let y = 0; y < height; y++, target += stride) {
    for (let at = target; at < target + width * 4; at += 32) {
      v128.store(at, zero);
      v128.store(at, zero, 16);
    }
  }
}
