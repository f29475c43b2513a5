// Attributes that the table removes although some IODs demand them. PS3.15 E.1.1 step 2 leaves their care to us.

import type { Dataset } from '../../dataset/dataset.js';
import type { Keyword } from '../../standard/dictionary.js';
import { storageClassOf, textAt } from '../file.js';

/** What takes the attribute's place in this dataset or item, or undefined where it can go. */
export type Demand = (holder: Dataset, input: Dataset) => 'empty' | 'dummy' | undefined;

const ANIMAL_ATTRIBUTES: readonly Keyword[] = [
  'PatientSpeciesDescription',
  'PatientSpeciesCodeSequence',
  'PatientBreedDescription',
  'PatientBreedCodeSequence',
  'BreedRegistrationSequence',
  'StrainDescription',
  'StrainCodeSequence',
];
const ENHANCED_PET = '130';
const SIMPLIFIED_ADULT_ECHO = '88.72';

const always: Demand = () => 'dummy';
const inAnimal: Demand = (holder) => (ANIMAL_ATTRIBUTES.some((keyword) => holder.has(keyword)) ? 'empty' : undefined);
const inItems =
  (action: 'empty' | 'dummy'): Demand =>
  (holder, input) =>
    holder === input ? undefined : action;
const emptyInItemsOf =
  (sequence: Keyword): Demand =>
  (holder, input) =>
    input.element(sequence)?.items?.includes(holder) ? 'empty' : undefined;
const dummyInClass =
  (storageClass: string): Demand =>
  (_, input) =>
    storageClassOf(input) === storageClass ? 'dummy' : undefined;

let demands: Partial<Record<Keyword, Demand>> | undefined;

export function demandOf(keyword: Keyword): Demand | undefined {
  demands ??= {
    PresentationCreationDate: always,
    PresentationCreationTime: always,
    // A role may only stand beside a name, and a committee only beside its approval number.
    ResponsiblePerson: (holder, input) => (textAt(holder, 'ResponsiblePersonRole') ? 'dummy' : inAnimal(holder, input)),
    ClinicalTrialProtocolEthicsCommitteeApprovalNumber: (holder) =>
      holder.has('ClinicalTrialProtocolEthicsCommitteeName') ? 'dummy' : undefined,
    ResponsibleOrganization: inAnimal,
    RadiopharmaceuticalStartDateTime: dummyInClass(ENHANCED_PET),
    TimezoneOffsetFromUTC: dummyInClass(SIMPLIFIED_ADULT_ECHO),
    RequestedProcedureID: emptyInItemsOf('ReferencedRequestSequence'),
    ReasonForRequestedProcedureCodeSequence: emptyInItemsOf('HangingProtocolDefinitionSequence'),
    SourceManufacturer: emptyInItemsOf('RecordedSourceSequence'),
    RetrieveURI: inItems('dummy'),
  };
  return demands[keyword];
}
