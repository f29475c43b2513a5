// What a caller asks for, and the checks that keep a mistake in it from passing as "nothing to do".

import { DicomError } from '../../base/dicom-error.js';
import { BOOLEAN_FIELD, checkFields, type FieldCheck, isJsonObject } from '../../base/fields.js';
import { phrase, quote, type Wording } from '../../base/phrase.js';
import { decodeTextFile, parseJsonFile } from '../../base/text-file.js';
import type { Rectangle } from '../../pixels/frame.js';
import { type AttributeKey, describeTag, parseTag, tagOfKey } from '../../standard/dictionary.js';
import { isMetaTag, isPrivateTag } from '../../standard/tag.js';
import { isVr, type VR } from '../../standard/vr.js';
import { RETAIN_OPTIONS, type RetainOption } from '../profile/row.js';

/** A private element that the caller knows to hold no identity. */
export interface SafePrivateElement {
  /** The private creator that reserves the element's block, such as `SIEMENS MR HEADER`. */
  creator: string;
  /** The element's tag, such as `0019,xx0C` or `0x0019000c`. The block, `xx`, is whichever the creator has. */
  tag: string | number;
  /** The element's VR, for files that state none. Dates and UIDs are changed as the standard ones are. */
  vr?: VR;
}

/** A keyword, a tag as a number, or a tag as text such as `0010,0020`. */
export type RuleKey = AttributeKey | (string & {});

/** Text or a number, or a list of them for an attribute with several values. */
export type ReplacementValue = string | number | readonly (string | number)[];

/** What to change. Rules for single attributes apply at every depth, and outrank the profile. */
export interface DeidentifyRules {
  /** With `none`, only the other rules apply. Default `basic`. */
  profile?: 'basic' | 'none';
  /** Options of the profile that keep what it would otherwise remove, such as `shifted-dates`. */
  retain?: readonly RetainOption[];
  /** Private elements to keep. The profile removes all others. */
  safePrivate?: readonly SafePrivateElement[];
  /** Attributes to leave as they are. If the profile forbids that, the output does not claim the profile. */
  keep?: readonly RuleKey[];
  /** Attributes to remove. */
  remove?: readonly RuleKey[];
  /** Attributes to keep with no value. */
  empty?: readonly RuleKey[];
  /** New values, by keyword or tag, for attributes that are present. */
  replace?: Readonly<Record<string, ReplacementValue>>;
  /** Remove private elements, as the profile does. */
  removePrivate?: boolean;
  /** Remove the attributes that the standard has retired. */
  removeRetired?: boolean;
  /** Remove group lengths, as the profile does. */
  removeGroupLengths?: boolean;
  /** Rectangles to paint black in every frame, as far as they lie in the image. */
  blank?: readonly Rectangle[];
}

const RULE_FILE_VERSION = 1;

const isScalar = (value: unknown): boolean => typeof value === 'string' || typeof value === 'number';
const isListOf =
  (test: FieldCheck[1]) =>
  (value: unknown): boolean =>
    Array.isArray(value) && Array.from(value).every(test);
const hasOnly = (value: object, ...names: string[]): boolean => Object.keys(value).every((key) => names.includes(key));

function isSafePrivate(value: unknown): boolean {
  if (!isJsonObject(value) || !hasOnly(value, 'creator', 'tag', 'vr')) return false;
  const { creator, tag, vr } = value;
  return typeof creator === 'string' && creator.trim() !== '' && isScalar(tag) && (vr === undefined || isVr(vr));
}

function isRectangle(value: unknown): boolean {
  if (!isJsonObject(value) || !hasOnly(value, 'x', 'y', 'width', 'height')) return false;
  const isAtLeast = (least: number) => (name: string) => Number.isInteger(value[name]) && Number(value[name]) >= least;
  return ['x', 'y'].every(isAtLeast(0)) && ['width', 'height'].every(isAtLeast(1));
}

function checksOfFields(): Record<keyof DeidentifyRules, FieldCheck> {
  const keys: FieldCheck = ['a list of keywords or tags', isListOf(isScalar)];
  const isReplacement = (value: unknown): boolean => isScalar(value) || isListOf(isScalar)(value);
  return {
    profile: ['"basic" or "none"', (value) => value === 'basic' || value === 'none'],
    retain: [`a list from ${RETAIN_OPTIONS.join(', ')}`, isListOf((name) => RETAIN_OPTIONS.includes(name as never))],
    safePrivate: ['a list of { creator, tag } with an optional vr', isListOf(isSafePrivate)],
    keep: keys,
    remove: keys,
    empty: keys,
    replace: [
      'an object of values by keyword',
      (value) => isJsonObject(value) && Object.values(value).every(isReplacement),
    ],
    removePrivate: BOOLEAN_FIELD,
    removeRetired: BOOLEAN_FIELD,
    removeGroupLengths: BOOLEAN_FIELD,
    blank: ['a list of { x, y, width, height } in whole pixels, none of them empty', isListOf(isRectangle)],
  };
}

