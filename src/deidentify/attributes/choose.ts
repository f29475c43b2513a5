// Chooses among an attribute's possible actions, by where in the file it stands.

import type { Dataset } from '../../dataset/dataset.js';
import type { DataElement } from '../../dataset/element.js';
import { REFERENCED_STUDY_SEQUENCE } from '../../standard/tag.js';
import { storageClassOf, textAt } from '../file.js';
import type { Action, Treatment } from '../profile/treatment.js';
import type { Policy } from '../rules/policy.js';
import { treatmentOfOverlay, treatmentOfScheme } from './context.js';
import type { Place } from './findings.js';

export const CONTENT_SEQUENCE = 0x0040a730;
const CONCEPT_NAME = 0x0040a043;
const CONTENT_DATE_TIME = 0x0040a120;
const CONTENT_DATE = 0x0040a121;
const CONTENT_UID = 0x0040a124;
const REFERENCED_CONTENT_ITEM = 0x0040db73;
/** Text Value and Unformatted Text Value, which the options for reports and graphics clean where they stand. */
const FREE_TEXT_TAGS = [0x0040a160, 0x00700006];

/** CR, DX, mammography, CT, ultrasound, MR, secondary capture, XA, RF and NM: their top level needs no dummies. */
const CLASSIC_IMAGES = '1 1.1 1.1.1 1.2 1.2.1 1.3 1.3.1 2 3.1 4 6.1 7 7.1 7.2 7.3 7.4 12.1 12.2 20'.split(' ');
/** Terms and counts, which hold a dummy sequence's structure together. */
const STRUCTURAL_VRS = ['CS', 'UI', 'US', 'UL', 'IS', 'AT'];

/** A report's date may be that of a birth, which no option retains (Table E.3.4-1). */
export const isContentDate = (tag: number): boolean => tag === CONTENT_DATE || tag === CONTENT_DATE_TIME;

/** All of a content item but its concept name and its children. */
export const isContentValue = (tag: number): boolean => tag !== CONCEPT_NAME && tag !== CONTENT_SEQUENCE;

export class Chooser {
  private readonly isClassicImage: boolean;
  private hasItemReferences: boolean | undefined;

  constructor(
    private readonly input: Dataset,
    private readonly policy: Policy,
  ) {
    // Intravascular ultrasound requires Acquisition DateTime.
    this.isClassicImage = CLASSIC_IMAGES.includes(storageClassOf(input)) && textAt(input, 'Modality') !== 'IVUS';
  }

  /** Whether content items refer to each other by position, so that none can be removed. */
  get countsContentItems(): boolean {
    this.hasItemReferences ??= [...this.input.walk()].some(({ element }) => element.tag === REFERENCED_CONTENT_ITEM);
    return this.hasItemReferences;
  }

  /** For a tag in an even group. */
  treatmentOf(tag: number, { source, within, isDummy, isRetained }: Place): Treatment {
    const { policy } = this;
    const general = policy.treatmentOf(tag);
    if (general.context === 'scheme') return isDummy ? general : treatmentOfScheme(general, source, policy);
    if (general.context === 'overlay') return treatmentOfOverlay(general, tag, source, policy);
    if ((within !== 'structured-content' && within !== 'graphics') || general.rule) return general;
    if (FREE_TEXT_TAGS.includes(tag)) return { ...general, cleanedBy: within, lacks: undefined };
    return tag === CONTENT_UID && (isRetained || policy.options.has('uids')) ? { ...general, action: 'keep' } : general;
  }

  actionOf({ tag, vr }: DataElement, treatment: Treatment, { source, path, isDummy }: Place): Action {
    const { action, rule, entry } = treatment;
    if (isDummy && !rule) {
      if (isContentDate(tag)) return 'dummy';
      if (action === 'keep' && !treatment.isRetained && !STRUCTURAL_VRS.includes(entry?.vr ?? vr)) return 'dummy';
    }
    if (treatment.cleanedBy && !isDummy) return 'keep';
    // At the top level that sequence is always optional, and invalid when empty.
    const isOptional = path.length === 0 && (this.isClassicImage || tag === REFERENCED_STUDY_SEQUENCE);
    const chosen = isOptional || entry === undefined ? treatment.optionalAction : action;
    return (chosen === 'remove' && treatment.demand?.(source, this.input)) || chosen;
  }
}
