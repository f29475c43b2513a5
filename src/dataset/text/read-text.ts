// Reads the values of text VRs.
import { phrase, quote } from '../../base/phrase.js';
import { SPECIFIC_CHARACTER_SET } from '../../standard/tag.js';
import { warnAbout } from '../report.js';
import type { Scope, StoredValue } from '../values/stored-value.js';
import { type CharacterSet, DEFAULT_CHARACTER_SET, parseCharacterSet } from './character-set.js';
import { decodeAs, decodeText, guessText, REPLACEMENT } from './decode-text.js';

const ESCAPE = 0x1b;
const SPACE = 0x20;
const LONGEST_SHORT_TEXT = 128;

/** One array of character codes for each length: `fromCharCode` on it beats a TextDecoder call for short text. */
const codeArrays: number[][] = [];

/** The files of a folder nearly always declare the same character set. */
let lastDeclared: { terms: string; set: CharacterSet } | undefined;

/** The text, if it is ASCII without escapes. */
export function plainText(bytes: Uint8Array, start: number, end: number): string | undefined {
  const length = end - start;
  if (length > LONGEST_SHORT_TEXT) {
    for (let i = start; i < end; i++) if (bytes[i] > 0x7f || bytes[i] === ESCAPE) return undefined;
    return decodeAs('utf-8', bytes.subarray(start, end));
  }
  while (codeArrays.length <= length) codeArrays.push(Array.from({ length: codeArrays.length }, () => 0));
  const codes = codeArrays[length];
  for (let i = 0; i < length; i++) {
    const byte = bytes[start + i];
    if (byte > 0x7f || byte === ESCAPE) return undefined;
    codes[i] = byte;
  }
  return String.fromCharCode.apply(null, codes);
}

/** The set that a dataset's bytes are in: the one stored in it or in the nearest dataset around it. */
export function storedCharacterSet(dataset: Scope): CharacterSet {
  for (let scope: Scope | undefined = dataset; scope && !dataset.characterSet; scope = scope.parent) {
    scope.characterSet ??= declaredIn(scope);
    dataset.characterSet = scope.characterSet;
  }
  dataset.characterSet ??= DEFAULT_CHARACTER_SET;
  return dataset.characterSet;
}

function declaredIn(scope: Scope): CharacterSet | undefined {
  const bytes = scope.storedElement(SPECIFIC_CHARACTER_SET)?.bytes;
  const terms =
    scope.tape.options.characterSet ?? (bytes && (plainText(bytes, 0, bytes.length) ?? decodeAs('latin1', bytes)));
  if (terms === undefined) return undefined;
  if (lastDeclared?.terms !== terms) lastDeclared = { terms, set: parseCharacterSet(terms.replaceAll('\0', '')) };
  return lastDeclared.set;
}

function localizedText(element: StoredValue, bytes: Uint8Array): string {
  const { characterSet } = element;
  const { fault, terms } = characterSet;
  if (fault === 'character-set-spelling')
    warnAbout(element, fault, phrase`Specific Character Set is misspelled; read as ${quote(terms)}`);
  else if (fault) warnAbout(element, fault, 'Specific Character Set names a set that the standard does not define');
  if (terms === '' && !bytes.includes(ESCAPE)) {
    const { text, guess } = guessText(bytes);
    warnAbout(element, 'undeclared-character-set', `the text is not ASCII and has no character set; read as ${guess}`);
    return text;
  }
  const text = decodeText(bytes, characterSet, element.vr);
  if (text.includes(REPLACEMENT))
    warnAbout(element, 'invalid-text', phrase`some bytes are not text in ${quote(terms)}`);
  return text;
}

/** Writers pad with spaces and NULs alike. */
export function endWithoutPadding(bytes: Uint8Array, start: number, end: number): number {
  let at = end;
  while (at > start && (bytes[at - 1] & ~SPACE) === 0) at--;
  return at;
}

/** The whole value without its padding. */
export function readText(element: StoredValue, bytes: Uint8Array, from: number, to: number): string {
  let start = from;
  const end = endWithoutPadding(bytes, from, to);
  if (start < end && bytes[start] === SPACE && !keepsLeadingSpaces(element)) {
    while (bytes[start] === SPACE) start++;
  }
  const text = plainText(bytes, start, end);
  if (text === undefined) return localizedText(element, bytes.subarray(start, end));
  const mayHoldYen = element.rule.freeText && element.rule.localized && text.includes('\\');
  return mayHoldYen ? decodeText(bytes.subarray(start, end), element.characterSet, element.vr) : text;
}

function keepsLeadingSpaces({ vr, rule }: StoredValue): boolean {
  return rule.freeText || vr === 'UC';
}

function withoutPadding(value: string, keepsLeading: boolean): string {
  let start = 0;
  let end = value.length;
  while (end > 0 && (value.charCodeAt(end - 1) & ~SPACE) === 0) end--;
  while (!keepsLeading && start < end && value.charCodeAt(start) === SPACE) start++;
  return value.slice(start, end);
}

/** The values in an element's text. */
export function splitText(element: StoredValue, text: string): string[] {
  if (text === '') return [];
  let end = element.rule.freeText ? -1 : text.indexOf('\\');
  if (end < 0) return [text];
  const keepsLeading = keepsLeadingSpaces(element);
  const values: string[] = [];
  let start = 0;
  for (; end >= 0; start = end + 1, end = text.indexOf('\\', start)) {
    values.push(withoutPadding(text.slice(start, end), keepsLeading));
  }
  values.push(withoutPadding(text.slice(start), keepsLeading));
  return values;
}
