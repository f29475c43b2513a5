// Reads one element header, and repairs it where its stated reading leads nowhere plausible and another does.
import { WARN_MISSING_VR, WARN_UNEXPECTED_VR, WARN_UNKNOWN_VR, WARN_WRONG_LENGTH } from '../../src/wasm/scan-protocol';
import { FIRST_LONG_VR, INFO_BIG_ENDIAN, INFO_IMPLICIT, VR_NONE, VR_UN } from '../../src/wasm/tape-layout';
import { fileReaches, isFileEnd, peek, read16, read32, readTag } from './input';
import { ITEM, ITEM_DELIMITER, SEQUENCE_DELIMITER, state, UNDEFINED_LENGTH } from './state';
import { areCapitals, vrOf } from './tables';

// A reading's doubt is the tag that it leads to, so the reading that leads to the nearest tag wins.
const CERTAIN: i64 = 0;
/** It leads to something shaped like a header, but out of order or outside the container. */
export const WEAK: i64 = 1 << 32;
export const IMPLAUSIBLE: i64 = 2 << 32;
export const NO_REPAIR = -1;
const BLANK_VR: u32 = 0x2020;

/** The best reading of the header at the current position. It does not outlive a step. */
@unmanaged
class Header {
  doubt: i64;
  valueStart: i64;
  tag: u32;
  length: u32;
  /** The VR number with INFO_IMPLICIT and INFO_BIG_ENDIAN. */
  info: u32;
  /** A WARN_* code, or NO_REPAIR. */
  repair: i32;
}

export const header = changetype<Header>(memory.data(32, 8));

export function isStructureTag(tag: u32): bool {
  return tag === ITEM || tag === ITEM_DELIMITER || tag === SEQUENCE_DELIMITER;
}

/** Whether an item or delimiter starts here, in either byte order. */
export function startsWithStructureTag(at: usize): bool {
  return isStructureTag(readTag(at, 0)) || isStructureTag(readTag(at, INFO_BIG_ENDIAN));
}

export function isLeonardoTag(tag: u32): bool {
  return tag - 0x00091113 <= 1;
}

/** How doubtful it is that an element with this tag ends at `offset`. */
export function doubtAt(offset: i64, tag: u32, encoding: u32): i64 {
  const limit = state.container.limit;
  const least = offset > limit ? WEAK : CERTAIN;
  if (!fileReaches(offset + 8)) {
    return isFileEnd(offset) || (offset === limit && fileReaches(offset)) ? least : IMPLAUSIBLE;
  }
  if (offset === limit) return CERTAIN;
  const at = peek(offset);
  if (startsWithStructureTag(at)) return least;
  const next = readTag(at, encoding);
  const inOrder = next >= tag && next !== 0;
  const letters = load<u16>(at + 4);
  let shaped = !(encoding & INFO_IMPLICIT) && (vrOf(letters) !== VR_NONE || (inOrder && letters === BLANK_VR));
  if (!shaped && (inOrder || (encoding & INFO_IMPLICIT && next > 0xffff))) {
    const length = read32(at + 4, encoding);
    shaped = length === UNDEFINED_LENGTH || fileReaches(offset + 8 + <i64>length);
  }
  return shaped ? max(least, inOrder ? <i64>next : WEAK) : IMPLAUSIBLE;
}

function doubtOf(valueStart: i64, length: u32, info: u32): i64 {
  if (length !== UNDEFINED_LENGTH) return doubtAt(valueStart + <i64>length, header.tag, info);
  return startsWithStructureTag(peek(valueStart)) ? CERTAIN : WEAK;
}

function adopt(headerSize: i64, length: u32, info: u32, repair: i32): void {
  header.valueStart = state.position + headerSize;
  header.length = length;
  header.info = info;
  header.repair = repair;
}

/** Adopts this reading if it is plausible and better than the one held. */
function consider(headerSize: i64, length: u32, info: u32, repair: i32, bound: i64 = WEAK): void {
  const doubt = doubtOf(state.position + headerSize, length, info);
  if (doubt >= min(bound, header.doubt)) return;
  adopt(headerSize, length, info, repair);
  header.doubt = doubt;
}

