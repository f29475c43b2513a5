// Samples that do not fill whole bytes (PS3.5 section 8.1.1 and Annex D).

/** One byte for each bit, the lowest first, starting `skippedBits` (0 to 7) into the source. */
export function unpackBits(source: usize, target: usize, count: usize, skippedBits: i32): void {
  const spread = i8x16(0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1);
  const bits = i8x16(1, 2, 4, 8, 16, 32, 64, -128, 1, 2, 4, 8, 16, 32, 64, -128);
  const ones = i8x16.splat(1);
  for (const end = target + count; target < end; target += 16) {
    const sixteen = i32x4.splat(load<u32>(source) >> skippedBits);
    v128.store(target, i8x16.min_u(v128.and(i8x16.swizzle(sixteen, spread), bits), ones));
    source += 2;
  }
}

/** Two 16-bit samples for each three bytes. */
export function unpackTwelveBits(source: usize, target: usize, count: usize): void {
  const pairs = i8x16(0, 1, 1, 2, 3, 4, 4, 5, 6, 7, 7, 8, 9, 10, 10, 11);
  const toTop = i16x8(16, 1, 16, 1, 16, 1, 16, 1);
  for (const end = target + count * 2; target < end; target += 16) {
    v128.store(target, i16x8.shr_u(i16x8.mul(i8x16.swizzle(v128.load(source), pairs), toTop), 4));
    source += 12;
  }
}
