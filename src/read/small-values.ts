// Which parts of a scanned file `open` keeps in memory.

import type { Tape } from '../dataset/store/tape.js';
import { VR_BY_NUMBER } from '../dataset/store/vr-numbers.js';
import { entryOfTag } from '../standard/dictionary.js';
import { FLOAT_PIXEL_DATA, PIXEL_DATA } from '../standard/tag.js';
import { VR_RULES } from '../standard/vr.js';
import {
  BLOCK_KIND,
  ENTRY_INFO,
  ENTRY_TAG,
  FILE_BODY_OFFSET,
  FILE_PAUSED,
  FILE_ROOT_BLOCK,
  INFO_CONTAINER,
  INFO_VR_MASK,
  KIND_DATASET,
  KIND_FRAGMENTS,
  ROW_WORDS,
} from '../wasm/tape-layout.js';

export type Range = [start: number, end: number];

/** Values this close are read together, with the headers between them. */
const BRIDGED_GAP = 1024;

function isBinary(tag: number, info: number): boolean {
  const stated = VR_BY_NUMBER[info & INFO_VR_MASK];
  if (stated !== 'UN') return VR_RULES[stated].kind === 'binary';
  return !/^(text|number|bigint)/.test(entryOfTag(tag)?.shape ?? '');
}

function isKept(tape: Tape, row: number, largeSize: number, keepsPixels: boolean): boolean {
  const tag = tape.words[row + ENTRY_TAG];
  const info = tape.words[row + ENTRY_INFO];
  if (info & INFO_CONTAINER && tape.words[tape.blockOf(row) + BLOCK_KIND] !== KIND_FRAGMENTS) return false;
  if (tag >= FLOAT_PIXEL_DATA && tag <= PIXEL_DATA && !keepsPixels) return false;
  return tape.lengthOf(row) <= largeSize || !isBinary(tag, info);
}

function extend(ranges: Range[], start: number, end: number): void {
  const last = ranges.at(-1);
  if (last && start >= last[0] && start <= last[1] + BRIDGED_GAP) last[1] = Math.max(last[1], end);
  else ranges.push([start, end]);
}

/** The sorted ranges that hold every value but the large binary ones. The first starts at offset 0. */
export function rangesToKeep(tape: Tape, largeSize: number): Range[] {
  const found: Range[] = [[0, tape.words[tape.base + FILE_BODY_OFFSET]]];
  const root = tape.topBlock(FILE_ROOT_BLOCK);
  for (let block = tape.base + ROW_WORDS; block <= root; block = tape.endOf(block)) {
    if (tape.words[block + BLOCK_KIND] !== KIND_DATASET) continue;
    const keepsPixels = block !== root || !(tape.flags & FILE_PAUSED);
    for (let row = block + ROW_WORDS; row < tape.endOf(block); row += ROW_WORDS) {
      const start = tape.offsetOf(row);
      extend(found, start, start + (isKept(tape, row, largeSize, keepsPixels) ? tape.lengthOf(row) : 0));
    }
  }
  const merged: Range[] = [];
  for (const [start, end] of found.sort((a, b) => a[0] - b[0])) extend(merged, start, end);
  return merged;
}
