import { checkObject } from '../../base/arguments.js';
import { trimmedText } from './date-time.js';

/** The five components of a name. Absent ones are empty. */
export interface NameComponents {
  /** The family name. */
  family: string;
  /** The given name. */
  given: string;
  /** The middle name. */
  middle: string;
  /** What goes before the name, such as `Dr.`. */
  prefix: string;
  /** What follows the name, such as `Jr.`. */
  suffix: string;
}

/** A PN value (PS3.5 section 6.2.1): the alphabetic components, and the two other spellings where present. */
export interface PersonName extends NameComponents {
  /** The name in ideographic characters, such as kanji. */
  ideographic?: NameComponents;
  /** The name in phonetic characters, such as hiragana or hangul. */
  phonetic?: NameComponents;
}

function parseGroup(group: string): NameComponents {
  const [family = '', given = '', middle = '', prefix = '', ...rest] = group.split('^').map((part) => part.trim());
  return { family, given, middle, prefix, suffix: joinPresent(rest, '^') };
}

function joinPresent(parts: readonly (string | undefined)[], separator: string): string {
  return parts.slice(0, parts.findLastIndex(Boolean) + 1).join(separator);
}

function formatGroup(group: Partial<NameComponents> | undefined): string {
  const { family, given, middle, prefix, suffix } = group ?? {};
  return joinPresent([family, given, middle, prefix, suffix], '^');
}

/** Splits a PN value such as `Doe^Jane`. */
export function parsePersonName(text: string | undefined): PersonName {
  const [alphabetic, ideographic, phonetic] = trimmedText(text).split('=');
  return {
    ...parseGroup(alphabetic),
    ...(ideographic ? { ideographic: parseGroup(ideographic) } : {}),
    ...(phonetic ? { phonetic: parseGroup(phonetic) } : {}),
  };
}

/** The PN value of a name. */
export function formatPersonName(name: Partial<PersonName>): string {
  checkObject(name, 'the components of a name, such as { family, given }');
  return joinPresent([name, name.ideographic, name.phonetic].map(formatGroup), '=');
}
