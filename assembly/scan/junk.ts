// What happens at bytes that cannot be read, and at the end of the file.
import {
  PEEK_SIZE,
  STATUS_NEED_BYTES,
  STATUS_RUNNING,
  WARN_SKIPPED_JUNK,
  WARN_TRAILING_JUNK,
  WARN_TRAILING_PADDING,
} from '../../src/wasm/scan-protocol';
import { abandonGuess, ownerTag, stopAtCut, stopScanning } from './containers';
import { fileReaches, isFileEnd, isStarved, peek, read16 } from './input';
import { OPEN_END, Phase, PIXEL_DATA, state, warn } from './state';

/** Philips writes this tag with twelve bytes that mean nothing. */
const PHILIPS_JUNK: u32 = 0xfffe0000;

export function skipPhilipsJunk(tag: u32): bool {
  if (tag !== PHILIPS_JUNK || state.position + 16 > state.container.limit || !fileReaches(state.position + 16))
    return false;
  warn(WARN_SKIPPED_JUNK, tag, state.position);
  state.position += 16;
  return true;
}

/** Gives up on the bytes at the current position: up to the nearest defined end, or else for good. */
export function skipJunk(): i32 {
  const container = state.container;
  if (container.guess !== 0) return abandonGuess();
  const canResume = container.limit !== OPEN_END && fileReaches(container.limit);
  if (isStarved()) return STATUS_NEED_BYTES;
  if (canResume) {
    warn(WARN_SKIPPED_JUNK, ownerTag(container), state.position);
    state.position = container.limit;
  } else {
    state.seekStart = state.position;
    state.phase = Phase.SkipZeros;
  }
  return STATUS_RUNNING;
}

function areZeros(at: usize): bool {
  return !v128.any_true(v128.or(v128.load(at), v128.load(at, 16)));
}

export function stepOverZeros(): i32 {
  const at = peek(state.position);
  const goesOn = fileReaches(state.position + PEEK_SIZE + 1);
  if (isStarved()) return STATUS_NEED_BYTES;
  const allZero = areZeros(at);
  if (allZero && goesOn) {
    state.position += PEEK_SIZE;
    const last = state.position < state.windowStart ? 0 : state.windowLastPeek - PEEK_SIZE;
    while (state.position < last && areZeros(peek(state.position))) state.position += PEEK_SIZE;
    return STATUS_RUNNING;
  }
  const isPadding = allZero && state.container.parent === 0;
  warn(isPadding ? WARN_TRAILING_PADDING : WARN_TRAILING_JUNK, ownerTag(state.container), state.seekStart);
  state.position = state.seekStart;
  return stopScanning();
}

/** Behind the pixel data, the standard has only signatures and padding; the rest is private. */
export function canFollowPixels(group: u32): bool {
  return (
    group === 0x7fe0 || group === 0xfffa || group === 0xfffc || (group > 0x7fe0 && (group & 1) === 1 && group < 0xff00)
  );
}

/** Fewer bytes are left than a header needs. */
export function stepAtFileEnd(at: usize): i32 {
  const container = state.container;
  if (container.parent !== 0) return stopAtCut(ownerTag(container));
  if (isFileEnd(state.position)) return stopScanning();
  const group = read16(at, container.encoding);
  const isLastByte = isFileEnd(state.position + 1);
  const startsHeader =
    container.nextTag > PIXEL_DATA
      ? canFollowPixels(group)
      : isLastByte || group >= max<u32>(container.nextTag >> 16, 1);
  return startsHeader ? stopAtCut(0) : skipJunk();
}
