// The attributes in which the output says what was done to it (PS3.15 E.1.1 step 6, E.2 and E.3.6).

import { DicomError } from '../../base/dicom-error.js';
import { Dataset } from '../../dataset/dataset.js';
import type { DataElement } from '../../dataset/element.js';
import { elementFromBytes } from '../../dataset/values/assign.js';
import { describeTag } from '../../standard/dictionary.js';
import {
  DATES_MODIFIED,
  DEIDENTIFICATION_METHOD,
  DEIDENTIFICATION_METHOD_CODES,
  IDENTITY_REMOVED,
} from '../../standard/tag.js';
import { textAt } from '../file.js';
import type { ProfileOption } from '../profile/row.js';
import type { Policy } from '../rules/policy.js';
import { POOLED_AGE } from '../search/patterns.js';
import { textElement } from './values.js';

export const RECORD_TAGS = [IDENTITY_REMOVED, DEIDENTIFICATION_METHOD, DEIDENTIFICATION_METHOD_CODES, DATES_MODIFIED];

type Code = readonly [value: string, meaning: string];

/** From PS3.16 CID 7050. */
const BASIC_PROFILE: Code = ['113100', 'Basic Application Confidentiality Profile'];
const OPTION_CODES: Record<ProfileOption, Code> = {
  graphics: ['113103', 'Clean Graphics Option'],
  'structured-content': ['113104', 'Clean Structured Content Option'],
  descriptors: ['113105', 'Clean Descriptors Option'],
  'full-dates': ['113106', 'Retain Longitudinal Temporal Information Full Dates Option'],
  'shifted-dates': ['113107', 'Retain Longitudinal Temporal Information Modified Dates Option'],
  'patient-characteristics': ['113108', 'Retain Patient Characteristics Option'],
  device: ['113109', 'Retain Device Identity Option'],
  uids: ['113110', 'Retain UIDs Option'],
  'safe-private': ['113111', 'Retain Safe Private Option'],
  institution: ['113112', 'Retain Institution Identity Option'],
};
const LONGEST_LO = 64;

/** The record of a run, which is the same for all its files. */
export class MethodRecord {
  private readonly record = new Dataset();
  private readonly codes: Dataset[] = [];
  /** The method of a file in which rectangles were blanked. */
  private readonly blanked = new Dataset();

  constructor(private readonly policy: Policy) {
    if (!policy.appliesProfile) return;
    const { rules, exceptions, options, additions } = policy;
    const named = RECORD_TAGS.find((tag) => policy.treatmentOf(tag).rule || additions.some((one) => one.tag === tag));
    if (named !== undefined)
      throw new DicomError('invalid-argument', `${describeTag(named)} takes no rule; the profile records itself in it`);
    const claimed = new Set(options);
    if (policy.claimsSafePrivate) claimed.add('safe-private');
    const codes = [BASIC_PROFILE, ...[...claimed].map((option) => OPTION_CODES[option])];
    const isConformant = exceptions.length === 0;
    const methods = [
      isConformant ? 'dicomet: PS3.15 Basic Profile' : 'dicomet: PS3.15 Basic Profile, but not in full',
      ...[...new Set(rules.retain)].sort().map((option) => `Retained ${option}`),
      ...[...new Set(rules.clean)].sort().map((option) => `Cleaned ${option}`),
      ...(rules.poolAges ? [`Ages of ${POOLED_AGE} years or more written as ${POOLED_AGE}`] : []),
      ...exceptions.map(({ name }) => `Kept ${name}`.slice(0, LONGEST_LO)),
    ];
    this.record.set(DEIDENTIFICATION_METHOD, methods);
    // Nobody has checked that the rectangles cover all the text, so Clean Pixel Data is not claimed.
    this.blanked.set(DEIDENTIFICATION_METHOD, [...methods, 'Given rectangles blanked in the pixel data']);
    if (!isConformant) return;
    this.record.set(IDENTITY_REMOVED, 'YES');
    this.codes = codes
      .sort()
      .map(([CodeValue, CodeMeaning]) => new Dataset({ CodeValue, CodingSchemeDesignator: 'DCM', CodeMeaning }));
  }

  /** Takes the place of any earlier record, whose claims cannot be checked. */
  addTo(output: Dataset, input: Dataset, isBlanked: boolean): void {
    if (!this.policy.appliesProfile) return;
    for (const tag of RECORD_TAGS) output.edits?.delete(tag);
    for (const element of this.record.edits?.values() ?? []) output.edit((element as DataElement).tag, element);
    if (isBlanked) output.edit(DEIDENTIFICATION_METHOD, this.blanked.element(DEIDENTIFICATION_METHOD) ?? null);
    if (this.codes.length > 0) {
      const items = this.codes.map((code) => Object.assign(code.clone(), { parent: output }));
      output.edit(
        DEIDENTIFICATION_METHOD_CODES,
        elementFromBytes(output, DEIDENTIFICATION_METHOD_CODES, 'SQ', undefined, { items }),
      );
    }
    const dates = this.stateOfDates(textAt(input, DATES_MODIFIED));
    if (dates) output.edit(DATES_MODIFIED, textElement(output, DATES_MODIFIED, 'CS', dates));
  }

  /** Dates that an earlier pass changed do not become true by being kept. */
  private stateOfDates(earlier: string): string | undefined {
    const { options, exceptions } = this.policy;
    if (options.has('full-dates')) return earlier === 'REMOVED' || earlier === 'MODIFIED' ? earlier : 'UNMODIFIED';
    if (exceptions.some(({ vr }) => vr === 'DA' || vr === 'DT' || vr === 'TM')) return undefined;
    return options.has('shifted-dates') && earlier !== 'REMOVED' ? 'MODIFIED' : 'REMOVED';
  }
}
