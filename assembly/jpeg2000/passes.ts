// The three coding passes of T.800 D.3, and their raw forms (D.6). `plane` is the address of the bit-plane's masks.
//
// `pending` holds the samples of a group that the pass has yet to code. To take the next, all the masks are moved down
// until it is at bit 0, where fixed bits are its neighbors. Masks that are kept are rotated, and turned back at the end.
//
// Two passes spell out the same decisions, for a sample and for its sign. Each changes both of the decoder's registers,
// and a function returns only one value. Passing them through globals, for the sign alone, slows a lossless frame by 4%.
import {
  adapt,
  adaptToOne,
  adaptToZero,
  codeAfter,
  decide,
  HALF,
  partOf,
  qeOf,
  renormalized,
  savedCode,
  savedInterval,
  saveRegisters,
  stateOf,
  verdictOf,
} from './arithmetic';
import { refilled } from './bits';
import { FIRST_REFINEMENT, RUN_LENGTH, signIndex, UNIFORM, zeroContext } from './contexts';
import {
  addToWindows,
  CENTER,
  firstGroup,
  GROUP_SIZE,
  groupsEnd,
  INSIDE,
  NEGATIVE,
  neighborsOf,
  REFINED,
  SIGNIFICANT,
  significanceWindow,
  signWindow,
  VISITED,
  WHOLE_GROUP,
} from './groups';
import { SIGN_CONTEXTS } from './memory';

/** The neighbors that are coded after a sample in its stripe: the one below, and three to the right. */
const LATER_NEIGHBORS: u64 = 0xe2;
/** A column with its neighbors, in a window. */
const THREE_COLUMNS: u32 = 0x3ffff;

/** Records the samples that a pass has added to a group's windows, and returns them. */
function keepSignificant(group: usize, significant: u64, negative: u64): u64 {
  const found = ((significant ^ load<u64>(group, SIGNIFICANT)) >> CENTER) & WHOLE_GROUP;
  if (found == 0) return 0;
  inline.always(addToWindows(SIGNIFICANT + group, found, CENTER));
  inline.always(addToWindows(NEGATIVE + group, (negative >> (CENTER + 1)) & found, CENTER + 1));
  return found;
}

/** D.3.1: the insignificant samples that have a significant neighbor. */
export function propagateSignificance(plane: usize): void {
  let interval = savedInterval;
  let code = savedCode;
  for (let group = firstGroup; group < groupsEnd; group += GROUP_SIZE) {
    let significant = inline.always(significanceWindow(group));
    let open = load<u64>(group, INSIDE) & ~(significant >> CENTER);
    let pending = inline.always(neighborsOf(significant)) & open;
    store<u64>(group, pending, VISITED);
    store<u64>(plane + group, 0);
    if (pending == 0) continue;
    let negative = inline.always(signWindow(group));
    // This bit sinks with the mask, and so tells how far the others have turned.
    open |= u64(1) << 63;
    do {
      const skip = ctz(pending);
      pending = (pending >> skip) - 1;
      open >>= skip;
      significant = rotr(significant, skip);
      negative = rotr(negative, skip);
      code = inline.always(refilled(code));
      let context = zeroContext(significant);
      let state = stateOf(context);
      const isZero = inline.always(verdictOf(state, interval, code)) >= 0;
      let part = inline.always(partOf(state, interval, code));
      code = inline.always(codeAfter(state, code, part));
      interval = renormalized(part);
      if (isZero) {
        inline.always(adaptToZero(context, state, part));
        continue;
      }
      inline.always(adaptToOne(context, state, part));
      // Its sign (D.3.2). One refill serves two decisions.
      const index = signIndex(significant, negative);
      context = load<u8>(index, SIGN_CONTEXTS);
      state = stateOf(context);
      const verdict = inline.always(verdictOf(state, interval, code));
      negative |= ((verdict >>> 63) ^ u64(load<u8>(index, SIGN_CONTEXTS + 1))) << (CENTER + 1);
      part = inline.always(partOf(state, interval, code));
      code = inline.always(codeAfter(state, code, part));
      interval = renormalized(part);
      inline.always(adapt(context, state, verdict, part));
      significant |= 1 << CENTER;
      pending |= LATER_NEIGHBORS & open;
    } while (pending != 0);
    const found = inline.always(keepSignificant(group, rotl(significant, clz(open)), rotl(negative, clz(open))));
    const reached = (found << 1) | (found << 5) | (found << 6) | (found << 7);
    store<u64>(group, load<u64>(group, VISITED) | reached, VISITED);
    store<u64>(plane + group, found);
  }
  saveRegisters(interval, code);
}

export function propagateRawSignificance(plane: usize): void {
  let code = savedCode;
  for (let group = firstGroup; group < groupsEnd; group += GROUP_SIZE) {
    let significant = significanceWindow(group);
    let negative: u64 = 0;
    const open = load<u64>(group, INSIDE) & ~(significant >> CENTER);
    let pending = neighborsOf(significant) & open;
    let visited: u64 = 0;
    while (pending != 0) {
      const place = ctz(pending);
      visited |= pending;
      pending &= pending - 1;
      code = inline.always(refilled(code));
      const symbol = code >> 63;
      significant |= (symbol << CENTER) << place;
      negative |= (((code >> 62) & 1) << (CENTER + 1)) << place;
      pending |= (LATER_NEIGHBORS << place) & open & -symbol;
      code <<= 1 + symbol;
    }
    store<u64>(group, visited, VISITED);
    store<u64>(plane + group, keepSignificant(group, significant, negative));
  }
  saveRegisters(0, code);
}

/** The samples that were significant before this bit-plane. */
function refinable(group: usize, plane: usize): u64 {
  return (load<u64>(group, SIGNIFICANT) >> CENTER) & load<u64>(group, INSIDE) & ~load<u64>(plane + group);
}

