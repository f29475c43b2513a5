// The 19 contexts of T.800 annex D, and the tables that choose among them.
//
// A neighborhood is a window of groups.ts, shifted down to a sample's place. Its bits are:
//
//   0  6 12
//   1  7 13     7 is the sample itself
//   2  8 14
import { HH, HL } from '../../src/wasm/jpeg-2000-layout';
import { stateAt } from './arithmetic';
import { CONTEXTS, SIGN_CONTEXTS, ZERO_CONTEXT_SETS, ZERO_CONTEXTS } from './memory';

/** Addresses of contexts, numbered as in tables D.1 to D.4. */
const FIRST_SIGN: usize = CONTEXTS + 9 * 4;
export const FIRST_REFINEMENT: usize = CONTEXTS + 14 * 4;
export const RUN_LENGTH: usize = CONTEXTS + 17 * 4;
export const UNIFORM: usize = CONTEXTS + 18 * 4;

const SQUARE: u32 = 0x71c7;
const CROSS: u32 = 0x2142;

/** Table D.7. */
export function resetContexts(): void {
  for (let context = CONTEXTS; context < RUN_LENGTH; context += 4) store<u32>(context, stateAt(0, 0));
  store<u32>(CONTEXTS, stateAt(4, 0));
  store<u32>(RUN_LENGTH, stateAt(3, 0));
  store<u32>(UNIFORM, stateAt(46, 0));
}

export function zeroContext(significant: u64): usize {
  return load<u8>(u32(significant) & SQUARE, ZERO_CONTEXTS);
}

/** Where SIGN_CONTEXTS has a context, and then 1 if its symbol is to be inverted. `negative` lies one bit higher. */
export function signIndex(significant: u64, negative: u64): usize {
  return (u32(significant) & CROSS) | (u32(negative) & (CROSS << 1));
}

/** A neighborhood from its nine bits. */
function squareOf(pattern: u32): u32 {
  return (pattern & 7) | ((pattern & 0o70) << 3) | ((pattern & 0o700) << 6);
}

export function chooseZeroContexts(band: i32): void {
  for (let pattern = 0; pattern < 512; pattern += 8) {
    store<u64>(squareOf(pattern), load<u64>(band * 512 + pattern, ZERO_CONTEXT_SETS), ZERO_CONTEXTS);
  }
}

/** Table D.1, from the counts of significant neighbors. */
function zeroLabel(band: i32, across: i32, down: i32, diagonal: i32): i32 {
  if (band == HH) return diagonal >= 3 ? 8 : diagonal * 3 + min(across + down, diagonal == 2 ? 1 : 2);
  const major = band == HL ? down : across;
  const minor = band == HL ? across : down;
  if (major == 2) return 8;
  if (major == 1) return minor > 0 ? 7 : 5 + min(diagonal, 1);
  return minor > 0 ? 2 + minor : min(diagonal, 2);
}

/** What two opposite neighbors say of a sign: 1, 0 or -1 (table D.2). */
function contribution(significant: u32, negative: u32, pair: u32): i32 {
  const sum = i32(popcnt(significant & pair)) - 2 * i32(popcnt(negative & pair));
  return max(-1, min(1, sum));
}

export function buildContextTables(): void {
  const across: u32 = 0x2002;
  const down: u32 = 0x0140;
  for (let pattern: u32 = 0; pattern < 512; pattern++) {
    const square = squareOf(pattern);
    for (let band = 0; band < 4; band++) {
      const label = zeroLabel(band, popcnt(square & across), popcnt(square & down), popcnt(square & 0x5005));
      store<u8>(ZERO_CONTEXT_SETS + band * 512 + pattern, CONTEXTS + label * 4);
    }
  }
  for (let pattern: u32 = 0; pattern < 1024; pattern++) {
    const cross = pattern | (pattern << 10);
    const negative = (cross >> 1) & cross;
    // Table D.3 is symmetric: negating both contributions gives the same context, and inverts the symbol.
    const label = 3 * contribution(cross, negative, across) + contribution(cross, negative, down);
    store<u8>(signIndex(cross, cross), FIRST_SIGN + abs(label) * 4, SIGN_CONTEXTS);
    store<u8>(signIndex(cross, cross), u32(label < 0), SIGN_CONTEXTS + 1);
  }
}
