// The inverse 5/3 and 9/7 wavelet transforms (T.800 F.3), a row at a time.
//
// Across, `low` and `high` point at the coefficients of an even position and of the odd one after it, and the row
// covers the positions from `first`, which is 0 or 1, to `end`. The result is indexed by position too.
// Down, a row is lifted from its two neighbors. Away from the edges, one call takes each of several rows a step on.
//
// Loops test at their end, and constants are loaded from memory: otherwise V8 makes them again in every turn.

/** The weights of the four lifting steps: delta, gamma, beta and alpha of table F.4. */
const WEIGHTS = memory.data<f32>([0.443506852043971, 0.882911075530934, -0.052980118572961, -1.586134342059924]);
const TWO = memory.data<i32>([2]);

function weightOf(step: i32): v128 {
  return v128.load32_splat(WEIGHTS + step * 4);
}

function addressOf(low: usize, high: usize, position: i32): usize {
  return (position & 1 ? high : low) + (position >> 1) * 4;
}

/** Mirrors a row of two or more at both ends (F.3.7). Taking the ends in turns lets a short row mirror its mirror. */
function extend(low: usize, high: usize, first: i32, end: i32, reach: i32): void {
  const last = end - 1;
  for (let i = 1; i <= reach; i++) {
    store<u32>(addressOf(low, high, first - i), load<u32>(addressOf(low, high, first + i)));
    store<u32>(addressOf(low, high, last + i), load<u32>(addressOf(low, high, last - i)));
  }
}

/** The four values that start one lane before `current`. */
function delayed(previous: v128, current: v128): v128 {
  return i32x4.shuffle(previous, current, 3, 4, 5, 6);
}

function storeInTurns(at: usize, even: v128, odd: v128): void {
  v128.store(at, i32x4.shuffle(even, odd, 0, 4, 1, 5));
  v128.store(at, i32x4.shuffle(even, odd, 2, 6, 3, 7), 16);
}

/** Equations F-5 and F-6. */
function liftEven(value: v128, before: v128, after: v128, two: v128): v128 {
  return i32x4.sub(value, i32x4.shr_s(i32x4.add(i32x4.add(before, after), two), 2));
}

function liftOdd(value: v128, before: v128, after: v128): v128 {
  return i32x4.add(value, i32x4.shr_s(i32x4.add(before, after), 1));
}

/** A step of equation F-7. */
function lift(value: v128, before: v128, after: v128, weight: v128): v128 {
  return f32x4.sub(value, f32x4.mul(f32x4.add(before, after), weight));
}

export function synthesizeReversible(low: usize, high: usize, target: usize, first: i32, end: i32): void {
  if (end - first == 1) {
    store<i32>(target + first * 4, first ? load<i32>(high) / 2 : load<i32>(low));
    return;
  }
  extend(low, high, first, end, 2);
  const two = v128.load32_splat(TWO);
  let even = two;
  // Each turn gives the positions from two before its own.
  let at = target - 8;
  do {
    const before = v128.load(high - 4);
    const next = liftEven(v128.load(low), before, v128.load(high), two);
    const earlier = delayed(even, next);
    storeInTurns(at, earlier, liftOdd(before, earlier, next));
    even = next;
    low += 16;
    high += 16;
    at += 32;
  } while (at < target + end * 4);
}

