// Luma and chroma to RGB (PS3.3 section C.7.6.3.1.2).

const CR_TO_RED: f32 = 1.402;
const CB_TO_GREEN: f32 = -0.344136;
const CR_TO_GREEN: f32 = -0.714136;
const CB_TO_BLUE: f32 = 1.772;
/** YBR_PARTIAL keeps luma to 16..235 and chroma to 16..240. */
const PARTIAL_LUMA_GAIN: f32 = 255.0 / 219.0;
const PARTIAL_CHROMA_GAIN: f32 = 255.0 / 224.0;

function channel(pixels: v128, pick: v128, offset: v128, gain: v128): v128 {
  return f32x4.mul(f32x4.sub(f32x4.convert_i32x4_s(i8x16.swizzle(pixels, pick)), offset), gain);
}

/** Adding 1.5 * 2^23 leaves the nearest integer in the low bits, and is far cheaper than a saturating conversion. */
function rounded(values: v128): v128 {
  const magic = f32x4.splat(12582912);
  return i32x4.sub(f32x4.add(values, magic), magic);
}

/** Converts `count` pixels of three bytes. The target must not overlap the source. */
export function ybrToRgb(source: usize, target: usize, count: usize, partial: bool): void {
  const pickY = i8x16(0, -1, -1, -1, 3, -1, -1, -1, 6, -1, -1, -1, 9, -1, -1, -1);
  const pickCb = i8x16(1, -1, -1, -1, 4, -1, -1, -1, 7, -1, -1, -1, 10, -1, -1, -1);
  const pickCr = i8x16(2, -1, -1, -1, 5, -1, -1, -1, 8, -1, -1, -1, 11, -1, -1, -1);
  const toPixels = i8x16(0, 4, 8, 1, 5, 9, 2, 6, 10, 3, 7, 11, -1, -1, -1, -1);
  const black = f32x4.splat(partial ? 16 : 0);
  const neutral = f32x4.splat(128);
  const lumaGain = f32x4.splat(partial ? PARTIAL_LUMA_GAIN : 1);
  const chromaGain = f32x4.splat(partial ? PARTIAL_CHROMA_GAIN : 1);
  for (const end = source + count * 3; source < end; source += 12, target += 12) {
    const pixels = v128.load(source);
    const y = channel(pixels, pickY, black, lumaGain);
    const cb = channel(pixels, pickCb, neutral, chromaGain);
    const cr = channel(pixels, pickCr, neutral, chromaGain);
    const red = rounded(f32x4.add(y, f32x4.mul(cr, f32x4.splat(CR_TO_RED))));
    const chroma = f32x4.add(f32x4.mul(cb, f32x4.splat(CB_TO_GREEN)), f32x4.mul(cr, f32x4.splat(CR_TO_GREEN)));
    const green = rounded(f32x4.add(y, chroma));
    const blue = rounded(f32x4.add(y, f32x4.mul(cb, f32x4.splat(CB_TO_BLUE))));
    const planes = i8x16.narrow_i16x8_u(i16x8.narrow_i32x4_s(red, green), i16x8.narrow_i32x4_s(blue, blue));
    v128.store(target, i8x16.swizzle(planes, toPixels));
  }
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