/** D.3.3. */
export function refineMagnitudes(plane: usize): void {
  let interval = savedInterval;
  let code = savedCode;
  for (let group = firstGroup; group < groupsEnd; group += GROUP_SIZE) {
    let pending = inline.always(refinable(group, plane));
    if (pending == 0) continue;
    let refined = load<u64>(group, REFINED);
    let notAlone = inline.always(neighborsOf(inline.always(significanceWindow(group)))) | refined;
    store<u64>(group, pending, REFINED);
    let bits = load<u64>(plane + group);
    do {
      const skip = ctz(pending);
      pending = (pending >> skip) - 1;
      refined >>= skip;
      notAlone >>= skip;
      bits = rotr(bits, skip);
      code = inline.always(refilled(code));
      // Table D.4.
      const context = FIRST_REFINEMENT + ((u32(refined) & 1) + (u32(notAlone) & 1)) * 4;
      const state = stateOf(context);
      const verdict = inline.always(verdictOf(state, interval, code));
      bits |= verdict >>> 63;
      const part = inline.always(partOf(state, interval, code));
      code = inline.always(codeAfter(state, code, part));
      interval = renormalized(part);
      inline.always(adapt(context, state, verdict, part));
    } while (pending != 0);
    store<u64>(plane + group, rotl(bits, 63 - clz(load<u64>(group, REFINED))));
  }
  saveRegisters(interval, code);
}

export function refineRawMagnitudes(plane: usize): void {
  let code = savedCode;
  for (let group = firstGroup; group < groupsEnd; group += GROUP_SIZE) {
    let bits = load<u64>(plane + group);
    // A group has 32 samples, so one refill serves it.
    code = inline.always(refilled(code));
    for (let pending = refinable(group, plane); pending != 0; pending &= pending - 1) {
      bits |= (code >> 63) << ctz(pending);
      code <<= 1;
    }
    store<u64>(plane + group, bits);
  }
  saveRegisters(0, code);
}

/** D.3.4: the samples that the other two passes left. */
export function cleanUp(plane: usize): void {
  let interval = savedInterval;
  let code = savedCode;
  for (let group = firstGroup; group < groupsEnd; group += GROUP_SIZE) {
    let pending = load<u64>(group, INSIDE) & ~((load<u64>(group, SIGNIFICANT) >> CENTER) | load<u64>(group, VISITED));
    if (pending == 0) continue;
    let significant = inline.always(significanceWindow(group));
    if (significant == 0 && pending == WHOLE_GROUP) {
      // Eight empty runs that need no renormalization only take Qe from both registers, eight times.
      const state = stateOf(RUN_LENGTH);
      const room = min(code, interval - HALF);
      if (state >= 0 && qeOf(state) <= room >> 3) {
        interval -= qeOf(state) << 3;
        code -= qeOf(state) << 3;
        continue;
      }
    }
    let negative = inline.always(signWindow(group));
    let place: u64 = 0;
    do {
      const skip = ctz(pending);
      pending >>= skip;
      place += skip;
      significant = rotr(significant, skip);
      negative = rotr(negative, skip);
      code = inline.always(refilled(code));
      // A whole column that is pending and has no significant neighbor is coded as one run.
      const obstacles = (u32(significant) & THREE_COLUMNS) | (~u32(pending) & 15);
      let context = select<usize>(zeroContext(significant), RUN_LENGTH, obstacles != 0);
      pending -= select<u64>(15, 1, i32(obstacles) < 1);
      let state = stateOf(context);
      const isZero = inline.always(verdictOf(state, interval, code)) >= 0;
      let part = inline.always(partOf(state, interval, code));
      code = inline.always(codeAfter(state, code, part));
      interval = renormalized(part);
      if (isZero) {
        inline.always(adaptToZero(context, state, part));
        continue;
      }
      inline.always(adaptToOne(context, state, part));
      if (context == RUN_LENGTH) {
        // Two symbols give the row of the run's first significant sample. Their context never changes.
        code = inline.always(refilled(code));
        let row: u64 = 0;
        state = stateOf(UNIFORM);
        for (let i = 0; i < 2; i++) {
          row = 2 * row + (inline.always(verdictOf(state, interval, code)) >>> 63);
          part = inline.always(partOf(state, interval, code));
          code = inline.always(codeAfter(state, code, part));
          interval = renormalized(part);
        }
        code = inline.always(refilled(code));
        pending = ((pending | 15) >> row) - 1;
        place += row;
        significant = rotr(significant, row);
        negative = rotr(negative, row);
      }
      // Its sign (D.3.2). One refill serves two decisions.
      const index = signIndex(significant, negative);
      context = load<u8>(index, SIGN_CONTEXTS);
      state = stateOf(context);
      const verdict = inline.always(verdictOf(state, interval, code));
      negative |= ((verdict >>> 63) ^ u64(load<u8>(index, SIGN_CONTEXTS + 1))) << (CENTER + 1);
      part = inline.always(partOf(state, interval, code));
      code = inline.always(codeAfter(state, code, part));
      interval = renormalized(part);
      inline.always(adapt(context, state, verdict, part));
      significant |= 1 << CENTER;
    } while (pending != 0);
    const found = inline.always(keepSignificant(group, rotl(significant, place), rotl(negative, place)));
    store<u64>(plane + group, load<u64>(plane + group) | found);
  }
  saveRegisters(interval, inline.always(refilled(code)));
}

/** D.5: whether the four symbols after a cleanup pass are 1010. */
export function hasSegmentationSymbol(): bool {
  let symbols: u32 = 0;
  for (let i = 0; i < 4; i++) symbols = (symbols << 1) | decide(UNIFORM);
  return symbols == 10;
}
