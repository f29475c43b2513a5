// The record that each SOP Class takes, and its keys (PS3.3 section F.5).
import type { Keyword } from '../../standard/dictionary.js';

/** A plain keyword needs a value (type 1). With `?` it may be empty (2). With `*` it is copied if present (1C, 3). */
type Key = Keyword | `${Keyword}${'?' | '*'}`;

interface RecordType {
  /** What follows `STORAGE_ROOT` in its SOP Class UIDs. One that ends in a dot stands for all the UIDs under it. */
  readonly classes?: readonly string[];
  readonly keys: readonly Key[];
  /** Whether it belongs to no patient. */
  readonly isRoot?: boolean;
}

const CONTENT_TIME = ['ContentDate', 'ContentTime'] as const;
const DESCRIBED = ['ContentDescription?', 'ContentCreatorName?'] as const;
const IDENTIFICATION = ['InstanceNumber', 'ContentLabel', ...DESCRIBED] as const;

/** The first type that matches a class is taken. Built on demand, so that bundles which do not use it can drop it. */
function listRecordTypes(): Record<string, RecordType> {
  const identified = [...CONTENT_TIME, ...IDENTIFICATION];
  const document = ['InstanceNumber', ...CONTENT_TIME, 'ConceptNameCodeSequence', 'ContentSequence*'] as const;
  const created = ['PresentationCreationDate', 'PresentationCreationTime', ...IDENTIFICATION] as const;
  return {
    PATIENT: { keys: ['PatientName?', 'PatientID', 'PatientBirthDate*', 'PatientSex*'] },
    STUDY: { keys: ['StudyDate', 'StudyTime', 'StudyDescription?', 'StudyInstanceUID', 'StudyID', 'AccessionNumber?'] },
    SERIES: { keys: ['Modality', 'SeriesInstanceUID', 'SeriesNumber', 'SeriesDescription*'] },
    // Beyond the number, what the general-purpose media profiles of PS3.11 ask for.
    IMAGE: {
      keys: ['InstanceNumber', 'ImageType*', 'ReferencedImageSequence*', 'Rows*', 'Columns*', 'NumberOfFrames*'],
    },
    'RT DOSE': { classes: ['1.1.481.2'], keys: ['InstanceNumber', 'DoseSummationType'] },
    'RT STRUCTURE SET': {
      classes: ['1.1.481.3'],
      keys: ['InstanceNumber', 'StructureSetLabel', 'StructureSetDate?', 'StructureSetTime?'],
    },
    'RT PLAN': {
      classes: ['1.1.481.5', '1.1.481.8'],
      keys: ['InstanceNumber', 'RTPlanLabel', 'RTPlanDate?', 'RTPlanTime?'],
    },
    'RT TREAT RECORD': {
      classes: ['1.1.481.4', '1.1.481.6', '1.1.481.7', '1.1.481.9'],
      keys: ['InstanceNumber', 'TreatmentDate?', 'TreatmentTime?'],
    },
    RADIOTHERAPY: {
      classes: [10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 25].map((last) => `1.1.481.${last}`),
      keys: ['InstanceNumber', 'UserContentLabel*', 'UserContentLongLabel*', ...DESCRIBED],
    },
    PLAN: { classes: ['34.7', '34.10'], keys: [] },
    PRESENTATION: {
      classes: ['1.1.11.', '1.1.131'],
      keys: [...created, 'ReferencedSeriesSequence*', 'BlendingSequence*'],
    },
    'WF PRESENTATION': { classes: ['1.1.9.100.'], keys: [...created, 'ReferencedSeriesSequence*'] },
    WAVEFORM: { classes: ['1.1.9.'], keys: ['InstanceNumber', ...CONTENT_TIME] },
    'KEY OBJECT DOC': { classes: ['1.1.88.59'], keys: document },
    'SR DOCUMENT': {
      classes: ['1.1.88.', '1.1.78.6', '1.1.79.1'],
      keys: [...document, 'CompletionFlag', 'VerificationFlag', 'VerificationDateTime*'],
    },
    SPECTROSCOPY: {
      classes: ['1.1.4.2'],
      keys: [
        ...CONTENT_TIME,
        'ImageType',
        'InstanceNumber',
        'ReferencedImageEvidenceSequence*',
        'NumberOfFrames',
        'Rows',
        'Columns',
        'DataPointRows',
        'DataPointColumns',
      ],
    },
    'RAW DATA': { classes: ['1.1.66'], keys: [...CONTENT_TIME, 'InstanceNumber?'] },
    REGISTRATION: { classes: ['1.1.66.1', '1.1.66.3'], keys: identified },
    FIDUCIAL: { classes: ['1.1.66.2'], keys: identified },
    SURFACE: { classes: ['1.1.66.5'], keys: identified },
    TRACT: { classes: ['1.1.66.6'], keys: identified },
    'VALUE MAP': { classes: ['1.1.67'], keys: identified },
    'SURFACE SCAN': { classes: ['1.1.68.'], keys: CONTENT_TIME },
    STEREOMETRIC: { classes: ['1.1.77.1.5.3'], keys: ['InstanceNumber*', 'ContentLabel*', 'ContentDescription*'] },
    MEASUREMENT: { classes: ['1.1.78.', '1.1.80.1'], keys: identified },
    ASSESSMENT: { classes: ['1.1.90.1'], keys: ['InstanceNumber', 'InstanceCreationDate', 'InstanceCreationTime?'] },
    ANNOTATION: { classes: ['1.1.91.1'], keys: identified },
    'ENCAP DOC': {
      classes: ['1.1.104.'],
      keys: [
        'ContentDate?',
        'ContentTime?',
        'InstanceNumber',
        'DocumentTitle?',
        'HL7InstanceIdentifier*',
        'ConceptNameCodeSequence?',
        'MIMETypeOfEncapsulatedDocument',
      ],
    },
    'HANGING PROTOCOL': {
      classes: ['38.1'],
      isRoot: true,
      keys: [
        'HangingProtocolName',
        'HangingProtocolDescription',
        'HangingProtocolLevel',
        'HangingProtocolCreator',
        'HangingProtocolCreationDateTime',
        'HangingProtocolDefinitionSequence',
        'NumberOfPriorsReferenced',
        'HangingProtocolUserIdentificationCodeSequence?',
      ],
    },
    PALETTE: { classes: ['39.1'], isRoot: true, keys: ['ContentLabel', 'ContentDescription?'] },
    IMPLANT: {
      classes: ['43.1'],
      isRoot: true,
      keys: ['Manufacturer', 'ImplantName', 'ImplantSize*', 'ImplantPartNumber'],
    },
    'IMPLANT ASSY': {
      classes: ['44.1'],
      isRoot: true,
      keys: ['ImplantAssemblyTemplateName', 'Manufacturer', 'ProcedureTypeCodeSequence'],
    },
    'IMPLANT GROUP': {
      classes: ['45.1'],
      isRoot: true,
      keys: ['ImplantTemplateGroupName', 'ImplantTemplateGroupIssuer'],
    },
  };
}

export const RECORD_TYPES = /* @__PURE__ */ listRecordTypes();

const STORAGE_ROOT = '1.2.840.10008.5.1.4.';

/** As in other toolkits, a class that has no record of its own, such as a private one, is listed as an image. */
export function recordTypeOf(sopClass: string): string {
  const rest = sopClass.startsWith(STORAGE_ROOT) ? sopClass.slice(STORAGE_ROOT.length) : '';
  const matches = (listed: string): boolean => (listed.endsWith('.') ? rest.startsWith(listed) : rest === listed);
  return Object.keys(RECORD_TYPES).find((type) => RECORD_TYPES[type].classes?.some(matches)) ?? 'IMAGE';
}
