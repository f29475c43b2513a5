// The inverse DCT for 8-bit samples. It is the transform of idct-12.ts as a matrix, so it gives the same samples,
// but its coefficients fit 16 bits and one dot product multiplies and adds a pair of them.
import { WORKSPACE } from '../../src/wasm/jpeg-layout';

/** Two halves of four columns. Each is four vectors, for the pairs of rows (0, 4), (2, 6), (1, 3) and (5, 7). */
const BLOCK = WORKSPACE;
const HALF = 64;
/** The halves after the column pass. Each holds eight rows of the pairs of columns (0, 2) and (1, 3), or those plus 4. */
const MIDDLE = BLOCK + 2 * HALF;

// The factors are loaded because V8 builds a vector constant anew, in four instructions, wherever it is used.
// biome-ignore format: a matrix
const FACTORS = memory.data<i16>([
  // For the pairs (0, 2), (4, 6), (1, 3) and (5, 7), what they add to the outputs 0 to 3.
  8192, 10703, 8192, 4433, 8192, -4433, 8192, -10703,
  8192, 4433, -8192, -10704, -8192, 10704, 8192, -4433,
  11363, 9633, 9633, -2259, 6437, -11362, 2260, -6436,
  6437, 2260, -11362, -6436, 2261, 9633, 9633, -11363,
  // The even part for the pairs (0, 4) and (2, 6).
  8192, 8192, 8192, -8192, 10703, 4433, 4433, -10704,
], 16);
const COLUMN_SHIFT = 11;
const ROW_SHIFT = 18;
/** Rounds the column pass. Column 0 also takes what rounds the row pass and raises its samples by 128. */
const ROUNDING = memory.data<i32>([1024 + (4112 << COLUMN_SHIFT), 1024, 1024, 1024, 1024, 1024, 1024, 1024], 16);

/** Where a coefficient lies in the block. */
export function offsetOf(row: i32, column: i32): i32 {
  const lane = ((column & 1) << 1) | ((column >> 1) & 1);
  const isOdd = (row & 1) != 0;
  const pair = isOdd ? 2 + (row >> 2) : (row >> 1) & 1;
  const place = isOdd ? (row >> 1) & 1 : row >> 2;
  return (column >> 2) * HALF + pair * 16 + lane * 4 + place * 2;
}

function times(pairs: v128, factors: usize): v128 {
  return i32x4.dot_i16x8_s(pairs, v128.load32_splat(factors, FACTORS));
}

function oddPart(rows13: v128, rows57: v128, output: usize): v128 {
  return i32x4.add(times(rows13, 32 + output * 4), times(rows57, 48 + output * 4));
}

function narrowRows(first: v128, second: v128): v128 {
  return i16x8.narrow_i32x4_s(i32x4.shr_s(first, COLUMN_SHIFT), i32x4.shr_s(second, COLUMN_SHIFT));
}

/** Transforms the four columns of a half, and clears them. */
function transformColumns(half: usize): void {
  const rows04 = v128.load(half, BLOCK);
  const rows26 = v128.load(half, BLOCK + 16);
  const rows13 = v128.load(half, BLOCK + 32);
  const rows57 = v128.load(half, BLOCK + 48);
  const zero = i32x4.splat(0);
  v128.store(half, zero, BLOCK);
  v128.store(half, zero, BLOCK + 16);
  v128.store(half, zero, BLOCK + 32);
  v128.store(half, zero, BLOCK + 48);
  const rounding = v128.load(half / 4, ROUNDING);
  const sum = i32x4.add(times(rows04, 64), rounding);
  const difference = i32x4.add(times(rows04, 68), rounding);
  const outer = times(rows26, 72);
  const inner = times(rows26, 76);
  const even0 = i32x4.add(sum, outer);
  const even1 = i32x4.add(difference, inner);
  const odd0 = inline.always(oddPart(rows13, rows57, 0));
  const odd1 = inline.always(oddPart(rows13, rows57, 1));
  v128.store(half, narrowRows(i32x4.add(even0, odd0), i32x4.add(even1, odd1)), MIDDLE);
  v128.store(half, narrowRows(i32x4.sub(even1, odd1), i32x4.sub(even0, odd0)), MIDDLE + 48);
  const even2 = i32x4.sub(difference, inner);
  const even3 = i32x4.sub(sum, outer);
  const odd2 = inline.always(oddPart(rows13, rows57, 2));
  const odd3 = inline.always(oddPart(rows13, rows57, 3));
  v128.store(half, narrowRows(i32x4.add(even2, odd2), i32x4.add(even3, odd3)), MIDDLE + 16);
  v128.store(half, narrowRows(i32x4.sub(even3, odd3), i32x4.sub(even2, odd2)), MIDDLE + 32);
}

/** What a pair of columns in a row adds to its first four samples. */
function share(pair: usize, factors: usize): v128 {
  return i32x4.dot_i16x8_s(v128.load32_splat(pair, MIDDLE), v128.load(factors, FACTORS));
}

/** A row's eight samples. Here a lane is an output, so nothing has to be transposed. */
function transformRow(row: usize, isWide: bool): v128 {
  let even = share(row * 8, 0);
  let odd = share(row * 8 + 4, 32);
  if (isWide) {
    even = i32x4.add(even, share(HALF + row * 8, 16));
    odd = i32x4.add(odd, share(HALF + row * 8 + 4, 48));
  }
  const mirrored = i32x4.shr_s(i32x4.sub(even, odd), ROW_SHIFT);
  const right = v128.shuffle<i32>(mirrored, mirrored, 3, 2, 1, 0);
  return i16x8.narrow_i32x4_s(i32x4.shr_s(i32x4.add(even, odd), ROW_SHIFT), right);
}

function storeRows(row: usize, target: usize, stride: usize, isWide: bool): void {
  const first = inline.always(transformRow(row, isWide));
  const samples = i8x16.narrow_i16x8_u(first, inline.always(transformRow(row + 1, isWide)));
  v128.store64_lane(target, samples, 0);
  v128.store64_lane(target + stride, samples, 1);
}

function transformRows(target: usize, stride: usize, isWide: bool): void {
  inline.always(storeRows(0, target, stride, isWide));
  inline.always(storeRows(2, target + 2 * stride, stride, isWide));
  inline.always(storeRows(4, target + 4 * stride, stride, isWide));
  inline.always(storeRows(6, target + 6 * stride, stride, isWide));
}

/** Turns the block into 8 rows of bytes, and clears it. `offsets` are those of its coefficients, OR-ed. */
export function transform(offsets: u32, target: usize, stride: usize): void {
  if (offsets == 0) {
    const level = ((i32(load<i16>(BLOCK)) + 4) >> 3) + 128;
    const flat = u64(min(max(level, 0), 255)) * (u64.MAX_VALUE / 255);
    for (let row: usize = 0; row < 8; row += 2, target += 2 * stride) {
      store<u64>(target, flat);
      store<u64>(target + stride, flat);
    }
    store<i16>(BLOCK, 0);
    return;
  }
  inline.always(transformColumns(0));
  if ((offsets & HALF) == 0) {
    inline.always(transformRows(target, stride, false));
    return;
  }
  inline.always(transformColumns(HALF));
  inline.always(transformRows(target, stride, true));
}
