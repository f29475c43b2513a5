// The checks that keep a mistake in the rules from passing as "nothing to do".

import { BOOLEAN_FIELD, checkFields, type FieldCheck, isJsonObject } from '../../base/fields.js';
import { describeTag, entryOfTag } from '../../standard/dictionary.js';
import { isMetaTag } from '../../standard/tag.js';
import { isVr, type VR, VR_RULES } from '../../standard/vr.js';
import { CLEAN_OPTIONS, RETAIN_OPTIONS } from '../profile/row.js';
import { invalidRule, listOperations, targetOf } from './operations.js';
import type { AttributeRules, ConditionalRules, DeidentifyRules } from './rules.js';

type Test = FieldCheck[1];

const isScalar: Test = (value) => typeof value === 'string' || typeof value === 'number';
const isListOf =
  (test: Test): Test =>
  (value) =>
    Array.isArray(value) && Array.from(value).every(test);
const isValues: Test = (value) =>
  isJsonObject(value) && Object.values(value).every((one) => isScalar(one) || isListOf(isScalar)(one));
const hasOnly = (value: object, ...names: string[]): boolean => Object.keys(value).every((key) => names.includes(key));
const listFrom = (names: readonly unknown[]): FieldCheck => [
  `a list from ${names.join(', ')}`,
  isListOf((name) => names.includes(name)),
];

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

function attributeChecks(): Record<keyof AttributeRules, FieldCheck> {
  const keys: FieldCheck = ['a list of keywords or tags', isListOf(isScalar)];
  const values: FieldCheck = ['an object of values by keyword', isValues];
  return {
    safePrivate: ['a list of { creator, tag } with an optional vr', isListOf(isSafePrivate)],
    keep: keys,
    remove: keys,
    empty: keys,
    replace: values,
    add: values,
    blank: ['a list of { x, y, width, height } in whole pixels, none of them empty', isListOf(isRectangle)],
  };
}

/** A condition that no file could meet would leave text unblanked, or a series in, without a word. */
function checkMatch({ match }: ConditionalRules, what: string): void {
  const keys = Object.keys(match ?? {});
  if (keys.length === 0) throw invalidRule(`${what} needs "match", with at least one attribute`);
  for (const { tag } of keys.map(targetOf)) {
    const kind = VR_RULES[(entryOfTag(tag)?.vr.slice(0, 2) ?? 'LO') as VR].kind;
    if (isMetaTag(tag) || kind === 'sequence' || kind === 'binary')
      throw invalidRule(`${what} cannot match ${describeTag(tag)}, which is not text or a number of the data set`);
  }
}

function checkConditional(rules: ConditionalRules, index: number): void {
  const what = `Entry ${index + 1} of "when"`;
  const checks = attributeChecks();
  checkFields(rules, what, { match: checks.replace, exclude: BOOLEAN_FIELD, ...checks });
  checkMatch(rules, what);
  listOperations(rules);
}

/** Throws for an unknown field or keyword, a value of the wrong form, or rules that contradict each other. */
export function checkRules(given: object): asserts given is DeidentifyRules {
  const checks: Record<keyof DeidentifyRules, FieldCheck> = {
    profile: ['"basic" or "none"', (value) => value === 'basic' || value === 'none'],
    retain: listFrom(RETAIN_OPTIONS),
    clean: listFrom(CLEAN_OPTIONS),
    poolAges: BOOLEAN_FIELD,
    ...attributeChecks(),
    removePrivate: BOOLEAN_FIELD,
    removeRetired: BOOLEAN_FIELD,
    removeGroupLengths: BOOLEAN_FIELD,
    when: ['a list of objects', isListOf(isJsonObject)],
  };
  checkFields(given, 'The set of rules', checks);
  const rules: DeidentifyRules = given;
  if (rules.retain?.includes('full-dates') && rules.retain.includes('shifted-dates'))
    throw invalidRule('Retain either full-dates or shifted-dates, not both');
  for (const field of ['retain', 'clean'] as const)
    if (rules.profile === 'none' && rules[field]?.length)
      throw invalidRule(`"${field}" has no meaning without the profile`);
  listOperations(rules);
  rules.when?.forEach(checkConditional);
}
