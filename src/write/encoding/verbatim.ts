// Which stored elements can go out exactly as they came in, header and all.

import type { WarningCode } from '../../base/codes.js';
import type { Tape } from '../../dataset/store/tape.js';
import { PIXEL_GROUP, SPECIFIC_CHARACTER_SET } from '../../standard/tag.js';
import {
  BLOCK_KIND,
  ENTRY_INFO,
  ENTRY_TAG,
  FIRST_LONG_VR,
  INFO_BIG_ENDIAN,
  INFO_CONTAINER,
  INFO_IMPLICIT,
  INFO_UNDEFINED_LENGTH,
  INFO_VR_MASK,
  KIND_FRAGMENTS,
  ROW_WORDS,
} from '../../wasm/tape-layout.js';

const DELIMITER_SIZE = 8;

/** After these, the rows no longer describe the bytes one to one, or the bytes do not conform. */
const BODY_REPAIRS: readonly WarningCode[] = [
  'meta-in-dataset',
  'exchanged-halves',
  'exchanged-rows-columns',
  'byte-order-switch',
  'missing-vr',
  'unexpected-vr',
  'unknown-vr',
  'wrong-length',
  'odd-length',
  'undefined-length',
  'stray-delimiter',
  'missing-delimiter',
  'delimiter-length',
  'opaque-sequence',
  'broken-fragments',
  'defined-length-fragments',
  'duplicate-tag',
  'unordered-tags',
  'skipped-junk',
  'trailing-junk',
  'truncated',
];

/** Whether the file's elements were read just as they are stated. */
export function isPristine(tape: Tape): boolean {
  if (tape.partial || tape.options.characterSet !== undefined) return false;
  return !tape.log?.list.some(({ code }) => BODY_REPAIRS.includes(code));
}

export function hasEncoding(info: number, encoding: number): boolean {
  return (info & (INFO_IMPLICIT | INFO_BIG_ENDIAN)) === encoding;
}

/** Where the header of a pristine file's element starts. */
export function startOfRow(tape: Tape, row: number): number {
  return tape.offsetOf(row) - ((tape.words[row + ENTRY_INFO] & INFO_VR_MASK) >= FIRST_LONG_VR ? 12 : 8);
}

/** Where it ends, behind its delimiter if it has one. */
export function endOfRow(tape: Tape, row: number): number {
  const isDelimited = tape.words[row + ENTRY_INFO] & INFO_UNDEFINED_LENGTH;
  return tape.offsetOf(row) + tape.lengthOf(row) + (isDelimited ? DELIMITER_SIZE : 0);
}

/** Whether an element is, or holds, pixels or a character set: those depend on more than the encoding. */
export function needsAttention(tape: Tape, row: number): boolean {
  const { words } = tape;
  const tag = words[row + ENTRY_TAG];
  if (tag >>> 16 === PIXEL_GROUP || tag === SPECIFIC_CHARACTER_SET) return true;
  if (!(words[row + ENTRY_INFO] & INFO_CONTAINER)) return false;
  const block = tape.blockOf(row);
  if (words[block + BLOCK_KIND] === KIND_FRAGMENTS) return true;
  for (let child = block + ROW_WORDS, end = tape.endOf(block); child < end; child += ROW_WORDS) {
    if (needsAttention(tape, child)) return true;
  }
  return false;
}
