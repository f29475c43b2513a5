// Between gray, RGB and RGBA, for samples of one or two bytes.
import { nearestIntegers, storeFour } from './samples';

const PATTERN = memory.data(16, 16);
/** A swizzle index that gives zero. */
const NOTHING: u8 = 0xff;

/** Gray or RGB to more channels. Alpha is opaque. */
export function spreadChannels(source: usize, target: usize, count: usize, from: usize, to: usize, size: usize): void {
  const pixels = 16 / (to * size);
  for (let byte: usize = 0; byte < 16; byte++) {
    const channel = (byte / size) % to;
    const sample = (byte / (to * size)) * from + (from === 1 ? 0 : channel);
    store<u8>(PATTERN + byte, channel === 3 ? NOTHING : <u8>(sample * size + (byte % size)));
  }
  const pattern = v128.load(PATTERN);
  const alpha = i8x16.eq(pattern, i8x16.splat(NOTHING));
  const read = pixels * from * size;
  const written = pixels * to * size;
  const end = target + count * to * size;
  do {
    v128.store(target, v128.or(i8x16.swizzle(v128.load(source), pattern), alpha));
    v128.store(target + written, v128.or(i8x16.swizzle(v128.load(source + read), pattern), alpha));
    source += read * 2;
    target += written * 2;
  } while (target < end);
}

/** The pattern that puts one channel of consecutive pixels into 32-bit lanes. */
function channelPattern(channel: usize, channels: usize, size: usize): v128 {
  for (let byte: usize = 0; byte < 16; byte++) {
    store<u8>(PATTERN + byte, byte % 4 < size ? <u8>(((byte / 4) * channels + channel) * size + (byte % 4)) : NOTHING);
  }
  return v128.load(PATTERN);
}

function weighted(pixels: v128, pattern: v128, weight: f32): v128 {
  return f32x4.mul(f32x4.convert_i32x4_s(i8x16.swizzle(pixels, pattern)), f32x4.splat(weight));
}

/** RGB or RGBA to the luma of YBR_FULL (PS3.3 section C.7.6.3.1.2). */
export function toLuma(source: usize, target: usize, count: usize, channels: usize, size: usize): void {
  const red = channelPattern(0, channels, size);
  const green = channelPattern(1, channels, size);
  const blue = channelPattern(2, channels, size);
  const end = target + count * size;
  do {
    const pixels = v128.load(source);
    const sum = f32x4.add(weighted(pixels, red, 0.299), weighted(pixels, green, 0.587));
    storeFour(target, nearestIntegers(f32x4.add(sum, weighted(pixels, blue, 0.114))), size);
    source += channels * 4;
    target += 4;
  } while (target < end);
}
