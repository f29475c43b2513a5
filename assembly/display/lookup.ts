// Lookup tables. WebAssembly has no gather, so indices are clipped in vectors and entries are fetched one by one.
import { SAMPLE_I8, SAMPLE_U8, SAMPLE_U16 } from '../../src/wasm/display-protocol';
import { loadEight, splatSample } from './samples';

function clip<Sample>(source: usize, target: usize, count: usize, first: f64, last: f64): void {
  const low = splatSample<Sample>(first);
  const high = splatSample<Sample>(last);
  const end = target + count * 2;
  do {
    v128.store(target, i16x8.sub_sat_u(i16x8.min_u(loadEight<Sample>(source), high), low));
    source += 8 * sizeof<Sample>();
    target += 16;
  } while (target < end);
}

/** Turns samples of 8 or 16 bits into 16-bit indices of a table that maps `first` to `last`. */
export function toIndices(source: usize, target: usize, count: usize, type: i32, first: f64, last: f64): void {
  if (type === SAMPLE_U8) clip<u8>(source, target, count, first, last);
  else if (type === SAMPLE_I8) clip<i8>(source, target, count, first, last);
  else if (type === SAMPLE_U16) clip<u16>(source, target, count, first, last);
  else clip<i16>(source, target, count, first, last);
}

function copyEntries<Word>(indices: usize, target: usize, count: usize, table: usize, size: usize): void {
  const end = indices + count * 2;
  do {
    store<Word>(target, load<Word>(table + size * load<u16>(indices)));
    store<Word>(target + size, load<Word>(table + size * load<u16>(indices, 2)));
    store<Word>(target + size * 2, load<Word>(table + size * load<u16>(indices, 4)));
    store<Word>(target + size * 3, load<Word>(table + size * load<u16>(indices, 6)));
    store<Word>(target + size * 4, load<Word>(table + size * load<u16>(indices, 8)));
    store<Word>(target + size * 5, load<Word>(table + size * load<u16>(indices, 10)));
    store<Word>(target + size * 6, load<Word>(table + size * load<u16>(indices, 12)));
    store<Word>(target + size * 7, load<Word>(table + size * load<u16>(indices, 14)));
    indices += 16;
    target += size * 8;
  } while (indices < end);
}

/** Copies the entry at each index. Entries of 3 and 6 bytes go as whole words that overlap. */
export function gather(indices: usize, target: usize, count: usize, table: usize, entrySize: usize): void {
  if (entrySize === 1) inline.always(copyEntries<u8>(indices, target, count, table, 1));
  else if (entrySize === 2) inline.always(copyEntries<u16>(indices, target, count, table, 2));
  else if (entrySize === 3) inline.always(copyEntries<u32>(indices, target, count, table, 3));
  else if (entrySize === 4) inline.always(copyEntries<u32>(indices, target, count, table, 4));
  else inline.always(copyEntries<u64>(indices, target, count, table, entrySize));
}