/** Reads the header as the encoding says. Returns false if an explicit header has no VR. */
export function readStated(at: usize, encoding: u32): bool {
  header.tag = readTag(at, encoding);
  header.doubt = CERTAIN;
  const vr = vrOf(load<u16>(at + 4));
  if (encoding & INFO_IMPLICIT || vr === VR_NONE) {
    adopt(8, read32(at + 4, encoding), encoding | INFO_IMPLICIT, NO_REPAIR);
    return (encoding & INFO_IMPLICIT) !== 0;
  }
  if (vr < <u32>FIRST_LONG_VR) adopt(8, read16(at + 6, encoding), encoding | vr, NO_REPAIR);
  else adopt(12, read32(at + 8, encoding), encoding | vr, NO_REPAIR);
  return true;
}

export function statedDoubt(): i64 {
  return doubtOf(header.valueStart, header.length, header.info);
}

function isSuspicious(at: usize, encoding: u32): bool {
  const container = state.container;
  if (header.tag < container.nextTag || isLeonardoTag(header.tag)) return true;
  const hasVrLetters = vrOf(load<u16>(at + 4)) !== VR_NONE;
  const hasFilledReserve = header.valueStart - state.position === 12 && load<u16>(at + 6) !== 0;
  if (encoding & INFO_IMPLICIT ? hasVrLetters : hasFilledReserve) return true;
  if (header.length === UNDEFINED_LENGTH) return false;
  const end = header.valueStart + <i64>header.length;
  return (header.length & 1) !== 0 || end > container.limit || !fileReaches(end);
}

function considerOtherLengths(): void {
  const headerSize = header.valueStart - state.position;
  const length = header.length;
  const info = header.info;
  // Old GE scanners write 13 for 10.
  if (length === 13) consider(headerSize, 10, info, WARN_WRONG_LENGTH);
  // Siemens Leonardo stores four bytes here, whatever it states.
  if (isLeonardoTag(header.tag)) consider(headerSize, 4, info, WARN_WRONG_LENGTH);
  // Some explicit writers use FFFF for an empty value.
  if (length === 0xffff && headerSize === 8) consider(8, 0, info, WARN_WRONG_LENGTH);
  // The value was padded to an even length but its length was not.
  if (length & 1 && length !== UNDEFINED_LENGTH && header.doubt >= WEAK) {
    consider(headerSize, length + 1, info, WARN_WRONG_LENGTH);
  }
}

function considerWithoutVr(at: usize, encoding: u32): void {
  const order = encoding & INFO_BIG_ENDIAN;
  // The next header decides, and is read as the rest of the data set is.
  consider(8, read32(at + 4, order), order, WARN_MISSING_VR, IMPLAUSIBLE);
  // VRs newer than this code have the long header (PS3.5 section 7.1.2).
  if (areCapitals(load<u16>(at + 4)) && load<u16>(at + 6) === 0) {
    consider(12, read32(at + 8, order), order | VR_UN, WARN_UNKNOWN_VR);
  }
  consider(8, read16(at + 6, order), order, WARN_UNKNOWN_VR);
  if (header.repair === WARN_MISSING_VR) header.info |= INFO_IMPLICIT;
}

function considerOtherHeaders(at: usize, encoding: u32): void {
  const order = encoding & INFO_BIG_ENDIAN;
  const vr = vrOf(load<u16>(at + 4));
  if (vr === VR_NONE || header.doubt < WEAK) return;
  if (!(encoding & INFO_IMPLICIT)) {
    if (vr >= <u32>FIRST_LONG_VR && load<u16>(at + 6) !== 0)
      consider(8, read16(at + 6, order), order | vr, WARN_WRONG_LENGTH);
  } else if (vr < <u32>FIRST_LONG_VR) consider(8, read16(at + 6, order), order | vr, WARN_UNEXPECTED_VR);
  else consider(12, read32(at + 8, order), order | vr, WARN_UNEXPECTED_VR);
}

/** Fills `header`. Returns false if these bytes are no header under any reading. */
export function readHeader(at: usize, encoding: u32): bool {
  if (!readStated(at, encoding)) {
    header.doubt = IMPLAUSIBLE;
    if (header.tag + 1 >= state.container.nextTag) considerWithoutVr(at, encoding);
    return header.doubt < IMPLAUSIBLE;
  }
  if (!isSuspicious(at, encoding)) return true;
  header.doubt = statedDoubt();
  considerOtherLengths();
  considerOtherHeaders(at, encoding);
  return true;
}
