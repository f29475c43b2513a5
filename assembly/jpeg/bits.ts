// Entropy-coded data, one restart interval at a time.
//
// WebAssembly has no byte swap, so an interval is unstuffed into a buffer backward: a little-endian load then
// yields the bits in order. A position counts bits and falls as they are read.
import { ENDS_EARLY, EXCESS_DATA, OK, WRONG_RESTART } from '../../src/wasm/jpeg-layout';

/** Writers that flush a whole machine word leave up to this many bytes after the last code. */
const FLUSHED_BYTES: u32 = 8;

let source: usize = 0;
let sourceEnd: usize = 0;
let bufferEnd: usize = 0;
let restarts: u32 = 0;
let unread: u32 = 0;

/** The position of the interval's next bit. */
export let position: u32 = 0;
/** The position past its last bit. */
export let limit: u32 = 0;

export function seek(to: u32): void {
  position = to;
}

/** At least 57 bits from a position, the first of them highest. */
export function bitsAt(at: u32): u64 {
  return load<u64>(at >> 3) << u64(~at & 7);
}

/** Names a scan's data, and the end of a buffer that is large enough for all of it. */
export function beginScan(start: usize, end: usize, buffer: usize): void {
  source = start;
  sourceEnd = end;
  bufferEnd = buffer;
  restarts = 0;
  unread = 0;
}

/** The address of the marker that ended the scan. */
export function scanEnd(): usize {
  return source;
}

/** How many bytes of the scan no sample needed. */
export function unreadBytes(): u32 {
  return unread;
}

function skipFill(from: usize): usize {
  while (from < sourceEnd && load<u8>(from) == 0xff) from++;
  return from;
}

/** Unstuffs the data up to the next marker. */
export function openInterval(): void {
  const end = sourceEnd;
  let from = source;
  let to = bufferEnd;
  while (from < end) {
    const bytes = v128.load(from);
    v128.store(to - 16, i8x16.shuffle(bytes, bytes, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0));
    const found = i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(-1)));
    if (found == 0 && from + 16 <= end) {
      from += 16;
      to -= 16;
      continue;
    }
    const plain = min<usize>(ctz(found), end - from);
    from += plain;
    to -= plain;
    const next = skipFill(from);
    if (next == end || load<u8>(next) != 0) break;
    from = next + 1;
    to--;
  }
  v128.store(to - 16, i8x16.splat(0));
  source = from;
  position = u32(bufferEnd - 8) * 8 + 7;
  limit = u32(to - 8) * 8 + 7;
}

/**
 * Whether the `count` bytes that are left are all zeros or all ones. Such a run must start where the samples end:
 * one that starts earlier has taken the place of lost data, and was decoded as if it were codes.
 */
function isPadding(count: u32): bool {
  const last: usize = (limit >> 3) + 8;
  const pad = load<u8>(last);
  let run: u32 = 1;
  while (last + run < bufferEnd && load<u8>(last + run) == pad) run++;
  return (pad == 0 || pad == 0xff) && run >= count && run <= count + FLUSHED_BYTES;
}

/**
 * Checks that the interval's data ended with its samples, and steps over the restart marker. Damage seldom makes
 * an invalid code, so this is where most of it shows.
 */
export function closeInterval(isLast: bool): i32 {
  if (position < limit) return ENDS_EARLY;
  const left = (position - limit) >> 3;
  if (left > FLUSHED_BYTES && !isPadding(left)) return EXCESS_DATA;
  unread += left;
  if (isLast) return OK;
  const marker = skipFill(source);
  if (marker == sourceEnd || (load<u8>(marker) & 0xf8) != 0xd0) return ENDS_EARLY;
  if (u32(load<u8>(marker) & 7) != (restarts++ & 7)) return WRONG_RESTART;
  source = marker + 1;
  return OK;
}
