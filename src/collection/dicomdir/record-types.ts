// The record that each SOP Class takes, and its keys (PS3.3 section F.5).
import type { Keyword } from '../../standard/dictionary.js';

/** A key that needs a value (type 1); with `?`, one that may be empty (2); with `*`, one copied if present (1C, 3). */
export type Key = Keyword | `${Keyword}${'?' | '*'}`;

interface RecordType {
  /** Matches what follows 1.2.840.10008.5.1.4 in the SOP Class UID. */
  readonly classes?: RegExp;
  readonly keys: readonly Key[];
  /** Whether it belongs to no patient. */
  readonly isRoot?: boolean;
}

const CONTENT_TIME = ['ContentDate', 'ContentTime'] as const;
const IDENTIFICATION = ['InstanceNumber', 'ContentLabel', 'ContentDescription?', 'ContentCreatorName?'] as const;
const DOCUMENT = [
  'InstanceNumber',
  'ContentDate',
  'ContentTime',
  'ConceptNameCodeSequence',
  'ContentSequence*',
] as const;

/** The first match stands. Built on demand, so that bundles which do not use it can drop it. */
function listRecordTypes(): Record<string, RecordType> {
  const identified = [...CONTENT_TIME, ...IDENTIFICATION];
  const created = ['PresentationCreationDate', 'PresentationCreationTime', ...IDENTIFICATION] as const;
  return {
    PATIENT: { keys: ['PatientName?', 'PatientID', 'PatientBirthDate*', 'PatientSex*'] },
    STUDY: { keys: ['StudyDate', 'StudyTime', 'StudyDescription?', 'StudyInstanceUID', 'StudyID', 'AccessionNumber?'] },
    SERIES: { keys: ['Modality', 'SeriesInstanceUID', 'SeriesNumber', 'SeriesDescription*'] },
    // Beyond the number, what the general-purpose media profiles of PS3.11 ask for.
    IMAGE: {
      keys: ['InstanceNumber', 'ImageType*', 'ReferencedImageSequence*', 'Rows*', 'Columns*', 'NumberOfFrames*'],
    },
    'RT DOSE': { classes: /^1\.1\.481\.2$/, keys: ['InstanceNumber', 'DoseSummationType'] },
    'RT STRUCTURE SET': {
      classes: /^1\.1\.481\.3$/,
      keys: ['InstanceNumber', 'StructureSetLabel', 'StructureSetDate?', 'StructureSetTime?'],
    },
    'RT PLAN': { classes: /^1\.1\.481\.[58]$/, keys: ['InstanceNumber', 'RTPlanLabel', 'RTPlanDate?', 'RTPlanTime?'] },
    'RT TREAT RECORD': { classes: /^1\.1\.481\.[4679]$/, keys: ['InstanceNumber', 'TreatmentDate?', 'TreatmentTime?'] },
    RADIOTHERAPY: {
      classes: /^1\.1\.481\.(1\d|2[0125])$/,
      keys: [
        'InstanceNumber',
        'UserContentLabel*',
        'UserContentLongLabel*',
        'ContentDescription?',
        'ContentCreatorName?',
      ],
    },
    PLAN: { classes: /^34\.(7|10)$/, keys: [] },
    PRESENTATION: {
      classes: /^1\.1\.(11\.\d+|131)$/,
      keys: [...created, 'ReferencedSeriesSequence*', 'BlendingSequence*'],
    },
    'WF PRESENTATION': { classes: /^1\.1\.9\.100\.\d+$/, keys: [...created, 'ReferencedSeriesSequence*'] },
    WAVEFORM: { classes: /^1\.1\.9\.\d+\.\d+$/, keys: ['InstanceNumber', ...CONTENT_TIME] },
    'KEY OBJECT DOC': { classes: /^1\.1\.88\.59$/, keys: DOCUMENT },
    'SR DOCUMENT': {
      classes: /^1\.1\.(88\.\d+|78\.6|79\.1)$/,
      keys: [...DOCUMENT, 'CompletionFlag', 'VerificationFlag', 'VerificationDateTime*'],
    },
    SPECTROSCOPY: {
      classes: /^1\.1\.4\.2$/,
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
    'RAW DATA': { classes: /^1\.1\.66$/, keys: [...CONTENT_TIME, 'InstanceNumber?'] },
    REGISTRATION: { classes: /^1\.1\.66\.[13]$/, keys: identified },
    FIDUCIAL: { classes: /^1\.1\.66\.2$/, keys: identified },
    SURFACE: { classes: /^1\.1\.66\.5$/, keys: identified },
    TRACT: { classes: /^1\.1\.66\.6$/, keys: identified },
    'VALUE MAP': { classes: /^1\.1\.67$/, keys: identified },
    'SURFACE SCAN': { classes: /^1\.1\.68\.\d+$/, keys: CONTENT_TIME },
    STEREOMETRIC: { classes: /^1\.1\.77\.1\.5\.3$/, keys: ['InstanceNumber*', 'ContentLabel*', 'ContentDescription*'] },
    MEASUREMENT: { classes: /^1\.1\.(78\.\d+|80\.1)$/, keys: identified },
    ASSESSMENT: { classes: /^1\.1\.90\.1$/, keys: ['InstanceNumber', 'InstanceCreationDate', 'InstanceCreationTime?'] },
    ANNOTATION: { classes: /^1\.1\.91\.1$/, keys: identified },
    'ENCAP DOC': {
      classes: /^1\.1\.104\.\d+$/,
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
      classes: /^38\.1$/,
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
    PALETTE: { classes: /^39\.1$/, isRoot: true, keys: ['ContentLabel', 'ContentDescription?'] },
    IMPLANT: {
      classes: /^43\.1$/,
      isRoot: true,
      keys: ['Manufacturer', 'ImplantName', 'ImplantSize*', 'ImplantPartNumber'],
    },
    'IMPLANT ASSY': {
      classes: /^44\.1$/,
      isRoot: true,
      keys: ['ImplantAssemblyTemplateName', 'Manufacturer', 'ProcedureTypeCodeSequence'],
    },
    'IMPLANT GROUP': {
      classes: /^45\.1$/,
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
  for (const type in RECORD_TYPES) if (RECORD_TYPES[type].classes?.test(rest)) return type;
  return 'IMAGE';
}
