// What the packets of a tile say of its code-blocks. A frame may have a million blocks, so they are not objects.
import { BYPASS, HIGH_THROUGHPUT, PASSES_BEFORE_BYPASS, TERMINATE_PASSES } from '../../../wasm/jpeg-2000-layout.js';
import { widthOf } from './area.js';
import type { Band } from './tile.js';

/** The words of a block's record. `lengthBits` is Lblock of T.800 B.10.7.1, and 0 until a packet includes the block. */
export const Block = { zeroPlanes: 0, lengthBits: 1, passes: 2, firstChunk: 3, lastChunk: 4, size: 5 } as const;

/** The words of a chunk's record. A chunk is what one packet holds of one codeword segment. */
export const Chunk = { start: 0, length: 1, firstPass: 2, next: 3, size: 4 } as const;

/** Records of 32-bit words, which start as zeros. No record lies at 0. */
export class Records {
  /** Replaced when it grows. */
  words = new Int32Array(1024);
  length = 1;

  add(size: number): number {
    const at = this.length;
    this.length += size;
    if (this.length > this.words.length) {
      const words = new Int32Array(2 * this.length);
      words.set(this.words);
      this.words = words;
    }
    return at;
  }
}

/** The record of the block in a column and row of its band's partition. */
export function blockAt({ records, blocks }: Band, column: number, row: number): number {
  return records + ((row - blocks.y0) * widthOf(blocks) + column - blocks.x0) * Block.size;
}

/** The first pass of the codeword segment after that of `pass` (tables D.8 and D.9, and T.814 B.2). */
export function segmentEnd(style: number, pass: number): number {
  if (style & HIGH_THROUGHPUT) return pass + (pass % 3 === 1 ? 2 : 1);
  if (style & TERMINATE_PASSES) return pass + 1;
  if (!(style & BYPASS)) return 2 ** 30;
  // The two raw passes of a bit-plane share a segment.
  return pass < PASSES_BEFORE_BYPASS ? PASSES_BEFORE_BYPASS : pass + (pass % 3 === 1 ? 2 : 1);
}
