import { corrupt, uint16At } from './markers.js';

/** Stores the counts and symbols of each table in a DHT segment: DC tables at 0 to 3, AC tables at 4 to 7. */
export function readHuffmanTables(body: Uint8Array, tables: (Uint8Array | undefined)[]): void {
  for (let at = 0; at < body.length; ) {
    let symbols = 0;
    let freeCodes = 1;
    for (let length = 1; length <= 16; length++) {
      symbols += body[at + length];
      freeCodes = freeCodes * 2 - body[at + length];
    }
    const end = at + 17 + symbols;
    if (!(end <= body.length)) throw corrupt('has an incomplete Huffman table');
    if (freeCodes < 0 || symbols > 256 || (body[at] & ~0x13) !== 0) throw corrupt('has an impossible Huffman table');
    tables[(body[at] >> 4) * 4 + (body[at] & 3)] = body.subarray(at + 1, end);
    at = end;
  }
}

// The typical tables of T.81 annex K.3, for luma and for chroma: how many codes have each length from 1 to 16, and
// in hex the AC symbols whose codes are shorter than 16 bits. All other symbols follow in ascending order.
const DC_COUNTS = [
  [0, 1, 5, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0],
  [0, 3, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0],
];
const AC_COUNTS = [
  [0, 2, 1, 3, 3, 2, 4, 3, 5, 5, 4, 4, 0, 0, 1, 125],
  [0, 2, 1, 2, 4, 4, 3, 4, 7, 5, 4, 4, 0, 1, 2, 119],
];
const FREQUENT_AC_SYMBOLS = [
  '1 2 3 0 4 11 5 12 21 31 41 6 13 51 61 7 22 71 14 32 81 91 a1 8 23 42 b1 c1 15 52 d1 f0 24 33 62 72 82',
  '0 1 2 3 11 4 5 21 31 6 12 41 51 7 61 71 13 22 32 81 8 14 42 91 a1 b1 c1 9 23 33 52 f0 15 62 72 d1 a 16 24 34 e1 25 f1',
];

/** The table that Motion JPEG and some slide scanners mean when they leave table 0 or 1 out. */
export function typicalTable(id: number, isAc: boolean): Uint8Array {
  const bytes = Array.from({ length: 256 }, (_, symbol) => symbol);
  if (!isAc) return Uint8Array.from([...DC_COUNTS[id], ...bytes.slice(0, 12)]);
  const frequent = FREQUENT_AC_SYMBOLS[id].split(' ').map((digits) => Number.parseInt(digits, 16));
  const rest = bytes.filter((symbol) => symbol % 16 >= 1 && symbol % 16 <= 10 && !frequent.includes(symbol));
  return Uint8Array.from([...AC_COUNTS[id], ...frequent, ...rest]);
}

/** Stores the 64 steps of each table in a DQT segment, in zigzag order. */
export function readQuantizationTables(body: Uint8Array, tables: (Uint16Array | undefined)[]): void {
  for (let at = 0; at < body.length; ) {
    const isWide = body[at] >> 4 !== 0;
    const end = at + 1 + (isWide ? 128 : 64);
    if (end > body.length) throw corrupt('has an incomplete quantization table');
    const steps = new Uint16Array(64);
    for (let k = 0; k < 64; k++) steps[k] = isWide ? uint16At(body, at + 1 + 2 * k) : body[at + 1 + k];
    tables[body[at] & 15] = steps;
    at = end;
  }
}

/** A Huffman table for an encoder. */
export interface HuffmanCode {
  /** The 16 counts and the symbols, as a DHT segment holds them. */
  readonly definition: number[];
  /** By symbol. */
  readonly codes: number[];
  readonly lengths: number[];
}

/** The shortest code lengths of at most 16 bits for ascending weights, by the package-merge method. */
function limitedLengths(weights: readonly number[]): number[] {
  const leaves = weights.map((weight, index) => ({ weight, members: [index] }));
  let items = leaves;
  for (let depth = 1; depth < 16; depth++) {
    const merged = [...leaves];
    for (let i = 1; i < items.length; i += 2) {
      const [first, second] = [items[i - 1], items[i]];
      merged.push({ weight: first.weight + second.weight, members: first.members.concat(second.members) });
    }
    items = merged.sort((a, b) => a.weight - b.weight);
  }
  const lengths = weights.map(() => 0);
  for (const { members } of items.slice(0, 2 * weights.length - 2)) for (const index of members) lengths[index]++;
  return lengths;
}

/** The code that spends the fewest bits on symbols that occur `counts` times. */
export function optimalCode(counts: readonly number[]): HuffmanCode {
  const used = counts.flatMap((count, symbol) => (count > 0 ? [symbol] : [])).sort((a, b) => counts[a] - counts[b]);
  // A symbol that never occurs takes the code of all ones, which T.81 annex C reserves.
  const [, ...usedLengths] = limitedLengths([0, ...used.map((symbol) => counts[symbol])]);
  const definition = new Array<number>(16).fill(0);
  const codes = counts.map(() => 0);
  const lengths = counts.map(() => 0);
  for (let length = 1, code = 0; length <= 16; length++, code *= 2) {
    for (const symbol of used.filter((_, i) => usedLengths[i] === length)) {
      definition[length - 1]++;
      definition.push(symbol);
      codes[symbol] = code++;
      lengths[symbol] = length;
    }
  }
  return { definition, codes, lengths };
}
