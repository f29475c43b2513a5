// Decides whether the element in `reading` is a plain value, a sequence or a run of fragments.
import {
  OPTION_SKIP_SEQUENCES,
  STATUS_NEED_BYTES,
  STATUS_RUNNING,
  WARN_DEFINED_LENGTH_FRAGMENTS,
  WARN_OPAQUE_SEQUENCE,
  WARN_UNDEFINED_LENGTH,
} from '../../src/wasm/scan-protocol';
import {
  INFO_BIG_ENDIAN,
  INFO_IMPLICIT,
  INFO_UNDEFINED_LENGTH,
  INFO_VR_MASK,
  KIND_FRAGMENTS,
  KIND_SEQUENCE,
  VR_NONE,
  VR_SQ,
  VR_UN,
} from '../../src/wasm/tape-layout';
import { addCutOffValue, addRow, discardContainer, markAsGuess, openContainer, stopAtCut } from './containers';
import { reading, startsWithStructureTag } from './header';
import { fileReaches, isStarved, peek, read32, readTag } from './input';
import { skipJunk } from './junk';
import { infoOf, offsetOf, setLength, tagOf } from './rows';
import {
  FLOAT_PIXEL_DATA,
  Frame,
  ITEM,
  OPEN_END,
  Phase,
  PIXEL_DATA,
  ROW_SIZE,
  SEQUENCE_DELIMITER,
  state,
  warn,
} from './state';
import { Syntax } from './syntax';
import { isStandardSequence, isWanted } from './tables';

/** The contents of UN are implicit little endian in every transfer syntax (PS3.5 section 6.2.2). */
function contentEncoding(info: u32): u32 {
  return (info & INFO_VR_MASK) === VR_UN ? INFO_IMPLICIT : info & (INFO_IMPLICIT | INFO_BIG_ENDIAN);
}

function enter(frame: Frame, kind: u32, end: i64, isGuess: bool): i32 {
  const skipped =
    !isWanted(frame, reading.tag) || (kind === KIND_SEQUENCE && (state.options & OPTION_SKIP_SEQUENCES) !== 0);
  if (skipped && end <= state.size) {
    state.position = end;
    return STATUS_RUNNING;
  }
  const info = reading.info | (end === OPEN_END ? INFO_UNDEFINED_LENGTH : 0);
  const status = openContainer(kind, reading.tag, info, reading.valueStart, end, contentEncoding(info));
  if (skipped) discardContainer();
  if (isGuess) markAsGuess();
  return status;
}

function addUndefinedLengthValue(frame: Frame, value: usize): i32 {
  const vr = reading.info & INFO_VR_MASK;
  const hasItems = startsWithStructureTag(value) || reading.valueStart + 8 > state.size;
  const isUntyped = vr === VR_NONE || vr === VR_UN;
  if (reading.tag === PIXEL_DATA) return enter(frame, KIND_FRAGMENTS, OPEN_END, false);
  if (vr === VR_SQ || (isUntyped && (hasItems || isStandardSequence(reading.tag)))) {
    return enter(frame, KIND_SEQUENCE, OPEN_END, false);
  }
  warn(WARN_UNDEFINED_LENGTH, reading.tag, state.position);
  if (hasItems) return enter(frame, KIND_FRAGMENTS, OPEN_END, false);
  addRow(reading.tag, reading.info | INFO_UNDEFINED_LENGTH, reading.valueStart, 0);
  state.position = reading.valueStart;
  state.phase = Phase.SeekDelimiter;
  return STATUS_RUNNING;
}

/** Moves on by one byte toward the delimiter of the value that was added last. */
export function stepTowardDelimiter(): i32 {
  const row = state.pendingTop - ROW_SIZE;
  const at = peek(state.position);
  if (isStarved()) return STATUS_NEED_BYTES;
  const length = state.position - offsetOf(row);
  const isDelimiter = readTag(at, infoOf(row)) === SEQUENCE_DELIMITER;
  const isAtLimit = state.position >= state.frame.limit || length === 0xfffffffe;
  const isCut = !isAtLimit && !fileReaches(state.position + 8);
  if (!isDelimiter && !isAtLimit && !isCut) {
    state.position++;
    return STATUS_RUNNING;
  }
  const tag = tagOf(row);
  setLength(row, <u32>length);
  state.phase = Phase.Body;
  if (!isWanted(state.frame, tag)) state.pendingTop = row;
  if (isCut) return stopAtCut(tag);
  if (isAtLimit) return state.position < state.frame.limit ? skipJunk() : STATUS_RUNNING;
  state.position = min(state.position + 8, state.frame.limit);
  return STATUS_RUNNING;
}

/** Some writers give compressed Pixel Data a defined length, around the usual items. */
function holdsFragments(value: usize, length: i64): bool {
  if (state.declaredSyntax !== Syntax.Other || length < 16 || readTag(value, reading.info) !== ITEM) return false;
  return <i64>read32(value + 4, reading.info) <= length - 16;
}

/** Adds the element whose value starts at the address `value` and ends at the offset `end`. */
export function addValue(frame: Frame, value: usize, end: i64, fitsFile: bool): i32 {
  if (end === OPEN_END) return addUndefinedLengthValue(frame, value);
  const tag = reading.tag;
  const vr = reading.info & INFO_VR_MASK;
  const length = end - reading.valueStart;
  let info = reading.info;
  if (vr === VR_SQ) {
    if (length === 0 || !fitsFile || startsWithStructureTag(value)) return enter(frame, KIND_SEQUENCE, end, false);
    warn(WARN_OPAQUE_SEQUENCE, tag, reading.valueStart);
    info = (info & ~INFO_VR_MASK) | VR_UN;
  } else if (tag >= FLOAT_PIXEL_DATA && tag <= PIXEL_DATA) {
    if (holdsFragments(value, length)) {
      warn(WARN_DEFINED_LENGTH_FRAGMENTS, tag, state.position);
      return enter(frame, KIND_FRAGMENTS, end, false);
    }
  } else if ((vr === VR_NONE || vr === VR_UN) && length >= 8 && startsWithStructureTag(value)) {
    if (isStandardSequence(tag)) return enter(frame, KIND_SEQUENCE, end, false);
    if (fitsFile && readTag(value, contentEncoding(info)) === ITEM) return enter(frame, KIND_SEQUENCE, end, true);
  }
  const wanted = isWanted(frame, tag);
  if (!fitsFile) {
    if (wanted) addCutOffValue(tag, info, reading.valueStart);
    return stopAtCut(tag);
  }
  if (wanted) addRow(tag, info, reading.valueStart, <u32>length);
  state.position = end;
  return STATUS_RUNNING;
}
