// Averages square blocks of pixels: rows are summed in vectors, and the sums are then gathered along the row.
import { loadEight } from '../display/samples';

function addRowsOf<Sample>(source: usize, rows: usize, count: usize, sums: usize): void {
  const stride = count * sizeof<Sample>();
  for (let row: usize = 0; row < rows; row++) {
    let from = source + row * stride;
    let to = sums;
    do {
      const words = loadEight<Sample>(from);
      v128.store(to, i32x4.add(v128.load(to), i32x4.extend_low_i16x8_u(words)));
      v128.store(to, i32x4.add(v128.load(to, 16), i32x4.extend_high_i16x8_u(words)), 16);
      from += 8 * sizeof<Sample>();
      to += 32;
    } while (to < sums + count * 4);
  }
}

/** Adds `rows` rows of `count` samples to as many 32-bit sums. Signed samples are raised by 32768. */
export function addRows(source: usize, rows: usize, count: usize, sums: usize, size: i32, signed: bool): void {
  if (size == 1) {
    if (signed) addRowsOf<i8>(source, rows, count, sums);
    else addRowsOf<u8>(source, rows, count, sums);
  } else if (signed) addRowsOf<i16>(source, rows, count, sums);
  else addRowsOf<u16>(source, rows, count, sums);
}

/**
 * Writes the rounded mean of each `side` pixels in the sums of `rows` rows, for `depth` samples a pixel. A sample of
 * one byte is stored as a word, whose high byte the next sample covers.
 */
export function averageColumns(
  sums: usize,
  target: usize,
  columns: usize,
  depth: usize,
  side: usize,
  rows: usize,
  size: usize,
  signed: bool,
): void {
  const offset: u64 = signed ? 32768 : 0;
  const step = depth * 4;
  for (let first: usize = 0; first < columns; first += side) {
    const width = min(side, columns - first);
    const count = u64(width) * u64(rows);
    // Only the blocks at the edges need a division.
    const isPowerOfTwo = (count & (count - 1)) == 0;
    const start = sums + first * step;
    for (let sample = start; sample < start + step; sample += 4, target += size) {
      let sum = count >> 1;
      for (let at = sample; at < start + width * step; at += step) sum += load<u32>(at);
      if (isPowerOfTwo) store<u16>(target, (sum >> ctz(count)) - offset);
      else store<u16>(target, sum / count - offset);
    }
  }
}
