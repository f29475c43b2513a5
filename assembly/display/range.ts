// The least and the greatest sample, for an automatic window.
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
import { isPadding, loadEight, loadTwo, offsetOf, paddingEnd, paddingHigh, paddingLow, paddingStart } from './samples';

/** Fills the last vector with the first sample, since what lies there is of an earlier call. */
function fillTail<Sample>(source: usize, count: usize): usize {
  const end = source + count * sizeof<Sample>();
  for (let lane: usize = 0; lane < 8; lane++) store<Sample>(end + lane * sizeof<Sample>(), load<Sample>(source));
  return end;
}

function widen(result: usize, least: f64, greatest: f64): void {
  if (least > greatest) return;
  store<f64>(result, min(load<f64>(result), least));
  store<f64>(result, max(load<f64>(result, 8), greatest), 8);
}

function rangeOfWords<Sample>(source: usize, result: usize, count: usize): void {
  const low = paddingStart<Sample>();
  const high = paddingEnd<Sample>();
  let lows = i16x8.splat(-1);
  let highs = i16x8.splat(0);
  const end = fillTail<Sample>(source, count);
  do {
    const words = loadEight<Sample>(source);
    const padding = isPadding(words, low, high);
    lows = i16x8.min_u(lows, v128.or(words, padding));
    highs = i16x8.max_u(highs, v128.andnot(words, padding));
    source += 8 * sizeof<Sample>();
  } while (source < end);
  const nextLane = i8x16(2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 0, 1);
  for (let lane = 1; lane < 8; lane++) {
    lows = i16x8.min_u(lows, i8x16.swizzle(lows, nextLane));
    highs = i16x8.max_u(highs, i8x16.swizzle(highs, nextLane));
  }
  const offset = offsetOf<Sample>();
  widen(result, <f64>i16x8.extract_lane_u(lows, 0) - offset, <f64>i16x8.extract_lane_u(highs, 0) - offset);
}

function rangeOfWide<Sample>(source: usize, result: usize, count: usize): void {
  const low = f64x2.splat(paddingLow);
  const high = f64x2.splat(paddingHigh);
  let lows = f64x2.splat(Infinity);
  let highs = f64x2.splat(-Infinity);
  const end = fillTail<Sample>(source, count);
  do {
    const values = loadTwo<Sample>(source);
    const padding = v128.and(f64x2.ge(values, low), f64x2.le(values, high));
    // All bits set are a NaN, which pmin and pmax pass over in this order.
    const counted = v128.or(values, v128.or(padding, f64x2.eq(f64x2.abs(values), f64x2.splat(Infinity))));
    lows = f64x2.pmin(lows, counted);
    highs = f64x2.pmax(highs, counted);
    source += 2 * sizeof<Sample>();
  } while (source < end);
  widen(result, f64x2.extract_lane(lows, 0), f64x2.extract_lane(highs, 0));
  widen(result, f64x2.extract_lane(lows, 1), f64x2.extract_lane(highs, 1));
}

/** Widens the two doubles at `result` to take in every finite sample that is not padding. */
export function findRange(source: usize, result: usize, count: usize, type: i32): void {
  if (type === SAMPLE_U8) rangeOfWords<u8>(source, result, count);
  else if (type === SAMPLE_I8) rangeOfWords<i8>(source, result, count);
  else if (type === SAMPLE_U16) rangeOfWords<u16>(source, result, count);
  else if (type === SAMPLE_I16) rangeOfWords<i16>(source, result, count);
  else if (type === SAMPLE_U32) rangeOfWide<u32>(source, result, count);
  else if (type === SAMPLE_I32) rangeOfWide<i32>(source, result, count);
  else if (type === SAMPLE_U64) rangeOfWide<u64>(source, result, count);
  else if (type === SAMPLE_I64) rangeOfWide<i64>(source, result, count);
  else if (type === SAMPLE_F32) rangeOfWide<f32>(source, result, count);
  else rangeOfWide<f64>(source, result, count);
}
