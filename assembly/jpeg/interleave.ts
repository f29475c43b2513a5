// Makes pixels of three rows of samples. Whole vectors are written, so the target needs a margin.
import { isDeep } from './idct';

// biome-ignore format: a vector on each line
const CONSTANTS = memory.data<i16>([
  // The swizzle that drops each fourth byte.
  0x0100, 0x0402, 0x0605, 0x0908, 0x0c0a, 0x0e0d, -1, -1,
  // The factors of pixels/color.ts, so that both give the same: Cb and Cr to green, in 14 bits of fraction.
  -5638, -11700, -5638, -11700, -5638, -11700, -5638, -11700,
], 16);
/** What the factors of Cr for red and of Cb for blue have above 1, in 15 bits of fraction. */
const CR_TO_RED: i16 = 13172;
const CB_TO_BLUE: i16 = 25296;

function interleaveWords(first: usize, second: usize, third: usize, to: usize, count: usize): void {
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

/** Stores eight pixels from the pairs of their first two bytes, and words whose low bytes are the third. */
function storeEight(to: usize, pairs: v128, third: v128, pack: v128): void {
  v128.store(to, i8x16.swizzle(v128.shuffle<u16>(pairs, third, 0, 8, 1, 9, 2, 10, 3, 11), pack));
  v128.store(to, i8x16.swizzle(v128.shuffle<u16>(pairs, third, 4, 12, 5, 13, 6, 14, 7, 15), pack), 12);
}

function lowPairs(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

function highPairs(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
}

/** Interleaves three rows. */
export function interleaveThree(first: usize, second: usize, third: usize, to: usize, count: usize): void {
  if (isDeep) {
    interleaveWords(first, second, third, to, count);
    return;
  }
  const pack = v128.load(CONSTANTS);
  for (let at: usize = 0; at < count; at += 8, to += 24) {
    const pairs = lowPairs(v128.load64_zero(first + at), v128.load64_zero(second + at));
    inline.always(storeEight(to, pairs, v128.load8x8_u(third + at), pack));
  }
}

function greenOf(chroma: v128, factors: v128, half: v128): v128 {
  return i32x4.shr_s(i32x4.add(i32x4.dot_i16x8_s(chroma, factors), half), 14);
}

/** Makes RGB pixels of rows of 8-bit luma and chroma. */
export function interleaveAsRgb(luma: usize, blue: usize, red: usize, to: usize, count: usize): void {
  const pack = v128.load(CONSTANTS);
  const toGreen = v128.load(CONSTANTS, 16);
  const neutral = i16x8.splat(128);
  const half = i32x4.splat(1 << 13);
  const toRed = i16x8.splat(CR_TO_RED);
  const toBlue = i16x8.splat(CB_TO_BLUE);
  let at: usize = 0;
  do {
    const y = v128.load8x8_u(luma + at);
    const cb = i16x8.sub(v128.load8x8_u(blue + at), neutral);
    const cr = i16x8.sub(v128.load8x8_u(red + at), neutral);
    const r = i16x8.add(i16x8.add(y, cr), i16x8.q15mulr_sat_s(cr, toRed));
    const b = i16x8.add(i16x8.add(y, cb), i16x8.q15mulr_sat_s(cb, toBlue));
    const low = greenOf(v128.shuffle<u16>(cb, cr, 0, 8, 1, 9, 2, 10, 3, 11), toGreen, half);
    const high = greenOf(v128.shuffle<u16>(cb, cr, 4, 12, 5, 13, 6, 14, 7, 15), toGreen, half);
    const g = i16x8.add(y, i16x8.narrow_i32x4_s(low, high));
    const redAndBlue = i8x16.narrow_i16x8_u(r, b);
    const green = i8x16.narrow_i16x8_u(g, g);
    inline.always(storeEight(to, lowPairs(redAndBlue, green), highPairs(redAndBlue, green), pack));
    at += 8;
    to += 24;
  } while (at < count);
}
