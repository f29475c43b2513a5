// Decides whether the element in `header` is a plain value, a sequence or a run of fragments.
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
import { header, startsWithStructureTag } from './header';
import { fileReaches, isStarved, peek, read32, readTag } from './input';
import { skipJunk } from './junk';
import { infoOf, offsetOf, setLength, tagOf } from './rows';
import {
  Container,
  FLOAT_PIXEL_DATA,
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

function enter(container: Container, kind: u32, end: i64, isGuess: bool): i32 {
  const skipped =
    !isWanted(container, header.tag) || (kind === KIND_SEQUENCE && (state.options & OPTION_SKIP_SEQUENCES) !== 0);
  if (skipped && end <= state.size) {
    state.position = end;
    return STATUS_RUNNING;
  }
  const info = header.info | (end === OPEN_END ? INFO_UNDEFINED_LENGTH : 0);
  const status = openContainer(kind, header.tag, info, header.valueStart, end, contentEncoding(info));
  if (skipped) discardContainer();
  if (isGuess) markAsGuess();
  return status;
}

function addUndefinedLengthValue(container: Container, value: usize): i32 {
  const vr = header.info & INFO_VR_MASK;
  const hasItems = startsWithStructureTag(value) || header.valueStart + 8 > state.size;
  const isUntyped = vr === VR_NONE || vr === VR_UN;
  if (header.tag === PIXEL_DATA) return enter(container, KIND_FRAGMENTS, OPEN_END, false);
  if (vr === VR_SQ || (isUntyped && (hasItems || isStandardSequence(header.tag)))) {
    return enter(container, KIND_SEQUENCE, OPEN_END, false);
  }
  warn(WARN_UNDEFINED_LENGTH, header.tag, state.position);
  if (hasItems) return enter(container, KIND_FRAGMENTS, OPEN_END, false);
  addRow(header.tag, header.info | INFO_UNDEFINED_LENGTH, header.valueStart, 0);
  state.position = header.valueStart;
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
  const isAtLimit = state.position >= state.container.limit || length === 0xfffffffe;
  const isCut = !isAtLimit && !fileReaches(state.position + 8);
  if (!isDelimiter && !isAtLimit && !isCut) {
    state.position++;
    return STATUS_RUNNING;
  }
  const tag = tagOf(row);
  setLength(row, <u32>length);
  state.phase = Phase.Body;
  if (!isWanted(state.container, tag)) state.pendingTop = row;
  if (isCut) return stopAtCut(tag);
  if (isAtLimit) return state.position < state.container.limit ? skipJunk() : STATUS_RUNNING;
  state.position = min(state.position + 8, state.container.limit);
  return STATUS_RUNNING;
}

/** Some writers give compressed Pixel Data a defined length, around the usual items. */
function holdsFragments(value: usize, length: i64): bool {
  if (state.declaredSyntax !== Syntax.Other || length < 16 || readTag(value, header.info) !== ITEM) return false;
  return <i64>read32(value + 4, header.info) <= length - 16;
}

/** Adds the element whose value starts at the address `value` and ends at the offset `end`. */
export function addValue(container: Container, value: usize, end: i64, fitsFile: bool): i32 {
  if (end === OPEN_END) return addUndefinedLengthValue(container, value);
  const tag = header.tag;
  const vr = header.info & INFO_VR_MASK;
  const length = end - header.valueStart;
  let info = header.info;
  if (vr === VR_SQ) {
    if (length === 0 || !fitsFile || startsWithStructureTag(value)) return enter(container, KIND_SEQUENCE, end, false);
    warn(WARN_OPAQUE_SEQUENCE, tag, header.valueStart);
    info = (info & ~INFO_VR_MASK) | VR_UN;
  } else if (tag >= FLOAT_PIXEL_DATA && tag <= PIXEL_DATA) {
    if (holdsFragments(value, length)) {
      warn(WARN_DEFINED_LENGTH_FRAGMENTS, tag, state.position);
      return enter(container, KIND_FRAGMENTS, end, false);
    }
  } else if ((vr === VR_NONE || vr === VR_UN) && length >= 8 && startsWithStructureTag(value)) {
    if (isStandardSequence(tag)) return enter(container, KIND_SEQUENCE, end, false);
    if (fitsFile && readTag(value, contentEncoding(info)) === ITEM) return enter(container, KIND_SEQUENCE, end, true);
  }
  const wanted = isWanted(container, tag);
  if (!fitsFile) {
    if (wanted) addCutOffValue(tag, info, header.valueStart);
    return stopAtCut(tag);
  }
  if (wanted) addRow(tag, info, header.valueStart, <u32>length);
  state.position = end;
  return STATUS_RUNNING;
}
