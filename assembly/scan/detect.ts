// Finds the encoding of the data set from its first bytes, which outrank what the meta group declares.
import {
  OPTION_INFLATED,
  STATUS_DEFLATED,
  STATUS_NEED_BYTES,
  STATUS_NOT_DICOM,
  STATUS_RUNNING,
  WARN_EXCHANGED_HALVES,
  WARN_NO_META_GROUP,
  WARN_NO_TRANSFER_SYNTAX,
  WARN_NOT_DEFLATED,
  WARN_WRONG_TRANSFER_SYNTAX,
} from '../../src/wasm/scan-protocol';
import {
  FILE_BODY_OFFSET,
  FILE_EXCHANGED_HALVES,
  FILE_HAS_META,
  INFO_BIG_ENDIAN,
  INFO_IMPLICIT,
  VR_NONE,
} from '../../src/wasm/tape-layout';
import { header, readStated, statedDoubt, WEAK } from './header';
import { fileReaches, isStarved, peek, read16 } from './input';
import { Container, Phase, reportOffset, state, UNDEFINED_LENGTH, warn } from './state';
import { Syntax } from './syntax';
import { vrOf } from './tables';

const UNKNOWN: u32 = 0xffffffff;

function hasVr(at: usize): bool {
  return vrOf(load<u16>(at + 4)) !== VR_NONE;
}

function startsWithLowGroup(at: usize, encoding: u32): bool {
  return read16(at, encoding) <= 0xff;
}

/** Whether the first header, read this way, leads to a second one of the same kind. */
function leadsOn(at: usize, encoding: u32): bool {
  if (!readStated(at, encoding) || statedDoubt() >= WEAK) return false;
  if (!(encoding & INFO_IMPLICIT) || header.length === UNDEFINED_LENGTH) return true;
  return !hasVr(peek(header.valueStart + <i64>header.length));
}

function sniff(at: usize, order: u32): u32 {
  if (leadsOn(at, order)) return order;
  return leadsOn(at, order | INFO_IMPLICIT) ? order | INFO_IMPLICIT : UNKNOWN;
}

/** Data sets start with a low group, which shows the byte order; group 0000 shows it by its length, 4. */
function orderOf(at: usize): u32 {
  if (load<u16>(at) !== 0) return read16(at, INFO_BIG_ENDIAN) < read16(at, 0) ? INFO_BIG_ENDIAN : 0;
  return load<u8>(at + 5) === 4 || load<u8>(at + 7) === 4 ? INFO_BIG_ENDIAN : 0;
}

/** ACR-NEMA also allowed the halves of 32-bit numbers to be exchanged, as the first group length then shows. */
function hasExchangedHalves(at: usize, order: u32): bool {
  return load<u16>(at + 2) === 0 && load<u32>(at + 4) === (order ? 0x400 : 0x40000);
}

function detectUndeclared(at: usize): u32 {
  const order = orderOf(at);
  if (!startsWithLowGroup(at, order) && state.position === 0) return UNKNOWN;
  if (hasExchangedHalves(at, order)) state.fileFlags |= FILE_EXCHANGED_HALVES;
  if (load<u64>(at) === 0) return UNKNOWN;
  const encoding = sniff(at, order);
  if (encoding !== UNKNOWN) return encoding;
  // A cut or a fault right behind the first element leaves only that element to go by.
  if (hasVr(at) && (state.position > 0 || read16(at, order) === 8)) return order;
  const isGroupLength = readStated(at, order | INFO_IMPLICIT) && (header.tag & 0xffff) === 0 && header.length === 4;
  return state.position > 0 || (isGroupLength && header.tag !== 0) ? order | INFO_IMPLICIT : UNKNOWN;
}

function confirmDeclared(at: usize, declared: u32): u32 {
  const order = declared & INFO_BIG_ENDIAN;
  // Group 0800 does not exist, and a command group is implicit whatever follows it.
  const group = read16(at, order);
  if (group === 0 || (group !== 0x0800 && hasVr(at) === !(declared & INFO_IMPLICIT))) return declared;
  if (group !== 0x0800 && leadsOn(at, declared)) return declared;
  const found = sniff(at, group === 0x0800 ? order ^ INFO_BIG_ENDIAN : order);
  return found === UNKNOWN ? declared : found;
}

export function stepAtBodyStart(container: Container): i32 {
  const start = state.position;
  const at = peek(start);
  const isEmpty = !fileReaches(start + 8);
  if (isStarved()) return STATUS_NEED_BYTES;
  const syntax = state.declaredSyntax;
  const expectsDeflate = syntax === Syntax.Deflated && !(state.options & OPTION_INFLATED);
  if (expectsDeflate && fileReaches(start + 1) && !(startsWithLowGroup(at, 0) && hasVr(at))) {
    reportOffset(start);
    return STATUS_DEFLATED;
  }
  const declared: u32 = syntax === Syntax.Implicit ? INFO_IMPLICIT : syntax === Syntax.BigEndian ? INFO_BIG_ENDIAN : 0;
  let encoding = isEmpty ? declared : syntax === Syntax.Absent ? detectUndeclared(at) : confirmDeclared(at, declared);
  if (isStarved()) return STATUS_NEED_BYTES;
  if (start === 0 && (isEmpty || encoding === UNKNOWN)) return STATUS_NOT_DICOM;
  if (encoding === UNKNOWN) encoding = 0;

  if (!(state.fileFlags & FILE_HAS_META)) warn(WARN_NO_META_GROUP, 0, start);
  else if (syntax === Syntax.Absent) warn(WARN_NO_TRANSFER_SYNTAX, 0, start);
  else if (encoding !== declared) warn(WARN_WRONG_TRANSFER_SYNTAX, 0, start);
  if (expectsDeflate && !isEmpty) warn(WARN_NOT_DEFLATED, 0, start);
  if (state.fileFlags & FILE_EXCHANGED_HALVES) warn(WARN_EXCHANGED_HALVES, 0, start);
  store<u32>(state.tapeAt, <u32>start, FILE_BODY_OFFSET * 4);
  state.fileFlags |= encoding;
  container.encoding = encoding;
  state.phase = Phase.Body;
  return STATUS_RUNNING;
}
