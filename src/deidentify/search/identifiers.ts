// Which attributes hold identifiers, and the gathering of one file's.

import type { Dataset } from '../../dataset/dataset.js';
import type { DataElement } from '../../dataset/element.js';
import type { DictionaryEntry, Keyword } from '../../standard/dictionary.js';
import { textAt } from '../file.js';

/** `patient` is a name of the patient, and `record` a number that leads to the patient. */
export type IdentifierKind = 'patient' | 'person' | 'record' | 'number' | 'device' | 'place' | 'date';

const KEYWORDS_BY_KIND: Partial<Record<IdentifierKind, string>> = {
  patient: 'PatientName OtherPatientNames PatientBirthName PatientMotherBirthName ResponsiblePerson',
  person: `PersonIdentificationCodeSequence VerifyingObserverIdentificationCodeSequence CameraOwnerName
    ContentCreatorIdentificationCodeSequence ContactDisplayName HangingProtocolCreator`,
  record: `PatientID OtherPatientIDs AccessionNumber AdmissionID ServiceEpisodeID MedicalRecordLocator
    InsurancePlanIdentification ClinicalTrialSubjectID ClinicalTrialSubjectReadingID SpecimenAccessionNumber
    SpecimenIdentifier ContainerIdentifier SlideIdentifier BreedRegistrationNumber`,
  number: `StudyID RequestedProcedureID ScheduledProcedureStepID PerformedProcedureStepID BarcodeValue
    PlacerOrderNumberImagingServiceRequest FillerOrderNumberImagingServiceRequest PatientTelephoneNumbers
    PatientTelecomInformation PersonTelephoneNumbers PersonTelecomInformation ReferringPhysicianTelephoneNumbers
    OrderCallbackPhoneNumber`,
  device: `DeviceSerialNumber StationName PerformedStationName ScheduledStationName DetectorID GantryID GeneratorID
    PlateID CassetteID DeviceID UniqueDeviceIdentifier LensSerialNumber SourceSerialNumber TreatmentMachineName
    RadiationMachineName SecondaryCaptureDeviceID`,
  place: `InstitutionName InstitutionAddress InstitutionCodeSequence PatientAddress PersonAddress
    ReferringPhysicianAddress PatientInstitutionResidence RegionOfResidence ResponsibleOrganization
    VerifyingOrganization HumanPerformerOrganization ClinicalTrialSiteName ClinicalTrialCoordinatingCenterName
    IssuerOfPatientID`,
};
const KINDS_BY_VR: Partial<Record<string, IdentifierKind>> = { PN: 'person', AE: 'device', DA: 'date', DT: 'date' };
/** Anything longer is not a name, a number or an address. */
const LONGEST_IDENTIFIER = 1024;

let kindsByKeyword: Map<string, IdentifierKind> | undefined;

export function identifierKindOf({ keyword, vr }: DictionaryEntry): IdentifierKind | undefined {
  kindsByKeyword ??= new Map(
    Object.entries(KEYWORDS_BY_KIND).flatMap(([kind, keywords]) =>
      keywords.split(/\s+/).map((one) => [one as Keyword, kind as IdentifierKind]),
    ),
  );
  return kindsByKeyword.get(keyword) ?? KINDS_BY_VR[vr];
}

/** The identifying values of one file that its output is not to have. */
export class Identifiers {
  /** A kind, and then its text. Many files in a row have the same list, and so can share a search. */
  readonly list: string[] = [];
  private readonly dates = new Set<string>();

  add(kind: IdentifierKind, text: string): void {
    if (text === '') return;
    if (kind !== 'date') this.list.push(kind, text.slice(0, LONGEST_IDENTIFIER));
    else if (text.includes('\\')) for (const value of text.split('\\')) this.add(kind, value);
    else {
      // ACR-NEMA wrote 1987.06.23. Each frame may have its own time of day.
      const day = (text[4] === '.' ? text.replaceAll('.', '') : text).slice(0, 8);
      if (!this.dates.has(day)) this.list.push(kind, day);
      this.dates.add(day);
    }
  }

  addElement(kind: IdentifierKind, element: DataElement): void {
    if (element.items) for (const code of element.items) this.addCode(kind, code);
    else if (element.store.view(element.start, element.length) && element.bulkDataUri === undefined)
      this.add(kind, (element.rule.kind === 'text' ? element : element.withVr('LO')).text);
  }

  /** The code of a person or an institution has its number as the value, and its name as the meaning. */
  addCode(kind: IdentifierKind, code: Dataset): void {
    this.add('number', textAt(code, 'CodeValue'));
    this.add(kind, textAt(code, 'CodeMeaning'));
  }
}
