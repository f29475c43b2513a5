// The fast path: a run of ordinary elements that lie in the window. Anything else is left to a full step.
import { OPTION_ONLY_TAGS, OPTION_SKIP_PRIVATE, WINDOW_AT } from '../../src/wasm/scan-protocol';
import {
  FILE_EXCHANGED_HALVES,
  FIRST_LONG_VR,
  INFO_BIG_ENDIAN,
  INFO_IMPLICIT,
  VR_NONE,
  VR_SQ,
  VR_UN,
} from '../../src/wasm/tape-layout';
import { isLeonardoTag } from './header';
import { read16, readTag } from './input';
import { writeRow } from './rows';
import { Container, FLOAT_PIXEL_DATA, ROW_SIZE, state } from './state';
import { isWanted, vrOf } from './tables';

/** The long header and the first tag of a value. */
const LOOKAHEAD = 16;

function loadLength(at: usize, encoding: u32): u32 {
  return encoding & INFO_BIG_ENDIAN ? bswap<u32>(load<u32>(at)) : load<u32>(at);
}

/** Group FFFE, in either byte order. */
function mayStartItem(value: usize): bool {
  return (load<u16>(value) | 0x0101) === 0xffff;
}

/** Compiled once for each common encoding, which the size of `Variant` selects, so that the others' branches go. */
function runAs<Variant>(container: Container): void {
  const encoding: u32 = sizeof<Variant>() === 1 ? 0 : sizeof<Variant>() === 2 ? INFO_IMPLICIT : container.encoding;
  const filtered = sizeof<Variant>() === 4;
  const toOffset = state.windowStart - WINDOW_AT;
  const lastHeader = <i64>(WINDOW_AT + state.windowLength - LOOKAHEAD);
  const limit = min(container.limit, state.size) - toOffset;
  const stopTag = container.parent === 0 ? min(state.stopTag, FLOAT_PIXEL_DATA) : FLOAT_PIXEL_DATA;
  const firstRow = state.pendingTop;
  const rowsEnd = firstRow + min<usize>((state.tapeAt - firstRow) / ROW_SIZE, state.elementsLeft) * ROW_SIZE;
  let row = firstRow;
  let nextTag = max<u32>(container.nextTag, 0x00030000);
  let position = state.position - toOffset;
  while (position <= lastHeader && row < rowsEnd) {
    const at = <usize>position;
    const tag = readTag(at, encoding);
    if (tag < nextTag || tag >= stopTag || isLeonardoTag(tag)) break;
    let vr = vrOf(load<u16>(at, 4));
    let length: u32;
    let valueStart = position + 8;
    if (encoding & INFO_IMPLICIT) {
      if (vr !== VR_NONE || mayStartItem(at + 8)) break;
      vr = VR_NONE;
      length = loadLength(at + 4, encoding);
    } else if (vr - 1 < <u32>FIRST_LONG_VR - 1) {
      length = read16(at + 6, encoding);
    } else {
      if (vr === VR_NONE || vr === VR_SQ || load<u16>(at, 6) !== 0) break;
      if (vr === VR_UN && mayStartItem(at + 12)) break;
      length = loadLength(at + 8, encoding);
      valueStart += 4;
    }
    const end = valueStart + <i64>length;
    if (length & 1 || end > limit) break;
    writeRow(row, tag, encoding | vr, valueStart + toOffset, length);
    if (!filtered || isWanted(container, tag)) row += ROW_SIZE;
    nextTag = tag + 1;
    position = end;
  }
  if (position + toOffset === state.position) return;
  container.nextTag = nextTag;
  state.position = position + toOffset;
  state.pendingTop = row;
  state.elementsLeft -= <i32>((row - firstRow) / ROW_SIZE);
}

export function runOrdinaryElements(container: Container): void {
  if (state.position < state.windowStart || state.fileFlags & FILE_EXCHANGED_HALVES) return;
  const filtered = (state.options & (OPTION_ONLY_TAGS | OPTION_SKIP_PRIVATE)) !== 0;
  if (filtered || container.encoding & INFO_BIG_ENDIAN) runAs<u32>(container);
  else if (container.encoding & INFO_IMPLICIT) runAs<u16>(container);
  else runAs<u8>(container);
}
