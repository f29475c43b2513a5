// Turns the 16-bit samples of a slice into single floats, eight at a time.
// Signed samples have their top bit flipped, so that all widen as unsigned, and then lose the 32,768 that this adds.

/** For a slope and an intercept with which single precision makes no error, as in CT. */
export function rescaleExactly(
  source: usize,
  target: usize,
  count: usize,
  signed: bool,
  slope: f32,
  intercept: f32,
): void {
  const flip = i16x8.splat(signed ? -32768 : 0);
  // A word below this high half is the float 2^23 + word, so no conversion is needed.
  const exponent = i16x8.splat(0x4b00);
  const origin = f32x4.splat(signed ? 8388608 + 32768 : 8388608);
  const gain = f32x4.splat(slope);
  const bias = f32x4.splat(intercept);
  const end = source + 2 * count;
  do {
    const words = v128.xor(v128.load(source), flip);
    const low = f32x4.sub(i16x8.shuffle(words, exponent, 0, 8, 1, 9, 2, 10, 3, 11), origin);
    const high = f32x4.sub(i16x8.shuffle(words, exponent, 4, 12, 5, 13, 6, 14, 7, 15), origin);
    v128.store(target, f32x4.add(f32x4.mul(low, gain), bias));
    v128.store(target, f32x4.add(f32x4.mul(high, gain), bias), 16);
    source += 16;
    target += 32;
  } while (source < end);
}

/** The low two of four integers, rescaled in double precision and then rounded. */
function rescaleTwo(samples: v128, gain: v128, bias: v128): v128 {
  return f32x4.demote_f64x2_zero(f64x2.add(f64x2.mul(f64x2.convert_low_i32x4_s(samples), gain), bias));
}

function storeFour(target: usize, samples: v128, gain: v128, bias: v128): void {
  const upper = i64x2.shuffle(samples, samples, 1, 1);
  v128.store(target, i64x2.shuffle(rescaleTwo(samples, gain, bias), rescaleTwo(upper, gain, bias), 0, 2));
}

/** For any slope and intercept. It rounds once, and so gives what `applyModality` gives. */
export function rescaleWords(
  source: usize,
  target: usize,
  count: usize,
  signed: bool,
  slope: f64,
  intercept: f64,
): void {
  const flip = i16x8.splat(signed ? -32768 : 0);
  const origin = i32x4.splat(signed ? 32768 : 0);
  const gain = f64x2.splat(slope);
  const bias = f64x2.splat(intercept);
  const end = source + 2 * count;
  do {
    const words = v128.xor(v128.load(source), flip);
    storeFour(target, i32x4.sub(i32x4.extend_low_i16x8_u(words), origin), gain, bias);
    storeFour(target + 16, i32x4.sub(i32x4.extend_high_i16x8_u(words), origin), gain, bias);
    source += 16;
    target += 32;
  } while (source < end);
}
