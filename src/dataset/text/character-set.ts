// The character sets of PS3.3 section C.12.1.1.2.

/** A repertoire that ISO 2022 can put in the lower (G0) or upper (G1) half of the byte range. */
export interface Repertoire {
  /** The ISO-IR number. */
  readonly number: string;
  /** The bytes after ESC that select it. */
  readonly escape: string;
  /** A WHATWG encoding that contains it. */
  readonly label: string;
  readonly half: 'lower' | 'upper';
  readonly doubleByte: boolean;
}

const repertoire = (number: string, sequence: string, label: string): Repertoire => ({
  number,
  escape: sequence,
  label,
  half: /^(\(|\$B|\$\()/.test(sequence) ? 'lower' : 'upper',
  doubleByte: sequence.startsWith('$'),
});

export const ASCII = /* @__PURE__ */ repertoire('6', '(B', 'latin1');
export const JIS_ROMAN = /* @__PURE__ */ repertoire('14', '(J', 'latin1');

export const REPERTOIRES: readonly Repertoire[] = [
  ASCII,
  JIS_ROMAN,
  repertoire('100', '-A', 'latin1'),
  repertoire('101', '-B', 'iso-8859-2'),
  repertoire('109', '-C', 'iso-8859-3'),
  repertoire('110', '-D', 'iso-8859-4'),
  repertoire('144', '-L', 'iso-8859-5'),
  repertoire('127', '-G', 'iso-8859-6'),
  repertoire('126', '-F', 'iso-8859-7'),
  repertoire('138', '-H', 'iso-8859-8'),
  repertoire('148', '-M', 'iso-8859-9'),
  repertoire('203', '-b', 'iso-8859-15'),
  repertoire('166', '-T', 'windows-874'),
  repertoire('13', ')I', 'shift_jis'),
  repertoire('87', '$B', 'euc-jp'),
  repertoire('159', '$(D', 'euc-jp'),
  repertoire('149', '$)C', 'euc-kr'),
  repertoire('58', '$)A', 'gb18030'),
];

/** The sets that stand alone, without ISO 2022. GB18030 contains GBK. */
const WHOLE_ENCODINGS: Readonly<Record<string, string>> = { 'ISO_IR 192': 'utf-8', GB18030: 'gb18030', GBK: 'gb18030' };

/** A value of Specific Character Set, understood. */
export interface CharacterSet {
  /** The defined terms, correctly spelled and joined by backslashes; empty for the default repertoire. */
  readonly terms: string;
  /** The WHATWG encoding of a set that does not use ISO 2022. */
  readonly encoding?: string;
  /** One for each term; the first is in force where a value starts. */
  readonly repertoires: readonly Repertoire[];
  readonly fault?: 'character-set-spelling' | 'unknown-character-set';
}

export const UTF8: CharacterSet = { terms: 'ISO_IR 192', encoding: 'utf-8', repertoires: [] };
export const DEFAULT_CHARACTER_SET: CharacterSet = { terms: '', repertoires: [ASCII] };

function respell(term: string): string | undefined {
  const squeezed = term.toUpperCase().replace(/[^A-Z\d]/g, '');
  if (squeezed === '' || squeezed === 'ISOIR6') return '';
  if (/^(UTF8|ISO(2022)?IR192)$/.test(squeezed)) return 'ISO_IR 192';
  const chinese = /^(?:ISO2022)?(GB18030|GBK)$/.exec(squeezed);
  if (chinese) return chinese[1];
  const [, extended, number] = /^ISO(2022)?(?:IR)?(\d+)$/.exec(squeezed) ?? [];
  const known = REPERTOIRES.find((candidate) => candidate.number === number);
  if (known === undefined) return undefined;
  return extended || known.doubleByte ? `ISO 2022 IR ${number}` : `ISO_IR ${number}`;
}

/** Understands a value of Specific Character Set. A term that means nothing reads as the default repertoire. */
export function parseCharacterSet(value: string): CharacterSet {
  const given = value.split('\\').map((term) => term.trim());
  const respelled = given.map(respell);
  const terms = respelled.map((term) => term ?? '');
  const isMisspelled = given.some((term, i) => term !== terms[i] && term !== 'ISO_IR 6');
  const fault = respelled.includes(undefined)
    ? 'unknown-character-set'
    : isMisspelled
      ? 'character-set-spelling'
      : undefined;
  const whole = terms.find((term) => Object.hasOwn(WHOLE_ENCODINGS, term));
  if (whole) return { terms: whole, encoding: WHOLE_ENCODINGS[whole], repertoires: [], fault };
  const repertoires = terms.map((term) => REPERTOIRES.find(({ number }) => term.endsWith(` ${number}`)) ?? ASCII);
  return { terms: terms.some(Boolean) ? terms.join('\\') : '', repertoires, fault };
}
