// The bit streams of an HT block (T.814 7.1). All but MEL become plain strings, first bit lowest, before decoding.

const LOW_BITS: u64 = u64.MAX_VALUE / 255;
const HIGH_BITS: u64 = LOW_BITS << 7;

function holdsFf(word: u64): bool {
  return ((~word - LOW_BITS) & word & HIGH_BITS) != 0;
}

/**
 * Unstuffs a stream that grows forward, where the byte after an FF has seven bits. `padding` bytes of `filler` follow
 * the string. Returns the address of the first whole one.
 */
export function unstuffForward(source: usize, end: usize, target: usize, filler: u8, padding: usize): usize {
  let held: u64 = 0;
  let count: u64 = 0;
  let isAfterFf = false;
  while (source < end) {
    const word = load<u64>(source);
    if (!isAfterFf && source + 8 <= end && !inline.always(holdsFf(word))) {
      store<u64>(target, held | (word << count));
      held = (word >> 1) >> (63 - count);
      source += 8;
      target += 8;
      continue;
    }
    held |= (word & (isAfterFf ? 0x7f : 0xff)) << count;
    count += isAfterFf ? 7 : 8;
    isAfterFf = u8(word) == 0xff;
    source++;
    store<u8>(target, held);
    target += usize(count >> 3);
    held >>= count & 8;
    count &= 7;
  }
  store<u8>(target, held | (u64(filler) << count));
  memory.fill(target + 1, filler, padding);
  return target + 1;
}

/**
 * Unstuffs a stream that grows backward, where a byte of seven ones after one above 8F has no eighth bit. It starts
 * with the `count` bits of `held`, after the byte `last`. Zeros fill the string up to `size` bytes.
 */
export function unstuffBackward(
  start: usize,
  source: usize,
  target: usize,
  size: usize,
  held: u64,
  count: u64,
  last: u64,
): void {
  const end = target + size;
  while (source > start) {
    const word = bswap<u64>(load<u64>(source - 8));
    if (source >= start + 8 && !inline.always(holdsFf(word | HIGH_BITS))) {
      store<u64>(target, held | (word << count));
      held = (word >> 1) >> (63 - count);
      last = word >> 56;
      source -= 8;
      target += 8;
      continue;
    }
    const isStuffed = last > 0x8f && (word & 0x7f) == 0x7f;
    last = word & 0xff;
    held |= (isStuffed ? 0x7f : last) << count;
    count += isStuffed ? 7 : 8;
    source--;
    store<u8>(target, held);
    target += usize(count >> 3);
    held >>= count & 8;
    count &= 7;
  }
  store<u64>(target, held);
  if (target + 8 < end) memory.fill(target + 8, 0, end - target - 8);
}

/** Table 2: the exponent of each of the 13 states, in four bits each. */
const MEL_EXPONENTS: u64 = 0x5433222111000;

let melSource: usize = 0;
let melEnd: usize = 0;
let melByte: u32 = 0;
let melBits: u32 = 0;
let melCount: u32 = 0;
let melState = 0;
/** Twice the zeros that are left of the run, plus 1 if a one ends it. */
let melRun = 0;

export function startMel(source: usize, end: usize): void {
  melSource = source;
  melEnd = end;
  melByte = 0;
  melCount = 0;
  melState = 0;
  melRun = 0;
}

function readMelRun(): i32 {
  if (melCount < 6) {
    const width: u32 = melByte == 0xff ? 7 : 8;
    melByte = melSource < melEnd ? load<u8>(melSource++) : 0xff;
    melBits = (melBits << width) | (melByte & ((1 << width) - 1));
    melCount += width;
  }
  const exponent = u32(MEL_EXPONENTS >> (4 * melState)) & 15;
  if ((melBits >> --melCount) & 1) {
    melState = min(melState + 1, 12);
    return 2 << exponent;
  }
  melState = max(melState - 1, 0);
  melCount -= exponent;
  return 2 * ((melBits >> melCount) & ((1 << exponent) - 1)) + 1;
}

/** 7.3.3. */
export function readMelSymbol(): bool {
  const run = melRun > 0 ? melRun : inline.always(readMelRun());
  melRun = run - 2;
  return run == 1;
}
