// The scanner's view of the file. A step that cannot see what it needs notes the offset, changes nothing and is
// run again, so that a scan's result never depends on how the bytes arrived.
import { PEEK_SIZE, PROBE_COUNT, PROBES_AT, WINDOW_AT } from '../../src/wasm/scan-protocol';
import { FILE_EXCHANGED_HALVES, INFO_BIG_ENDIAN } from '../../src/wasm/tape-layout';
import { state } from './state';

const PROBE_SIZE = 48;
const ZEROS = memory.data(PEEK_SIZE);

export function setWindow(start: i64, length: usize, size: i64, sizeIsFinal: bool): void {
  const end = start + <i64>length;
  state.windowStart = start;
  state.windowLength = length;
  state.windowLastPeek = sizeIsFinal && end >= size ? end : end - PEEK_SIZE;
  state.size = size;
  state.sizeIsFinal = sizeIsFinal;
  v128.store(WINDOW_AT + length, i8x16.splat(0));
  v128.store(WINDOW_AT + length, i8x16.splat(0), 16);
  if (state.missing === start) keepProbe(start);
  state.missing = -1;
}

/** A repair compares places that are far apart, so the start of each window is remembered. */
function keepProbe(start: i64): void {
  const probe = PROBES_AT + (state.probeCount++ % PROBE_COUNT) * PROBE_SIZE;
  store<i64>(probe, start);
  v128.store(probe, v128.load(WINDOW_AT), 16);
  v128.store(probe, v128.load(WINDOW_AT + 16), 32);
}

function peekElsewhere(offset: i64): usize {
  if (state.sizeIsFinal && offset >= state.size) return ZEROS;
  for (let i = min(state.probeCount, PROBE_COUNT) - 1; i >= 0; i--) {
    const probe = PROBES_AT + i * PROBE_SIZE;
    if (load<i64>(probe) === offset) return probe + 16;
  }
  if (state.missing < 0) state.missing = offset;
  return ZEROS;
}

/** The address of the PEEK_SIZE bytes at a file offset. They read as zeros past the end of the file. */
export function peek(offset: i64): usize {
  if (offset < state.windowStart || offset > state.windowLastPeek) return peekElsewhere(offset);
  return WINDOW_AT + <usize>(offset - state.windowStart);
}

export function isStarved(): bool {
  return state.missing >= 0;
}

/** Whether the file is at least this long. A stream may have to be read on to tell. */
export function fileReaches(end: i64): bool {
  if (end <= state.size) return true;
  if (!state.sizeIsFinal && state.missing < 0) state.missing = end;
  return false;
}

export function isFileEnd(offset: i64): bool {
  return fileReaches(offset) && !fileReaches(offset + 1);
}

export function read16(at: usize, encoding: u32): u32 {
  const value = load<u16>(at);
  return encoding & INFO_BIG_ENDIAN ? bswap<u16>(value) : value;
}

export function read32(at: usize, encoding: u32): u32 {
  const value = encoding & INFO_BIG_ENDIAN ? bswap<u32>(load<u32>(at)) : load<u32>(at);
  return state.fileFlags & FILE_EXCHANGED_HALVES ? rotl<u32>(value, 16) : value;
}

export function readTag(at: usize, encoding: u32): u32 {
  const value = load<u32>(at);
  return encoding & INFO_BIG_ENDIAN ? bswap<u32>(value) : rotl<u32>(value, 16);
}
