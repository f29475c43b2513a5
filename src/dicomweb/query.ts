// The path and the parameters of a search (PS3.18 sections 8.3.4 and 10.6.1). A server ignores a key that it does not
// expect, and then matches more than was meant, so what the standard forbids is refused here.
import { checkObject, wrongArgument } from '../base/arguments.js';
import { DicomError } from '../base/dicom-error.js';
import { printable } from '../base/printable.js';
import {
  type AttributeKey,
  describeTag,
  entryOfTag,
  type Keyword,
  parseTag,
  tagOfKey,
} from '../standard/dictionary.js';
import { creatorTagOf, isPrivateCreator, isPrivateTag, tagToHex } from '../standard/tag.js';
import { encodeValue, pathOf } from './connection.js';

/** What a search looks for. */
export type SearchLevel = 'studies' | 'series' | 'instances';

/** Text may hold the wildcards `*` and `?`, or a range such as `20240101-20241231`. An array matches any of its UIDs. */
type Match = string | number | readonly string[] | undefined;

/** The values to match, by keyword or tag. A dot leads into a sequence: `'OtherPatientIDsSequence.PatientID'`. */
export type SearchQuery = { readonly [Key in Keyword]?: Match } & {
  readonly [path: `${string}.${string}` | `${0 | 1 | 2 | 3 | 4 | 5 | 6 | 7}${string}`]: Match;
};

/** An attribute, by the tags that lead to it, with the values that it may have. */
interface Condition {
  readonly tags: readonly number[];
  readonly values: readonly string[];
}

export const UID_KEYWORDS = {
  studies: 'StudyInstanceUID',
  series: 'SeriesInstanceUID',
  instances: 'SOPInstanceUID',
} as const;
const LEVELS: readonly SearchLevel[] = ['studies', 'series', 'instances'];
/** The keys of each level: those of Table 10.6.1-5, and the usual descriptions. */
const KEYS_OF_LEVELS = [
  /^(Patient(Name|ID|BirthDate|Sex)|Study(Date|Time|ID|InstanceUID|Description)|AccessionNumber|ModalitiesInStudy|ReferringPhysicianName)$/,
  /^(Modality|Series(InstanceUID|Number|Description)|PerformedProcedureStepStart(Date|Time)|RequestAttributesSequence)$/,
  /^(SOPClassUID|SOPInstanceUID|InstanceNumber)$/,
];

const tagsOf = (key: AttributeKey | string): number[] =>
  typeof key === 'string' ? key.split('.').map((step) => parseTag(step)) : [tagOfKey(key)];

const attributeOf = (tags: readonly number[]): string => tags.map(tagToHex).join('.');

/** The index of a condition's level; -1 if that is not known. */
function depthOf({ tags }: Condition): number {
  return KEYS_OF_LEVELS.findIndex((keys) => keys.test(entryOfTag(tags[0])?.keyword ?? ''));
}

/** Leaves the marks that a query may hold as they are (PS3.18 section 8.3.1), for servers that decode nothing. */
const encodeMatch = (value: string): string => encodeValue(value).replace(/%(24|2F|3A|3F|40)/g, decodeURIComponent);

function refuse(tags: readonly number[], problem: string, remedy?: string): never {
  throw new DicomError('invalid-argument', `${describeTag(tags[tags.length - 1])} ${problem}`, { remedy });
}

function conditionOf([key, match]: [string, unknown]): Condition {
  const tags = tagsOf(key);
  const values = [match].flat();
  // An empty value matches everything, which an empty list does not mean.
  if (values.length === 0 || !values.every((value) => typeof value === 'string' || typeof value === 'number'))
    throw wrongArgument(`text, a number or some UIDs to match ${printable(key)}`, match);
  if (values.length > 1 && (entryOfTag(tags[tags.length - 1])?.vr ?? 'UI') !== 'UI')
    refuse(tags, 'is no UID, so it cannot match a list', 'search once for each value');
  return { tags, values: values.map(String) };
}

function checkConditions(level: SearchLevel, conditions: readonly Condition[], included: readonly number[][]): void {
  const attributes = conditions.map(({ tags }) => attributeOf(tags));
  for (const [i, condition] of conditions.entries()) {
    const depth = depthOf(condition);
    if (attributes.indexOf(attributes[i]) < i) refuse(condition.tags, 'is matched twice');
    if (depth > LEVELS.indexOf(level)) refuse(condition.tags, `is no key of ${level}`, `search for ${LEVELS[depth]}`);
  }
  for (const tags of [...conditions.map((condition) => condition.tags), ...included]) {
    const tag = tags[tags.length - 1];
    if (!isPrivateTag(tag) || isPrivateCreator(tag)) continue;
    const creator = attributeOf([...tags.slice(0, -1), creatorTagOf(tag)]);
    if (!attributes.includes(creator)) refuse(tags, 'is private', `match its creator, ${creator}, too`);
  }
}

/**
 * The conditions that go into the path: the one UID of the study, and then of the series. Every server can search
 * there, and not all can across studies. But the path rules out other keys of its levels.
 */
function parentsOf(level: SearchLevel, conditions: readonly Condition[]): Condition[] {
  const parents: Condition[] = [];
  for (let depth = 0; depth < LEVELS.indexOf(level); depth++) {
    const [only, other] = conditions.filter((condition) => depthOf(condition) === depth);
    const isUid = only?.tags[0] === tagOfKey(UID_KEYWORDS[LEVELS[depth]]);
    if (other || !isUid || only.values.length > 1 || only.values[0] === '') break;
    parents.push(only);
  }
  return parents;
}

/** `parents` are the UIDs that went into the path. */
export function planQuery(
  level: SearchLevel,
  query: SearchQuery,
  { include = [], fuzzy }: { include?: readonly AttributeKey[] | 'all'; fuzzy?: boolean },
): { path: string; parents: [Keyword, string][]; parameters: string[] } {
  if (!LEVELS.includes(level)) throw wrongArgument("the level 'studies', 'series' or 'instances'", level);
  checkObject(query, 'an object of values to match');
  if (include !== 'all' && !Array.isArray(include))
    throw wrongArgument("an array of keywords or 'all' to include", include);
  const included = include === 'all' ? [] : include.map(tagsOf);
  const conditions = Object.entries(query)
    .filter(([, match]) => match !== undefined)
    .map(conditionOf);
  checkConditions(level, conditions, included);
  const parents = parentsOf(level, conditions);
  const uids = parents.map(({ values }) => values[0]);
  const matches = conditions.filter((condition) => !parents.includes(condition));
  return {
    path: `${uids.length > 0 ? pathOf({ study: uids[0], series: uids[1] }) : ''}/${level}`,
    parents: uids.map((uid, depth) => [UID_KEYWORDS[LEVELS[depth]], uid]),
    parameters: [
      ...matches.map(({ tags, values }) => `${attributeOf(tags)}=${values.map(encodeMatch).join(',')}`),
      ...(include === 'all' ? [include] : included.map(attributeOf)).map((field) => `includefield=${field}`),
      ...(fuzzy ? ['fuzzymatching=true'] : []),
    ],
  };
}
