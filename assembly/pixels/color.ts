// Luma and chroma to RGB (PS3.3 section C.7.6.3.1.2).

const CR_TO_RED: f32 = 1.402;
const CB_TO_GREEN: f32 = -0.344136;
const CR_TO_GREEN: f32 = -0.714136;
const CB_TO_BLUE: f32 = 1.772;
/** YBR_PARTIAL keeps luma to 16..235 and chroma to 16..240. */
const PARTIAL_LUMA_GAIN: f32 = 255.0 / 219.0;
const PARTIAL_CHROMA_GAIN: f32 = 255.0 / 224.0;

/** Two fixed-point factors in each 32-bit lane, for a dot product with pairs of samples. */
function factors(first: f32, second: f32, scale: f32): v128 {
  return i32x4.splat((<i32>nearest(first * scale) & 0xffff) | ((<i32>nearest(second * scale)) << 16));
}

/** Four pixels a turn. The loop tests at its end, which lets V8 keep the constants in registers. */
function convertBytes<Range>(source: usize, target: usize, count: usize): void {
  const isPartial = sizeof<Range>() === 2;
  // As many fraction bits as keep the factors within 16.
  const shift = isPartial ? 13 : 14;
  const one = <f32>((<i32>1) << shift);
  const chromaScale = isPartial ? one * PARTIAL_CHROMA_GAIN : one;
  const pickY = i8x16(0, -1, -1, -1, 3, -1, -1, -1, 6, -1, -1, -1, 9, -1, -1, -1);
  const pickChroma = i8x16(1, -1, 2, -1, 4, -1, 5, -1, 7, -1, 8, -1, 10, -1, 11, -1);
  const toPixels = i8x16(0, 4, 8, 1, 5, 9, 2, 6, 10, 3, 7, 11, -1, -1, -1, -1);
  const neutral = i16x8.splat(128);
  // Beside each luma goes a 1, whose factor of a half rounds the result.
  const black = i32x4.splat((-1 << 16) | (isPartial ? 16 : 0));
  const toLuma = factors(isPartial ? PARTIAL_LUMA_GAIN : 1, 0.5, one);
  const toRed = factors(0, CR_TO_RED, chromaScale);
  const toGreen = factors(CB_TO_GREEN, CR_TO_GREEN, chromaScale);
  const toBlue = factors(CB_TO_BLUE, 0, chromaScale);
  const end = source + count * 3;
  do {
    const pixels = v128.load(source);
    const y = i32x4.dot_i16x8_s(i16x8.sub(i8x16.swizzle(pixels, pickY), black), toLuma);
    const chroma = i16x8.sub(i8x16.swizzle(pixels, pickChroma), neutral);
    const red = i32x4.shr_s(i32x4.add(y, i32x4.dot_i16x8_s(chroma, toRed)), shift);
    const green = i32x4.shr_s(i32x4.add(y, i32x4.dot_i16x8_s(chroma, toGreen)), shift);
    const blue = i32x4.shr_s(i32x4.add(y, i32x4.dot_i16x8_s(chroma, toBlue)), shift);
    const planes = i8x16.narrow_i16x8_u(i16x8.narrow_i32x4_s(red, green), i16x8.narrow_i32x4_s(blue, blue));
    v128.store(target, i8x16.swizzle(planes, toPixels));
    source += 12;
    target += 12;
  } while (source < end);
}

/** Converts `count` pixels of three bytes. The target must not overlap the source. */
export function ybrToRgb(source: usize, target: usize, count: usize, partial: bool): void {
  if (partial) convertBytes<u16>(source, target, count);
  else convertBytes<u8>(source, target, count);
}

function convertWide<Sample>(source: usize, target: usize, count: usize, bits: i32): void {
  const size = sizeof<Sample>();
  const neutral = <f64>((<u64>1) << (bits - 1));
  const white = neutral * 2 - 1;
  for (const end = source + count * size * 3; source < end; source += size * 3, target += size * 3) {
    const y = <f64>load<Sample>(source);
    const cb = <f64>load<Sample>(source + size) - neutral;
    const cr = <f64>load<Sample>(source + size * 2) - neutral;
    store<Sample>(target, <Sample>min(max(nearest(y + cr * CR_TO_RED), 0), white));
    store<Sample>(target + size, <Sample>min(max(nearest(y + cb * CB_TO_GREEN + cr * CR_TO_GREEN), 0), white));
    store<Sample>(target + size * 2, <Sample>min(max(nearest(y + cb * CB_TO_BLUE), 0), white));
  }
}

/** The same for full-range samples of any other depth. */
export function wideYbrToRgb(source: usize, target: usize, count: usize, sampleSize: i32, bits: i32): void {
  if (sampleSize === 1) convertWide<u8>(source, target, count, bits);
  else if (sampleSize === 2) convertWide<u16>(source, target, count, bits);
  else convertWide<u32>(source, target, count, bits);
}

/** Turns each Y Y Cb Cr into two whole pixels, for samples of one or two bytes. */
export function expandChroma(source: usize, target: usize, count: usize, sampleSize: i32): void {
  const bytes = i8x16(0, 2, 3, 1, 2, 3, 4, 6, 7, 5, 6, 7, -1, -1, -1, -1);
  const words = i8x16(0, 1, 4, 5, 6, 7, 2, 3, 4, 5, 6, 7, -1, -1, -1, -1);
  const pattern = sampleSize === 1 ? bytes : words;
  for (const end = source + count * 2 * sampleSize; source < end; source += 8, target += 12) {
    v128.store(target, i8x16.swizzle(v128.load(source), pattern));
  }
}
