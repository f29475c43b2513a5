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

function withSigns(magnitudes: v128, signs: v128): v128 {
  return i32x4.sub(v128.xor(magnitudes, signs), signs);
}

/** Stores eight signed values: times `steps` as floats, or else shifted up. */
function storeRow(to: usize, left: v128, right: v128, signs: v128, steps: v128, shift: i32, isFloat: bool): void {
  left = withSigns(left, i16x8.shuffle(signs, signs, 0, 0, 1, 1, 2, 2, 3, 3));
  right = withSigns(right, i16x8.shuffle(signs, signs, 4, 4, 5, 5, 6, 6, 7, 7));
  if (isFloat) {
    v128.store(to, f32x4.mul(f32x4.convert_i32x4_s(left), steps));
    v128.store(to, f32x4.mul(f32x4.convert_i32x4_s(right), steps), 16);
  } else {
    v128.store(to, i32x4.shl(left, shift));
    v128.store(to, i32x4.shl(right, shift), 16);
  }
}

/** A byte for each of 16 samples, with its bits in up to eight planes. */
function gather(plane: usize, end: usize, bytes: v128, bits: v128): v128 {
  let batch = i32x4.splat(0);
  do {
    batch = i8x16.sub(i8x16.add(batch, batch), inline.always(spread(v128.load64_zero(plane), bytes, bits)));
    plane += MASK_SIZE;
  } while (plane < end);
  return batch;
}

/** Writes two rows of a group. The planes before `split` are gathered first, and the rest eight at a time. */
function writeHalf(
  group: usize,
  half: usize,
  split: usize,
  end: usize,
  to: usize,
  stride: usize,
  steps: v128,
  shift: i32,
  isFloat: bool,
): void {
  const bytes = v128.load(half, SAMPLE_BYTES);
  const bits = v128.load(half, SAMPLE_BITS);
  let batch = inline.always(gather(PLANES + group, split + group, bytes, bits));
  let upperLeft = i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(batch));
  let upperRight = i32x4.extend_high_i16x8_u(i16x8.extend_low_i8x16_u(batch));
  let lowerLeft = i32x4.extend_low_i16x8_u(i16x8.extend_high_i8x16_u(batch));
  let lowerRight = i32x4.extend_high_i16x8_u(i16x8.extend_high_i8x16_u(batch));
  for (let plane = split; plane < end; plane += 8 * MASK_SIZE) {
    batch = inline.always(gather(plane + group, plane + group + 8 * MASK_SIZE, bytes, bits));
    upperLeft = v128.or(i32x4.shl(upperLeft, 8), i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(batch)));
    upperRight = v128.or(i32x4.shl(upperRight, 8), i32x4.extend_high_i16x8_u(i16x8.extend_low_i8x16_u(batch)));
    lowerLeft = v128.or(i32x4.shl(lowerLeft, 8), i32x4.extend_low_i16x8_u(i16x8.extend_high_i8x16_u(batch)));
    lowerRight = v128.or(i32x4.shl(lowerRight, 8), i32x4.extend_high_i16x8_u(i16x8.extend_high_i8x16_u(batch)));
  }
  const signs = inline.always(spread(i64x2.shr_u(v128.load64_zero(group, NEGATIVE), i32(CENTER + 1)), bytes, bits));
  inline.always(storeRow(to, upperLeft, upperRight, i16x8.extend_low_i8x16_s(signs), steps, shift, isFloat));
  inline.always(storeRow(to + stride, lowerLeft, lowerRight, i16x8.extend_high_i8x16_s(signs), steps, shift, isFloat));
}

function clearRow(at: usize): void {
  v128.store(at, i32x4.splat(0));
  v128.store(at, i32x4.splat(0), 16);
}

/**
 * Writes the planes before `end`, shifted up, and times `step` unless that is 0. Whole groups are written, so up to
 * seven columns and three rows past the block.
 */
export function writeCoefficients(end: usize, target: usize, stride: usize, step: f32, shift: i32): void {
  const steps = f32x4.splat(step * f32(1 << shift));
  const isFloat = reinterpret<u32>(step) != 0;
  const split = PLANES + ((end - PLANES - MASK_SIZE) % (8 * MASK_SIZE)) + MASK_SIZE;
  let to = target;
  for (let group = firstGroup; group < groupsEnd; group += GROUP_SIZE, to += 32) {
    const inside = load<u64>(group, INSIDE);
    if (inside == 0) {
      target += 4 * stride;
      to = target - 32;
    } else if (((load<u64>(group, SIGNIFICANT) >> CENTER) & inside) == 0) {
      for (let row: usize = 0; row < 4; row++) inline.always(clearRow(to + row * stride));
    } else {
      inline.always(writeHalf(group, 0, split, end, to, stride, steps, shift, isFloat));
      inline.always(writeHalf(group, 16, split, end, to + 2 * stride, stride, steps, shift, isFloat));
    }
  }
}

/** Dequantizes integers that count halves, after scaling down those of a region of interest. */
export function descaleRegion(target: usize, stride: usize, width: i32, height: i32, step: f32, shift: i32): void {
  for (let y = 0; y < height; y++, target += stride) {
    for (let at = target; at < target + width * 4; at += 4) {
      const value = load<i32>(at);
      const scaled = abs(value) >> min(shift, 31);
      const halves = scaled > 1 ? scaled : abs(value);
      if (step == 0) store<i32>(at, value < 0 ? -(halves >> 1) : halves >> 1);
      else store<f32>(at, f32(value < 0 ? -halves : halves) * step * 0.5);
    }
  }
}

/** A block that has no coding pass. */
export function clearBlock(target: usize, stride: usize, width: i32, height: i32): void {
  for (let y = 0; y < height; y++, target += stride) {
    for (let at = target; at < target + width * 4; at += 32) inline.always(clearRow(at));
  }
}