const invalidRule = (problem: Wording): DicomError => new DicomError('invalid-argument', problem);

/** The tag of a safe private element, with its block as zero. */
export function safePrivateTagOf({ tag }: SafePrivateElement): number {
  const number = typeof tag === 'number' ? tagOfKey(tag) : parseTag(tag.replace(/xx(?=[\da-f]{2}\)?\s*$)/i, '00'));
  if (isPrivateTag(number)) return (number & 0xffff00ff) >>> 0;
  throw invalidRule(`${describeTag(number)} in safePrivate is not a private tag`);
}

/** A rule for one attribute. */
export interface Operation {
  readonly action: 'keep' | 'remove' | 'empty' | 'replace';
  readonly value?: ReplacementValue;
}

export function operationsOf(rules: DeidentifyRules): Map<number, Operation> {
  const operations = new Map<number, Operation>();
  const add = (key: RuleKey, operation: Operation): void => {
    const tag = typeof key === 'number' ? tagOfKey(key) : parseTag(key);
    const earlier = operations.get(tag)?.action;
    const { action } = operation;
    if (earlier && (earlier !== action || action === 'replace'))
      throw invalidRule(`${describeTag(tag)} has two rules: ${earlier} and ${action}`);
    if (isMetaTag(tag)) throw invalidRule(`${describeTag(tag)} takes no rule; the meta group is always made anew`);
    if (isPrivateTag(tag) && action === 'keep')
      throw invalidRule(`${describeTag(tag)} is private; name it with its creator in safePrivate`);
    operations.set(tag, operation);
  };
  for (const action of ['keep', 'remove', 'empty'] as const)
    for (const key of rules[action] ?? []) add(key, { action });
  for (const [key, value] of Object.entries(rules.replace ?? {})) add(key, { action: 'replace', value });
  return operations;
}

/** Throws for an unknown field or keyword, a value of the wrong form, or rules that contradict each other. */
export function checkRules(rules: object): asserts rules is DeidentifyRules {
  checkFields(rules, 'The set of rules', checksOfFields());
  const { profile, retain = [], safePrivate = [] } = rules as DeidentifyRules;
  if (retain.includes('full-dates') && retain.includes('shifted-dates'))
    throw invalidRule('Retain either full-dates or shifted-dates, not both');
  if (profile === 'none' && retain.length > 0) throw invalidRule('"retain" has no meaning without the profile');
  safePrivate.forEach(safePrivateTagOf);
  operationsOf(rules);
}

/** `JSON.parse` keeps the last of two members with one name, which would silently drop the first list of rules. */
function refuseRepeatedNames(text: string): void {
  const open: Set<string>[] = [];
  for (const [token, name, colon] of text.matchAll(/("(?:[^"\\]|\\.)*")(\s*:)?|[{}]/g)) {
    if (token === '{') open.push(new Set());
    else if (token === '}') open.pop();
    else if (colon) {
      const names = open[open.length - 1];
      const key: string = JSON.parse(name);
      if (names.has(key)) throw invalidRule(phrase`The rule file gives ${quote(key)} twice`);
      names.add(key);
    }
  }
}

/** Reads a rule file: JSON with `"version": 1` and the fields of `DeidentifyRules`. Anything unknown is an error. */
export function parseDeidentifyRules(file: string | Uint8Array): DeidentifyRules {
  // Decomposed accents, as macOS may save them, would not fit a file's Latin character set.
  const text = decodeTextFile(file, 'The rule file').normalize();
  const content = parseJsonFile(text, 'The rule file');
  if (!isJsonObject(content)) throw invalidRule('The rule file must hold one JSON object');
  refuseRepeatedNames(text);
  const { version, ...rules } = content;
  if (version !== RULE_FILE_VERSION) throw invalidRule(`The rule file must have "version": ${RULE_FILE_VERSION}`);
  checkRules(rules);
  // JSON has no hex numbers, so 100020 is far more likely a mistake for "00100020" than the tag (0001,86B4).
  const { keep = [], remove = [], empty = [], safePrivate = [] } = rules as DeidentifyRules;
  const number = [...keep, ...remove, ...empty, ...safePrivate.map(({ tag }) => tag)].find(Number.isFinite);
  if (number !== undefined) throw invalidRule(`Write the tag ${number} as text, such as "0010,0020"`);
  return rules;
}
