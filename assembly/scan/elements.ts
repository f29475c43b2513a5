// A full step inside a data set: one element, or one item tag or delimiter.
import {
  OPTION_PAUSE_AT_FRAGMENTS,
  OPTION_PAUSE_AT_PIXELS,
  STATUS_NEED_BYTES,
  STATUS_RUNNING,
  WARN_BYTE_ORDER_SWITCH,
  WARN_META_IN_DATASET,
  WARN_MISSING_DELIMITER,
  WARN_ODD_LENGTH,
  WARN_STRAY_DELIMITER,
  WARN_UNEXPECTED_VR,
  WARN_UNORDERED_TAGS,
  WARN_WRONG_LENGTH,
} from '../../src/wasm/scan-protocol';
import { FILE_PAUSED, INFO_BIG_ENDIAN, INFO_IMPLICIT, INFO_UNDEFINED_LENGTH } from '../../src/wasm/tape-layout';
import {
  abandonGuess,
  addRow,
  closeContainer,
  hasUndefinedLength,
  ownerTag,
  parentOf,
  stopAtCut,
  stopScanning,
} from './containers';
import { IMPLAUSIBLE, isStructureTag, NO_REPAIR, readHeader, reading, readStated, WEAK } from './header';
import { fileReaches, isStarved, peek, readTag } from './input';
import { canFollowPixels, skipJunk, skipPhilipsJunk, stepAtFileEnd } from './junk';
import { closeAtDelimiter, closeAtLimit } from './sequences';
import {
  FLOAT_PIXEL_DATA,
  Frame,
  ITEM,
  ITEM_DELIMITER,
  OPEN_END,
  PIXEL_DATA,
  state,
  UNDEFINED_LENGTH,
  warn,
} from './state';
import { isStrayMeta, isWanted } from './tables';
import { addValue } from './values';

function stepAtStructureTag(frame: Frame, at: usize, tag: u32): i32 {
  const inItem = frame.parent !== 0;
  if (inItem && tag === ITEM_DELIMITER && hasUndefinedLength(frame)) return closeAtDelimiter(at, tag);
  if (!inItem && tag === ITEM) return skipJunk();
  if (!inItem || tag === ITEM_DELIMITER || (tag !== ITEM && state.position + 8 === frame.end)) {
    warn(WARN_STRAY_DELIMITER, tag, state.position);
    state.position += 8;
    return STATUS_RUNNING;
  }
  warn(hasUndefinedLength(frame) ? WARN_MISSING_DELIMITER : WARN_WRONG_LENGTH, ownerTag(frame), state.position);
  return closeContainer();
}

/** Ends the scan here if the caller asked for no more. */
function stopsHere(at: usize, encoding: u32): bool {
  if (!readStated(at, encoding) || !fileReaches(reading.valueStart)) return false;
  if (reading.tag >= state.stopTag) return true;
  const isEncapsulated = reading.length === UNDEFINED_LENGTH;
  const pauses = state.options & (OPTION_PAUSE_AT_PIXELS | (isEncapsulated ? OPTION_PAUSE_AT_FRAGMENTS : 0));
  if (!pauses || reading.tag > PIXEL_DATA || reading.tag < state.frame.nextTag) return false;
  if (!isWanted(state.frame, reading.tag)) return false;
  addRow(reading.tag, reading.info | (isEncapsulated ? INFO_UNDEFINED_LENGTH : 0), reading.valueStart, reading.length);
  state.fileFlags |= FILE_PAUSED;
  return true;
}

/** An edit inside an item often leaves the lengths around it as they were. */
function extendContainersTo(end: i64): void {
  for (let frame = state.frame; frame.limit < end; frame = parentOf(frame)) {
    frame.limit = end;
    if (frame.end < end) frame.end = end;
  }
}

/** Any eight bytes are an implicit header, so one that is out of place needs more than its shape. */
function isJunk(frame: Frame, fitsFile: bool): bool {
  const tag = reading.tag;
  const inOrder = tag + 1 >= frame.nextTag;
  if (!(reading.info & INFO_IMPLICIT)) return !inOrder && !fitsFile;
  if (frame.nextTag > PIXEL_DATA && !canFollowPixels(tag >> 16))
    return !fitsFile || reading.doubt >= WEAK || tag <= 0xffff;
  return !inOrder && (reading.doubt === IMPLAUSIBLE || tag <= 0xffff);
}

function noteHeader(frame: Frame): void {
  const tag = reading.tag;
  if (reading.repair !== NO_REPAIR) warn(reading.repair, tag, state.position);
  if (reading.repair === WARN_UNEXPECTED_VR) frame.encoding &= ~INFO_IMPLICIT;
  if (tag < frame.nextTag) frame.unsorted = true;
  if (tag + 1 < frame.nextTag) warn(WARN_UNORDERED_TAGS, tag, state.position);
  frame.nextTag = max(tag, tag + 1);
}

function stepAtElement(frame: Frame, at: usize): i32 {
  const isHeader = load<u64>(at) !== 0 && readHeader(at, frame.encoding) && reading.valueStart <= frame.limit;
  const isDefined = reading.length !== UNDEFINED_LENGTH;
  const end = isDefined ? reading.valueStart + <i64>reading.length : reading.valueStart;
  const fitsFile = isHeader && fileReaches(end);
  const overruns = isHeader && end > frame.limit && fileReaches(frame.limit);
  if (isStarved()) return STATUS_NEED_BYTES;
  if (!isHeader || isJunk(frame, fitsFile)) return skipJunk();
  if (overruns && frame.guess !== 0) return abandonGuess();
  if (!fileReaches(reading.valueStart)) return stopAtCut(reading.tag);

  const tag = reading.tag;
  const value = at + <usize>(reading.valueStart - state.position);
  if (isStrayMeta(frame, tag)) warn(WARN_META_IN_DATASET, tag, state.position);
  else noteHeader(frame);
  if (overruns) {
    warn(WARN_WRONG_LENGTH, tag, state.position);
    if (reading.doubt < IMPLAUSIBLE) extendContainersTo(end);
    else return addValue(frame, value, frame.limit, true);
  }
  if (isDefined && reading.length & 1) warn(WARN_ODD_LENGTH, tag, state.position);
  return addValue(frame, value, isDefined ? end : OPEN_END, fitsFile);
}

export function stepInDataset(frame: Frame): i32 {
  const position = state.position;
  if (position >= frame.limit) return closeAtLimit(frame);
  const at = peek(position);
  if (isStarved()) return STATUS_NEED_BYTES;
  if (!fileReaches(position + 8)) return stepAtFileEnd(at);
  if (position + 8 > frame.limit) return skipJunk();

  const tag = readTag(at, frame.encoding);
  if (isStructureTag(tag)) return stepAtStructureTag(frame, at, tag);
  const swapped = readTag(at, frame.encoding ^ INFO_BIG_ENDIAN);
  if (isStructureTag(swapped)) {
    warn(WARN_BYTE_ORDER_SWITCH, swapped, position);
    return stepAtStructureTag(frame, at, swapped);
  }
  if (tag >> 16 >= 0xfffe) return skipPhilipsJunk(tag) ? STATUS_RUNNING : skipJunk();
  const mayStop = frame.parent === 0 && tag >= min(state.stopTag, FLOAT_PIXEL_DATA);
  return mayStop && stopsHere(at, frame.encoding) ? stopScanning() : stepAtElement(frame, at);
}
