// A separable filter: source rows are summed by weight, and the sum is then filtered along its length.
import { nearestIntegers, storeFour } from './samples';

/** Adds `count` samples of one or two bytes, times `weight`, to as many floats. */
export function addRow(source: usize, sums: usize, count: usize, size: usize, weight: f32): void {
  const weights = f32x4.splat(weight);
  for (const end = sums + count * 4; sums < end; source += 8 * size, sums += 32) {
    const words = size === 1 ? v128.load8x8_u(source) : v128.load(source);
    const first = f32x4.mul(f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(words)), weights);
    const second = f32x4.mul(f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_u(words)), weights);
    v128.store(sums, f32x4.add(v128.load(sums), first));
    v128.store(sums, f32x4.add(v128.load(sums, 16), second), 16);
  }
}

/** Makes `count` pixels. For each, `taps` holds as floats its first source pixel, a count, and that many weights. */
export function filterRow(sums: usize, target: usize, count: usize, channels: usize, size: usize, taps: usize): void {
  const step = channels * 4;
  for (const end = target + count * channels * size; target < end; target += channels * size) {
    let at = sums + step * <usize>(<i32>load<f32>(taps));
    const last = taps + 8 + 4 * <usize>(<i32>load<f32>(taps, 4));
    let pixel = f32x4.splat(0);
    // Lanes past the last channel hold the next pixel's samples, and the next store covers them.
    for (taps += 8; taps < last; taps += 4, at += step) {
      pixel = f32x4.add(pixel, f32x4.mul(v128.load(at), v128.load32_splat(taps)));
    }
    storeFour(target, nearestIntegers(pixel), size);
  }
}
