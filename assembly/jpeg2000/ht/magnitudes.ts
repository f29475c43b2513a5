// The second half of the HT cleanup pass: the magnitudes and signs of a row of quads (T.814 7.3.7 and 7.3.8).
// Four quads are taken at once, one in each lane.
import { CONTEXTS_ABOVE, EXPONENT_OFFSETS, LOWER_LEFTS, LOWER_RIGHTS, QUADS } from '../memory';
import { LATER_ROWS } from './quads';

/** The largest exponent bound. Four values and a part of a byte then fit in one vector. */
export const MOST_BITS = 30;
/** With a bound up to this, a value at any bit of a byte lies within four bytes. */
const FEW_BITS = 25;

/** Constants are loaded from memory, because V8 takes four instructions to make one. */
const LOW_BITS = memory.data<u32>([0x01010101, 0x01010101, 0x01010101, 0x01010101], 16);
const BYTE_ORDER = memory.data<u32>([0x03020100, 0x03020100, 0x03020100, 0x03020100], 16);
const SEVENS = memory.data<u32>([0x07070707, 0x07070707, 0x07070707, 0x07070707], 16);
const ONES = memory.data<u32>([1, 1, 1, 1], 16);
const LOW_BYTES = memory.data<u32>([255, 255, 255, 255], 16);
const LIMITS = memory.data<u32>([MOST_BITS, MOST_BITS, MOST_BITS, MOST_BITS], 16);
const FLOAT_BIASES = memory.data<u32>([127, 127, 127, 127], 16);
const LATER_ROW_CONTEXTS = memory.data<u32>([LATER_ROWS, LATER_ROWS, LATER_ROWS, LATER_ROWS], 16);
const POWERS = memory.data<u8>([1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0], 16);
/** Subtracted from a bound in every byte, this gives the bit of each byte that is the bound's top bit. */
const TOP_BIT_PLACES = memory.data<u32>([0x19110901, 0x19110901, 0x19110901, 0x19110901], 16);

/** The MagSgn string, the position in it, and its end. Positions are in bits. */
let string: usize = 0;
let position: u32 = 0;
let end: u32 = 0;
/** The largest exponent bound so far, in any lane. */
let largest = i32x4.splat(0);

/** At least 80 bytes of ones must follow the string. */
export function startMagnitudes(start: usize, stringEnd: usize): void {
  string = start;
  position = 0;
  end = u32(min(stringEnd - start, 1 << 20)) * 8;
  largest = i32x4.splat(0);
}

export function exceedsBound(bound: i32): bool {
  return v128.any_true(i32x4.gt_s(largest, i32x4.splat(bound)));
}

/** Ones in the lanes whose word has a bit set. */
function flagged(words: v128, bit: i32): v128 {
  return i32x4.shr_s(i32x4.shl(words, 31 - bit), 31);
}

/** Equation 2, as far as the row above decides it: a quad sees the lower samples above it, and one more each side. */
function contextsBelow(quad: usize, quads: v128): v128 {
  const left = v128.or(i32x4.shl(quads, 16), v128.load(quad, QUADS - 4));
  const right = v128.or(quads, i32x4.shl(v128.load(quad, QUADS + 4), 16));
  const context = v128.or(i32x4.shl(i32x4.shr_u(left, 31), 9), i32x4.shl(i32x4.shr_u(right, 31), 11));
  return v128.or(context, v128.load(LATER_ROW_CONTEXTS));
}

/** Equation 5: the predicted exponent bound, from the values above. */
function predictBounds(around: v128, significant: v128): v128 {
  const ones = v128.load(ONES);
  // Clearing each bit that follows a 1 keeps the conversion from rounding up to the next power of two.
  const asFloat = f32x4.convert_i32x4_s(v128.andnot(around, i32x4.shr_u(around, 1)));
  const exponent = i32x4.sub(i32x4.shr_u(asFloat, 23), v128.load(FLOAT_BIASES));
  const isAlone = i32x4.eq(v128.and(significant, i32x4.sub(significant, ones)), i32x4.splat(0));
  return i32x4.max_s(v128.andnot(exponent, isAlone), ones);
}

/** For each sample of a quad, four bytes of the string from `address`, starting at its byte of `starts`. */
function fetch(address: usize, starts: v128): v128 {
  return i8x16.swizzle(v128.load(address), i8x16.add(starts, v128.load(BYTE_ORDER)));
}

/** The bits of one sample of each quad, moved down to bit 0 by a factor of 128 >> shift. */
function aligned(bytes: v128, factors: v128, sample: i32): v128 {
  return i32x4.shr_u(i32x4.mul(bytes, v128.and(i32x4.shr_u(factors, 8 * sample), v128.load(LOW_BYTES))), 7);
}

