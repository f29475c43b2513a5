// Rules as a JSON file.

import { checkBytes } from '../../base/arguments.js';
import { isJsonObject } from '../../base/fields.js';
import { phrase, quote } from '../../base/phrase.js';
import { decodeTextFile, parseJsonFile } from '../../base/text-file.js';
import { checkRules } from './check.js';
import { invalidRule, listOperations } from './operations.js';
import type { AttributeRules, DeidentifyRules } from './rules.js';

const VERSIONS: readonly unknown[] = [1, 2];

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

/** JSON has no hex numbers, so 100020 is far more likely a mistake for "00100020" than the tag (0001,86B4). */
function refuseNumericTags({ keep = [], remove = [], empty = [], safePrivate = [] }: AttributeRules): void {
  const number = [...keep, ...remove, ...empty, ...safePrivate.map(({ tag }) => tag)].find(Number.isFinite);
  if (number !== undefined) throw invalidRule(`Write the tag ${number} as text, such as "0010,0020"`);
}

/** Something in the rules that version 1 lacks. A release that knows only that version then says so plainly. */
function featureOfVersion2(rules: DeidentifyRules): string | undefined {
  const field = ['clean', 'poolAges', 'add', 'when'].find((name) => name in rules);
  if (field) return `"${field}"`;
  if (rules.retain?.includes('safe-private')) return '"safe-private"';
  return listOperations(rules).some(({ creator, action }) => creator && action !== 'safePrivate')
    ? 'A tag with its creator'
    : undefined;
}

/**
 * Reads a rule file: JSON with `"version": 1` or `2`, and the fields of `DeidentifyRules`.
 *
 * @example
 * ```ts
 * const rules = parseDeidentifyRules('{ "version": 2, "clean": ["descriptors"] }');
 * const { dataset } = await deidentify(parse(bytes), rules);
 * ```
 * @throws A `DicomError` for anything unknown, repeated or contradictory.
 */
export function parseDeidentifyRules(file: string | Uint8Array): DeidentifyRules {
  if (typeof file !== 'string') checkBytes(file, 'pass the text or the bytes of the file');
  // Decomposed accents, as macOS may save them, would not fit a file's Latin character set.
  const text = decodeTextFile(file, 'The rule file').normalize();
  const content = parseJsonFile(text, 'The rule file');
  if (!isJsonObject(content)) throw invalidRule('The rule file must hold one JSON object');
  refuseRepeatedNames(text);
  const { version, ...fields } = content;
  if (!VERSIONS.includes(version)) throw invalidRule('The rule file must have "version": 1 or 2');
  checkRules(fields);
  const rules: DeidentifyRules = fields;
  [rules, ...(rules.when ?? [])].forEach(refuseNumericTags);
  const feature = version === 1 && featureOfVersion2(rules);
  if (feature) throw invalidRule(`${feature} needs "version": 2 in the rule file`);
  return rules;
}
