// The straight line that a rescale and a linear window make together: (sample - origin) * gain + bias.
import {
  SAMPLE_F32,
  SAMPLE_I8,
  SAMPLE_I16,
  SAMPLE_I32,
  SAMPLE_I64,
  SAMPLE_U8,
  SAMPLE_U16,
  SAMPLE_U32,
  SAMPLE_U64,
} from '../../src/wasm/display-protocol';
import {
  isPadding,
  loadEight,
  loadTwo,
  nearestIntegers,
  offsetOf,
  paddingEnd,
  paddingHigh,
  paddingLow,
  paddingStart,
  storeFour,
} from './samples';

let rampOrigin: f64 = 0;
let rampGain: f64 = 1;
let rampBias: f64 = 0;

export function setRamp(origin: f64, gain: f64, bias: f64): void {
  rampOrigin = origin;
  rampGain = gain;
  rampBias = bias;
}

/** Rounding by `nearestIntegers` goes wrong far below zero, so levels are clipped there unless they are bounded. */
function levelsOf(values: v128, origin: v128, gain: v128, bias: v128, isBounded: bool): v128 {
  const levels = f32x4.add(f32x4.mul(f32x4.sub(values, origin), gain), bias);
  return nearestIntegers(isBounded ? levels : f32x4.pmax(levels, f32x4.splat(0)));
}

/** Stores eight gray levels of up to 255 as opaque pixels. */
function storeRgba(target: usize, levels: v128, opaque: v128): void {
  const redAndGreen = v128.or(levels, i16x8.shl(levels, 8));
  const blueAndAlpha = v128.or(levels, opaque);
  v128.store(target, i16x8.shuffle(redAndGreen, blueAndAlpha, 0, 8, 1, 9, 2, 10, 3, 11));
  v128.store(target, i16x8.shuffle(redAndGreen, blueAndAlpha, 4, 12, 5, 13, 6, 14, 7, 15), 16);
}

function rampWordsAs<Sample, Level>(source: usize, target: usize, count: usize, isPlain: bool): void {
  // Samples are taken from a whole number, which is exact in single precision; the bias carries the rest.
  const whole = min(max(nearest(rampOrigin), -32768), 65535);
  const gain = f32x4.splat(<f32>rampGain);
  const bias = f32x4.splat(<f32>((whole - rampOrigin) * rampGain + rampBias));
  // A word below this high half is the float 2^23 + word, so no conversion is needed.
  const exponent = i16x8.splat(0x4b00);
  const origin = f32x4.splat(<f32>(8388608 + whole + offsetOf<Sample>()));
  const low = paddingStart<Sample>();
  const high = paddingEnd<Sample>();
  const white = i16x8.splat(255);
  const opaque = i16x8.splat(-256);
  const end = source + count * sizeof<Sample>();
  do {
    const words = loadEight<Sample>(source);
    const first = inline.always(
      levelsOf(i16x8.shuffle(words, exponent, 0, 8, 1, 9, 2, 10, 3, 11), origin, gain, bias, isPlain),
    );
    const second = inline.always(
      levelsOf(i16x8.shuffle(words, exponent, 4, 12, 5, 13, 6, 14, 7, 15), origin, gain, bias, isPlain),
    );
    const narrow = sizeof<Level>() === 1 ? i16x8.narrow_i32x4_s(first, second) : i16x8.narrow_i32x4_u(first, second);
    const levels = isPlain ? narrow : v128.andnot(narrow, isPadding(words, low, high));
    if (sizeof<Level>() === 1) v128.store64_lane(target, i8x16.narrow_i16x8_u(levels, levels), 0);
    else if (sizeof<Level>() === 2) v128.store(target, levels);
    else inline.always(storeRgba(target, i16x8.min_u(levels, white), opaque));
    target += 8 * sizeof<Level>();
    source += 8 * sizeof<Sample>();
  } while (source < end);
}

