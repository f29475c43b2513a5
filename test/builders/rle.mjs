// RLE frames straight from PS3.5 Annex G, sharing no code with the product.
import { bytesOf, concat } from './file.mjs';

/** PackBits, with runs from two equal bytes on. */
export function packBits(bytes) {
  const packed = [];
  for (let at = 0; at < bytes.length; ) {
    const isRun = bytes[at] === bytes[at + 1];
    let count = 1;
    while (count < 128 && at + count < bytes.length) {
      if (isRun ? bytes[at + count] !== bytes[at] : bytes[at + count] === bytes[at + count + 1]) break;
      count++;
    }
    if (isRun) packed.push(257 - count, bytes[at]);
    else packed.push(count - 1, ...bytes.subarray(at, at + count));
    at += count;
  }
  return Uint8Array.from(packed);
}

/** A header and these segments, exactly as given. */
export function rleOfSegments(segments) {
  const header = new Uint32Array(16);
  header[0] = segments.length;
  for (let i = 0, offset = 64; i < segments.length; offset += segments[i++].length) header[i + 1] = offset;
  return concat([bytesOf(header), ...segments]);
}

/** One frame of interleaved samples. */
export function rleFrame(samples, samplesPerPixel = 1) {
  const bytes = bytesOf(samples);
  const size = samples.BYTES_PER_ELEMENT;
  const count = size * samplesPerPixel;
  const segments = Array.from({ length: count }, (_, segment) => {
    const first = segment - (segment % size) + size - 1 - (segment % size);
    const packed = packBits(new Uint8Array(bytes.length / count).map((_, pixel) => bytes[pixel * count + first]));
    return packed.length % 2 ? concat([packed, [0]]) : packed;
  });
  return rleOfSegments(segments);
}
