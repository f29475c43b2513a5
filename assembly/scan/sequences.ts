// A step inside a sequence, and the ways in which containers close.
import {
  STATUS_NEED_BYTES,
  STATUS_RUNNING,
  WARN_BYTE_ORDER_SWITCH,
  WARN_DELIMITER_LENGTH,
  WARN_MISSING_DELIMITER,
  WARN_STRAY_DELIMITER,
  WARN_WRONG_LENGTH,
} from '../../src/wasm/scan-protocol';
import { INFO_BIG_ENDIAN, INFO_UNDEFINED_LENGTH, KIND_DATASET } from '../../src/wasm/tape-layout';
import {
  abandonGuess,
  closeContainer,
  hasUndefinedLength,
  openContainer,
  ownerTag,
  parentOf,
  stopAtCut,
} from './containers';
import { doubtAt, isStructureTag, WEAK } from './header';
import { fileReaches, isStarved, peek, read32, readTag } from './input';
import { skipJunk, skipPhilipsJunk } from './junk';
import { Frame, ITEM, OPEN_END, SEQUENCE_DELIMITER, state, UNDEFINED_LENGTH, warn } from './state';

export function closeAtDelimiter(at: usize, tag: u32): i32 {
  if (load<u32>(at + 4) !== 0) warn(WARN_DELIMITER_LENGTH, tag, state.position);
  return closeContainer(8);
}

export function closeAtLimit(frame: Frame): i32 {
  if (frame.end === OPEN_END) warn(WARN_MISSING_DELIMITER, ownerTag(frame), state.position);
  return closeContainer();
}

/** Only a sequence holds items, so one that follows a top-level sequence shows that its length is too short. */
function reopensForItem(frame: Frame): bool {
  if (frame.guess !== 0 || parentOf(frame).parent !== 0) return false;
  const at = peek(state.position);
  if (isStarved() || readTag(at, frame.encoding) !== ITEM) return false;
  warn(WARN_WRONG_LENGTH, ownerTag(frame), state.position);
  frame.end = OPEN_END;
  frame.limit = OPEN_END;
  return true;
}

function openItem(frame: Frame, at: usize, encoding: u32): i32 {
  const start = state.position + 8;
  const length = read32(at + 4, encoding);
  if (length === UNDEFINED_LENGTH) {
    return openContainer(KIND_DATASET, ITEM, encoding | INFO_UNDEFINED_LENGTH, start, OPEN_END, encoding);
  }
  const end = start + <i64>length;
  if (end > frame.limit) {
    if (frame.guess !== 0) return abandonGuess();
    warn(WARN_WRONG_LENGTH, ownerTag(frame), state.position);
  }
  return openContainer(KIND_DATASET, ITEM, encoding, start, min(end, frame.limit), encoding);
}

/** An ordinary element where an item should be closes the sequence, if it could belong to the parent. */
function stepAtForeignTag(frame: Frame): i32 {
  if (frame.guess !== 0 && frame.end !== OPEN_END) return abandonGuess();
  const doubt = doubtAt(state.position, ownerTag(frame), parentOf(frame).encoding);
  if (isStarved()) return STATUS_NEED_BYTES;
  if (doubt >= WEAK) return skipJunk();
  if (hasUndefinedLength(frame)) warn(WARN_MISSING_DELIMITER, ownerTag(frame), state.position);
  else if (frame.end !== OPEN_END) warn(WARN_WRONG_LENGTH, ownerTag(frame), state.position);
  return closeContainer();
}

export function stepInSequence(frame: Frame): i32 {
  const position = state.position;
  if (position >= frame.limit && !reopensForItem(frame)) return isStarved() ? STATUS_NEED_BYTES : closeAtLimit(frame);
  const at = peek(position);
  if (isStarved()) return STATUS_NEED_BYTES;
  if (!fileReaches(position + 8)) return stopAtCut(ownerTag(frame));
  if (position + 8 > frame.limit) return skipJunk();

  let encoding = frame.encoding;
  let tag = readTag(at, encoding);
  if (!isStructureTag(tag)) {
    if (skipPhilipsJunk(tag)) return STATUS_RUNNING;
    // Philips switches the byte order for the span of an item.
    encoding ^= INFO_BIG_ENDIAN;
    tag = readTag(at, encoding);
    if (!isStructureTag(tag)) return stepAtForeignTag(frame);
    warn(WARN_BYTE_ORDER_SWITCH, ownerTag(frame), position);
  }
  if (tag === ITEM) return openItem(frame, at, encoding);
  if (tag === SEQUENCE_DELIMITER && frame.end === OPEN_END) return closeAtDelimiter(at, tag);
  warn(WARN_STRAY_DELIMITER, tag, position);
  state.position += 8;
  return STATUS_RUNNING;
}
