// The rules for single attributes, by the attribute that each names.

import { DicomError } from '../../base/dicom-error.js';
import type { Wording } from '../../base/phrase.js';
import { Dataset } from '../../dataset/dataset.js';
import { describeTag, entryOfTag, parseTag, tagOfKey } from '../../standard/dictionary.js';
import { isMetaTag, isPrivateTag, tagToHex } from '../../standard/tag.js';
import type { VR } from '../../standard/vr.js';
import { replacementOf } from '../attributes/values.js';
import type { AttributeRules, ReplacementValue, RuleKey, SafePrivateElement } from './rules.js';

/** An attribute that a rule names. With a creator, the tag's block is zero. */
export interface Target {
  readonly tag: number;
  readonly creator?: string;
}

export interface Operation extends Target {
  readonly action: 'keep' | 'remove' | 'empty' | 'replace' | 'add' | 'safePrivate';
  readonly value?: ReplacementValue;
  readonly vr?: VR;
  /** How the rule is named to a person, such as `remove StudyID (0020,0010)`. */
  readonly name: string;
}

export const invalidRule = (problem: Wording, remedy?: string): DicomError =>
  new DicomError('invalid-argument', problem, { remedy });

export const withoutBlock = (tag: number): number => (tag & 0xffff00ff) >>> 0;

/** What a map of operations is keyed by. */
export const keyOfTarget = ({ tag, creator }: Target): number | string =>
  creator === undefined ? tag : `${tag} ${creator}`;

/** A rule key that names the target. */
export function formatTarget({ tag, creator }: Target): string {
  const hex = tagToHex(tag);
  return creator === undefined ? hex : `${hex.slice(0, 4)},xx${hex.slice(6)},${creator}`;
}

export const describeTarget = (target: Target): string =>
  target.creator === undefined ? describeTag(target.tag) : formatTarget(target);

function privateTarget({ tag, creator }: SafePrivateElement): Target {
  const number = typeof tag === 'number' ? tagOfKey(tag) : parseTag(tag.replace(/xx(?=[\da-f]{2}\)?\s*$)/i, '00'));
  if (isPrivateTag(number)) return { tag: withoutBlock(number), creator: creator.trim() };
  throw invalidRule(`${describeTag(number)} is not a private tag, so it has no creator`);
}

export function targetOf(key: RuleKey): Target {
  if (typeof key === 'number') return { tag: tagOfKey(key) };
  const [, tag, creator] = /^\s*(\(?[\da-f]{4},?[\da-fx]{2}[\da-f]{2}\)?),\s*(\S.*)$/i.exec(key) ?? [];
  return creator === undefined ? { tag: parseTag(key) } : privateTarget({ tag, creator });
}

/** The VR of a value that a rule adds. A private one is text. */
export const vrOfAddition = ({ tag }: Target): VR => (entryOfTag(tag)?.vr.slice(0, 2) ?? 'LO') as VR;

function checkOperation({ tag, creator, action, value }: Operation): void {
  const isKnown = entryOfTag(tag) !== undefined;
  if (isMetaTag(tag)) throw invalidRule(`${describeTag(tag)} takes no rule; the meta group is always made anew`);
  if (isPrivateTag(tag) && creator === undefined && (action === 'keep' || action === 'add'))
    throw invalidRule(
      `${describeTag(tag)} is private`,
      'name it with its creator, in safePrivate or as gggg,xxee,CREATOR',
    );
  if (action === 'add' && !isKnown && creator === undefined)
    throw invalidRule(`${describeTag(tag)} is not in the dictionary, so it cannot be added`);
  // A value that does not fit its VR should stop the run, not fail each file.
  if (value !== undefined && (isKnown || action === 'add'))
    replacementOf(new Dataset(), tag, vrOfAddition({ tag }), value);
}

/** `prefix` starts the name of each. Throws for rules that contradict each other. */
export function listOperations(rules: AttributeRules, prefix = ''): Operation[] {
  const operations: Operation[] = [];
  const earlierActions = new Map<number | string, Operation['action']>();
  const add = (target: Target, action: Operation['action'], more?: Partial<Operation>): void => {
    const operation = { ...target, ...more, action, name: `${prefix}${action} ${describeTarget(target)}` };
    checkOperation(operation);
    operations.push(operation);
    if (action === 'safePrivate') return;
    const earlier = earlierActions.get(keyOfTarget(target));
    if (earlier && (earlier !== action || operation.value !== undefined))
      throw invalidRule(`${describeTarget(target)} has two rules: ${earlier} and ${action}`);
    earlierActions.set(keyOfTarget(target), action);
  };
  for (const safe of rules.safePrivate ?? []) add(privateTarget(safe), 'safePrivate', { vr: safe.vr });
  for (const action of ['keep', 'remove', 'empty'] as const)
    for (const key of rules[action] ?? []) add(targetOf(key), action);
  for (const action of ['replace', 'add'] as const)
    for (const [key, value] of Object.entries(rules[action] ?? {})) add(targetOf(key), action, { value });
  return operations;
}
