// What gives identity away by its form alone, whoever it belongs to.

import { STANDARD_ROOT } from '../../standard/uid-name.js';
import { kindOfWord } from './common-words.js';
import type { Stretch } from './dates.js';
import { plainForm } from './fold.js';

/** Shorter dotted numbers are software versions. */
export const SHORTEST_UID = 18;
export const POOLED_AGE = 90;

const UID = /(?<![\d.])(?:[012](?:\.\d+){4,}|2\.25\.\d+)/g;
const EMAIL = /[\w.+-]{1,64}@[\w-]{1,64}(?:\.[\w-]{1,64}){1,8}/g;
const LINK = /\b(?:https?:\/\/|www\.)\S+/gi;
/** Seven digits or more, a telephone number, or a US social security number. */
const LONG_NUMBER = /(?<!\d\.?)\d{7,}|\+\d[\d -]{7,16}\d|(?:\(\d{3}\) ?|(?<!\d)\d{3}[-.])\d{2,3}[-.]\d{4}(?!\d)/g;
const COMPACT_DATE = /^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d$/;
/** In capitals a title needs its period, since MR, MRS, MS and DR are techniques. */
const TITLED = /(?<![A-Za-z])(?:(?:Dr|Mr|Mrs|Ms|Miss|Prof)[. _]|(?:DR|dr|PROF)\.) ?(?:[A-Z]\. ?)*([A-Za-zÀ-ž'-]{2,})/g;
/** "94 y/o" or "55F". Lower numbers before an F are catheter sizes and isotopes, and 99M may be technetium. */
const AGE =
  /(?<![\d.])(\d{1,3})[ -]?(?:y\/?o[fm]?|y\.o\.|(?:years?|yrs?)[ -]old|y)(?![a-z])|\b(2[5-9]|[3-9]\d|10\d)[FM]\b(?!-? ?Tc)/gi;

function stretchesOf(text: string, pattern: RegExp, isHit?: (match: RegExpExecArray) => boolean): Stretch[] {
  const matches = [...text.matchAll(pattern)].filter((match) => isHit?.(match) ?? true);
  return matches.map((match) => [match.index, match.index + match[0].length]);
}

/** A UID that is quoted in text would lead back to the original. */
export const findUids = (text: string): Stretch[] =>
  stretchesOf(text, UID, ([uid]) => uid.length >= SHORTEST_UID && !uid.startsWith(STANDARD_ROOT));

/** Ages from `least` years up. */
export const findAges = (text: string, least: number): Stretch[] =>
  stretchesOf(text, AGE, ([, years, beforeSex]) => Number(years ?? beforeSex) >= least);

/** Addresses, long numbers, and names that follow a title. "Mr Brain" is an examination, and "Dr Hand" a person. */
export function findContacts(text: string, sparesDates: boolean): Stretch[] {
  const isNumber = ([digits]: RegExpExecArray): boolean => !(sparesDates && COMPACT_DATE.test(digits));
  const isName = ([titled, word]: RegExpExecArray): boolean =>
    !/^Mr?s?[. _]/.test(titled) || kindOfWord(plainForm(word)) === undefined;
  return [
    ...[EMAIL, LINK].flatMap((pattern) => stretchesOf(text, pattern)),
    ...stretchesOf(text, LONG_NUMBER, isNumber),
    ...stretchesOf(text, TITLED, isName),
  ];
}
