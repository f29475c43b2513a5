/** The byte shuffle that XORs each index with `flip`: 1, 3 and 7 reverse words of 2, 4 and 8 bytes. */
function flipPattern(flip: i32): v128 {
  return v128.xor(i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15), i8x16.splat(<i8>flip));
}

/** Reorders bytes in place, up to the next multiple of 32. */
export function flipBytes(at: usize, length: usize, flip: i32): void {
  const pattern = flipPattern(flip);
  for (const end = at + length; at < end; at += 32) {
    v128.store(at, i8x16.swizzle(v128.load(at), pattern));
    v128.store(at, i8x16.swizzle(v128.load(at, 16), pattern), 16);
  }
}
