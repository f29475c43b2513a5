// Puts text in a form in which spellings of one name are equal: no case, accents, width, spaces or punctuation.

/** What lies ahead of a letter: nothing, a change of case or from letters to digits, or a space or punctuation. */
export const NO_BREAK = 0;
export const SOFT_BREAK = 1;
export const GAP = 2;

export interface FoldedText {
  /** The letters and digits alone. */
  readonly letters: string;
  /** The break ahead of each letter, and a gap behind the last. */
  readonly breaks: readonly number[];
  /** Where each letter starts and ends in the text. */
  readonly starts: readonly number[];
  readonly ends: readonly number[];
}

type LetterKind = 'digit' | 'upper' | 'lower' | 'unspaced';

/** Letters that Unicode does not take apart into a base and an accent. */
const PLAIN_FORMS: Readonly<Record<string, string>> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ð: 'd',
  þ: 'th',
  ı: 'i',
  ς: 'σ',
};
const KATAKANA_TO_HIRAGANA = -0x60;

export const isAscii = (text: string): boolean => !/[^\0-\x7f]/.test(text);

/** Whether the text has Thai, Korean, Japanese or Chinese, in which no space need follow a name. */
export const isUnspaced = (text: string): boolean =>
  /[\u0e00-\u0e7f\u1100-\u11ff\u2e80-\udfff\uf900-\ufaff]/.test(text);

/** Lower case without accents, and katakana as hiragana. Spaces and punctuation stay. */
export function plainForm(text: string): string {
  if (isAscii(text)) return text.toLowerCase();
  return text
    .normalize('NFKD')
    .replace(/[\p{M}\p{Cf}]/gu, '')
    .toLowerCase()
    .replace(/[ßæœøłđðþıς]/g, (letter) => PLAIN_FORMS[letter])
    .replace(/[\u30a1-\u30f6]/g, (kana) => String.fromCharCode(kana.charCodeAt(0) + KATAKANA_TO_HIRAGANA));
}

/** Undefined for a space or punctuation. */
function kindOf(character: string, plain: string): LetterKind | undefined {
  if (plain >= '0' && plain <= '9') return 'digit';
  const isLetter = character < '\x80' ? plain >= 'a' && plain <= 'z' : /^[\p{L}\p{N}]+$/u.test(plain);
  if (!isLetter) return undefined;
  if (character >= '\x80' && isUnspaced(plain)) return 'unspaced';
  return character === character.toLowerCase() ? 'lower' : 'upper';
}

function breakBetween(before: LetterKind | undefined, kind: LetterKind): number {
  if (before === undefined) return GAP;
  const isSameWord = kind !== 'unspaced' && (before === kind || (before === 'upper' && kind === 'lower'));
  return isSameWord ? NO_BREAK : SOFT_BREAK;
}

export function foldText(text: string): FoldedText {
  const [breaks, starts, ends]: number[][] = [[], [], []];
  let letters = '';
  let before: LetterKind | undefined;
  let end = 0;
  for (const character of text) {
    const start = end;
    end += character.length;
    const plain = plainForm(character);
    if (plain === '') {
      // An accent that stands apart belongs to the letter ahead of it.
      if (before) ends[ends.length - 1] = end;
      continue;
    }
    const kind = kindOf(character, plain);
    // In "CTSmith" a word may start at the last capital.
    if (before === 'upper' && kind === 'lower') breaks[breaks.length - 1] ||= SOFT_BREAK;
    for (let i = 0; kind && i < plain.length; i++) {
      letters += plain[i];
      breaks.push(i === 0 ? breakBetween(before, kind) : NO_BREAK);
      starts.push(start);
      ends.push(end);
    }
    before = kind;
  }
  breaks.push(GAP);
  return { letters, breaks, starts, ends };
}

/** The folded words between spaces and punctuation. */
export function foldedWords(text: string): string[] {
  const plain = plainForm(text);
  return plain.match(isAscii(plain) ? /[a-z\d]+/g : /[\p{L}\p{N}]+/gu) ?? [];
}
