// What a set of rules does to each attribute, for a person to read and to file with a study's protocol.

import { entryOfTag } from '../../standard/dictionary.js';
import { formatTag, makeTag, OVERLAY_DATA } from '../../standard/tag.js';
import { listProfileTags } from '../profile/profile.js';
import { listSafePrivate } from '../profile/safe-private.js';
import type { Action, Treatment } from '../profile/treatment.js';
import { formatTarget, type Operation } from './operations.js';
import { operationsOf, Policy } from './policy.js';
import type { DeidentifyRules } from './rules.js';

export type ListedAction = readonly [tag: string, name: string, action: string];

const WORDS: Record<Action | Operation['action'], string> = {
  keep: 'keep, searched',
  remove: 'remove',
  empty: 'empty',
  replace: 'replace',
  dummy: 'dummy',
  pseudonym: 'pseudonym',
  uid: 'new UID',
  add: 'add',
  safePrivate: 'keep, searched',
};
const CURVE_DATA = 0x50003000;

function describeRule({ action, value }: Operation): string {
  const given = value === undefined ? '' : ` ${JSON.stringify(value)}`;
  return `${action === 'keep' ? 'keep, unsearched' : WORDS[action]}${given} (rule)`;
}

function describeTreatment({ action, optionalAction, shifts, cleanedBy, demand, rule, entry }: Treatment): string {
  if (rule) return describeRule(rule);
  if (cleanedBy) return 'keep, cleaned';
  if (shifts) return entry?.vr === 'DA' || entry?.vr === 'DT' ? 'shift' : 'keep if a valid time';
  if (demand) return 'remove; empty or dummy where the IOD needs it';
  return action === optionalAction ? WORDS[action] : `${WORDS[optionalAction]} where optional, else ${WORDS[action]}`;
}

function listPrivate(policy: Policy): ListedAction[] {
  const rows = policy.options.has('safe-private') ? listSafePrivate() : [];
  return rows.flatMap(([creator, group, elements]) =>
    elements.split(' ').map((element): ListedAction => {
      const tag = makeTag(group, Number.parseInt(element.slice(0, 2), 16));
      return [formatTarget({ tag, creator }), '', creator.includes('CSA') ? 'rebuild from safe fields' : WORDS.keep];
    }),
  );
}

/** The attributes of the profile and the rules, then private ones, the conditional rules, and all others. */
export function listActions(rules: DeidentifyRules): ListedAction[] {
  const policy = new Policy(rules);
  const { appliesProfile } = policy;
  const rowOf = (tag: number, action: string): ListedAction => [formatTag(tag), entryOfTag(tag)?.keyword ?? '', action];
  const general = operationsOf(rules, []);
  const ruled = new Set(general.map(({ tag }) => tag));
  const tags = appliesProfile ? [...listProfileTags(), CURVE_DATA, OVERLAY_DATA].filter((tag) => !ruled.has(tag)) : [];
  const rowOfRule = (operation: Operation, suffix = ''): ListedAction => {
    const action = describeRule(operation) + suffix;
    return operation.creator === undefined ? rowOf(operation.tag, action) : [formatTarget(operation), '', action];
  };
  const conditional = (rules.when ?? []).flatMap(({ match, exclude, blank = [], ...own }): ListedAction[] => {
    const suffix = ` where ${JSON.stringify(match)}`;
    return [
      ...(exclude ? [['', 'the whole file', `leave out${suffix}`] as const] : []),
      ...blank.map((area): ListedAction => ['', 'pixels', `blank ${JSON.stringify(area)}${suffix}`]),
      ...operationsOf(own, []).map((operation) => rowOfRule(operation, suffix)),
    ];
  });
  return [
    ...tags.sort((a, b) => a - b).map((tag) => rowOf(tag, describeTreatment(policy.treatmentOf(tag)))),
    ...listPrivate(policy),
    ...general.map((operation) => rowOfRule(operation)),
    ...policy.blank.map((area): ListedAction => ['', 'pixels', `blank ${JSON.stringify(area)}`]),
    ...conditional,
    ['', 'other private elements', appliesProfile || rules.removePrivate ? 'remove' : 'keep'],
    ...(appliesProfile ? [['', 'other names, dates, UIDs and URLs', 'as the listed ones of their VR'] as const] : []),
    ['', 'all others', appliesProfile ? WORDS.keep : 'keep'],
  ];
}
