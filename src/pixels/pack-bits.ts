/** Packs one byte for each pixel into one bit for each, the first pixel in the lowest bit. */
export function packBits(pixels: Uint8Array): Uint8Array {
  const packed = new Uint8Array(Math.ceil(pixels.length / 8));
  for (let i = 0; i < pixels.length; i++) if (pixels[i] !== 0) packed[i >>> 3] |= 1 << (i & 7);
  return packed;
}
