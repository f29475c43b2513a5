// Huffman tables (T.81 annex C) whose look-up covers a code together with the value bits after it.
//
// An entry holds the length of both, the symbol, and a bias. The bits of both, read as one number, plus the bias
// are the signed value, modulo 2^16. The bias depends only on the code and the first value bit, so a short table
// serves values of any size. An entry of 0 means that the code is too long for the table, or invalid.
import { LOOKUP_BITS } from '../../src/wasm/jpeg-layout';

const SYMBOLS = 16;
/** For each code length, the first code past it, and what turns a code into the index of its symbol. */
const CODE_ENDS = 288;
const SYMBOL_OFFSETS = 368;
const ENTRIES = 512;
/** The lossless category that stands for 32768 and has no value bits. As an AC symbol it means something else. */
const CATEGORY_16: u32 = 16;
/** Codes of symbols above this byte are invalid. Writers list them, and that is no fault until one is used. */
const LARGEST_SYMBOL = 272;

export function lengthOf(entry: u32): u32 {
  return entry & 0xff;
}

export function symbolOf(entry: u32): u32 {
  return (entry >> 8) & 0xff;
}

/** The value that `bits` start with, in the low 16 bits. */
export function codedValue(entry: u32, bits: u64): u32 {
  return u32(bits >> u64(0 - entry)) + (entry >> 16);
}

/** How many bits select an entry: the code, and the first value bit if there is one. */
export function keyLength(entry: u32): u32 {
  const size = symbolOf(entry) & 15;
  return lengthOf(entry) - size + u32(size != 0);
}

function makeEntry(table: usize, code: u32, codeLength: u32, symbol: u32, isPositive: bool): u32 {
  const largest = u32(load<u8>(table, LARGEST_SYMBOL));
  if (symbol > largest) return 0;
  const size = symbol & 15;
  let bias = 0 - (code << size);
  if (!isPositive) bias -= (1 << size) - 1;
  if (symbol == CATEGORY_16 && largest == CATEGORY_16) bias += 0x8000;
  return (bias << 16) | (symbol << 8) | (codeLength + size);
}

function fillEntries(table: usize, key: u32, length: u32, entry: u32): void {
  if (length > u32(LOOKUP_BITS)) return;
  const span: u32 = 4 << (LOOKUP_BITS - length);
  for (let at = key * span; at < (key + 1) * span; at += 4) store<u32>(table + at, entry, ENTRIES);
}

/** Completes a table whose counts and symbols are in place, and were checked. */
export function buildTable(table: usize, largestSymbol: u32): void {
  store<u8>(table, largestSymbol, LARGEST_SYMBOL);
  memory.fill(table + ENTRIES, 0, 4 << LOOKUP_BITS);
  let code: u32 = 0;
  let index: u32 = 0;
  for (let length: u32 = 1; length <= 16; length++) {
    store<u32>(table + length * 4, index - code, SYMBOL_OFFSETS);
    for (let count = u32(load<u8>(table + length - 1)); count > 0; count--) {
      const symbol = u32(load<u8>(table + index++, SYMBOLS));
      const signBits = u32((symbol & 15) != 0);
      for (let sign: u32 = 0; sign <= signBits; sign++) {
        const entry = makeEntry(table, code, length, symbol, sign == 1);
        fillEntries(table, (code << signBits) + sign, length + signBits, entry);
      }
      code++;
    }
    store<u32>(table + length * 4, code, CODE_ENDS);
    code <<= 1;
  }
}

export function shortEntry(table: usize, bits: u64): u32 {
  return load<u32>(table + (usize(bits >> (64 - LOOKUP_BITS)) << 2), ENTRIES);
}

/** The entry for bits that `shortEntry` has none for; 0 if they start with no code. */
function longEntry(table: usize, bits: u64): u32 {
  // A shorter code has no entry only if its symbol is invalid.
  if (u32(bits >> (65 - LOOKUP_BITS)) < load<u32>(table + (LOOKUP_BITS - 1) * 4, CODE_ENDS)) return 0;
  for (let length: u32 = LOOKUP_BITS; length <= 16; length++) {
    const code = u32(bits >> u64(64 - length));
    if (code >= load<u32>(table + length * 4, CODE_ENDS)) continue;
    const index = code + load<u32>(table + length * 4, SYMBOL_OFFSETS);
    const symbol = u32(load<u8>(table + index, SYMBOLS));
    return inline.always(makeEntry(table, code, length, symbol, i64(bits << u64(length)) < 0));
  }
  return 0;
}

/** The entry for the code that `bits` start with; 0 if there is none. */
export function lookUp(table: usize, bits: u64): u32 {
  const entry = inline.always(shortEntry(table, bits));
  return entry != 0 ? entry : inline.always(longEntry(table, bits));
}
