// The quick way to the commonest values: straight from a row, with no element made. Whatever is at all unusual is
// left to the general way, which gives the same results.
import type { DictionaryEntry } from '../../standard/dictionary.js';
import { ENTRY_INFO, ENTRY_LENGTH, ENTRY_OFFSET, FIRST_LONG_VR, INFO_IMPLICIT } from '../../wasm/tape-layout.js';
import { VR_BY_NUMBER } from '../store/vr-numbers.js';
import { endWithoutPadding, plainText } from '../text/read-text.js';
import { plainDecimal, plainDecimals } from './read-decimals.js';

const SPACE = 0x20;

/** A little-endian value in memory that has the dictionary's VR and raises no doubt; otherwise undefined. */
export function plainValue(
  { words, bytes }: { words: Uint32Array; bytes: Uint8Array },
  row: number,
  { vr, shape }: DictionaryEntry,
): string | number | number[] | undefined {
  const info = words[row + ENTRY_INFO];
  const start = words[row + ENTRY_OFFSET];
  const end = start + words[row + ENTRY_LENGTH];
  const hasDictionaryVr = info < FIRST_LONG_VR ? VR_BY_NUMBER[info] === vr : info === INFO_IMPLICIT;
  if (!hasDictionaryVr || end > bytes.length) return undefined;
  if (shape === 'text') {
    const isFreeText = vr === 'LT' || vr === 'ST' || vr === 'UT';
    if (isFreeText || bytes[start] === SPACE) return undefined;
    return plainText(bytes, start, endWithoutPadding(bytes, start, end)) || undefined;
  }
  if (vr === 'US') return shape === 'number' && end - start === 2 ? bytes[start] | (bytes[start + 1] << 8) : undefined;
  if (vr !== 'DS' && vr !== 'IS') return undefined;
  if (shape === 'numbers') return plainDecimals(bytes, start, end, vr === 'DS');
  const value = plainDecimal(bytes, start, endWithoutPadding(bytes, start, end), vr === 'DS');
  return Number.isNaN(value) ? undefined : value;
}
