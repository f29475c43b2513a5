// Drops the unused bits of samples. Like every pixel kernel, these may touch up to 64 bytes past the end.
import { FOUND_CHANGE, FOUND_EXCESS } from '../../src/wasm/pixel-protocol';

function shifted<Sample>(samples: v128, left: i32, right: i32): v128 {
  return v128.shr<Sample>(v128.shl<Sample>(samples, left), right);
}

function maskAs<Sample>(at: usize, end: usize, left: i32, right: i32): void {
  for (; at < end; at += 32) {
    v128.store(at, shifted<Sample>(v128.load(at), left, right));
    v128.store(at, shifted<Sample>(v128.load(at, 16), left, right), 16);
  }
}

/** Moves `bits` bits that end at `highBit` down to bit 0, and fills the rest with zeros or the sign. */
export function maskSamples(at: usize, length: usize, sampleSize: i32, bits: i32, highBit: i32, signed: bool): void {
  const end = at + length;
  const left = sampleSize * 8 - 1 - highBit;
  const right = sampleSize * 8 - bits;
  if (right === 0) return;
  if (signed) {
    if (sampleSize === 1) maskAs<i8>(at, end, left, right);
    else if (sampleSize === 2) maskAs<i16>(at, end, left, right);
    else if (sampleSize === 4) maskAs<i32>(at, end, left, right);
    else maskAs<i64>(at, end, left, right);
  } else if (sampleSize === 1) maskAs<u8>(at, end, left, right);
  else if (sampleSize === 2) maskAs<u16>(at, end, left, right);
  else if (sampleSize === 4) maskAs<u32>(at, end, left, right);
  else maskAs<u64>(at, end, left, right);
}

/** The usual case at full speed: raised by `bias`, no sample has a bit set above its low `bits`. */
function allFit<Unsigned>(at: usize, end: usize, bits: i32, bias: v128): bool {
  let seen = i8x16.splat(0);
  do {
    const first = v128.or(v128.add<Unsigned>(v128.load(at), bias), v128.add<Unsigned>(v128.load(at, 16), bias));
    const second = v128.or(v128.add<Unsigned>(v128.load(at, 32), bias), v128.add<Unsigned>(v128.load(at, 48), bias));
    seen = v128.or(seen, v128.or(first, second));
    at += 64;
  } while (at < end);
  return !v128.any_true(v128.shr<Unsigned>(seen, bits));
}

function inspectAs<Signed, Unsigned>(at: usize, end: usize, unused: i32, signed: bool): i32 {
  const bits = i32(sizeof<Unsigned>()) * 8 - unused;
  const bias: i32 = signed ? 1 << (bits - 1) : 0;
  if (allFit<Unsigned>(at, end, bits, v128.splat<Unsigned>(<Unsigned>bias))) return 0;
  const zero = i8x16.splat(0);
  let changed = zero;
  let excess = zero;
  for (; at < end; at += 16) {
    const samples = v128.load(at);
    const masked = shifted<Unsigned>(samples, unused, unused);
    const result = signed ? shifted<Signed>(samples, unused, unused) : masked;
    const difference = v128.xor(samples, result);
    changed = v128.or(changed, difference);
    excess = v128.or(excess, v128.and(difference, v128.ne<Unsigned>(samples, masked)));
  }
  return (v128.any_true(changed) ? FOUND_CHANGE : 0) | (v128.any_true(excess) ? FOUND_EXCESS : 0);
}

/** What masking to the low `bits` would do, as FOUND_* flags. */
export function inspectSamples(at: usize, length: usize, sampleSize: i32, bits: i32, signed: bool): i32 {
  const end = at + length;
  const unused = sampleSize * 8 - bits;
  memory.fill(end, 0, 64);
  if (sampleSize === 1) return inspectAs<i8, u8>(at, end, unused, signed);
  if (sampleSize === 2) return inspectAs<i16, u16>(at, end, unused, signed);
  return sampleSize === 4 ? inspectAs<i32, u32>(at, end, unused, signed) : FOUND_CHANGE;
}

function swapAndMaskAs<Sample>(at: usize, end: usize, pattern: v128, left: i32, right: i32): void {
  do {
    v128.store(at, shifted<Sample>(i8x16.swizzle(v128.load(at), pattern), left, right));
    v128.store(at, shifted<Sample>(i8x16.swizzle(v128.load(at, 16), pattern), left, right), 16);
    at += 32;
  } while (at < end);
}

/** Makes big-endian words little endian, and masks them in the same pass. */
export function swapAndMask(at: usize, length: usize, bits: i32, highBit: i32, signed: bool): void {
  const pattern = i8x16(1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14);
  if (signed) swapAndMaskAs<i16>(at, at + length, pattern, 15 - highBit, 16 - bits);
  else swapAndMaskAs<u16>(at, at + length, pattern, 15 - highBit, 16 - bits);
}
