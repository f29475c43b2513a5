// Looks for identifiers in bytes of unknown meaning. Short terms would match noise, so only long ones count here.

import type { CharacterSet } from '../../dataset/text/character-set.js';
import { decodeAs, decodeText } from '../../dataset/text/decode-text.js';
import { isAscii, isUnspaced, plainForm } from './fold.js';
import { findUids } from './patterns.js';
import { isDigits, type Term } from './terms.js';

const SHORTEST_WORD = 5;
const SHORTEST_NUMBER = 7;
/** Other scripts than Latin are decoded many ways, each of which makes a string as long as the bytes. */
const OTHER_ENCODINGS = ['utf-8', 'utf-16le', 'utf-16be'];

function isLongEnough({ letters, reach }: Term): boolean {
  if (reach !== 'anywhere') return false;
  // A lookup table counts up through these.
  if (isDigits(letters)) return letters.length >= SHORTEST_NUMBER && !'0123456789'.includes(letters);
  return letters.length >= SHORTEST_WORD || isUnspaced(letters);
}

export class BinarySearch {
  private readonly pattern: RegExp | undefined;
  private readonly isLatinOnly: boolean;

  /** `dates` are as YYYYMMDD, and `originals` are the identifiers as the file spells them. */
  constructor(
    terms: readonly Term[],
    dates: readonly string[],
    originals: readonly string[],
    private readonly allowsUids: boolean,
  ) {
    const reordered = dates.flatMap((date) => {
      const [year, month, day] = [date.slice(0, 4), date.slice(4, 6), date.slice(6)];
      return [date, day + month + year, month + day + year];
    });
    const spelled = [...terms.filter(isLongEnough).map(({ letters }) => letters), ...reordered];
    const sources = spelled.map((letters) => [...letters].join('[-/.:_^, ]{0,2}'));
    this.pattern = sources.length > 0 ? new RegExp(sources.join('|')) : undefined;
    this.isLatinOnly = originals.every(isAscii);
  }

  /** `holdsSamples` says that the bytes are 16-bit numbers, which must not be taken for UTF-16. */
  findsIn(bytes: Uint8Array, characterSet: CharacterSet, holdsSamples: boolean): boolean {
    const { pattern } = this;
    const single = decodeAs('latin1', bytes);
    if (!this.allowsUids && findUids(single).length > 0) return true;
    if (pattern === undefined) return false;
    if (pattern.test(plainForm(holdsSamples ? single : single.replaceAll('\0', '')))) return true;
    if (this.isLatinOnly || holdsSamples) return false;
    const readings = [
      decodeText(bytes, characterSet, 'UT'),
      ...OTHER_ENCODINGS.flatMap((label) => [decodeAs(label, bytes), decodeAs(label, bytes.subarray(1))]),
    ];
    return readings.some((text) => pattern.test(plainForm(text)));
  }
}
