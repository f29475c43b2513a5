// Turns the profile, its options and the caller's rules into one treatment for each tag.

import { Dataset } from '../../dataset/dataset.js';
import type { DataElement } from '../../dataset/element.js';
import { type DictionaryEntry, entryOfTag } from '../../standard/dictionary.js';
import {
  creatorTagOf,
  ENCAPSULATED_DOCUMENT,
  ENCAPSULATED_DOCUMENT_LENGTH,
  ICON_IMAGE_SEQUENCE,
  isGroupLength,
  OVERLAY_DATA,
  PIXEL_DATA,
} from '../../standard/tag.js';
import { isVr, type VR } from '../../standard/vr.js';
import { replacementOf } from '../attributes/values.js';
import { isInTable, rowOf, rowOfVr } from '../profile/profile.js';
import type { ProfileRow, RetainOption } from '../profile/row.js';
import {
  checkRules,
  type DeidentifyRules,
  type Operation,
  operationsOf,
  type ReplacementValue,
  safePrivateTagOf,
} from './rules.js';

export type Action = Operation['action'] | 'dummy' | 'pseudonym' | 'uid';

export interface Treatment {
  /** What is done where the attribute may be required. */
  readonly action: Action;
  /** What is done where it is known to be optional. */
  readonly optionalAction: Action;
  /** Whether a valid date or time is shifted in place of that. */
  readonly shifts: boolean;
  /** Whether the caller named the attribute. */
  readonly isRule: boolean;
  /** Whether it is kept because an option says so. */
  readonly isRetained: boolean;
  readonly entry: DictionaryEntry | undefined;
  readonly value: ReplacementValue | undefined;
}

const ACTIONS: Record<string, Action> = { X: 'remove', Z: 'empty', D: 'dummy', U: 'uid', 'U*': 'keep' };

/** Their dummies must still tell one patient, specimen or part from another (note 3 to step 2 of E.1.1). */
const IDENTIFIERS =
  /^(Patient(Name|ID)|ClinicalTrialSubject(Reading)?ID|(Container|Specimen)Identifier|XRay(Source|Detector)ID)$/;
/** Type 2 even in the classic image IODs. */
const ALWAYS_PRESENT = /^(AcquisitionContextSequence|PatientSexNeutered)$/;
/** The editions of templates and context groups are published, so a shifted one would give the shift away. */
const PUBLISHED_DATES = /^(ContextGroup|Template)(Local)?Version$/;
const FIRST_DATA_SET_GROUP = 0x0008;
const MOST_REMEMBERED_TAGS = 65536;

const isOverlayTag = (tag: number): boolean => tag >>> 24 === 0x60;
const isCurveTag = (tag: number): boolean => tag >>> 24 === 0x50;

function treatment(entry: DictionaryEntry | undefined, action: Action, more?: Partial<Treatment>): Treatment {
  return {
    action,
    optionalAction: action,
    shifts: false,
    isRule: false,
    isRetained: false,
    entry,
    value: undefined,
    ...more,
  };
}

export class Policy {
  readonly appliesProfile: boolean;
  readonly retained: ReadonlySet<RetainOption>;
  /** Attributes that the caller keeps although the profile forbids it. */
  readonly exceptions: readonly DictionaryEntry[];
  private readonly operations: Map<number, Operation>;
  private readonly safePrivate = new Map<string, VR | undefined>();
  private readonly treatments = new Map<number, Treatment>();

  constructor(readonly rules: DeidentifyRules) {
    checkRules(rules);
    this.appliesProfile = rules.profile !== 'none';
    this.retained = new Set(rules.retain);
    this.operations = operationsOf(rules);
    for (const safe of rules.safePrivate ?? [])
      this.safePrivate.set(`${safePrivateTagOf(safe)} ${safe.creator.trim()}`, safe.vr);
    const exceptions: DictionaryEntry[] = [];
    for (const [tag, { action, value }] of this.operations) {
      const entry = entryOfTag(tag);
      // A value that does not fit its VR should stop the run, not fail each file.
      if (entry && value !== undefined) replacementOf(new Dataset(), tag, entry.vr.slice(0, 2) as VR, value);
      if (entry && action === 'keep' && isInTable(entry) && this.byProfile(tag, entry).action !== 'keep')
        exceptions.push(entry);
    }
    this.exceptions = this.appliesProfile ? exceptions : [];
  }

  /** Whether the pixel data passes unexamined. */
  get trustsPixels(): boolean {
    return !this.appliesProfile || this.keeps(PIXEL_DATA);
  }

