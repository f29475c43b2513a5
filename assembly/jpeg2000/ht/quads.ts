// The first half of the HT cleanup pass: which samples of each 2x2 quad are significant, and the offset of its
// exponent bound (T.814 7.3.4 to 7.3.6).
//
// A quad's word has a byte for each sample, down and then across. Bit 7 says that it is significant, bit 6 that the
// top bit of its value is known, and bit 5 is that bit. The rest of the word is described below.
import { CONTEXTS_ABOVE, EXPONENT_OFFSETS, OFFSET_CODES, QUAD_CODES, QUADS, SHORT_STRING } from '../memory';
import { CODE_COUNT, CODES, FIRST_ROW_CODES } from './codes.generated';
import { readMelSymbol } from './streams';

/** The low five bits are the length of the code, so shifting by the word skips it. */
const HAS_OFFSET: u32 = 1 << 16;
/** What the quad adds to the context of the next. A context is kept as the offset of its codes in QUAD_CODES. */
const CONTEXT: u32 = 7 << 9;
/** Where the codes for the rows after the first start. */
export const LATER_ROWS: u32 = 4096;

/** A pair of offsets is coded by which of them there are, 0 to 3, or in one of two ways for both in the first row. */
const SMALL_FIRST_PAIR: u32 = 4;
const LARGE_FIRST_PAIR: u32 = 5;
/** The bytes of an entry of OFFSET_CODES. The next two each have a byte for the first quad and one for the second. */
const PREFIXES_LENGTH = 0;
const FIRST_SUFFIX_LENGTH = 1;
const WHOLE_LENGTH = 2;
const BASES = 4;
const SUFFIX_MASKS = 6;

/** The position in the VLC string, in bits. */
let position: u32 = 0;

/** Moves four bits into the lowest bit of a byte each. */
function toBytes(bits: u32): u32 {
  return ((bits & 15) * 0x204081) & 0x01010101;
}

function buildQuadCodes(): void {
  for (let i = 0; i < CODE_COUNT; i++) {
    const code = load<u32>(CODES + i * 4);
    const length = code & 7;
    const pattern = (code >> 19) & 15;
    const samples = (toBytes(pattern) << 7) | (toBytes(code >> 14) << 6) | (toBytes(code >> 10) << 5);
    // Equations 1 and 2.
    const context = i < FIRST_ROW_CODES ? (pattern >> 1) | (pattern & 1) : u32(pattern > 3) << 1;
    const table = QUAD_CODES + (i < FIRST_ROW_CODES ? 0 : LATER_ROWS) + ((code >> 23) << 9);
    for (let bits = (code >> 3) & 127; bits < 128; bits += 1 << length) {
      store<u32>(table + bits * 4, samples | (context << 9) | (((code >> 18) & 1) * HAS_OFFSET) | length);
    }
  }
}

/** Table 3, without the extension, which only magnitudes of more than 32 bits need. */
function buildOffsetCode(mode: u32, bits: u32): void {
  const entry = OFFSET_CODES + (mode * 64 + bits) * 8;
  let prefixes: u32 = 0;
  let suffixes: u32 = 0;
  for (let quad: u32 = 0; quad < 2; quad++) {
    const zeros = ctz((bits >> prefixes) | 8);
    let base = zeros == 3 ? 5 : zeros + 1;
    let prefix = min(zeros + 1, 3);
    let suffix: u32 = zeros == 3 ? 5 : u32(zeros == 2);
    if (mode < SMALL_FIRST_PAIR && ((mode >> quad) & 1) == 0) base = prefix = suffix = 0;
    else if (mode == LARGE_FIRST_PAIR) base += 2;
    else if (mode == SMALL_FIRST_PAIR && prefixes == 3) {
      // The first offset is above 2, so the second is 1 or 2.
      base = 1 + ((bits >> prefixes) & 1);
      prefix = 1;
      suffix = 0;
    }
    store<u8>(entry + quad, base, BASES);
    store<u8>(entry + quad, (u32(1) << suffix) - 1, SUFFIX_MASKS);
    if (quad == 0) store<u8>(entry, suffix, FIRST_SUFFIX_LENGTH);
    prefixes += prefix;
    suffixes += suffix;
  }
  store<u8>(entry, prefixes, PREFIXES_LENGTH);
  store<u8>(entry, prefixes + suffixes, WHOLE_LENGTH);
}

export function buildCodeTables(): void {
  buildQuadCodes();
  for (let i: u32 = 0; i < (LARGE_FIRST_PAIR + 1) * 64; i++) buildOffsetCode(i >> 6, i & 63);
}

export function startQuads(): void {
  position = 0;
}

/** Where no neighbor is significant, the MEL stream says first whether any sample is. */
function readQuad(context: u32, bits: u32): u32 {
  if ((context & CONTEXT) == 0 && !inline.always(readMelSymbol())) return 0;
  return load<u32>(context + (bits & 127) * 4, QUAD_CODES);
}

function readPairs(end: usize, isFirstRow: bool): void {
  let at = position;
  let second: u32 = 0;
  for (let quad: usize = 0; quad < end; quad += 8) {
    // A pair takes at most 30 bits.
    let bits = u32(load<u64>(at >> 3, SHORT_STRING) >> (at & 7));
    const first = inline.always(readQuad(load<u32>(quad, CONTEXTS_ABOVE) | (second & CONTEXT), bits));
    store<u32>(quad, first, QUADS);
    bits >>= first;
    second = 0;
    if (quad + 4 < end) second = inline.always(readQuad(load<u32>(quad, CONTEXTS_ABOVE + 4) | (first & CONTEXT), bits));
    store<u32>(quad, second, QUADS + 4);
    bits >>= second;
    let mode = ((first >> 16) & 1) | ((second >> 15) & 2);
    if (isFirstRow && mode == 3) mode = readMelSymbol() ? LARGE_FIRST_PAIR : SMALL_FIRST_PAIR;
    const entry = (mode * 64 + (bits & 63)) * 8;
    at += ((first + second) & 15) + load<u8>(entry, OFFSET_CODES + WHOLE_LENGTH);
    bits >>= u32(load<u8>(entry, OFFSET_CODES + PREFIXES_LENGTH));
    const suffixes = (bits & 0xff) | ((bits >> u32(load<u8>(entry, OFFSET_CODES + FIRST_SUFFIX_LENGTH))) << 8);
    const offsets = (suffixes & load<u16>(entry, OFFSET_CODES + SUFFIX_MASKS)) + load<u16>(entry, OFFSET_CODES + BASES);
    store<u16>(quad >> 2, offsets, EXPONENT_OFFSETS);
  }
  position = at;
}

/** Fills QUADS, and EXPONENT_OFFSETS with a byte for each. `end` is four times the number of quads. */
export function readQuadRow(end: usize, isFirstRow: bool): void {
  if (isFirstRow) inline.always(readPairs(end, true));
  else inline.always(readPairs(end, false));
}
