// A step inside encapsulated Pixel Data. Fragments are walked by their lengths, never searched for a delimiter.
import {
  STATUS_NEED_BYTES,
  STATUS_RUNNING,
  WARN_BROKEN_FRAGMENTS,
  WARN_MISSING_DELIMITER,
  WARN_ODD_LENGTH,
} from '../../src/wasm/scan-protocol';
import { addCutOffValue, addRow, closeContainer, ownerTag, parentOf, pendingSize, stopAtCut } from './containers';
import { doubtAt, WEAK } from './header';
import { fileReaches, isFileEnd, isStarved, peek, read32, readTag } from './input';
import { offsetOf, setLength } from './rows';
import { closeAtDelimiter } from './sequences';
import { Container, ITEM, OPEN_END, Phase, ROW_SIZE, SEQUENCE_DELIMITER, state, UNDEFINED_LENGTH, warn } from './state';

/** Farther than this, what was taken for an offset table is more likely a frame. */
const LONGEST_TABLE_SEARCH = 1 << 22;

/** The items do not add up, so the last fragment takes all that is left. */
function runToEnd(container: Container): i32 {
  const isBounded = container.limit !== OPEN_END && fileReaches(container.limit);
  if (!isBounded) fileReaches((<i64>1) << 52);
  if (isStarved()) return STATUS_NEED_BYTES;
  warn(WARN_BROKEN_FRAGMENTS, ownerTag(container), state.position);
  if (pendingSize() === 0) addRow(ITEM, container.encoding, state.position, 0);
  const row = state.pendingTop - ROW_SIZE;
  state.position = isBounded ? container.limit : state.size;
  state.phase = Phase.Body;
  setLength(row, <u32>min<i64>(state.position - offsetOf(row), 0xfffffffe));
  return closeContainer();
}

function seekFirstFragment(): i32 {
  state.seekStart = offsetOf(state.pendingTop - ROW_SIZE);
  state.position = state.seekStart;
  state.phase = Phase.SeekFragment;
  return STATUS_RUNNING;
}

export function stepTowardFragment(container: Container): i32 {
  const position = state.position;
  const at = peek(position);
  if (isStarved()) return STATUS_NEED_BYTES;
  const isPastEnd = position + 8 > container.limit || !fileReaches(position + 8);
  if (isPastEnd || position - state.seekStart > LONGEST_TABLE_SEARCH) return runToEnd(container);
  if (readTag(at, container.encoding) !== ITEM) {
    state.position += 2;
    return STATUS_RUNNING;
  }
  warn(WARN_BROKEN_FRAGMENTS, ownerTag(container), state.seekStart);
  setLength(state.pendingTop - ROW_SIZE, <u32>(position - state.seekStart));
  state.phase = Phase.Body;
  return STATUS_RUNNING;
}

/** Whether the first item starts like an offset table that a fragment follows: with offset 0, or with an item. */
function startsLikeTable(at: usize, encoding: u32): bool {
  return load<u32>(at + 8) === 0 || readTag(at + 8, encoding) === ITEM;
}

function addFragment(container: Container, at: usize): i32 {
  const start = state.position + 8;
  const length = read32(at + 4, container.encoding);
  const end = start + <i64>length;
  const isBroken = length === UNDEFINED_LENGTH || end > container.limit;
  const fitsFile = !isBroken && fileReaches(end);
  const hasWrongTable =
    !fitsFile && pendingSize() === 0 && fileReaches(start + 16) && startsLikeTable(at, container.encoding);
  const endsInDelimiter =
    hasWrongTable && (isBroken || readTag(peek(state.size - 8), container.encoding) === SEQUENCE_DELIMITER);
  if (isStarved()) return STATUS_NEED_BYTES;
  if (!fitsFile && !isBroken && !endsInDelimiter) {
    addCutOffValue(ITEM, container.encoding, start);
    return stopAtCut(ownerTag(container));
  }
  if (fitsFile && length & 1) warn(WARN_ODD_LENGTH, ownerTag(container), state.position);
  addRow(ITEM, container.encoding, start, fitsFile ? length : 0);
  state.position = fitsFile ? end : start;
  return endsInDelimiter ? seekFirstFragment() : STATUS_RUNNING;
}

function closeWithoutDelimiter(container: Container, skipped: i64): i32 {
  if (container.end === OPEN_END) warn(WARN_MISSING_DELIMITER, ownerTag(container), state.position);
  return closeContainer(skipped);
}

export function stepInFragments(container: Container): i32 {
  const position = state.position;
  if (position >= container.limit) return closeWithoutDelimiter(container, 0);
  const at = peek(position);
  if (isStarved()) return STATUS_NEED_BYTES;
  if (!fileReaches(position + 8)) {
    const isWhole = isFileEnd(position) && pendingSize() > ROW_SIZE && container.end === OPEN_END;
    return isWhole ? closeWithoutDelimiter(container, 0) : stopAtCut(ownerTag(container));
  }
  if (position + 8 > container.limit) return runToEnd(container);
  const tag = readTag(at, container.encoding);
  if (tag === ITEM) return addFragment(container, at);
  if (tag === SEQUENCE_DELIMITER) return closeAtDelimiter(at, tag);
  if (pendingSize() === ROW_SIZE) return seekFirstFragment();
  if (pendingSize() === 0) return runToEnd(container);
  // Some writers put eight zeros in place of the delimiter.
  const skipped = load<u64>(at) === 0 ? 8 : 0;
  const doubt = doubtAt(position + skipped, ownerTag(container), parentOf(container).encoding);
  if (isStarved()) return STATUS_NEED_BYTES;
  return doubt < WEAK ? closeWithoutDelimiter(container, skipped) : runToEnd(container);
}
