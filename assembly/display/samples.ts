// Loads samples of any type into lanes, and stores levels.
// The loops that use these test at their end and do not branch: only then does V8 keep their constants outside.

/** Stored values from one to the other are padding. There is none if the first is the greater. */
export let paddingLow: f64 = 1;
export let paddingHigh: f64 = 0;

export function setPadding(low: f64, high: f64): void {
  paddingLow = low;
  paddingHigh = high;
}

/** What `loadEight` adds to a sample, so that every type compares as unsigned. */
export function offsetOf<Sample>(): f64 {
  return isSigned<Sample>() ? 32768 : 0;
}

/** Eight samples of 8 or 16 bits as unsigned words. */
export function loadEight<Sample>(at: usize): v128 {
  if (!isSigned<Sample>()) return sizeof<Sample>() === 1 ? v128.load8x8_u(at) : v128.load(at);
  return v128.xor(sizeof<Sample>() === 1 ? v128.load8x8_s(at) : v128.load(at), i16x8.splat(-32768));
}

/** A stored value in every lane, as `loadEight` would give it. */
export function splatSample<Sample>(value: f64): v128 {
  return i16x8.splat(<i16>(<i32>min(max(value + offsetOf<Sample>(), 0), 65535)));
}

/** What `isPadding` subtracts from a word, so that padding becomes the least of signed values. */
export function paddingStart<Sample>(): v128 {
  return v128.xor(splatSample<Sample>(paddingLow), i16x8.splat(-32768));
}

/** The signed value that padding then lies below. */
export function paddingEnd<Sample>(): v128 {
  const offset = offsetOf<Sample>();
  const values = min(paddingHigh + offset, 65535) + 1 - max(paddingLow + offset, 0);
  return i16x8.splat(<i16>(<i32>min(max(values, 0), 65535) - 32768));
}

export function isPadding(words: v128, start: v128, end: v128): v128 {
  return i16x8.gt_s(end, i16x8.sub(words, start));
}

/** Two samples of any type as doubles. */
export function loadTwo<Sample>(at: usize): v128 {
  if (isFloat<Sample>()) return sizeof<Sample>() === 8 ? v128.load(at) : f64x2.promote_low_f32x4(v128.load64_zero(at));
  if (sizeof<Sample>() === 8) return f64x2(<f64>load<Sample>(at), <f64>load<Sample>(at, 8));
  if (sizeof<Sample>() === 4) {
    const pair = v128.load64_zero(at);
    return isSigned<Sample>() ? f64x2.convert_low_i32x4_s(pair) : f64x2.convert_low_i32x4_u(pair);
  }
  if (isSigned<Sample>()) {
    const words = sizeof<Sample>() === 1 ? v128.load8x8_s(at) : v128.load(at);
    return f64x2.convert_low_i32x4_s(i32x4.extend_low_i16x8_s(words));
  }
  return f64x2.convert_low_i32x4_s(i32x4.extend_low_i16x8_u(loadEight<Sample>(at)));
}

/** The nearest integers, by adding 1.5 * 2^23. Values too large for that stay large, and saturate when stored. */
export function nearestIntegers(values: v128): v128 {
  const magic = f32x4.splat(12582912);
  return i32x4.sub(f32x4.add(values, magic), magic);
}

/** Stores four integers as levels of one or two bytes, with saturation. */
export function storeFour(target: usize, levels: v128, size: usize): void {
  if (size === 2) {
    v128.store64_lane(target, i16x8.narrow_i32x4_u(levels, levels), 0);
    return;
  }
  const words = i16x8.narrow_i32x4_s(levels, levels);
  v128.store32_lane(target, i8x16.narrow_i16x8_u(words, words), 0);
}
