// Lossless JPEG with predictor 1, in the two passes that an optimal Huffman table takes.
import { CATEGORIES } from '../../src/wasm/jpeg-layout';

/** Spreads 8-bit samples to 16 bits. */
export function widen(from: usize, to: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i += 8) v128.store(to + i * 2, v128.load8x8_u(from + i));
}

/** The bits that are set in any of the 16-bit samples. */
export function usedBits(samples: usize, count: u32): u32 {
  const end = samples + count * 2;
  v128.store(end, i16x8.splat(0));
  let any = i16x8.splat(0);
  for (let at = samples; at < end; at += 16) any = v128.or(any, v128.load(at));
  const four = i64x2.extract_lane(any, 0) | i64x2.extract_lane(any, 1);
  const two = u32(four | (four >> 32));
  return (two | (two >> 16)) & 0xffff;
}

/** Writes each sample's difference from its prediction. `stride` and `pixel` are in bytes. */
export function predict(
  samples: usize,
  differences: usize,
  rows: usize,
  stride: usize,
  pixel: usize,
  precision: u32,
): void {
  for (let at: usize = 0; at < rows * stride; at += 16) {
    v128.store(differences + at, i16x8.sub(v128.load(samples + at), v128.load(samples + at - pixel)));
  }
  for (let row: usize = 0; row < rows * stride; row += stride) {
    for (let at = row; at < row + pixel; at += 2) {
      const prediction: u32 = row == 0 ? 1 << (precision - 1) : u32(load<u16>(samples + at - stride));
      store<u16>(differences + at, u32(load<u16>(samples + at)) - prediction);
    }
  }
}

function categoryOf(difference: i32): u32 {
  return 32 - clz(abs(difference));
}

export function countCategories(differences: usize, count: u32): void {
  memory.fill(CATEGORIES, 0, 17 * 4);
  for (let at = differences; at < differences + count * 2; at += 2) {
    const offset = categoryOf(load<i16>(at)) * 4;
    store<u32>(offset, load<u32>(offset, CATEGORIES) + 1, CATEGORIES);
  }
}

/**
 * Writes the codes backward from `bufferEnd`, as bits.ts reads them, and returns where they stop. Each word of
 * CATEGORIES holds a code in its upper half, and below it the length of the code and its value bits together.
 */
export function writeCodes(differences: usize, count: u32, bufferEnd: usize): usize {
  let to = bufferEnd - 8;
  let pending: u64 = 0;
  let pendingLength: u32 = 0;
  for (let at = differences; at < differences + count * 2; at += 2) {
    const difference = i32(load<i16>(at));
    const category = categoryOf(difference);
    const entry = load<u32>(category * 4, CATEGORIES);
    const size = category & 15;
    const value = (difference + (difference >> 31)) & ((1 << size) - 1);
    pending = (pending << u64(entry)) | u64(((entry >> 16) << size) | value);
    pendingLength += entry & 0xff;
    store<u64>(to, pending << u64(0 - pendingLength));
    to -= pendingLength >> 3;
    pendingLength &= 7;
  }
  if (pendingLength == 0) return to + 8;
  store<u8>(to + 7, u32(load<u8>(to + 7)) | (0xff >> pendingLength));
  return to + 7;
}

/** Turns the backward bytes around, with a zero after each FF. Returns the address past the last. */
export function stuff(bufferStart: usize, bufferEnd: usize, to: usize): usize {
  let from = bufferEnd;
  while (from > bufferStart) {
    const backward = v128.load(from - 16);
    const bytes = i8x16.shuffle(backward, backward, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
    v128.store(to, bytes);
    const left = min<usize>(from - bufferStart, 16);
    const plain = usize(ctz(i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(-1)))));
    if (plain < left) {
      store<u8>(to + plain + 1, 0);
      from -= plain + 1;
      to += plain + 2;
    } else {
      from -= left;
      to += left;
    }
  }
  return to;
}
