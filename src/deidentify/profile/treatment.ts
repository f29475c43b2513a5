// What the profile and its chosen options do to each attribute.

import type { DictionaryEntry } from '../../standard/dictionary.js';
import { ENCAPSULATED_DOCUMENT, ENCAPSULATED_DOCUMENT_LENGTH, OVERLAY_DATA } from '../../standard/tag.js';
import type { Operation } from '../rules/operations.js';
import { type IdentifierKind, identifierKindOf } from '../search/identifiers.js';
import { rowOf } from './profile.js';
import { type Demand, demandOf } from './required.js';
import { CLEAN_OPTIONS, type CleanOption, type ProfileOption, type ProfileRow } from './row.js';

export type Action = 'keep' | 'remove' | 'empty' | 'replace' | 'dummy' | 'pseudonym' | 'uid';

export interface Treatment {
  /** What is done where the attribute may be required. */
  readonly action: Action;
  /** What is done where it is known to be optional. */
  readonly optionalAction: Action;
  /** Whether a valid date or time is shifted in place of that. */
  readonly shifts: boolean;
  /** The chosen option under which it is kept and cleaned in place of that. */
  readonly cleanedBy: CleanOption | undefined;
  /** The option that would have kept it, had it been chosen. */
  readonly lacks: CleanOption | undefined;
  /** Whether it is kept because a retain option says so. */
  readonly isRetained: boolean;
  /** The caller's rule for it. */
  readonly rule: Operation | undefined;
  /** What its value identifies, if the output is not to have that anywhere. */
  readonly identifies: IdentifierKind | undefined;
  /** Where an IOD needs it although the table removes it. */
  readonly demand: Demand | undefined;
  /** Whether its treatment depends on the attributes beside it. */
  readonly context: 'scheme' | 'overlay' | undefined;
  readonly entry: DictionaryEntry | undefined;
}

const ACTIONS: Record<string, Action> = { X: 'remove', Z: 'empty', D: 'dummy', U: 'uid', 'U*': 'keep' };

/** Their dummies must still tell one patient, specimen or part from another (note 3 to step 2 of E.1.1). */
const PSEUDONYMS =
  /^(Patient(Name|ID)|ClinicalTrialSubject(Reading)?ID|(Container|Specimen)Identifier|XRay(Source|Detector)ID)$/;
/** Type 2 even in the classic image IODs. */
const ALWAYS_PRESENT = /^(AcquisitionContextSequence|PatientSexNeutered)$/;
/** The editions of templates and context groups are published, so a shifted one would give the shift away. */
const PUBLISHED_DATES = /^(ContextGroup|Template)(Local)?Version$/;
const SCHEME_ATTRIBUTES =
  /^(CodingScheme(Designator|UID|Name|ExternalID|ResponsibleOrganization|ResourcesSequence)|MappingResource(UID|Name)?)$/;
/** A curve may be a recording of speech. */
const SOUND = /^(Audio|NumberOfChannels|NumberOfSamples|SampleRate|TotalTime)/;
const FIRST_DATA_SET_GROUP = 0x0008;
/** It is newer than the dictionary. */
const NAME_TO_USE = 0x00100012;

export const isOverlayTag = (tag: number): boolean => tag >>> 24 === 0x60;
const isCurveTag = (tag: number): boolean => tag >>> 24 === 0x50;

export function treatment(entry: DictionaryEntry | undefined, action: Action, more?: Partial<Treatment>): Treatment {
  const isHidden = entry !== undefined && action !== 'keep' && !PUBLISHED_DATES.test(entry.keyword);
  return {
    action,
    optionalAction: action,
    shifts: false,
    cleanedBy: undefined,
    lacks: undefined,
    isRetained: false,
    rule: undefined,
    identifies: isHidden ? identifierKindOf(entry) : undefined,
    demand: undefined,
    context: undefined,
    entry,
    ...more,
  };
}

export class Profile {
  /** `keeps` tells whether a rule keeps an attribute. */
  constructor(
    private readonly options: ReadonlySet<ProfileOption>,
    private readonly keeps: (tag: number) => boolean,
  ) {}

  byTag(tag: number, entry: DictionaryEntry | undefined): Treatment {
    if (tag === NAME_TO_USE) return treatment(entry, 'remove', { identifies: 'patient' });
    // Nothing can be said of a tag that the dictionary lacks; commands and directory records repeat identifiers.
    if (entry === undefined || tag >>> 16 < FIRST_DATA_SET_GROUP) return treatment(entry, 'remove');
    if (isOverlayTag(tag)) return this.ofOverlay(tag, entry);
    if (isCurveTag(tag))
      return SOUND.test(entry.keyword) ? treatment(entry, 'remove') : this.byRow(['X', { graphics: 'C' }], entry);
    if (tag === ENCAPSULATED_DOCUMENT_LENGTH && !this.keeps(ENCAPSULATED_DOCUMENT)) return treatment(entry, 'remove');
    if (SCHEME_ATTRIBUTES.test(entry.keyword) && !this.options.has('institution'))
      return treatment(entry, 'keep', { context: 'scheme' });
    const row = rowOf(entry);
    return row ? this.byRow(row, entry) : treatment(entry, 'keep');
  }

  byRow(row: ProfileRow, entry: DictionaryEntry | undefined): Treatment {
    const [basic, columns] = row;
    const { options } = this;
    const keyword = entry?.keyword ?? '';
    // A device's true dates beside shifted ones would bound the shift, so shifting outranks keeping.
    const shifts = options.has('shifted-dates') && columns['shifted-dates'] === 'C' && !PUBLISHED_DATES.test(keyword);
    if (!shifts && [...options].some((option) => columns[option] === 'K'))
      return treatment(entry, 'keep', { isRetained: true });
    if (PSEUDONYMS.test(keyword) || (options.has('device') && columns.device === 'C'))
      return treatment(entry, 'pseudonym');
    const choices = basic.split('/').map((code) => ACTIONS[code]);
    const action = choices[choices.length - 1];
    const isNeeded = action === 'keep' || ALWAYS_PRESENT.test(keyword);
    const cleaner = this.cleanerOf(row, entry);
    return treatment(entry, action, {
      optionalAction: isNeeded ? action : choices[0],
      shifts,
      demand: entry && demandOf(entry.keyword),
      ...(cleaner && options.has(cleaner) ? { cleanedBy: cleaner } : { lacks: cleaner }),
    });
  }

  /** The clean option that keeps a row's attributes. No search can clean a descriptor that is binary. */
  private cleanerOf([, columns]: ProfileRow, entry: DictionaryEntry | undefined): CleanOption | undefined {
    if (columns.descriptors && entry?.vr === 'OB') return undefined;
    if (columns['patient-characteristics'] === 'C' && this.options.has('patient-characteristics')) return 'descriptors';
    return CLEAN_OPTIONS.find((option) => columns[option] === 'C');
  }

  private ofOverlay(tag: number, entry: DictionaryEntry): Treatment {
    // Without its data the rest of an overlay is invalid.
    const describesKeptData = this.keeps(OVERLAY_DATA) || this.keeps(((tag & 0xffff0000) | 0x3000) >>> 0);
    const isText = entry.vr === 'LT' || entry.vr === 'LO';
    if (describesKeptData && !isText && entry.tag !== OVERLAY_DATA) return treatment(entry, 'keep');
    return treatment(entry, 'remove', { context: 'overlay' });
  }
}
