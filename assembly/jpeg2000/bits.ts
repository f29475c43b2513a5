// Turns a codeword segment into a plain string of bits, so that decoding never meets a stuffed bit or an end.
//
// Bits reach the decoder through a 64-bit register, first bit highest. A single 1 below the last of them marks how
// many are left, so no count is kept: when the low half is zero, the next 32 bits are due.
import { LAST_WORD, NEXT_WORD } from './memory';

/** Stores a word. Its bit 32 is a carry into the words before it. */
function putWord(start: usize, at: usize, word: u64): void {
  store<u32>(at, u32(word));
  let hasCarry = word >> 32 != 0;
  while (hasCarry && at > start) {
    at -= 4;
    store<u32>(at, load<u32>(at) + 1);
    hasCarry = load<u32>(at) == 0;
  }
}

function holdsFf(word: u32): bool {
  return ((~word - 0x01010101) & word & 0x80808080) != 0;
}

/**
 * Makes the string at `target`, and returns its first word. The byte after an FF adds seven bits and a carry, and
 * ones follow a marker or the end (T.800 C.3.4 and D.6).
 */
export function openSegment(source: usize, end: usize, target: usize): u64 {
  let at = target;
  let held: u64 = 0;
  let count: u64 = 0;
  let isAfterFf = false;
  while (source < end) {
    const word = load<u32>(source);
    if (!isAfterFf && source + 4 <= end && !holdsFf(word)) {
      held = (held << 32) | u64(bswap<u32>(word));
      count += 32;
      source += 4;
    } else {
      const byte = word & 0xff;
      if (isAfterFf && byte > 0x8f) break;
      const width: u64 = isAfterFf ? 7 : 8;
      held = (held << width) + u64(byte);
      count += width;
      isAfterFf = byte == 0xff;
      source++;
    }
    if (count < 32) continue;
    count -= 32;
    inline.always(putWord(target, at, held >> count));
    held &= (u64(1) << count) - 1;
    at += 4;
  }
  putWord(target, at, ((held + 1) << (32 - count)) - 1);
  // The last word is all ones, and is read again and again.
  store<u32>(at + 4, 0xffffffff);
  store<usize>(LAST_WORD, at + 4);
  store<usize>(NEXT_WORD, target + 4);
  return u64(load<u32>(target));
}

/** The register with at least 32 bits in it. A decision needs 17, and takes at most 15. */
export function refilled(register: u64): u64 {
  if (u32(register) != 0) return register;
  const next = load<usize>(NEXT_WORD);
  const word = (u64(load<u32>(next)) << 1) | 1;
  store<usize>(NEXT_WORD, min(next + 4, load<usize>(LAST_WORD)));
  return (register & (register - 1)) | (word << (ctz(register) - 32));
}