/** The scales are the first two steps of F-7, for both directions at once. */
export function synthesizeIrreversible(
  low: usize,
  high: usize,
  target: usize,
  first: i32,
  end: i32,
  lowScale: f32,
  highScale: f32,
): void {
  if (end - first == 1) {
    store<f32>(target + first * 4, first ? load<f32>(high) * highScale : load<f32>(low) * lowScale);
    return;
  }
  extend(low, high, first, end, 4);
  const lowScales = f32x4.splat(lowScale);
  const highScales = f32x4.splat(highScale);
  const alpha = weightOf(3);
  const beta = weightOf(2);
  const gamma = weightOf(1);
  const delta = weightOf(0);
  // What each step gave in the last turn. The loop starts two pairs early, and gives pairs from two before its own.
  let scaled = alpha;
  let afterDelta = alpha;
  let afterGamma = alpha;
  let afterBeta = alpha;
  let at = target - 32;
  low -= 8;
  high -= 8;
  do {
    const odd = f32x4.mul(v128.load(high), highScales);
    const oddBefore = delayed(scaled, odd);
    const byDelta = lift(f32x4.mul(v128.load(low), lowScales), oddBefore, odd, delta);
    const deltaBefore = delayed(afterDelta, byDelta);
    const byGamma = lift(oddBefore, deltaBefore, byDelta, gamma);
    const gammaBefore = delayed(afterGamma, byGamma);
    const byBeta = lift(deltaBefore, gammaBefore, byGamma, beta);
    const betaBefore = delayed(afterBeta, byBeta);
    storeInTurns(at, betaBefore, lift(gammaBefore, betaBefore, byBeta, alpha));
    scaled = odd;
    afterDelta = byDelta;
    afterGamma = byGamma;
    afterBeta = byBeta;
    low += 16;
    high += 16;
    at += 32;
  } while (at < target + end * 4);
}

/** Step 0 lifts an even row, and step 1 an odd one. */
export function liftReversible(step: i32, row: usize, above: usize, below: usize, count: i32): void {
  const two = i32x4.splat(2);
  for (let end = row + count * 4; row < end; row += 16, above += 16, below += 16) {
    if (step == 0) v128.store(row, liftEven(v128.load(row), v128.load(above), v128.load(below), two));
    else v128.store(row, liftOdd(v128.load(row), v128.load(above), v128.load(below)));
  }
}

/** Steps 0 and 2 lift an even row, and steps 1 and 3 an odd one. */
export function liftIrreversible(step: i32, row: usize, above: usize, below: usize, count: i32): void {
  const weight = weightOf(step);
  for (let end = row + count * 4; row < end; row += 16, above += 16, below += 16) {
    v128.store(row, lift(v128.load(row), v128.load(above), v128.load(below), weight));
  }
}

/** Both steps, on the middle two of four rows that follow each other. */
export function liftFourRows(first: usize, odd: usize, even: usize, last: usize, count: i32): void {
  const two = v128.load32_splat(TWO);
  let at: usize = 0;
  do {
    const between = v128.load(odd + at);
    const lifted = liftEven(v128.load(even + at), between, v128.load(last + at), two);
    v128.store(even + at, lifted);
    v128.store(odd + at, liftOdd(between, v128.load(first + at), lifted));
    at += 16;
  } while (at < usize(count * 4));
}

/** All four steps, on the middle four of six rows that follow each other. */
export function liftSixRows(
  first: usize,
  second: usize,
  third: usize,
  fourth: usize,
  fifth: usize,
  last: usize,
  count: i32,
): void {
  const delta = weightOf(0);
  const gamma = weightOf(1);
  const beta = weightOf(2);
  const alpha = weightOf(3);
  let at: usize = 0;
  do {
    const inFourth = v128.load(fourth + at);
    const byDelta = lift(v128.load(fifth + at), inFourth, v128.load(last + at), delta);
    v128.store(fifth + at, byDelta);
    const inThird = v128.load(third + at);
    const byGamma = lift(inFourth, inThird, byDelta, gamma);
    v128.store(fourth + at, byGamma);
    const inSecond = v128.load(second + at);
    const byBeta = lift(inThird, inSecond, byGamma, beta);
    v128.store(third + at, byBeta);
    v128.store(second + at, lift(inSecond, v128.load(first + at), byBeta, alpha));
    at += 16;
  } while (at < usize(count * 4));
}

/** The whole transform down of a single odd row (F.3.6). */
export function halveRow(row: usize, count: i32): void {
  for (let end = row + count * 4; row < end; row += 4) store<i32>(row, load<i32>(row) / 2);
}
