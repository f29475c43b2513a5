// Lays the caller's rules over the profile, to give one treatment for each tag.

import type { Rectangle } from '../../pixels/frame.js';
import { type DictionaryEntry, entryOfTag } from '../../standard/dictionary.js';
import { ICON_IMAGE_SEQUENCE, isGroupLength, PIXEL_DATA } from '../../standard/tag.js';
import type { VR } from '../../standard/vr.js';
import { isInTable, rowOfVr } from '../profile/profile.js';
import type { ProfileOption } from '../profile/row.js';
import { type Action, Profile, type Treatment, treatment } from '../profile/treatment.js';
import { describeTarget, keyOfTarget, listOperations, type Operation, withoutBlock } from './operations.js';
import type { DeidentifyRules } from './rules.js';

/** Something that a rule keeps although the profile forbids it. */
interface Exception {
  readonly name: string;
  readonly vr?: string;
}

const MOST_REMEMBERED_TAGS = 65536;

export const nameOfCondition = (index: number): string => `entry ${index + 1} of when`;

/** The operations of the rules themselves, and then of the chosen entries of `when`. */
export function operationsOf(rules: DeidentifyRules, chosen: readonly number[]): Operation[] {
  const conditional = chosen.flatMap((index) =>
    listOperations(rules.when?.[index] ?? {}, `${nameOfCondition(index)}: `),
  );
  return [...listOperations(rules), ...conditional];
}

const byRule = (entry: DictionaryEntry | undefined, rule: Operation): Treatment =>
  treatment(entry, rule.action as Action, { rule });

/** The treatment of the files that match the same entries of `when`. */
export class Policy {
  readonly appliesProfile: boolean;
  readonly options: ReadonlySet<ProfileOption>;
  readonly profile: Profile;
  readonly exceptions: readonly Exception[];
  readonly additions: readonly Operation[];
  readonly blank: readonly Rectangle[];
  /** Whether some of the rectangles were drawn for just such files. */
  readonly hasOwnRectangles: boolean;
  /** Whether any private element can stay under the profile. */
  readonly keepsPrivate: boolean;
  private readonly operations = new Map<number | string, Operation>();
  private readonly safePrivate = new Map<number | string, Operation>();
  private readonly treatments = new Map<number, Treatment>();

  /** The rules have been checked. `chosen` are the indices of the entries of `when` that apply. */
  constructor(
    readonly rules: DeidentifyRules,
    chosen: readonly number[] = [],
  ) {
    this.appliesProfile = rules.profile !== 'none';
    this.options = new Set([...(rules.retain ?? []), ...(rules.clean ?? [])]);
    this.profile = new Profile(this.options, (tag) => this.keeps(tag));
    const operations = operationsOf(rules, chosen);
    this.additions = operations.filter(({ action }) => action === 'add');
    for (const operation of operations.filter(({ action }) => action !== 'add'))
      (operation.action === 'safePrivate' ? this.safePrivate : this.operations).set(keyOfTarget(operation), operation);
    const ownRectangles = chosen.flatMap((index) => rules.when?.[index].blank ?? []);
    this.blank = [...(rules.blank ?? []), ...ownRectangles];
    this.hasOwnRectangles = ownRectangles.length > 0;
    this.keepsPrivate = this.options.has('safe-private') || operations.some(({ creator }) => creator !== undefined);
    this.exceptions = this.appliesProfile ? [...this.operations.values()].flatMap((one) => this.exceptionOf(one)) : [];
  }

  /** Whether the pixel data passes unexamined. */
  get trustsPixels(): boolean {
    return !this.appliesProfile || this.keeps(PIXEL_DATA);
  }

  /** Whether pixel data inside sequences, which is never cleaned or painted, stays. */
  get keepsNestedPixels(): boolean {
    return this.keeps(PIXEL_DATA) || this.keeps(ICON_IMAGE_SEQUENCE) || (this.trustsPixels && this.blank.length === 0);
  }

  get claimsSafePrivate(): boolean {
    return this.options.has('safe-private') || this.safePrivate.size > 0;
  }

  keeps(tag: number): boolean {
    return this.operations.get(tag)?.action === 'keep';
  }

  /** For a tag in an even group. */
  treatmentOf(tag: number): Treatment {
    let known = this.treatments.get(tag);
    if (known === undefined) {
      known = this.decide(tag);
      if (this.treatments.size < MOST_REMEMBERED_TAGS) this.treatments.set(tag, known);
    }
    return known;
  }

  /** The caller's rule for a private element, and the entry of `safePrivate` that names it. */
  rulesOfPrivate(tag: number, creator: string): { rule?: Operation; safe?: Operation } {
    const key = keyOfTarget({ tag: withoutBlock(tag), creator });
    return { rule: this.operations.get(key) ?? this.operations.get(tag), safe: this.safePrivate.get(key) };
  }

  /** A rule that names a private element by its tag alone. */
  ruleOfTag(tag: number): Operation | undefined {
    return this.operations.size === 0 ? undefined : this.operations.get(tag);
  }

  /** For a private element that may stay. Its dates and UIDs must go on agreeing with the standard ones. */
  treatmentOfPrivate(tag: number, vr: VR, rule: Operation | undefined): Treatment {
    if (rule) return byRule(undefined, rule);
    if (isGroupLength(tag) && this.rules.removeGroupLengths) return treatment(undefined, 'remove');
    const row = this.appliesProfile ? rowOfVr(vr) : undefined;
    return row ? this.profile.byRow(row, undefined) : treatment(undefined, 'keep');
  }

  private exceptionOf(operation: Operation): Exception[] {
    if (operation.action !== 'keep') return [];
    if (operation.creator !== undefined) return [{ name: describeTarget(operation) }];
    const entry = entryOfTag(operation.tag);
    const isForbidden = entry && isInTable(entry) && this.profile.byTag(operation.tag, entry).action !== 'keep';
    return isForbidden ? [{ name: entry.keyword, vr: entry.vr }] : [];
  }

  private decide(tag: number): Treatment {
    const entry = entryOfTag(tag);
    // A keyword stands for its attribute in every overlay or curve group.
    const operation = this.operations.get(tag) ?? (entry && this.operations.get(entry.tag));
    if (operation) return byRule(entry, operation);
    const { removeGroupLengths, removeRetired } = this.rules;
    if ((isGroupLength(tag) && removeGroupLengths) || (entry?.retired && removeRetired))
      return treatment(entry, 'remove');
    // The icon would still show what is painted out.
    if (tag === ICON_IMAGE_SEQUENCE && this.blank.length > 0) return treatment(entry, 'remove');
    return this.appliesProfile ? this.profile.byTag(tag, entry) : treatment(entry, 'keep');
  }
}
