// Messages that know which of their words came from a file, so that a log can leave those out.
import { printable } from './printable.js';

const LONGEST_EXCERPT = 64;

/** Part of a message. It is not a string, so that it cannot lose track of its values: join it with `phrase`. */
export interface Phrase {
  readonly text: string;
  /** The text without the values. */
  readonly redacted: string;
  readonly values: readonly string[];
}

/** A plain string holds only words of our own. */
export type Wording = string | Phrase;

export function toPhrase(wording: Wording | number): Phrase {
  return typeof wording === 'object' ? wording : { text: String(wording), redacted: String(wording), values: [] };
}

/** A short, printable excerpt of a value from a file or a caller, in quotation marks. */
export function quote(value: string): Phrase {
  const excerpt = value.length > LONGEST_EXCERPT ? `${value.slice(0, LONGEST_EXCERPT)}…` : value;
  return { text: `"${printable(excerpt)}"`, redacted: '"…"', values: [excerpt] };
}

/** Words of another library, which may repeat a value from the file anywhere. */
export function foreign(words: string): Phrase {
  return { text: words, redacted: '…', values: [] };
}

export function joinPhrases(wordings: readonly (Wording | number)[], separator = ''): Phrase {
  const phrases = wordings.map(toPhrase);
  return {
    text: phrases.map(({ text }) => text).join(separator),
    redacted: phrases.map(({ redacted }) => redacted).join(separator),
    values: phrases.flatMap(({ values }) => values),
  };
}

/** The tag for a template that holds a quoted value or another phrase. */
export function phrase(words: TemplateStringsArray, ...inserts: readonly (Wording | number)[]): Phrase {
  return joinPhrases(words.flatMap((word, index) => [word, inserts[index] ?? '']));
}