/** The same for large bounds, straight from the string. */
function alignedSlowly(base: usize, positions: v128, starts: v128, sample: i32): v128 {
  const at = i32x4.add(
    v128.andnot(positions, v128.and(v128.load(SEVENS), v128.load(LOW_BYTES))),
    v128.and(i32x4.shr_u(starts, 8 * sample), v128.load(LOW_BYTES)),
  );
  return i32x4(
    bitsAt(base, i32x4.extract_lane(at, 0)),
    bitsAt(base, i32x4.extract_lane(at, 1)),
    bitsAt(base, i32x4.extract_lane(at, 2)),
    bitsAt(base, i32x4.extract_lane(at, 3)),
  );
}

function bitsAt(base: usize, at: u32): u32 {
  return u32(load<u64>(base + (at >> 3)) >> (at & 7));
}

/** A sample's value: its sign in bit 0, and its magnitude less 1 above that. Rubbish if it is insignificant. */
function codedValue(bits: v128, quads: v128, topBit: v128, sample: i32): v128 {
  const span = i32x4.add(topBit, v128.andnot(topBit, flagged(quads, 8 * sample + 6)));
  return v128.or(v128.and(bits, i32x4.sub(span, v128.load(ONES))), v128.and(topBit, flagged(quads, 8 * sample + 5)));
}

/** Twice the magnitude less 1, or 0. The exponent of a sample is the length of this. */
function oddOf(value: v128, quads: v128, sample: i32): v128 {
  return v128.and(v128.or(value, v128.load(ONES)), flagged(quads, 8 * sample + 7));
}

/** The signed coefficient, at the middle of its range. */
function coefficientOf(value: v128, quads: v128, sample: i32, scale: v128, shift: i32, isFloat: bool): v128 {
  const isSignificant = flagged(quads, 8 * sample + 7);
  const odd = inline.always(oddOf(value, quads, sample));
  const middle = i32x4.sub(i32x4.sub(odd, isSignificant), isSignificant);
  if (isFloat) return v128.xor(f32x4.mul(f32x4.convert_i32x4_s(middle), scale), i32x4.shl(value, 31));
  const signs = flagged(value, 0);
  return i32x4.sub(v128.xor(i32x4.shr_u(i32x4.shl(middle, shift), 1), signs), signs);
}

function storeRow(at: usize, left: v128, right: v128): void {
  v128.store(at, i32x4.shuffle(left, right, 0, 4, 1, 5));
  v128.store(at, i32x4.shuffle(left, right, 2, 6, 3, 7), 16);
}

