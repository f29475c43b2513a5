// Brings rows of 16-bit samples to full resolution. Doubling weighs the nearer sample 3 and the farther 1, and
// rounds up and down by turns as libjpeg does. Whole vectors are written, so rows need a margin.

function blend(near: v128, far: v128): v128 {
  return i16x8.add(i16x8.add(near, far), i16x8.shl(near, 1));
}

/** Four times the row that lies a quarter of the way from `near` to `far`. */
export function blendRows(near: usize, far: usize, to: usize, count: usize): void {
  for (let at: usize = 0; at < count * 2; at += 16)
    v128.store(to + at, blend(v128.load(near + at), v128.load(far + at)));
}

/** Rounds a row from `blendRows` back to samples. */
export function scaleRow(row: usize, count: usize, bias: i16): void {
  for (let at = row; at < row + count * 2; at += 16) {
    v128.store(at, i16x8.shr_u(i16x8.add(v128.load(at), i16x8.splat(bias)), 2));
  }
}

/** Makes two samples of each in a row from `blendRows`. */
export function doubleRow(from: usize, to: usize, count: usize, evenBias: i16, oddBias: i16): void {
  const end = from + count * 2;
  store<u16>(from - 2, load<u16>(from));
  store<u16>(end, load<u16>(end - 2));
  for (; from < end; from += 16) {
    const near = v128.load(from);
    const even = i16x8.shr_u(i16x8.add(blend(near, v128.load(from - 2)), i16x8.splat(evenBias)), 4);
    const odd = i16x8.shr_u(i16x8.add(blend(near, v128.load(from + 2)), i16x8.splat(oddBias)), 4);
    v128.store(to, v128.shuffle<u16>(even, odd, 0, 8, 1, 9, 2, 10, 3, 11));
    v128.store(to, v128.shuffle<u16>(even, odd, 4, 12, 5, 13, 6, 14, 7, 15), 16);
    to += 32;
  }
}

/** Makes `count` samples by repeating those of a row, for any ratio of sampling factors. */
export function repeatSamples(from: usize, to: usize, count: u32, sampling: u32, maxSampling: u32): void {
  for (let i: u32 = 0; i < count; i++) store<u16>(to + i * 2, load<u16>(from + ((i * sampling) / maxSampling) * 2));
}

/** Interleaves three rows. */
export function interleaveThree(first: usize, second: usize, third: usize, to: usize, count: usize): void {
  for (let at: usize = 0; at < count * 2; at += 16) {
    // Each component is shuffled once into the lanes that it takes in all three vectors; these then pick by thirds.
    const a = i8x16.swizzle(v128.load(first + at), i16x8(0x100, 0x706, 0xd0c, 0x302, 0x908, 0xf0e, 0x504, 0xb0a));
    const b = i8x16.swizzle(v128.load(second + at), i16x8(0xb0a, 0x100, 0x706, 0xd0c, 0x302, 0x908, 0xf0e, 0x504));
    const c = i8x16.swizzle(v128.load(third + at), i16x8(0x504, 0xb0a, 0x100, 0x706, 0xd0c, 0x302, 0x908, 0xf0e));
    v128.store(to, pickByThirds(a, b, c));
    v128.store(to, pickByThirds(c, a, b), 16);
    v128.store(to, pickByThirds(b, c, a), 32);
    to += 48;
  }
}

function pickByThirds(first: v128, second: v128, third: v128): v128 {
  return v128.shuffle<u16>(v128.shuffle<u16>(first, second, 0, 9, 2, 3, 12, 5, 6, 15), third, 0, 1, 10, 3, 4, 13, 6, 7);
}
