// The preamble and the meta group (PS3.10 section 7.1).
import {
  STATUS_NEED_BYTES,
  STATUS_RUNNING,
  WARN_META_ENCODING,
  WARN_META_GROUP_LENGTH,
  WARN_META_IN_DATASET,
  WARN_NO_PREAMBLE,
  WARN_ODD_LENGTH,
  WARN_UNKNOWN_TRANSFER_SYNTAX,
  WINDOW_AT,
} from '../../src/wasm/scan-protocol';
import { FILE_HAS_META, FILE_HAS_PREAMBLE, FIRST_LONG_VR, INFO_BIG_ENDIAN, VR_NONE } from '../../src/wasm/tape-layout';
import { addRow, closeMeta, hasRoomFor, openTopLevel, stopAtCut } from './containers';
import { header, readStated } from './header';
import { fileReaches, isFileEnd, isStarved, peek, read16, read32 } from './input';
import { Container, Phase, state, warn } from './state';
import { isStandardSyntax, Syntax, syntaxOf } from './syntax';
import { vrOf } from './tables';

const DICM: u32 = 0x4d434944;
const GROUP_LENGTH: u32 = 0x00020000;
const MOST_RUN = 16;
const VERSION: u32 = 0x00020001;
const TRANSFER_SYNTAX: u32 = 0x00020010;

export function stepAtStart(): i32 {
  const hasPreamble = load<u32>(peek(128)) === DICM;
  const hasPrefixAlone = !hasPreamble && load<u32>(peek(0)) === DICM;
  const start: i64 = hasPreamble ? 132 : hasPrefixAlone ? 4 : 0;
  const first = peek(start);
  if (isStarved()) return STATUS_NEED_BYTES;
  if (hasPreamble) state.fileFlags |= FILE_HAS_PREAMBLE;
  else warn(WARN_NO_PREAMBLE, 0, 0);
  state.position = start;
  // Without a preamble, a low first element is what tells group 0002 from chance.
  const encoding = read16(first, INFO_BIG_ENDIAN) === 2 ? INFO_BIG_ENDIAN : 0;
  const startsMeta = start > 0 || (read16(first + 2, encoding) <= 0x10 && readStated(first, encoding));
  const startsImplicitMeta = load<u32>(first) === 2 && load<u32>(first + 4) === 4;
  openTopLevel(encoding);
  state.phase = Phase.Meta;
  return startsMeta || startsImplicitMeta ? STATUS_RUNNING : leaveMeta();
}

function leaveMeta(): i32 {
  closeMeta();
  openTopLevel(0);
  state.phase = Phase.BodyStart;
  return STATUS_RUNNING;
}

function stopInMeta(tag: u32): i32 {
  leaveMeta();
  return stopAtCut(tag);
}

function endMeta(): i32 {
  if (state.position < state.metaEnd && !fileReaches(state.position + 8)) return stopInMeta(0);
  const isWrong = state.fileFlags & FILE_HAS_META && !state.metaIsOver && state.position !== state.metaEnd;
  if (isWrong) warn(WARN_META_GROUP_LENGTH, GROUP_LENGTH, state.position);
  return leaveMeta();
}

function noteSyntax(uid: usize, length: u32, offset: i64): void {
  if (state.declaredSyntax !== Syntax.Absent) return;
  state.declaredSyntax = syntaxOf(uid, length);
  const isUnknown = state.declaredSyntax === Syntax.Other && !isStandardSyntax(uid, length);
  if (isUnknown) warn(WARN_UNKNOWN_TRANSFER_SYNTAX, TRANSFER_SYNTAX, offset);
}

function keepMetaElement(container: Container, value: usize, isExplicit: bool): void {
  const tag = header.tag;
  const isMisencoded = !isExplicit || container.encoding !== 0;
  if ((isMisencoded && !state.metaIsImplicit) || (tag === VERSION && header.length === 0)) {
    warn(WARN_META_ENCODING, tag, state.position);
  }
  if (isMisencoded) state.metaIsImplicit = true;
  if (header.length & 1) warn(WARN_ODD_LENGTH, tag, state.position);
  if (tag === GROUP_LENGTH && header.length === 4)
    state.metaEnd = header.valueStart + 4 + <i64>read32(value, container.encoding);
  if (tag === TRANSFER_SYNTAX) {
    noteSyntax(
      header.valueStart - state.position === 8 ? value : peek(header.valueStart),
      header.length,
      state.position,
    );
  }
  if (tag < container.nextTag) container.unsorted = true;
  container.nextTag = tag + 1;
  addRow(tag, header.info, header.valueStart, header.length);
  state.fileFlags |= FILE_HAS_META;
}

/** The fast path: well-formed elements in the window, up to the group's stated end. */
function runMetaElements(container: Container): void {
  if (state.position < state.windowStart || container.encoding !== 0 || state.metaIsOver || !hasRoomFor(MOST_RUN))
    return;
  const toOffset = state.windowStart - WINDOW_AT;
  const last = min(state.windowLastPeek, state.metaEnd - 8);
  let position = state.position;
  for (let count = 0; count < MOST_RUN && position <= last; count++) {
    const at = <usize>(position - toOffset);
    const tag = rotl<u32>(load<u32>(at), 16);
    const vr = vrOf(load<u16>(at, 4));
    const isLong = vr >= <u32>FIRST_LONG_VR;
    const start = position + (isLong ? 12 : 8);
    const length: u32 = isLong ? load<u32>(at, 8) : load<u16>(at, 6);
    const isPlain = tag >> 16 === 2 && tag >= container.nextTag && vr !== VR_NONE && length !== 0 && (length & 1) === 0;
    if (!isPlain || start + <i64>length > min(state.metaEnd, state.size) || (isLong && tag === TRANSFER_SYNTAX)) break;
    if (tag === TRANSFER_SYNTAX) noteSyntax(at + 8, length, position);
    addRow(tag, vr, start, length);
    container.nextTag = tag + 1;
    position = start + <i64>length;
  }
  state.position = position;
}

/** Reads while the group is 0002, since its stated length is often absent or wrong. */
export function stepInMeta(container: Container): i32 {
  runMetaElements(container);
  const position = state.position;
  const at = peek(position);
  if (isStarved()) return STATUS_NEED_BYTES;
  const isAtStatedEnd = position === state.metaEnd;
  if (isAtStatedEnd && state.declaredSyntax === Syntax.Deflated) return endMeta();
  if (!(state.fileFlags & FILE_HAS_META) && isFileEnd(position)) return stopInMeta(0);
  if (read16(at, container.encoding) !== 2) return endMeta();
  const isExplicit = readStated(at, container.encoding);
  const end = header.valueStart + <i64>header.length;
  const fitsFile = fileReaches(end);
  if (header.valueStart - position > 8) peek(header.valueStart);
  if (isStarved()) return STATUS_NEED_BYTES;
  if (!fitsFile) return stopInMeta(header.tag);

  // At the stated end, an element that continues the group shows a short length; any other opens the data set.
  if (isAtStatedEnd && (header.tag < container.nextTag || (!isExplicit && !state.metaIsImplicit)))
    state.metaIsOver = true;
  if (state.metaIsOver) warn(WARN_META_IN_DATASET, header.tag, position);
  else keepMetaElement(container, at + <usize>(header.valueStart - position), isExplicit);
  state.position = end;
  return STATUS_RUNNING;
}
