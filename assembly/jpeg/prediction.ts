// Turns the differences of lossless JPEG into samples, in place (T.81 annex H). Arithmetic is modulo 2^16.
// Sizes are in bytes: `pixel` is two for each interleaved component.

/** The running sum of one component along a row. */
function sumSingle(row: usize, end: usize): usize {
  const zero = i16x8.splat(0);
  let carry = zero;
  for (; row + 16 <= end; row += 16) {
    let sums = v128.load(row);
    sums = i16x8.add(sums, i64x2.shl(sums, 16));
    sums = i16x8.add(sums, i64x2.shl(sums, 32));
    sums = i16x8.add(sums, i8x16.swizzle(sums, i16x8(-1, -1, -1, -1, 0x706, 0x706, 0x706, 0x706)));
    sums = i16x8.add(sums, carry);
    v128.store(row, sums);
    carry = i8x16.swizzle(sums, i16x8.splat(0xf0e));
  }
  return row;
}

/** The running sums of three interleaved components. */
function sumTriple(row: usize, end: usize): usize {
  let carry = i16x8.splat(0);
  for (; row + 16 <= end; row += 16) {
    let sums = v128.load(row);
    sums = i16x8.add(sums, i8x16.swizzle(sums, i16x8(-1, -1, -1, 0x100, 0x302, 0x504, 0x706, 0x908)));
    sums = i16x8.add(sums, i8x16.swizzle(sums, i16x8(-1, -1, -1, -1, -1, -1, 0x100, 0x302)));
    sums = i16x8.add(sums, carry);
    v128.store(row, sums);
    carry = i8x16.swizzle(sums, i16x8(0xb0a, 0xd0c, 0xf0e, 0xb0a, 0xd0c, 0xf0e, 0xb0a, 0xd0c));
  }
  return row;
}

function addLeft(row: usize, end: usize, pixel: usize): void {
  const summed = pixel == 2 ? sumSingle(row, end) : pixel == 6 ? sumTriple(row, end) : row;
  for (let at = max(summed, row + pixel); at < end; at += 2) store<u16>(at, load<u16>(at) + load<u16>(at - pixel));
}

/** The part of predictors 2 to 5 that comes from the row above. */
function termAbove(predictor: u32, above: v128, corner: v128): v128 {
  if (predictor == 2) return above;
  if (predictor == 3) return corner;
  if (predictor == 4) return i16x8.sub(above, corner);
  // The halved difference needs 17 bits on the way, which the rounding average has.
  return v128.xor(i16x8.avgr_u(above, v128.not(corner)), i16x8.splat(-0x8000));
}

function addAbove(row: usize, end: usize, pixel: usize, stride: usize, predictor: u32): void {
  for (let at = row + pixel; at < end; at += 16) {
    const term = inline.always(termAbove(predictor, v128.load(at - stride), v128.load(at - stride - pixel)));
    const inRow = i16x8.lt_s(i16x8(0, 2, 4, 6, 8, 10, 12, 14), i16x8.splat(i16(min<usize>(end - at, 16))));
    v128.store(at, i16x8.add(v128.load(at), v128.and(term, inRow)));
  }
}

/** Predictors 6 and 7 halve the sample on the left, so each sample has to wait for it. */
function addHalvedLeft(row: usize, end: usize, pixel: usize, stride: usize, predictor: u32): void {
  for (let first = row; first < row + pixel; first += 2) {
    let left = i32(load<u16>(first));
    let corner = i32(load<u16>(first - stride));
    for (let at = first + pixel; at < end; at += pixel) {
      const above = i32(load<u16>(at - stride));
      const difference = i32(load<u16>(at));
      if (predictor == 6) left = (((left - corner) >> 1) + (above + difference)) & 0xffff;
      else left = (((left + above) >> 1) + difference) & 0xffff;
      store<u16>(at, left);
      corner = above;
    }
  }
}

/** Reconstructs one row. The first of a scan or restart interval starts from `initial`; for the others it is 0. */
function reconstructRow(row: usize, stride: usize, pixel: usize, predictor: u32, initial: u32): void {
  const end = row + stride;
  for (let at = row; at < row + pixel; at += 2) {
    store<u16>(at, load<u16>(at) + (initial != 0 ? initial : u32(load<u16>(at - stride))));
  }
  if (initial != 0 || predictor == 1) addLeft(row, end, pixel);
  else if (predictor >= 6) addHalvedLeft(row, end, pixel, stride, predictor);
  else {
    addAbove(row, end, pixel, stride, predictor);
    if (predictor >= 4) addLeft(row, end, pixel);
  }
}

/** Reconstructs the rows of one restart interval. `precision` is what the point transform left. */
export function reconstruct(
  start: usize,
  rows: usize,
  stride: usize,
  pixel: usize,
  predictor: u32,
  precision: u32,
): void {
  for (let row: usize = 0; row < rows; row++) {
    reconstructRow(start + row * stride, stride, pixel, predictor, row == 0 ? 1 << (precision - 1) : 0);
  }
}

/** About how many values lie 2^14 or more from the one `lag` bytes before them, or from 0 if `lag` is 0. */
export function countJumps(values: usize, count: usize, lag: usize): u32 {
  let jumps: u32 = 0;
  for (let at = values + lag; at + 16 <= values + count * 2; at += 16) {
    const change = lag == 0 ? v128.load(at) : i16x8.sub(v128.load(at), v128.load(at - lag));
    jumps += popcnt(i16x8.bitmask(i16x8.add(change, i16x8.splat(0x4000))));
  }
  return jumps;
}