function readRow(quadsEnd: usize, target: usize, stride: usize, step: f32, shift: i32, isFloat: bool): void {
  const scale = f32x4.splat(step);
  const zero = i32x4.splat(0);
  const base = string;
  let at = position;
  // The old lower right value of the quad before, which the last turn has overwritten.
  let rightsBefore = zero;
  for (let quad: usize = 0; quad < quadsEnd; quad += 16, target += 32) {
    const quads = v128.load(quad, QUADS);
    v128.store(quad, inline.always(contextsBelow(quad, quads)), CONTEXTS_ABOVE);
    const rights = v128.load(quad, LOWER_RIGHTS);
    const lefts = v128.or(v128.load(quad, LOWER_LEFTS), v128.load(quad, LOWER_LEFTS + 4));
    const around = v128.or(v128.or(rights, i32x4.shuffle(rightsBefore, rights, 3, 4, 5, 6)), lefts);
    rightsBefore = rights;
    if (!v128.any_true(quads)) {
      v128.store(quad, zero, LOWER_LEFTS);
      v128.store(quad, zero, LOWER_RIGHTS);
      storeRow(target, zero, zero);
      storeRow(target + stride, zero, zero);
      continue;
    }

    // The exponent bound of each quad, in all four of its bytes.
    const lowBits = v128.load(LOW_BITS);
    const significant = v128.and(i32x4.shr_u(quads, 7), lowBits);
    const offsets = i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(quad >> 2, EXPONENT_OFFSETS)));
    const stated = i32x4.add(inline.always(predictBounds(around, significant)), offsets);
    largest = i32x4.max_s(largest, stated);
    const bounds = i32x4.mul(i32x4.min_s(stated, v128.load(LIMITS)), lowBits);
    // A byte for each sample: how many bits it has in the string, and where they end within its quad.
    const lengths = i8x16.sub(v128.and(bounds, i8x16.lt_s(quads, zero)), v128.and(i32x4.shr_u(quads, 6), lowBits));
    const ends = i32x4.mul(lengths, lowBits);
    // Where each quad starts in the string, and each sample from the first byte of its quad.
    const totals = i32x4.shr_u(ends, 24);
    let sums = i32x4.add(totals, i32x4.shuffle(zero, totals, 3, 4, 5, 6));
    sums = i32x4.add(sums, i32x4.shuffle(zero, sums, 2, 3, 4, 5));
    const positions = i32x4.add(i32x4.sub(sums, totals), i32x4.splat(at));
    at = min(at + i32x4.extract_lane(sums, 3), end);
    const sevens = v128.load(SEVENS);
    const starts = i8x16.add(
      i32x4.shl(ends, 8),
      v128.and(i32x4.mul(v128.and(positions, v128.load(LOW_BYTES)), lowBits), sevens),
    );

    // The bits of each sample: fetched by quad, then transposed so that a vector has the same corner of four quads.
    let upperLeft = zero;
    let lowerLeft = zero;
    let upperRight = zero;
    let lowerRight = zero;
    if (v128.any_true(i32x4.gt_s(stated, i32x4.splat(FEW_BITS)))) {
      upperLeft = inline.always(alignedSlowly(base, positions, starts, 0));
      lowerLeft = inline.always(alignedSlowly(base, positions, starts, 1));
      upperRight = inline.always(alignedSlowly(base, positions, starts, 2));
      lowerRight = inline.always(alignedSlowly(base, positions, starts, 3));
    } else {
      const addresses = i32x4.add(i32x4.shr_u(positions, 3), i32x4.splat(i32(base)));
      const bytes = i32x4.shr_u(v128.andnot(starts, sevens), 3);
      const firstPair = i8x16.shuffle(bytes, bytes, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7);
      const secondPair = i8x16.shuffle(bytes, bytes, 8, 8, 9, 9, 10, 10, 11, 11, 12, 12, 13, 13, 14, 14, 15, 15);
      const a = fetch(i32x4.extract_lane(addresses, 0), i16x8.shuffle(firstPair, firstPair, 0, 0, 1, 1, 2, 2, 3, 3));
      const b = fetch(i32x4.extract_lane(addresses, 1), i16x8.shuffle(firstPair, firstPair, 4, 4, 5, 5, 6, 6, 7, 7));
      const c = fetch(i32x4.extract_lane(addresses, 2), i16x8.shuffle(secondPair, secondPair, 0, 0, 1, 1, 2, 2, 3, 3));
      const d = fetch(i32x4.extract_lane(addresses, 3), i16x8.shuffle(secondPair, secondPair, 4, 4, 5, 5, 6, 6, 7, 7));
      const leftsOfAb = i32x4.shuffle(a, b, 0, 4, 1, 5);
      const leftsOfCd = i32x4.shuffle(c, d, 0, 4, 1, 5);
      const rightsOfAb = i32x4.shuffle(a, b, 2, 6, 3, 7);
      const rightsOfCd = i32x4.shuffle(c, d, 2, 6, 3, 7);
      const factors = i8x16.swizzle(v128.load(POWERS), v128.andnot(sevens, starts));
      upperLeft = inline.always(aligned(i64x2.shuffle(leftsOfAb, leftsOfCd, 0, 2), factors, 0));
      lowerLeft = inline.always(aligned(i64x2.shuffle(leftsOfAb, leftsOfCd, 1, 3), factors, 1));
      upperRight = inline.always(aligned(i64x2.shuffle(rightsOfAb, rightsOfCd, 0, 2), factors, 2));
      lowerRight = inline.always(aligned(i64x2.shuffle(rightsOfAb, rightsOfCd, 1, 3), factors, 3));
    }

    const topBit = i8x16.swizzle(v128.load(POWERS), i8x16.sub(bounds, v128.load(TOP_BIT_PLACES)));
    upperLeft = inline.always(codedValue(upperLeft, quads, topBit, 0));
    upperRight = inline.always(codedValue(upperRight, quads, topBit, 2));
    storeRow(
      target,
      inline.always(coefficientOf(upperLeft, quads, 0, scale, shift, isFloat)),
      inline.always(coefficientOf(upperRight, quads, 2, scale, shift, isFloat)),
    );
    lowerLeft = inline.always(codedValue(lowerLeft, quads, topBit, 1));
    lowerRight = inline.always(codedValue(lowerRight, quads, topBit, 3));
    v128.store(quad, inline.always(oddOf(lowerLeft, quads, 1)), LOWER_LEFTS);
    v128.store(quad, inline.always(oddOf(lowerRight, quads, 3)), LOWER_RIGHTS);
    storeRow(
      target + stride,
      inline.always(coefficientOf(lowerLeft, quads, 1, scale, shift, isFloat)),
      inline.always(coefficientOf(lowerRight, quads, 3, scale, shift, isFloat)),
    );
  }
  position = at;
}

/** Writes two rows. Twice a midpoint is multiplied by `step`, or if that is 0, shifted up and halved. */
export function readMagnitudeRow(quadsEnd: usize, target: usize, stride: usize, step: f32, shift: i32): void {
  if (step == 0) inline.always(readRow(quadsEnd, target, stride, 0, shift, false));
  else inline.always(readRow(quadsEnd, target, stride, step, 0, true));
}
