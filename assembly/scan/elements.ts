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
  WARN_SKIPPED_JUNK,
  WARN_STRAY_DELIMITER,
  WARN_UNEXPECTED_VR,
  WARN_UNORDERED_TAGS,
  WARN_WRONG_LENGTH,
} from '../../src/wasm/scan-protocol';
import {
  FILE_PAUSED,
  INFO_BIG_ENDIAN,
  INFO_IMPLICIT,
  INFO_UNDEFINED_LENGTH,
  KIND_DATASET,
} from '../../src/wasm/tape-layout';
import {
  abandonGuess,
  addRow,
  closeContainer,
  discardContainer,
  hasUndefinedLength,
  openContainer,
  ownerTag,
  parentOf,
  stopAtCut,
  stopScanning,
} from './containers';
import { doubtAt, header, IMPLAUSIBLE, isStructureTag, NO_REPAIR, readHeader, readStated, WEAK } from './header';
import { fileReaches, isStarved, peek, read32, readTag } from './input';
import { canFollowPixels, skipJunk, skipPhilipsJunk, stepAtFileEnd } from './junk';
import { closeAtDelimiter, closeAtLimit } from './sequences';
import {
  Container,
  FLOAT_PIXEL_DATA,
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

/**
 * An item whose sequence header was lost belongs to no attribute, but what follows it may be sound. Its elements stay
 * out, since they would pass for those of the image.
 */
function skipOrphanItem(container: Container, at: usize): i32 {
  const length = read32(at + 4, container.encoding);
  const start = state.position + 8;
  const isOpen = length === UNDEFINED_LENGTH;
  const end = isOpen ? start : start + <i64>length;
  const leadsOn = fileReaches(end + 8) && doubtAt(end, isOpen ? 0 : container.nextTag, container.encoding) < WEAK;
  if (isStarved()) return STATUS_NEED_BYTES;
  if (!leadsOn || container.nextTag > PIXEL_DATA) return skipJunk();
  warn(WARN_SKIPPED_JUNK, ITEM, state.position);
  state.position = end;
  if (!isOpen) return STATUS_RUNNING;
  const encoding = container.encoding;
  const status = openContainer(KIND_DATASET, ITEM, encoding | INFO_UNDEFINED_LENGTH, start, OPEN_END, encoding);
  discardContainer();
  return status;
}

function stepAtStructureTag(container: Container, at: usize, tag: u32): i32 {
  const inItem = container.parent !== 0;
  if (inItem && tag === ITEM_DELIMITER && hasUndefinedLength(container)) return closeAtDelimiter(at, tag);
  if (!inItem && tag === ITEM) return skipOrphanItem(container, at);
  if (!inItem || tag === ITEM_DELIMITER || (tag !== ITEM && state.position + 8 === container.end)) {
    warn(WARN_STRAY_DELIMITER, tag, state.position);
    state.position += 8;
    return STATUS_RUNNING;
  }
  warn(hasUndefinedLength(container) ? WARN_MISSING_DELIMITER : WARN_WRONG_LENGTH, ownerTag(container), state.position);
  return closeContainer();
}

/** Ends the scan here if the caller asked for no more. */
function stopsHere(at: usize, encoding: u32): bool {
  if (!readStated(at, encoding) || !fileReaches(header.valueStart)) return false;
  if (header.tag >= state.stopTag) return true;
  const isEncapsulated = header.length === UNDEFINED_LENGTH;
  const pauses = state.options & (OPTION_PAUSE_AT_PIXELS | (isEncapsulated ? OPTION_PAUSE_AT_FRAGMENTS : 0));
  if (!pauses || header.tag > PIXEL_DATA || header.tag < state.container.nextTag) return false;
  if (!isWanted(state.container, header.tag)) return false;
  addRow(header.tag, header.info | (isEncapsulated ? INFO_UNDEFINED_LENGTH : 0), header.valueStart, header.length);
  state.fileFlags |= FILE_PAUSED;
  return true;
}

/** An edit inside an item often leaves the lengths around it as they were. */
function extendContainersTo(end: i64): void {
  for (let container = state.container; container.limit < end; container = parentOf(container)) {
    container.limit = end;
    if (container.end < end) container.end = end;
  }
}

/** Any eight bytes are an implicit header, so one that is out of place needs more than its shape. */
function isJunk(container: Container, fitsFile: bool): bool {
  const tag = header.tag;
  const inOrder = tag + 1 >= container.nextTag;
  if (!(header.info & INFO_IMPLICIT)) return !inOrder && !fitsFile;
  if (container.nextTag > PIXEL_DATA && !canFollowPixels(tag >> 16))
    return !fitsFile || header.doubt >= WEAK || tag <= 0xffff;
  return !inOrder && (header.doubt === IMPLAUSIBLE || tag <= 0xffff);
}

function noteHeader(container: Container): void {
  const tag = header.tag;
  if (header.repair !== NO_REPAIR) warn(header.repair, tag, state.position);
  if (header.repair === WARN_UNEXPECTED_VR) container.encoding &= ~INFO_IMPLICIT;
  if (tag < container.nextTag) container.unsorted = true;
  if (tag + 1 < container.nextTag) warn(WARN_UNORDERED_TAGS, tag, state.position);
  container.nextTag = max(tag, tag + 1);
}

function stepAtElement(container: Container, at: usize): i32 {
  const isHeader = load<u64>(at) !== 0 && readHeader(at, container.encoding) && header.valueStart <= container.limit;
  const isDefined = header.length !== UNDEFINED_LENGTH;
  const end = isDefined ? header.valueStart + <i64>header.length : header.valueStart;
  const fitsFile = isHeader && fileReaches(end);
  const overruns = isHeader && end > container.limit && fileReaches(container.limit);
  if (isStarved()) return STATUS_NEED_BYTES;
  if (!isHeader || isJunk(container, fitsFile)) return skipJunk();
  if (overruns && container.guess !== 0) return abandonGuess();
  if (!fileReaches(header.valueStart)) return stopAtCut(header.tag);

  const tag = header.tag;
  const value = at + <usize>(header.valueStart - state.position);
  if (isStrayMeta(container, tag)) warn(WARN_META_IN_DATASET, tag, state.position);
  else noteHeader(container);
  if (overruns) {
    warn(WARN_WRONG_LENGTH, tag, state.position);
    if (header.doubt < IMPLAUSIBLE) extendContainersTo(end);
    else return addValue(container, value, container.limit, true);
  }
  if (isDefined && header.length & 1) warn(WARN_ODD_LENGTH, tag, state.position);
  return addValue(container, value, isDefined ? end : OPEN_END, fitsFile);
}

export function stepInDataset(container: Container): i32 {
  const position = state.position;
  if (position >= container.limit) return closeAtLimit(container);
  const at = peek(position);
  if (isStarved()) return STATUS_NEED_BYTES;
  if (!fileReaches(position + 8)) return stepAtFileEnd(at);
  if (position + 8 > container.limit) return skipJunk();

  const tag = readTag(at, container.encoding);
  if (isStructureTag(tag)) return stepAtStructureTag(container, at, tag);
  const swapped = readTag(at, container.encoding ^ INFO_BIG_ENDIAN);
  if (isStructureTag(swapped)) {
    warn(WARN_BYTE_ORDER_SWITCH, swapped, position);
    return stepAtStructureTag(container, at, swapped);
  }
  if (tag >> 16 >= 0xfffe) return skipPhilipsJunk(tag) ? STATUS_RUNNING : skipJunk();
  const mayStop = container.parent === 0 && tag >= min(state.stopTag, FLOAT_PIXEL_DATA);
  return mayStop && stopsHere(at, container.encoding) ? stopScanning() : stepAtElement(container, at);
}