/** Most frames have no padding, and a window that is neither a threshold nor far from their values. */
function rampWords<Sample, Level>(source: usize, target: usize, count: usize): void {
  const farthest = (65536 + abs(rampOrigin)) * abs(rampGain) + abs(rampBias);
  if (paddingLow > paddingHigh && farthest < 4e6)
    inline.always(rampWordsAs<Sample, Level>(source, target, count, true));
  else inline.always(rampWordsAs<Sample, Level>(source, target, count, false));
}

function rampNarrow<Sample>(source: usize, target: usize, count: usize, size: usize): void {
  if (size === 1) rampWords<Sample, u8>(source, target, count);
  else if (size === 2) rampWords<Sample, u16>(source, target, count);
  else rampWords<Sample, u32>(source, target, count);
}

function rampWide<Sample>(source: usize, target: usize, count: usize, size: usize): void {
  const origin = f64x2.splat(rampOrigin);
  const gain = f64x2.splat(rampGain);
  const bias = f64x2.splat(rampBias);
  const low = f64x2.splat(paddingLow);
  const high = f64x2.splat(paddingHigh);
  const end = source + count * sizeof<Sample>();
  do {
    const values = loadTwo<Sample>(source);
    // With zero first, pmax turns NaN into it.
    const levels = f64x2.pmax(f64x2.splat(0), f64x2.add(f64x2.mul(f64x2.sub(values, origin), gain), bias));
    const shown = v128.andnot(levels, v128.and(f64x2.ge(values, low), f64x2.le(values, high)));
    storeFour(target, nearestIntegers(f32x4.demote_f64x2_zero(shown)), size);
    target += 2 * size;
    source += 2 * sizeof<Sample>();
  } while (source < end);
}

/**
 * Maps samples to levels of `size` bytes, rounded and clipped. Padding and NaN give 0. For samples of up to 16 bits,
 * a size of 4 gives 8-bit RGBA.
 */
export function ramp(source: usize, target: usize, count: usize, type: i32, size: usize): void {
  if (type === SAMPLE_U8) rampNarrow<u8>(source, target, count, size);
  else if (type === SAMPLE_I8) rampNarrow<i8>(source, target, count, size);
  else if (type === SAMPLE_U16) rampNarrow<u16>(source, target, count, size);
  else if (type === SAMPLE_I16) rampNarrow<i16>(source, target, count, size);
  else if (type === SAMPLE_U32) rampWide<u32>(source, target, count, size);
  else if (type === SAMPLE_I32) rampWide<i32>(source, target, count, size);
  else if (type === SAMPLE_U64) rampWide<u64>(source, target, count, size);
  else if (type === SAMPLE_I64) rampWide<i64>(source, target, count, size);
  else if (type === SAMPLE_F32) rampWide<f32>(source, target, count, size);
  else rampWide<f64>(source, target, count, size);
}

function toFloats<Sample>(source: usize, target: usize, count: usize, size: usize): void {
  const gain = f64x2.splat(rampGain);
  const bias = f64x2.splat(rampBias - rampOrigin * rampGain);
  const end = target + count * size;
  do {
    const values = f64x2.add(f64x2.mul(loadTwo<Sample>(source), gain), bias);
    v128.store(target, size === 4 ? f32x4.demote_f64x2_zero(values) : values);
    source += 2 * sizeof<Sample>();
    target += 2 * size;
  } while (target < end);
}

/** Maps samples to floats of `size` bytes. */
export function rescale(source: usize, target: usize, count: usize, type: i32, size: usize): void {
  if (type === SAMPLE_U8) toFloats<u8>(source, target, count, size);
  else if (type === SAMPLE_I8) toFloats<i8>(source, target, count, size);
  else if (type === SAMPLE_U16) toFloats<u16>(source, target, count, size);
  else if (type === SAMPLE_I16) toFloats<i16>(source, target, count, size);
  else if (type === SAMPLE_U32) toFloats<u32>(source, target, count, size);
  else if (type === SAMPLE_I32) toFloats<i32>(source, target, count, size);
  else if (type === SAMPLE_U64) toFloats<u64>(source, target, count, size);
  else if (type === SAMPLE_I64) toFloats<i64>(source, target, count, size);
  else if (type === SAMPLE_F32) toFloats<f32>(source, target, count, size);
  else toFloats<f64>(source, target, count, size);
}
