// Decides where a term really stands in a text, and not by chance inside another word or number.

import { kindOfWord } from './common-words.js';
import type { Stretch } from './dates.js';
import { type FoldedText, GAP, NO_BREAK } from './fold.js';
import { isDigits, type Term } from './terms.js';

/** From this length a term may be broken by spaces, and a name may carry an initial or a plural: "jsmith". */
const LOOSE_LENGTH = 5;
/** From this length a term counts even in the middle of a longer word or number. */
const UNMISTAKABLE_LENGTH = 8;
const MODALITIES = ['ct', 'mr', 'mri', 'pet', 'rt'];

/** The start and the end of the whole words that some letters lie in. */
function wordsAround({ breaks }: FoldedText, start: number, end: number): [number, number] {
  let [first, last] = [start, end];
  while (breaks[first] === NO_BREAK) first--;
  while (breaks[last] === NO_BREAK) last++;
  return [first, last];
}

/** Whether the rest of a word is an initial, a plural, or a word of imaging, as in "SMITHCT". */
function isAffix(rest: string): boolean {
  return rest.length === 1 || MODALITIES.includes(rest) || (rest.length > 3 && kindOfWord(rest) === 'common');
}

function countsAt(text: FoldedText, term: Term, start: number): boolean {
  const { letters, breaks } = text;
  const { length } = term.letters;
  const end = start + length;
  const isNumber = isDigits(term.letters);
  let first = start;
  while (isNumber && breaks[first] === NO_BREAK && letters[first - 1] === '0') first--;
  const [opens, closes] = [breaks[first] !== NO_BREAK, breaks[end] !== NO_BREAK];
  const isUnbroken = !breaks.slice(start + 1, end).includes(GAP);
  if (opens && closes) return isUnbroken || term.isPhrase || length >= LOOSE_LENGTH;
  if (term.reach !== 'anywhere' || !(isUnbroken || opens)) return false;
  if (length >= UNMISTAKABLE_LENGTH) return true;
  if (length < LOOSE_LENGTH || isNumber || term.isPhrase || !isUnbroken) return false;
  if (!opens && !closes) return false;
  const [wordStart, wordEnd] = wordsAround(text, start, end);
  return isAffix(opens ? letters.slice(end, wordEnd) : letters.slice(wordStart, start));
}

/** The whole words in which a term stands. */
export function findTerm(text: FoldedText, term: Term): Stretch[] {
  const { letters, starts, ends } = text;
  const found: Stretch[] = [];
  for (let at = letters.indexOf(term.letters); at >= 0; at = letters.indexOf(term.letters, at + 1)) {
    if (!countsAt(text, term, at)) continue;
    const [first, end] = wordsAround(text, at, at + term.letters.length);
    found.push([starts[first], ends[end - 1]]);
    // The rest of this word is covered.
    at = Math.max(at, end - term.letters.length);
  }
  return found;
}

/** The text with up to three X for each stretch, so that it never grows. Stretches that nearly touch become one. */
export function crossOut(text: string, stretches: readonly Stretch[]): string {
  const joined: [number, number][] = [];
  for (const [start, end] of [...stretches].sort(([a], [b]) => a - b)) {
    const last = joined.at(-1);
    if (last && (start <= last[1] || /^[ ,^]{1,2}$/.test(text.slice(last[1], start)))) last[1] = Math.max(last[1], end);
    else joined.push([start, end]);
  }
  const pieces = joined.map(
    ([start, end], i) => text.slice(joined[i - 1]?.[1] ?? 0, start) + 'X'.repeat(Math.min(end - start, 3)),
  );
  return pieces.join('') + text.slice(joined.at(-1)?.[1] ?? 0);
}
