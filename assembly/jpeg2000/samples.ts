// From rows of coefficients to samples: the color transforms and the level shift of T.800 annex G.

/** G.2.2. The three results lie `stride` apart. */
export function invertReversibleColor(
  luma: usize,
  blue: usize,
  red: usize,
  target: usize,
  stride: usize,
  count: i32,
): void {
  for (let at: usize = 0; at < usize(count * 4); at += 16) {
    const cb = v128.load(blue + at);
    const cr = v128.load(red + at);
    const green = i32x4.sub(v128.load(luma + at), i32x4.shr_s(i32x4.add(cb, cr), 2));
    v128.store(target + at, i32x4.add(cr, green));
    v128.store(target + stride + at, green);
    v128.store(target + 2 * stride + at, i32x4.add(cb, green));
  }
}

/** G.3.2. */
export function invertIrreversibleColor(
  luma: usize,
  blue: usize,
  red: usize,
  target: usize,
  stride: usize,
  count: i32,
): void {
  const redByCr = f32x4.splat(1.402);
  const greenByCb = f32x4.splat(0.34413);
  const greenByCr = f32x4.splat(0.71414);
  const blueByCb = f32x4.splat(1.772);
  for (let at: usize = 0; at < usize(count * 4); at += 16) {
    const y = v128.load(luma + at);
    const cb = v128.load(blue + at);
    const cr = v128.load(red + at);
    v128.store(target + at, f32x4.add(y, f32x4.mul(cr, redByCr)));
    v128.store(target + stride + at, f32x4.sub(f32x4.sub(y, f32x4.mul(cb, greenByCb)), f32x4.mul(cr, greenByCr)));
    v128.store(target + 2 * stride + at, f32x4.add(y, f32x4.mul(cb, blueByCb)));
  }
}

/** Adding this to a float of less than 2^22 leaves the nearest integer in its low bits. */
const ROUNDER: f32 = 12582912;

/** Four samples of up to 16 bits, clamped to the range around 0. */
function clamped(from: usize, lowest: v128, highest: v128, rounder: v128, isFloat: bool): v128 {
  if (!isFloat) return i32x4.min_s(i32x4.max_s(v128.load(from), lowest), highest);
  // Floats that are positive compare as their bits do, and negative ones are less than those.
  const biased = i32x4.max_s(f32x4.add(v128.load(from), rounder), i32x4.add(rounder, lowest));
  return i32x4.min_s(i32x4.sub(biased, rounder), highest);
}

function packNarrow(from: usize, to: usize, count: i32, half: i32, shift: i32, isByte: bool, isFloat: bool): void {
  const lowest = i32x4.splat(-half);
  const highest = i32x4.splat(half - 1);
  const rounder = f32x4.splat(ROUNDER);
  const shifts = i16x8.splat(i16(shift));
  for (let end = from + count * 4; from < end; from += 32, to += isByte ? 8 : 16) {
    const left = inline.always(clamped(from, lowest, highest, rounder, isFloat));
    const words = i16x8.narrow_i32x4_s(left, inline.always(clamped(from + 16, lowest, highest, rounder, isFloat)));
    if (!isByte) v128.store(to, i16x8.add(words, shifts));
    else v128.store64_lane(to, i8x16.add(i8x16.narrow_i16x8_s(words, words), i8x16.splat(i8(shift))), 0);
  }
}

/** Rounds, clamps and shifts a row, and stores it in 1, 2 or 4 bytes a sample. */
export function packSamples(from: usize, to: usize, count: i32, precision: i32, isSigned: bool, isFloat: bool): void {
  const half = 1 << (precision - 1);
  const shift = isSigned ? 0 : half;
  if (precision > 16) {
    for (let end = from + count * 4; from < end; from += 16, to += 16) {
      const values = isFloat ? i32x4.trunc_sat_f32x4_s(f32x4.nearest(v128.load(from))) : v128.load(from);
      const inRange = i32x4.min_s(i32x4.max_s(values, i32x4.splat(-half)), i32x4.splat(half - 1));
      v128.store(to, i32x4.add(inRange, i32x4.splat(shift)));
    }
  } else if (precision > 8) {
    if (isFloat) inline.always(packNarrow(from, to, count, half, shift, false, true));
    else inline.always(packNarrow(from, to, count, half, shift, false, false));
  } else if (isFloat) inline.always(packNarrow(from, to, count, half, shift, true, true));
  else inline.always(packNarrow(from, to, count, half, shift, true, false));
}

function interleaveAny<T>(planes: usize, stride: usize, components: i32, target: usize, count: i32): void {
  const pixel = components * sizeof<T>();
  for (let i = 0; i < components; i++, planes += stride, target += sizeof<T>()) {
    for (let x = 0; x < count; x++) store<T>(target + x * pixel, load<T>(planes + x * sizeof<T>()));
  }
}

/** Makes pixels of planes that lie `stride` apart. */
export function interleave(planes: usize, stride: usize, components: i32, size: i32, target: usize, count: i32): void {
  if (size == 4) interleaveAny<u32>(planes, stride, components, target, count);
  else if (size == 2) interleaveAny<u16>(planes, stride, components, target, count);
  else if (components != 3) interleaveAny<u8>(planes, stride, components, target, count);
  else {
    const order = i8x16(0, 4, 8, 1, 5, 9, 2, 6, 10, 3, 7, 11, 0, 0, 0, 0);
    for (let end = planes + count; planes < end; planes += 4, target += 12) {
      const two = v128.load32_lane(planes + stride, v128.load32_zero(planes), 1);
      v128.store(target, i8x16.swizzle(v128.load32_lane(planes + 2 * stride, two, 2), order));
    }
  }
}
