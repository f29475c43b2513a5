// Between planes and interleaved samples.

// Read from memory, because V8 builds a constant vector anew in each turn of a loop.
const SPREAD = memory.data<u8>([10, 5, 0, 11, 6, 1, 12, 7, 2, 13, 8, 3, 14, 9, 4, 15, 10, 5]);
const THIRDS = memory.data<i8>([-1, 0, 0, -1, 0, 0, -1, 0, 0, -1, 0, 0, -1, 0, 0, -1, 0, 0]);

function zipLow(a: v128, b: v128): v128 {
  return v128.shuffle<u8>(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

function zipHigh(a: v128, b: v128): v128 {
  return v128.shuffle<u8>(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
}

/** Gathers from three vectors; an index of -1 takes nothing from that vector. */
function gather(a: v128, fromA: v128, b: v128, fromB: v128, c: v128, fromC: v128): v128 {
  return v128.or(v128.or(i8x16.swizzle(a, fromA), i8x16.swizzle(b, fromB)), i8x16.swizzle(c, fromC));
}

/** Lane i of a plane goes to lane 3i mod 16 of some output vector, so one shuffle for each plane serves all three. */
function interleaveThree(planes: usize, stride: usize, target: usize, count: usize): void {
  const firsts = v128.load(THIRDS);
  const seconds = v128.load(THIRDS, 2);
  const thirds = v128.load(THIRDS, 1);
  const spreadA = v128.load(SPREAD, 2);
  const spreadB = v128.load(SPREAD, 1);
  const spreadC = v128.load(SPREAD);
  for (const end = planes + count; planes < end; planes += 16, target += 48) {
    const a = i8x16.swizzle(v128.load(planes), spreadA);
    const b = i8x16.swizzle(v128.load(planes + stride), spreadB);
    const c = i8x16.swizzle(v128.load(planes + stride * 2), spreadC);
    const ac = v128.xor(a, c);
    const bc = v128.xor(b, c);
    v128.store(target, v128.xor(c, v128.or(v128.and(ac, firsts), v128.and(bc, seconds))));
    v128.store(target, v128.xor(c, v128.or(v128.and(ac, thirds), v128.and(bc, firsts))), 16);
    v128.store(target, v128.xor(c, v128.or(v128.and(ac, seconds), v128.and(bc, thirds))), 32);
  }
}

/** By the size of `Mode`: 1 keeps every bit, 2 masks, 4 also extends the sign. Shifts by a variable cost more. */
function fitted<Mode>(words: v128, mask: v128, sign: v128): v128 {
  if (sizeof<Mode>() === 1) return words;
  const masked = v128.and(words, mask);
  return sizeof<Mode>() === 2 ? masked : i16x8.sub(v128.xor(masked, sign), sign);
}

function interleaveWordsAs<Mode>(low: usize, high: usize, target: usize, count: usize, bits: i32): void {
  const mask = i16x8.splat(<i16>(((<i32>1) << bits) - 1));
  const sign = i16x8.splat(<i16>((<i32>1) << (bits - 1)));
  const end = low + count;
  do {
    const a = v128.load(low);
    const b = v128.load(high);
    const c = v128.load(low, 16);
    const d = v128.load(high, 16);
    v128.store(target, fitted<Mode>(zipLow(a, b), mask, sign));
    v128.store(target, fitted<Mode>(zipHigh(a, b), mask, sign), 16);
    v128.store(target, fitted<Mode>(zipLow(c, d), mask, sign), 32);
    v128.store(target, fitted<Mode>(zipHigh(c, d), mask, sign), 48);
    low += 32;
    high += 32;
    target += 64;
  } while (low < end);
}

/** Joins planes of low and high bytes into words, masked to their low `bits`. Most RLE images take this path. */
export function interleaveWords(low: usize, high: usize, target: usize, count: usize, bits: i32, signed: bool): void {
  if (bits === 16) interleaveWordsAs<u8>(low, high, target, count, bits);
  else if (signed) interleaveWordsAs<u32>(low, high, target, count, bits);
  else interleaveWordsAs<u16>(low, high, target, count, bits);
}

function interleaveAny<Unit>(planes: usize, stride: usize, planeCount: i32, target: usize, count: usize): void {
  const size = sizeof<Unit>();
  for (let plane = 0; plane < planeCount; plane++) {
    let from = planes + stride * plane;
    let to = target + size * plane;
    for (const end = from + count * size; from < end; from += size) {
      store<Unit>(to, load<Unit>(from));
      to += size * planeCount;
    }
  }
}

/** Interleaves planes that each hold `count` units of `unitSize` bytes. */
export function interleave(
  planes: usize,
  stride: usize,
  planeCount: i32,
  unitSize: i32,
  target: usize,
  count: usize,
): void {
  if (unitSize === 8) interleaveAny<u64>(planes, stride, planeCount, target, count);
  else if (unitSize === 4) interleaveAny<u32>(planes, stride, planeCount, target, count);
  else if (unitSize === 2) interleaveAny<u16>(planes, stride, planeCount, target, count);
  else if (planeCount === 2) interleaveWords(planes, planes + stride, target, count, 16, false);
  else if (planeCount === 3) interleaveThree(planes, stride, target, count);
  else interleaveAny<u8>(planes, stride, planeCount, target, count);
}

/** Copies every `step`-th byte, `count` of them, into one plane. */
export function extractPlane(source: usize, step: i32, plane: usize, count: usize): void {
  const end = plane + count;
  if (step === 2) {
    const low = i16x8.splat(0xff);
    for (; plane < end; plane += 16, source += 32) {
      v128.store(plane, i8x16.narrow_i16x8_u(v128.and(v128.load(source), low), v128.and(v128.load(source, 16), low)));
    }
  } else if (step === 3) {
    const first = i8x16(0, 3, 6, 9, 12, 15, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1);
    const second = i8x16(-1, -1, -1, -1, -1, -1, 2, 5, 8, 11, 14, -1, -1, -1, -1, -1);
    const third = i8x16(-1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, 1, 4, 7, 10, 13);
    for (; plane < end; plane += 16, source += 48) {
      v128.store(plane, gather(v128.load(source), first, v128.load(source, 16), second, v128.load(source, 32), third));
    }
  } else {
    for (; plane < end; plane++, source += step) store<u8>(plane, load<u8>(source));
  }
}
