// Brings rows of samples to full resolution. Doubling weighs the nearer sample 3 and the farther 1, and rounds up
// and down by turns as libjpeg does. Whole vectors are written, so rows need a margin.
import { isDeep } from './idct';

function blend(near: v128, far: v128): v128 {
  return i16x8.add(i16x8.add(near, far), i16x8.shl(near, 1));
}

/** Four times the row that lies a quarter of the way from `near` to `far`, in 16-bit words. */
export function blendRows(near: usize, far: usize, to: usize, count: usize): void {
  if (isDeep) {
    for (let at: usize = 0; at < count * 2; at += 16)
      v128.store(to + at, blend(v128.load(near + at), v128.load(far + at)));
    return;
  }
  for (let at: usize = 0; at < count; at += 8) {
    v128.store(to + at * 2, blend(v128.load8x8_u(near + at), v128.load8x8_u(far + at)));
  }
}

/** Rounds a row from `blendRows` back to samples. */
export function scaleRow(from: usize, to: usize, count: usize, bias: i16): void {
  for (let at: usize = 0; at < count; at += 8) {
    const words = i16x8.shr_u(i16x8.add(v128.load(from + at * 2), i16x8.splat(bias)), 2);
    if (isDeep) v128.store(to + at * 2, words);
    else v128.store(to + at, i8x16.narrow_i16x8_u(words, words));
  }
}

function doubleAs<Sample>(from: usize, end: usize, to: usize, evenBias: v128, oddBias: v128): void {
  do {
    const near = v128.load(from);
    const thrice = i16x8.add(near, i16x8.shl(near, 1));
    const even = i16x8.shr_u(i16x8.add(i16x8.add(thrice, v128.load(from - 2)), evenBias), 4);
    const odd = i16x8.shr_u(i16x8.add(i16x8.add(thrice, v128.load(from, 2)), oddBias), 4);
    if (sizeof<Sample>() == 1) v128.store(to, v128.or(even, i16x8.shl(odd, 8)));
    else {
      v128.store(to, v128.shuffle<u16>(even, odd, 0, 8, 1, 9, 2, 10, 3, 11));
      v128.store(to, v128.shuffle<u16>(even, odd, 4, 12, 5, 13, 6, 14, 7, 15), 16);
    }
    from += 16;
    to += 16 * sizeof<Sample>();
  } while (from < end);
}

/** Makes two samples of each in a row from `blendRows`. */
export function doubleRow(from: usize, to: usize, count: usize, evenBias: i16, oddBias: i16): void {
  const end = from + count * 2;
  store<u16>(from - 2, load<u16>(from));
  store<u16>(end, load<u16>(end - 2));
  if (isDeep) doubleAs<u16>(from, end, to, i16x8.splat(evenBias), i16x8.splat(oddBias));
  else doubleAs<u8>(from, end, to, i16x8.splat(evenBias), i16x8.splat(oddBias));
}

/** Makes `count` samples, `step` bytes apart, by repeating those of a row, for any ratio of sampling factors. */
export function repeatSamples(from: usize, to: usize, step: usize, count: u32, sampling: u32, maxSampling: u32): void {
  for (let i: u32 = 0; i < count; i++, to += step) {
    const nearest = (i * sampling) / maxSampling;
    if (isDeep) store<u16>(to, load<u16>(from + nearest * 2));
    else store<u8>(to, load<u8>(from + nearest));
  }
}