  /** Whether pixel data inside sequences, which is never cleaned, stays. */
  get keepsNestedPixels(): boolean {
    return this.trustsPixels || this.keeps(ICON_IMAGE_SEQUENCE);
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

  /** A private element that may stay, with the VR that the caller gave it if the file has none. */
  admitPrivate(element: DataElement, holder: Dataset): DataElement | undefined {
    const removesOthers = this.appliesProfile || this.rules.removePrivate;
    if (this.safePrivate.size === 0) return removesOthers ? undefined : element;
    const { tag } = element;
    const creator = (tag & 0xffff) < 0x1000 ? undefined : holder.element(creatorTagOf(tag))?.withVr('LO').text;
    const name = `${(tag & 0xffff00ff) >>> 0} ${creator ?? ''}`;
    if (!this.safePrivate.has(name)) return removesOthers ? undefined : element;
    const vr = this.safePrivate.get(name);
    return element.vr === 'UN' && isVr(vr) && vr !== 'SQ' ? element.withVr(vr) : element;
  }

  /** For a private element that may stay. Its dates and UIDs must go on agreeing with the standard ones. */
  privateTreatmentOf(tag: number, vr: VR): Treatment {
    const operation = this.operations.get(tag);
    if (operation) return treatment(undefined, operation.action, { isRule: true, value: operation.value });
    if (isGroupLength(tag) && this.rules.removeGroupLengths) return treatment(undefined, 'remove');
    const row = this.appliesProfile ? rowOfVr(vr) : undefined;
    return row ? this.byRow(row, undefined) : treatment(undefined, 'keep');
  }

  private keeps(tag: number): boolean {
    return this.operations.get(tag)?.action === 'keep';
  }

  private decide(tag: number): Treatment {
    const entry = entryOfTag(tag);
    // A keyword stands for its attribute in every overlay or curve group.
    const operation = this.operations.get(tag) ?? (entry && this.operations.get(entry.tag));
    if (operation) return treatment(entry, operation.action, { isRule: true, value: operation.value });
    const { removeGroupLengths, removeRetired } = this.rules;
    if ((isGroupLength(tag) && removeGroupLengths) || (entry?.retired && removeRetired))
      return treatment(entry, 'remove');
    // The icon would still show what is painted out.
    if (tag === ICON_IMAGE_SEQUENCE && this.rules.blank?.length) return treatment(entry, 'remove');
    return this.appliesProfile ? this.byProfile(tag, entry) : treatment(entry, 'keep');
  }

  private byProfile(tag: number, entry: DictionaryEntry | undefined): Treatment {
    // Nothing can be said of a tag that the dictionary lacks; commands and directory records repeat identifiers.
    if (entry === undefined || tag >>> 16 < FIRST_DATA_SET_GROUP || isCurveTag(tag)) return treatment(entry, 'remove');
    if (isOverlayTag(tag)) {
      // Without its data the rest of an overlay is invalid.
      const describesKeptData = this.keeps(OVERLAY_DATA) || this.keeps(((tag & 0xffff0000) | 0x3000) >>> 0);
      const isText = entry.vr === 'LT' || entry.vr === 'LO';
      return treatment(entry, describesKeptData && !isText && entry.tag !== OVERLAY_DATA ? 'keep' : 'remove');
    }
    if (tag === ENCAPSULATED_DOCUMENT_LENGTH && !this.keeps(ENCAPSULATED_DOCUMENT)) return treatment(entry, 'remove');
    const row = rowOf(entry);
    return row ? this.byRow(row, entry) : treatment(entry, 'keep');
  }

  private byRow([basic, options]: ProfileRow, entry: DictionaryEntry | undefined): Treatment {
    const { retained } = this;
    const keyword = entry?.keyword ?? '';
    // A device's true dates beside shifted ones would bound the shift, so shifting outranks keeping.
    const shifts = retained.has('shifted-dates') && options['shifted-dates'] === 'C' && !PUBLISHED_DATES.test(keyword);
    if (!shifts && [...retained].some((option) => options[option] === 'K'))
      return treatment(entry, 'keep', { isRetained: true });
    if (IDENTIFIERS.test(keyword) || (retained.has('device') && options.device === 'C'))
      return treatment(entry, 'pseudonym');
    const choices = basic.split('/').map((code) => ACTIONS[code]);
    const action = choices[choices.length - 1];
    const isNeeded = action === 'keep' || ALWAYS_PRESENT.test(keyword);
    return treatment(entry, action, { shifts, optionalAction: isNeeded ? action : choices[0] });
  }
}
