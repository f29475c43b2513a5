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

const WEIGHTS = memory.data<f32>([1.402, 0.34413, 0.71414, 1.772]);

/** G.3.2. */
export function invertIrreversibleColor(
  luma: usize,
  blue: usize,
  red: usize,
  target: usize,
  stride: usize,
  count: i32,
): void {
  const redByCr = v128.load32_splat(WEIGHTS);
  const greenByCb = v128.load32_splat(WEIGHTS, 4);
  const greenByCr = v128.load32_splat(WEIGHTS, 8);
  const blueByCb = v128.load32_splat(WEIGHTS, 12);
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
const ROUNDER = memory.data<f32>([12582912]);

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
  const rounder = v128.load32_splat(ROUNDER);
  const shifts = isByte ? i8x16.splat(i8(shift)) : i16x8.splat(i16(shift));
  const end = from + count * 4;
  do {
    const left = inline.always(clamped(from, lowest, highest, rounder, isFloat));
    const words = i16x8.narrow_i32x4_s(left, inline.always(clamped(from + 16, lowest, highest, rounder, isFloat)));
    v128.store(to, isByte ? i8x16.add(i8x16.narrow_i16x8_s(words, words), shifts) : i16x8.add(words, shifts));
    from += 32;
    to += isByte ? 8 : 16;
  } while (from < end);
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

/** Leaves out every fourth byte. */
const THREE_OF_FOUR = memory.data<u8>([0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0]);

function interleaveRgb(planes: usize, stride: usize, target: usize, count: i32): void {
  const order = v128.load(THREE_OF_FOUR);
  for (let end = planes + count; planes < end; planes += 8, target += 24) {
    const red = v128.load64_zero(planes);
    const pairs = i8x16.shuffle(
      red,
      v128.load64_zero(planes + stride),
      0,
      16,
      1,
      17,
      2,
      18,
      3,
      19,
      4,
      20,
      5,
      21,
      6,
      22,
      7,
      23,
    );
    const blue = v128.load8x8_u(planes + 2 * stride);
    v128.store(target, i8x16.swizzle(i16x8.shuffle(pairs, blue, 0, 8, 1, 9, 2, 10, 3, 11), order));
    v128.store(target, i8x16.swizzle(i16x8.shuffle(pairs, blue, 4, 12, 5, 13, 6, 14, 7, 15), order), 12);
  }
}

/** Makes pixels of planes that lie `stride` apart. */
export function interleave(planes: usize, stride: usize, components: i32, size: i32, target: usize, count: i32): void {
  if (size == 4) interleaveAny<u32>(planes, stride, components, target, count);
  else if (size == 2) interleaveAny<u16>(planes, stride, components, target, count);
  else if (components != 3) interleaveAny<u8>(planes, stride, components, target, count);
  else interleaveRgb(planes, stride, target, count);
}
