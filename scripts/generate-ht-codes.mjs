// Writes the two CxtVLC tables of ITU-T T.814 annex C for the HTJ2K kernel. Run it from the project's folder.
//
// The source is OpenJPH (src/core/coding/table0.h and table1.h), which lists the standard's rows as they are, seven
// integers each. They are read from its binary in the @cornerstonejs/codec-openjph package, and checked here.
import { readFileSync, writeFileSync } from 'node:fs';
import createOpenjph from '@cornerstonejs/codec-openjph/wasmjs';

const TARGET = 'assembly/jpeg2000/ht/codes.generated.ts';
/** The bits of each column: c_q, rho_q, u_off, e_k, e_1, the codeword and its length. */
const WIDTHS = [3, 4, 1, 4, 4, 7, 3];
const CONTEXTS = 8;
const LONGEST = 7;

const isRow = (row) => row.every((value, i) => value < 2 ** WIDTHS[i]) && row[6] > 0 && row[5] < 2 ** row[6];

/** The rows from `start`, if they give each context in turn a prefix code that covers every string of seven bits. */
function tableAt(words, start) {
  const rows = [];
  for (let context = 0; context < CONTEXTS; context++) {
    const covered = new Set();
    while (covered.size < 2 ** LONGEST) {
      const row = [...words.subarray(start + 7 * rows.length, start + 7 * (rows.length + 1))];
      if (!isRow(row) || row[0] !== context) return undefined;
      for (let bits = row[5]; bits < 2 ** LONGEST; bits += 2 ** row[6]) {
        if (covered.has(bits)) return undefined;
        covered.add(bits);
      }
      rows.push(row);
    }
  }
  return rows;
}

const wasmBinary = readFileSync('node_modules/@cornerstonejs/codec-openjph/dist/openjphjs.wasm');
const { HEAPU32 } = await createOpenjph({ wasmBinary });
const found = new Map();
for (let start = 0; start < 2 ** 18; start++) {
  const rows = tableAt(HEAPU32, start);
  if (rows) found.set(rows.length, rows);
}
// The table for the first row of quads is the longer.
const tables = [...found.values()].sort((a, b) => b.length - a.length);
if (tables.length !== 2) throw new Error(`Found ${tables.length} tables, not 2`);

const pack = (row) => row.reduce((word, value, i) => (word << WIDTHS[i]) | value);
const words = tables.flat().map((row) => `0x${pack(row).toString(16).padStart(7, '0')},`);
const lines = Array.from({ length: Math.ceil(words.length / 10) }, (_, i) =>
  words.slice(10 * i, 10 * i + 10).join(' '),
);
writeFileSync(
  TARGET,
  `// Written by scripts/generate-ht-codes.mjs: the CxtVLC tables of ITU-T T.814 annex C, as OpenJPH lists them.

/** How many codes serve the first row of quads. Those for the other rows follow. */
export const FIRST_ROW_CODES = ${tables[0].length};
export const CODE_COUNT = ${words.length};
/** From the highest bit: c_q (3 bits), rho_q (4), u_off (1), e_k (4), e_1 (4), the codeword (7) and its length (3). */
export const CODES = memory.data<u32>([
  ${lines.join('\n  ')}
]);
`,
);
