// Turns an identifier into the terms to look for: its parts, alone and in pairs, and their other spellings.

import { kindOfWord } from './common-words.js';
import { foldedWords, isUnspaced } from './fold.js';
import type { IdentifierKind } from './identifiers.js';

/**
 * Where a term counts: `anywhere`; in `text` but not in code strings, whose defined terms it could be; or, for a
 * `doubtful` one, nowhere, though a person is told that it was seen.
 */
export type Reach = 'anywhere' | 'text' | 'doubtful';

export interface Term {
  /** Folded, with nothing between the words. */
  readonly letters: string;
  readonly reach: Reach;
  /** Whether it is made of several words, so that it must start and end where words do. */
  readonly isPhrase: boolean;
  /** Whether it is a word of the patient's own name, which is worth a closer look. */
  readonly isPatient?: boolean;
}

const SHORTEST_NAME = 3;
const SHORTEST_RECORD = 4;
const SHORTEST_OTHER = 5;
/** Pairs grow with the square of the words, and no real name has more. */
const MOST_NAME_WORDS = 8;

const isFiller = (word: string): boolean => kindOfWord(word) === 'filler';
const isDistinctive = (word: string): boolean => (kindOfWord(word) ?? 'code') === 'code';
export const isDigits = (word: string): boolean => /^\d+$/.test(word);
const wordTerm = (letters: string, reach: Reach = 'anywhere'): Term => ({ letters, reach, isPhrase: false });

/** Such as 000000 or XXXX, and the round numbers that settings have. */
const isPlaceholder = (letters: string): boolean => /^(.)\1*$|^\d{1,2}0{2,3}$/.test(letters);

function phraseTerm(words: readonly string[]): Term {
  const isRare = words.some((word) => word.length > 1 && kindOfWord(word) === undefined);
  return { letters: words.join(''), reach: isRare ? 'anywhere' : 'text', isPhrase: true };
}

/** Müller is also written Mueller, and the reverse. */
function spellingsOf(name: string): Set<string> {
  const composed = name.normalize().toLowerCase();
  const long = composed.replace(/[äæ]/g, 'ae').replace(/[öø]/g, 'oe').replace(/ü/g, 'ue').replace(/å/g, 'aa');
  return new Set([name, long, composed.replace(/(?<=\p{L})([aou])e(?=\p{L}{3})/gu, '$1')]);
}

function termsOfWord(word: string, isPatient: boolean): Term[] {
  if (isFiller(word) || isPlaceholder(word)) return [];
  if (isDigits(word)) return word.length >= SHORTEST_OTHER ? [wordTerm(word)] : [];
  const length = isUnspaced(word) ? [...word.normalize()].length + 1 : word.length;
  if (length >= SHORTEST_NAME && isDistinctive(word))
    return [{ ...wordTerm(word, kindOfWord(word) ? 'text' : 'anywhere'), isPatient }];
  return isPatient ? [wordTerm(word, 'doubtful')] : [];
}

/** One group of a name: each word, and each two in either order, also with one as an initial. */
function termsOfName(name: string, isPatient: boolean): Term[] {
  const words = foldedWords(name).slice(0, MOST_NAME_WORDS);
  // "O'Neil" and "van der Berg" are also typed as one word, and "Smith2" without its number.
  const joined = name.split('^').map((component) => foldedWords(component).slice(0, MOST_NAME_WORDS));
  const parts = new Set([
    ...words,
    ...joined.filter((component) => !component.every(isFiller)).map((component) => component.join('')),
    ...words.flatMap((word) => word.match(/\D{4,}/g) ?? []),
  ]);
  const terms = [...parts].flatMap((word) => termsOfWord(word, isPatient));
  for (const [i, first] of words.entries()) {
    for (const [j, second] of words.entries()) {
      if (i === j || isDigits(first + second) || (isFiller(first) && isFiller(second))) continue;
      if (first.length + second.length > SHORTEST_NAME || isUnspaced(first)) terms.push(phraseTerm([first, second]));
      if (second.length >= SHORTEST_NAME && isDistinctive(second) && !isDigits(second))
        terms.push(phraseTerm([first[0], second]), phraseTerm([second, first[0]]));
    }
  }
  return terms;
}

/** The whole, and its long runs of digits, which are often typed without a prefix or leading zeros. */
function termsOfNumber(text: string, shortest: number): Term[] {
  const words = foldedWords(text);
  if (!words.some(isDistinctive)) return [];
  const whole = words.join('');
  const runs = (text.match(/[1-9]\d*/g) ?? []).filter((run) => run.length > SHORTEST_RECORD);
  const tail = isDigits(whole) && words.length > 2 ? [words.slice(-2).join('')] : [];
  const isUsable = (letters: string): boolean => letters.length >= shortest && !isPlaceholder(letters);
  return [whole, ...runs, ...tail.filter((letters) => letters.length > 6)].filter(isUsable).map((one) => wordTerm(one));
}

/** The whole, its distinctive words, and those with their neighbors, so that "Saint Orrin" goes as one. */
function termsOfPlace(text: string): Term[] {
  const words = foldedWords(text);
  const isRare = (word: string): boolean => word.length >= SHORTEST_NAME && isDistinctive(word) && !isDigits(word);
  if (!words.some((word) => isRare(word) || isUnspaced(word))) return [];
  const terms = [phraseTerm(words)];
  for (const [i, word] of words.entries()) {
    if (word.length >= SHORTEST_OTHER || !isDigits(word)) terms.push(...termsOfWord(word, false));
    if (i > 0 && (isRare(word) || isRare(words[i - 1]))) terms.push(phraseTerm([words[i - 1], word]));
  }
  return terms;
}

export function termsOf(kind: Exclude<IdentifierKind, 'date'>, text: string): Term[] {
  return text.split('\\').flatMap((value) => {
    if (kind === 'place') return [...spellingsOf(value)].flatMap(termsOfPlace);
    if (kind !== 'patient' && kind !== 'person')
      return termsOfNumber(value, kind === 'record' ? SHORTEST_RECORD : SHORTEST_OTHER);
    const groups = value.split('=').flatMap((group) => [...spellingsOf(group)]);
    return groups.flatMap((group) => termsOfName(group, kind === 'patient'));
  });
}
