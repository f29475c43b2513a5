// The inverse DCT of Loeffler, Ligtenberg and Moschytz for 12-bit samples, four columns at a time. Its constants and the
// rounding between the passes are those of libjpeg's accurate integer method, so samples equal other toolkits'.
import { WORKSPACE } from '../../src/wasm/jpeg-layout';

/** The dequantized coefficients of one block, 32 bits each, row by row. All zero between blocks. */
const BLOCK = WORKSPACE;
/** The block after the column pass, transposed. */
const MIDDLE = BLOCK + 256;
/** The block after the row pass. */
const RESULT = MIDDLE + 256;
const ROW = 32;
const HALF_ROW = 16;
const FRACTION_BITS = 13;

/** Fraction bits that the column pass keeps. */
const MIDDLE_BITS = 1;
const CENTER = 2048;

/** Where a coefficient lies in the block. */
export function offsetOf(row: i32, column: i32): i32 {
  return row * ROW + column * 4;
}

function clearBlock(): void {
  const zero = i32x4.splat(0);
  for (let at: usize = BLOCK; at < usize(BLOCK + 256); at += 64) {
    v128.store(at, zero);
    v128.store(at, zero, 16);
    v128.store(at, zero, 32);
    v128.store(at, zero, 48);
  }
}

function times(values: v128, factor: i32): v128 {
  return i32x4.mul(values, i32x4.splat(factor));
}

function storeTransposed(to: usize, a: v128, b: v128, c: v128, d: v128, shift: i32): void {
  const lowAB = v128.shuffle<i32>(a, b, 0, 4, 1, 5);
  const lowCD = v128.shuffle<i32>(c, d, 0, 4, 1, 5);
  const highAB = v128.shuffle<i32>(a, b, 2, 6, 3, 7);
  const highCD = v128.shuffle<i32>(c, d, 2, 6, 3, 7);
  v128.store(to, i32x4.shr_s(v128.shuffle<i64>(lowAB, lowCD, 0, 2), shift));
  v128.store(to, i32x4.shr_s(v128.shuffle<i64>(lowAB, lowCD, 1, 3), shift), ROW);
  v128.store(to, i32x4.shr_s(v128.shuffle<i64>(highAB, highCD, 0, 2), shift), 2 * ROW);
  v128.store(to, i32x4.shr_s(v128.shuffle<i64>(highAB, highCD, 1, 3), shift), 3 * ROW);
}

/** Transforms four columns of `from` into four rows of `to`. If `isShort`, their lower halves count as zero. */
function transformColumns(from: usize, to: usize, shift: i32, isShort: bool): void {
  const in1 = v128.load(from, ROW);
  const in2 = v128.load(from, 2 * ROW);
  const in3 = v128.load(from, 3 * ROW);
  let sum = i32x4.add(i32x4.shl(v128.load(from), FRACTION_BITS), i32x4.splat(1 << (shift - 1)));
  let difference = sum;
  let outer = times(in2, 10703);
  let inner = times(in2, 4433);
  let odd0: v128;
  let odd1: v128;
  let odd2: v128;
  let odd3: v128;
  if (isShort) {
    odd0 = i32x4.add(times(in1, 11363), times(in3, 9633));
    odd1 = i32x4.add(times(in1, 9633), times(in3, -2259));
    odd2 = i32x4.add(times(in1, 6437), times(in3, -11362));
    odd3 = i32x4.add(times(in1, 2260), times(in3, -6436));
  } else {
    const in4 = i32x4.shl(v128.load(from, 4 * ROW), FRACTION_BITS);
    const in5 = v128.load(from, 5 * ROW);
    const in6 = v128.load(from, 6 * ROW);
    const in7 = v128.load(from, 7 * ROW);
    sum = i32x4.add(sum, in4);
    difference = i32x4.sub(difference, in4);
    outer = i32x4.add(outer, times(in6, 4433));
    inner = i32x4.add(inner, times(in6, -10704));
    const sum37 = i32x4.add(in3, in7);
    const sum15 = i32x4.add(in1, in5);
    const common = times(i32x4.add(sum37, sum15), 9633);
    const term17 = times(i32x4.add(in1, in7), -7373);
    const term35 = times(i32x4.add(in3, in5), -20995);
    const term37 = i32x4.add(times(sum37, -16069), common);
    const term15 = i32x4.add(times(sum15, -3196), common);
    odd0 = i32x4.add(times(in1, 12299), i32x4.add(term17, term15));
    odd1 = i32x4.add(times(in3, 25172), i32x4.add(term35, term37));
    odd2 = i32x4.add(times(in5, 16819), i32x4.add(term35, term15));
    odd3 = i32x4.add(times(in7, 2446), i32x4.add(term17, term37));
  }
  const even0 = i32x4.add(sum, outer);
  const even1 = i32x4.add(difference, inner);
  const even2 = i32x4.sub(difference, inner);
  const even3 = i32x4.sub(sum, outer);
  const out0 = i32x4.add(even0, odd0);
  const out1 = i32x4.add(even1, odd1);
  inline.always(storeTransposed(to, out0, out1, i32x4.add(even2, odd2), i32x4.add(even3, odd3), shift));
  const out4 = i32x4.sub(even3, odd3);
  const out5 = i32x4.sub(even2, odd2);
  inline.always(storeTransposed(to + HALF_ROW, out4, out5, i32x4.sub(even1, odd1), i32x4.sub(even0, odd0), shift));
}

/** Turns the block into 8 rows of 16-bit samples, and clears it. `offsets` are those of its coefficients, OR-ed. */
export function transform(offsets: u32, target: usize, stride: usize): void {
  if (offsets == 0) {
    const level = ((load<i32>(BLOCK) + 4) >> 3) + CENTER;
    const flat = i16x8.splat(i16(min(max(level, 0), 2 * CENTER - 1)));
    for (let row: usize = 0; row < 8; row++) v128.store(target + row * stride, flat);
    store<i32>(BLOCK, 0);
    return;
  }
  // Most blocks have nothing in their lower or their right half.
  const isShort = (offsets & (4 * ROW)) == 0;
  const isNarrow = (offsets & HALF_ROW) == 0;
  const columnShift = FRACTION_BITS - MIDDLE_BITS;
  transformColumns(BLOCK, MIDDLE, columnShift, isShort);
  if (!isNarrow) transformColumns(BLOCK + HALF_ROW, MIDDLE + 4 * ROW, columnShift, isShort);
  clearBlock();
  const rowShift = FRACTION_BITS + MIDDLE_BITS + 3;
  transformColumns(MIDDLE, RESULT, rowShift, isNarrow);
  transformColumns(MIDDLE + HALF_ROW, RESULT + 4 * ROW, rowShift, isNarrow);
  const offset = i16x8.splat(i16(CENTER));
  const lowest = i16x8.splat(0);
  const highest = i16x8.splat(i16(2 * CENTER - 1));
  for (let row: usize = RESULT; row < usize(RESULT + 256); row += ROW) {
    const samples = i16x8.add_sat_s(i16x8.narrow_i32x4_s(v128.load(row), v128.load(row, HALF_ROW)), offset);
    v128.store(target, i16x8.min_s(i16x8.max_s(samples, lowest), highest));
    target += stride;
  }
}
