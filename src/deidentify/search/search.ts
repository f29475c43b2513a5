// The search for one file's identifiers in the values that its output keeps.

import { BinarySearch } from './binary.js';
import { findDates, keysOfDate, type Stretch } from './dates.js';
import { foldedWords, foldText } from './fold.js';
import type { IdentifierKind } from './identifiers.js';
import { crossOut, findDoubts, findTerm } from './match.js';
import { findAges, findContacts, findUids } from './patterns.js';
import { isDigits, type Term, termsOf } from './terms.js';

/**
 * A `code` string; text that an option has `retained`, which may name the site or the device but no person; other
 * `text`; or text that a person `typed`, in which anyone's identity is looked for.
 */
export type TextKind = 'code' | 'retained' | 'text' | 'typed';

/** What the options of the profile let stay in text. */
export interface Allowances {
  readonly uids: boolean;
  readonly dates: boolean;
  /** Ages below this many years. */
  readonly agesBelow: number;
}

export interface TextResult {
  /** The text with every identifier crossed out. */
  readonly text: string;
  /** Whether a part of the patient's name may still be in it, where it could stand by chance. */
  readonly isDoubtful: boolean;
}

const REACH_ORDER = ['doubtful', 'text', 'anywhere'];
const SHORTEST_NUMBER = 6;
/** Scanners number series in hundreds, as in 10001, so a pair of zeros is no sign of an ID. */
const SHORT_NUMBER = /^(?!.*00)[1-9]\d{4}$/;
/** A date as a number, which may go on with the time of day. */
const DATE_AS_NUMBER = /^\d{8}(\d\d){0,3}(\.\d*)?$/;
const MOST_REMEMBERED = 1024;

/** What equipment and earlier de-identifiers write for "no date" identifies nobody. */
const isTrueDate = (date: string): boolean => /^(19[1-9]\d|20\d\d)\d{4}$/.test(date) && date !== '19700101';

/** Of two terms with the same letters, the one that is looked for more widely stands for both. */
const rankOf = (term: Term | undefined): number =>
  term ? 2 * REACH_ORDER.indexOf(term.reach) + (term.isPatient ? 1 : 0) : -1;

export class Search {
  private readonly terms: Term[];
  /** The letters of the terms that lead to a person. */
  private readonly personal = new Set<string>();
  private readonly dates: string[] = [];
  private readonly dateKeys: Set<string>;
  /** The long numbers that lead to the patient, and those together with the numbers of orders and devices. */
  private readonly recordNumbers = new Set<string>();
  private readonly numbers = new Set<string>();
  /** The IDs and serial numbers of five digits, which a measurement could equal by chance. */
  private readonly shortNumbers = new Set<string>();
  private readonly results: Record<TextKind, Map<string, TextResult>> = {
    code: new Map(),
    retained: new Map(),
    text: new Map(),
    typed: new Map(),
  };
  private binarySearch: BinarySearch | undefined;

  /** `identifiers` is the list of `Identifiers`. A station is often named after its `model`, which is no secret. */
  constructor(
    private readonly identifiers: readonly string[],
    model: string,
    private readonly allowed: Allowances,
  ) {
    const terms = new Map<string, Term>();
    const modelLetters = foldedWords(model).join('');
    for (let i = 0; i < identifiers.length; i += 2) {
      const [kind, text] = [identifiers[i] as IdentifierKind, identifiers[i + 1]];
      if (kind === 'date' && isTrueDate(text)) this.dates.push(text);
      for (const term of kind === 'date' ? [] : termsOf(kind, text)) {
        const { letters } = term;
        if (kind === 'device' && !/\d{4}/.test(letters) && modelLetters.includes(letters)) continue;
        if (rankOf(term) > rankOf(terms.get(letters))) terms.set(letters, term);
        if (kind !== 'place' && kind !== 'device') this.personal.add(letters);
        if ((kind === 'record' || kind === 'device') && SHORT_NUMBER.test(letters)) this.shortNumbers.add(letters);
        if (!isDigits(letters) || letters.length < SHORTEST_NUMBER || letters.endsWith('000')) continue;
        if (kind !== 'place') this.numbers.add(letters);
        if (kind === 'record') this.recordNumbers.add(letters);
      }
    }
    this.terms = [...terms.values()];
    this.dateKeys = new Set(this.dates.flatMap(keysOfDate));
  }

  get binary(): BinarySearch {
    this.binarySearch ??= new BinarySearch(this.terms, this.dates, this.identifiers, this.allowed.uids);
    return this.binarySearch;
  }

  /** The files of a series repeat their text, so each result is remembered. */
  inText(text: string, kind: TextKind): TextResult {
    const results = this.results[kind];
    let result = results.get(text);
    if (result === undefined) {
      result = this.examine(text, kind);
      if (results.size === MOST_REMEMBERED) results.clear();
      if (text.length <= MOST_REMEMBERED) results.set(text, result);
    }
    return result;
  }

  /** Whether one of the values is an ID, a serial number or a date. A fraction's digits do not count. */
  inNumbers(text: string, findsShort: boolean): boolean {
    const isFound = (number: string): boolean =>
      this.numbers.has(number) ||
      (findsShort && this.shortNumbers.has(number)) ||
      (DATE_AS_NUMBER.test(number) && this.hasDate(number));
    return text.split('\\').some((number) => isFound(number.trim().replace(/^\+?0*|\.0*$/g, '')));
  }

  /** Whether a component is the patient's ID or the like. Nearly every UID holds a date and a serial number. */
  inUid(text: string): boolean {
    return this.recordNumbers.size > 0 && text.split(/[.\\]/).some((number) => this.recordNumbers.has(number));
  }

  hasDate(value: string): boolean {
    return this.dates.includes(value.slice(0, 8));
  }

  private examine(text: string, kind: TextKind): TextResult {
    const { allowed } = this;
    const folded = foldText(text);
    const terms = kind === 'retained' ? this.terms.filter(({ letters }) => this.personal.has(letters)) : this.terms;
    const sought = terms.filter(({ reach }) => reach === 'anywhere' || (reach === 'text' && kind !== 'code'));
    const isTyped = kind === 'typed';
    const stretches = [
      ...sought.flatMap((term) => findTerm(folded, term)),
      ...findDates(text, this.dateKeys, isTyped && !allowed.dates),
      ...(allowed.uids ? [] : findUids(text)),
      ...(isTyped ? [...findContacts(text, allowed.dates), ...findAges(text, allowed.agesBelow)] : []),
    ];
    const isLeft = ([start, end]: Stretch): boolean => !stretches.some(([from, to]) => from <= start && end <= to);
    const doubts = kind === 'code' ? [] : terms.flatMap((term) => findDoubts(folded, term));
    return { text: crossOut(text, stretches), isDoubtful: doubts.some(isLeft) };
  }
}
