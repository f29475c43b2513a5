// Decides where a term really stands in a text, and not by chance inside another word or number.

import { isJoinedWord, kindOfWord } from './common-words.js';
import type { Stretch } from './dates.js';
import { type FoldedText, GAP, NO_BREAK } from './fold.js';
import { isDigits, type Term } from './terms.js';

/** From this length a term may be broken by spaces, and a name may carry an initial or a plural: "jsmith". */
const LOOSE_LENGTH = 5;
/** From this length a term counts even in the middle of a longer word or number. */
const UNMISTAKABLE_LENGTH = 8;
/** From this length few ordinary words start or end with a name. */
const SUSPECT_LENGTH = 6;
/** No more letters than this are looked at on each side of a term. */
const LONGEST_AFFIX = 24;
/** An initial or a plural, or letters that no word could go on with. */
const INITIALS = /^(.|[b-df-hj-np-tv-xz]{2,4})$/;

/** The start and the end of the whole words that some letters lie in, or as much of them as lies within `reach`. */
function wordsAround({ breaks }: FoldedText, start: number, end: number, reach = Infinity): [number, number] {
  let [first, last] = [start, end];
  while (breaks[first] === NO_BREAK && start - first < reach) first--;
  while (breaks[last] === NO_BREAK && last - end < reach) last++;
  return [first, last];
}

/** The letters of its word ahead of a term and behind it. Undefined in a known word: Corona is not in "coronal". */
function affixesOf(text: FoldedText, start: number, end: number): [string, string] | undefined {
  const [first, last] = wordsAround(text, start, end, LONGEST_AFFIX);
  const { letters } = text;
  return kindOfWord(letters.slice(first, last)) ? undefined : [letters.slice(first, start), letters.slice(end, last)];
}

/** Whether letters are nothing but words of imaging, each of `shortest` letters or more, as in "CTHEAD". */
function isJoinedWords(letters: string, shortest: number): boolean {
  for (let end = shortest; end <= letters.length; end++)
    if (isJoinedWord(letters.slice(0, end)) && isJoinedWords(letters.slice(end), shortest)) return true;
  return letters === '';
}

/** Whether the rest of a word shows that it was run together with a name. The shorter the name, the more that takes. */
function isRunTogether(text: FoldedText, { letters: { length }, isPatient }: Term, start: number): boolean {
  const affixes = length >= LOOSE_LENGTH || isPatient ? affixesOf(text, start, start + length) : undefined;
  if (affixes === undefined) return false;
  if (length >= LOOSE_LENGTH && affixes.includes('') && INITIALS.test(affixes.join(''))) return true;
  return affixes.every((affix) => isJoinedWords(affix, length > 3 ? 2 : 3));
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
  return !isNumber && !term.isPhrase && isUnbroken && isRunTogether(text, term, start);
}

/** Whether a term starts or ends a word that is not known. */
function isAtEdge(text: FoldedText, { letters }: Term, start: number): boolean {
  const end = start + letters.length;
  return !text.breaks.slice(start + 1, end).includes(GAP) && affixesOf(text, start, end)?.includes('') === true;
}

/** The whole words in which a term stands. */
export function findTerm(text: FoldedText, term: Term, counts = countsAt): Stretch[] {
  const { letters, starts, ends } = text;
  const found: Stretch[] = [];
  for (let at = letters.indexOf(term.letters); at >= 0; at = letters.indexOf(term.letters, at + 1)) {
    if (!counts(text, term, at)) continue;
    const [first, end] = wordsAround(text, at, at + term.letters.length);
    found.push([starts[first], ends[end - 1]]);
    // The rest of this word is covered.
    at = Math.max(at, end - term.letters.length);
  }
  return found;
}

/** The words that may be the patient's name or may hold it by chance, so that only a person can tell. */
export function findDoubts(text: FoldedText, term: Term): Stretch[] {
  if (term.reach === 'doubtful') return findTerm(text, term);
  return term.isPatient && term.letters.length >= SUSPECT_LENGTH ? findTerm(text, term, isAtEdge) : [];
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
