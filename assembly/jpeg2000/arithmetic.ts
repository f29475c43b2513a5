// The MQ arithmetic decoder (T.800 C.3), without branches.
//
// The interval A and the code C each fill bits 62 to 47 of a 64-bit register, so the sign of a difference compares
// them. Below C lie the bits to come. A decision is split into pure functions, so that the passes can keep both
// registers in locals; `decide` shows how they fit together.
//
// A state is a signed 32-bit word. Its low 17 bits are Qe, its sign is the likelier symbol, and its high 15 bits are
// the offset in TRANSITIONS of its successors after a 0 and after a 1.
import { refilled } from './bits';
import { TRANSITIONS } from './memory';

const STATE_COUNT = 47;
/** The least that a normalized interval can be. */
export const HALF: u64 = 1 << 62;

/** The columns of table C.2. */
const QE = memory.data<u16>([
  0x5601, 0x3401, 0x1801, 0x0ac1, 0x0521, 0x0221, 0x5601, 0x5401, 0x4801, 0x3801, 0x3001, 0x2401, 0x1c01, 0x1601,
  0x5601, 0x5401, 0x5101, 0x4801, 0x3801, 0x3401, 0x3001, 0x2801, 0x2401, 0x2201, 0x1c01, 0x1801, 0x1601, 0x1401,
  0x1201, 0x1101, 0x0ac1, 0x09c1, 0x08a1, 0x0521, 0x0441, 0x02a1, 0x0221, 0x0141, 0x0111, 0x0085, 0x0049, 0x0025,
  0x0015, 0x0009, 0x0005, 0x0001, 0x5601,
]);
const AFTER_LIKELIER = memory.data<u8>([
  1, 2, 3, 4, 5, 38, 7, 8, 9, 10, 11, 12, 13, 29, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31,
  32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 45, 46,
]);
const AFTER_OTHER = memory.data<u8>([
  1, 6, 9, 12, 29, 33, 6, 14, 14, 14, 17, 18, 20, 21, 14, 14, 15, 16, 17, 18, 19, 19, 20, 21, 22, 23, 24, 25, 26, 27,
  28, 29, 30, 31, 32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 46,
]);

/** The registers between passes. Raw passes use the code alone. */
export let savedInterval: u64 = 0;
export let savedCode: u64 = 0;

export function saveRegisters(interval: u64, code: u64): void {
  savedInterval = interval;
  savedCode = code;
}

/** Starts on a segment, given its first 32 bits (C.3.5). */
export function startArithmetic(word: u64): void {
  saveRegisters(HALF, ((word << 1) | 1) << 29);
}

export function startRaw(word: u64): void {
  savedCode = ((word << 1) | 1) << 31;
}

export function stateAt(row: u32, likelier: u32): u32 {
  return (likelier << 31) | (row << 20) | load<u16>(QE + row * 2);
}

export function buildTransitions(): void {
  for (let row: u32 = 0; row < u32(STATE_COUNT); row++) {
    const switches = u32(row == 0 || row == 6 || row == 14);
    for (let likelier: u32 = 0; likelier < 2; likelier++) {
      const successors = TRANSITIONS + (stateAt(row, likelier) >> 17);
      store<u32>(successors + likelier * 4, stateAt(load<u8>(AFTER_LIKELIER + row), likelier));
      store<u32>(successors + (likelier ^ 1) * 4, stateAt(load<u8>(AFTER_OTHER + row), likelier ^ switches));
    }
  }
}

export function stateOf(context: usize): i64 {
  return i64(load<i32>(context));
}

export function qeOf(state: i64): u64 {
  return state << 47;
}

/** Negative if the symbol is 1. The lower part of the interval is the less likely symbol's, unless it is the larger. */
export function verdictOf(state: i64, interval: u64, code: u64): i64 {
  const qe = qeOf(state);
  return (code - qe) ^ state ^ (interval - qe - qe);
}

// Equal tests below are spelled differently on purpose. V8 would merge them, and keep the result in a register where
// it could use the processor's flags.

/** The size of the part of the interval that holds the code. */
export function partOf(state: i64, interval: u64, code: u64): u64 {
  const qe = qeOf(state);
  return select<u64>(interval - qe, qe, code >= qe);
}

function shiftOf(part: u64): u64 {
  return clz(part) - 1;
}

export function codeAfter(state: i64, code: u64, part: u64): u64 {
  const qe = qeOf(state);
  return select<u64>(code, code - qe, code < qe) << shiftOf(part);
}

export function renormalized(part: u64): u64 {
  return part << shiftOf(part);
}

function afterZero(state: i64): u32 {
  return load<u32>(u32(state) >> 17, TRANSITIONS);
}

function afterOne(state: i64): u32 {
  return load<u32>(u32(state) >> 17, TRANSITIONS + 4);
}

/** A context moves on only when the interval had to be renormalized. */
export function adaptToZero(context: usize, state: i64, part: u64): void {
  store<u32>(context, select<u32>(afterZero(state), u32(state), i32(shiftOf(part)) > 0));
}

export function adaptToOne(context: usize, state: i64, part: u64): void {
  store<u32>(context, select<u32>(u32(state), afterOne(state), i32(shiftOf(part)) < 1));
}

export function adapt(context: usize, state: i64, verdict: i64, part: u64): void {
  const next = select<u32>(afterOne(state), afterZero(state), verdict < 0);
  store<u32>(context, select<u32>(next, u32(state), i32(shiftOf(part)) > 0));
}

/** A whole decision on the saved registers, for symbols that are rare. */
export function decide(context: usize): u32 {
  const state = stateOf(context);
  const verdict = verdictOf(state, savedInterval, savedCode);
  const part = partOf(state, savedInterval, savedCode);
  saveRegisters(renormalized(part), inline.always(refilled(inline.always(codeAfter(state, savedCode, part)))));
  inline.always(adapt(context, state, verdict, part));
  return u32(verdict >>> 63);
}
