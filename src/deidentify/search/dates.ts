// Finds dates in text, in the spellings that people and programs use.

import { plainForm } from './fold.js';

/** A start and an end in a text. */
export type Stretch = readonly [start: number, end: number];

/** One way to read a stretch as a date. The year may have two digits, and the year or the day may be missing. */
type DateParts = readonly [year: string, month: string, day: string];

interface DateSpelling {
  readonly pattern: RegExp;
  /** The ways to read the groups of a match. */
  readonly read: (...groups: string[]) => DateParts[];
  /** Whether a match can be nothing but a date. Otherwise it counts only if it is one of the file's own. */
  readonly isEvident: (match: string) => boolean;
}

/** English, German, French, Spanish, Italian, Dutch and Portuguese, without accents. */
const MONTH_NAMES = [
  'january januar janner janvier enero gennaio januari janeiro',
  'february februar fevrier febrero febbraio februari fevereiro',
  'march marz maerz mars marzo maart marco mrz mrt',
  'april avril abril aprile',
  'may mai mayo maggio mei maio',
  'june juni juin junio giugno junho',
  'july juli juillet julio luglio julho',
  'august aout agosto augustus',
  'september septembre septiembre settembre setembro',
  'october oktober octobre octubre ottobre outubro',
  'november novembre noviembre novembro',
  'december dezember decembre diciembre dicembre dezembro',
];

/** The months whose name starts with a word: "jui" may be June or July. */
function monthsOf(word: string): string[] {
  const start = ` ${plainForm(word)}`;
  return MONTH_NAMES.flatMap((names, index) => (` ${names}`.includes(start) ? [String(index + 1)] : []));
}

function inAnyOrder(first: string, second: string, third: string): DateParts[] {
  return [
    [first, second, third],
    [third, second, first],
    [third, first, second],
  ];
}

function listSpellings(): DateSpelling[] {
  // A lookahead tries every start, where a failed match would swallow the start of a true one.
  const at = (start: string, body: string): RegExp => new RegExp(`${start}(?=(${body}))`, 'gi');
  const [number, word] = ['(?<!\\d)', '(?<![a-zà-ÿ])'];
  const month = '([a-zà-ÿ]{3,10})';
  const day = '(\\d{1,2})(?:st|nd|rd|th|er)?';
  const gap = '[-/._, ]{0,2}(?:(?:of|de) )?';
  const year = '(\\d{4}|\\d\\d)(?!\\d)';
  const named = (y: string, name: string, d: string): DateParts[] => monthsOf(name).map((m) => [y ?? '', m, d]);
  const hasYear = (match: string): boolean => /(?<!\d)(19|20)\d\d(?!\d)/.test(match);
  return [
    {
      pattern: at(number, '(\\d{1,4})([-/._: 年년]) ?(\\d{1,2})(?:\\3|[月월]) ?(\\d{1,4})(?!\\d)[日일]?'),
      read: (first, _, second, third) => inAnyOrder(first, second, third),
      isEvident: (match) => (hasYear(match) ? !/\d[ :]\d/.test(match) : match.includes('/')),
    },
    {
      pattern: at('', '((?:19|20)\\d\\d)(\\d\\d)(\\d\\d)\\d{0,32}'),
      read: (y, m, d) => [[y, m, d]],
      isEvident: () => false,
    },
    {
      pattern: at('(?<!\\d\\.?)', '(\\d\\d)(\\d\\d)(\\d\\d|\\d{4})(?!\\d)'),
      read: inAnyOrder,
      isEvident: () => false,
    },
    {
      pattern: at(number, `${day}${gap}${month}(?:${gap}${year})?`),
      read: (d, name, y) => [...named(y, name, d), ...named('', name, d), ...(y ? named(d, name, y) : [])],
      isEvident: (match) => hasYear(match) || /^\d\d?([-/]?)\D+\1\d\d$/.test(match.replaceAll(' ', '0')),
    },
    {
      pattern: at(word, `${month}${gap}${day}(?!\\d)(?:${gap}${year})?`),
      read: (name, d, y) => [...named(y, name, d), ...named('', name, d)],
      isEvident: hasYear,
    },
    { pattern: at(number, `(\\d{4})${gap}${month}${gap}${day}`), read: named, isEvident: hasYear },
    { pattern: at(word, `${month}${gap}(\\d{4})(?!\\d)`), read: (name, y) => named(y, name, '1'), isEvident: hasYear },
  ];
}

let spellings: DateSpelling[] | undefined;

const isValid = ([year, month, day]: DateParts): boolean =>
  /^((19|20)?\d\d)?$/.test(year) && +month >= 1 && +month <= 12 && day.length <= 2 && +day >= 1 && +day <= 31;

/** The keys under which `findDates` knows a date as YYYYMMDD: with its year in full, in short and left out. */
export const keysOfDate = (date: string): string[] => [date, date.slice(2), date.slice(4)];

/** The stretches that spell one of the `known` dates or, with `findsAll`, that are plainly any date. */
export function findDates(text: string, known: ReadonlySet<string>, findsAll: boolean): Stretch[] {
  if (!/\d/.test(text)) return [];
  spellings ??= listSpellings();
  const isKnown = ([year, month, day]: DateParts): boolean =>
    known.has(year + month.padStart(2, '0') + day.padStart(2, '0'));
  const found: Stretch[] = [];
  for (const { pattern, read, isEvident } of spellings) {
    for (const match of text.matchAll(pattern)) {
      const [, whole, ...groups] = match;
      const readings = read(...groups).filter(isValid);
      if (readings.some(isKnown) || (findsAll && readings.length > 0 && isEvident(whole)))
        found.push([match.index, match.index + whole.length]);
    }
  }
  return found;
}
