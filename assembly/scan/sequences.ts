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
import { Container, ITEM, OPEN_END, SEQUENCE_DELIMITER, state, UNDEFINED_LENGTH, warn } from './state';

export function closeAtDelimiter(at: usize, tag: u32): i32 {
  if (load<u32>(at + 4) !== 0) warn(WARN_DELIMITER_LENGTH, tag, state.position);
  return closeContainer(8);
}

export function closeAtLimit(container: Container): i32 {
  if (container.end === OPEN_END) warn(WARN_MISSING_DELIMITER, ownerTag(container), state.position);
  return closeContainer();
}

/** Only a sequence holds items, so one that follows a top-level sequence shows that its length is too short. */
function reopensForItem(container: Container): bool {
  if (container.guess !== 0 || parentOf(container).parent !== 0) return false;
  const at = peek(state.position);
  if (isStarved() || readTag(at, container.encoding) !== ITEM) return false;
  warn(WARN_WRONG_LENGTH, ownerTag(container), state.position);
  container.end = OPEN_END;
  container.limit = OPEN_END;
  return true;
}

function openItem(container: Container, at: usize, encoding: u32): i32 {
  const start = state.position + 8;
  const length = read32(at + 4, encoding);
  if (length === UNDEFINED_LENGTH) {
    return openContainer(KIND_DATASET, ITEM, encoding | INFO_UNDEFINED_LENGTH, start, OPEN_END, encoding);
  }
  const end = start + <i64>length;
  if (end > container.limit) {
    if (container.guess !== 0) return abandonGuess();
    warn(WARN_WRONG_LENGTH, ownerTag(container), state.position);
  }
  return openContainer(KIND_DATASET, ITEM, encoding, start, min(end, container.limit), encoding);
}

/** An ordinary element where an item should be closes the sequence, if it could belong to the parent. */
function stepAtForeignTag(container: Container): i32 {
  if (container.guess !== 0 && container.end !== OPEN_END) return abandonGuess();
  const doubt = doubtAt(state.position, ownerTag(container), parentOf(container).encoding);
  if (isStarved()) return STATUS_NEED_BYTES;
  if (doubt >= WEAK) return skipJunk();
  if (hasUndefinedLength(container)) warn(WARN_MISSING_DELIMITER, ownerTag(container), state.position);
  else if (container.end !== OPEN_END) warn(WARN_WRONG_LENGTH, ownerTag(container), state.position);
  return closeContainer();
}

export function stepInSequence(container: Container): i32 {
  const position = state.position;
  if (position >= container.limit && !reopensForItem(container))
    return isStarved() ? STATUS_NEED_BYTES : closeAtLimit(container);
  const at = peek(position);
  if (isStarved()) return STATUS_NEED_BYTES;
  if (!fileReaches(position + 8)) return stopAtCut(ownerTag(container));
  if (position + 8 > container.limit) return skipJunk();

  let encoding = container.encoding;
  let tag = readTag(at, encoding);
  if (!isStructureTag(tag)) {
    if (skipPhilipsJunk(tag)) return STATUS_RUNNING;
    // Philips switches the byte order for the span of an item.
    encoding ^= INFO_BIG_ENDIAN;
    tag = readTag(at, encoding);
    if (!isStructureTag(tag)) return stepAtForeignTag(container);
    warn(WARN_BYTE_ORDER_SWITCH, ownerTag(container), position);
  }
  if (tag === ITEM) return openItem(container, at, encoding);
  if (tag === SEQUENCE_DELIMITER && container.end === OPEN_END) return closeAtDelimiter(at, tag);
  warn(WARN_STRAY_DELIMITER, tag, position);
  state.position += 8;
  return STATUS_RUNNING;
}
