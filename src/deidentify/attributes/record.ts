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
import type { RetainOption } from '../profile/row.js';
import type { Policy } from '../rules/policy.js';
import { textElement } from './values.js';

export const RECORD_TAGS = [IDENTITY_REMOVED, DEIDENTIFICATION_METHOD, DEIDENTIFICATION_METHOD_CODES, DATES_MODIFIED];

type Code = readonly [value: string, meaning: string];

/** From PS3.16 CID 7050. */
const BASIC_PROFILE: Code = ['113100', 'Basic Application Confidentiality Profile'];
const SAFE_PRIVATE: Code = ['113111', 'Retain Safe Private Option'];
const OPTION_CODES: Record<RetainOption, Code> = {
  'full-dates': ['113106', 'Retain Longitudinal Temporal Information Full Dates Option'],
  'shifted-dates': ['113107', 'Retain Longitudinal Temporal Information Modified Dates Option'],
  'patient-characteristics': ['113108', 'Retain Patient Characteristics Option'],
  device: ['113109', 'Retain Device Identity Option'],
  uids: ['113110', 'Retain UIDs Option'],
  institution: ['113112', 'Retain Institution Identity Option'],
};
const LONGEST_LO = 64;

/** The record of a run, which is the same for all its files. */
export class MethodRecord {
  private readonly record = new Dataset();
  private readonly codes: Dataset[] = [];

  constructor(private readonly policy: Policy) {
    if (!policy.appliesProfile) return;
    const { rules, exceptions, retained } = policy;
    const named = RECORD_TAGS.find((tag) => policy.treatmentOf(tag).isRule);
    if (named !== undefined)
      throw new DicomError('invalid-argument', `${describeTag(named)} takes no rule; the profile records itself in it`);
    const codes = [BASIC_PROFILE, ...[...retained].map((option) => OPTION_CODES[option])];
    if (rules.safePrivate?.length) codes.push(SAFE_PRIVATE);
    const isConformant = exceptions.length === 0;
    const methods = [
      isConformant ? 'dicomet: PS3.15 Basic Profile' : 'dicomet: PS3.15 Basic Profile, but not in full',
      ...[...retained].sort().map((option) => `Retained ${option}`),
      ...exceptions.map(({ keyword }) => `Kept ${keyword}`.slice(0, LONGEST_LO)),
    ];
    // Nobody has checked that the rectangles cover all the text, so Clean Pixel Data is not claimed.
    if (rules.blank?.length) methods.push('Given rectangles blanked in any pixel data');
    this.record.set(DEIDENTIFICATION_METHOD, methods);
    if (!isConformant) return;
    this.record.set(IDENTITY_REMOVED, 'YES');
    this.codes = codes
      .sort()
      .map(([CodeValue, CodeMeaning]) => new Dataset({ CodeValue, CodingSchemeDesignator: 'DCM', CodeMeaning }));
  }

  /** Takes the place of any earlier record, whose claims cannot be checked. */
  addTo(output: Dataset, input: Dataset): void {
    if (!this.policy.appliesProfile) return;
    for (const tag of RECORD_TAGS) output.edits?.delete(tag);
    for (const element of this.record.edits?.values() ?? []) output.edit((element as DataElement).tag, element);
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
    const { retained, exceptions } = this.policy;
    if (retained.has('full-dates')) return earlier === 'REMOVED' || earlier === 'MODIFIED' ? earlier : 'UNMODIFIED';
    if (exceptions.some(({ vr }) => vr === 'DA' || vr === 'DT' || vr === 'TM')) return undefined;
    return retained.has('shifted-dates') && earlier !== 'REMOVED' ? 'MODIFIED' : 'REMOVED';
  }
}
