// Between planes and interleaved samples. A plane `stride` may be negative, which reverses the planes' order.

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

function interleaveThree(planes: usize, stride: isize, target: usize, count: usize): void {
  const a0 = i8x16(0, -1, -1, 1, -1, -1, 2, -1, -1, 3, -1, -1, 4, -1, -1, 5);
  const b0 = i8x16(-1, 0, -1, -1, 1, -1, -1, 2, -1, -1, 3, -1, -1, 4, -1, -1);
  const c0 = i8x16(-1, -1, 0, -1, -1, 1, -1, -1, 2, -1, -1, 3, -1, -1, 4, -1);
  const a1 = i8x16(-1, -1, 6, -1, -1, 7, -1, -1, 8, -1, -1, 9, -1, -1, 10, -1);
  const b1 = i8x16(5, -1, -1, 6, -1, -1, 7, -1, -1, 8, -1, -1, 9, -1, -1, 10);
  const c1 = i8x16(-1, 5, -1, -1, 6, -1, -1, 7, -1, -1, 8, -1, -1, 9, -1, -1);
  const a2 = i8x16(-1, 11, -1, -1, 12, -1, -1, 13, -1, -1, 14, -1, -1, 15, -1, -1);
  const b2 = i8x16(-1, -1, 11, -1, -1, 12, -1, -1, 13, -1, -1, 14, -1, -1, 15, -1);
  const c2 = i8x16(10, -1, -1, 11, -1, -1, 12, -1, -1, 13, -1, -1, 14, -1, -1, 15);
  for (const end = planes + count; planes < end; planes += 16) {
    const a = v128.load(planes);
    const b = v128.load(planes + stride);
    const c = v128.load(planes + stride * 2);
    v128.store(target, gather(a, a0, b, b0, c, c0));
    v128.store(target, gather(a, a1, b, b1, c, c1), 16);
    v128.store(target, gather(a, a2, b, b2, c, c2), 32);
    target += 48;
  }
}

function interleaveTwo(planes: usize, stride: isize, target: usize, count: usize): void {
  for (const end = planes + count; planes < end; planes += 16) {
    const a = v128.load(planes);
    const b = v128.load(planes + stride);
    v128.store(target, zipLow(a, b));
    v128.store(target, zipHigh(a, b), 16);
    target += 32;
  }
}

function interleaveAny<Unit>(planes: usize, stride: isize, planeCount: i32, target: usize, count: usize): void {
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
  stride: isize,
  planeCount: i32,
  unitSize: i32,
  target: usize,
  count: usize,
): void {
  if (unitSize === 8) interleaveAny<u64>(planes, stride, planeCount, target, count);
  else if (unitSize === 4) interleaveAny<u32>(planes, stride, planeCount, target, count);
  else if (unitSize === 2) interleaveAny<u16>(planes, stride, planeCount, target, count);
  else if (planeCount === 2) interleaveTwo(planes, stride, target, count);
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
