// What the Basic Profile (PS3.15 Annex E) asks for each attribute, with the attributes that its table leaves out.

import { type DictionaryEntry, entryOfKeyword, type Keyword } from '../../standard/dictionary.js';
import { PROFILE_ROWS } from './attributes.generated.js';
import type { ProfileRow } from './row.js';

const DATE_OPTIONS = { 'full-dates': 'K', 'shifted-dates': 'C' } as const;
const DESCRIPTOR = { descriptors: 'C' } as const;

/** The table is a minimum (note 1 to E.1.1). These hold names, numbers, addresses or text that a person typed. */
const UNLISTED: readonly (readonly [row: ProfileRow, keywords: readonly Keyword[]])[] = [
  [
    ['X', {}],
    [
      'PatientBirthDateInAlternativeCalendar',
      'PatientDeathDateInAlternativeCalendar',
      'PatientAlternativeCalendar',
      'IssuerOfPatientIDQualifiersSequence',
      'IssuerOfAccessionNumberSequence',
      'PlacerOrderNumberProcedure',
      'FillerOrderNumberProcedure',
      'PlacerOrderNumberImagingServiceRequestRetired',
      'FillerOrderNumberImagingServiceRequestRetired',
      'OriginalImageIdentification',
      'ImageID',
      'StorageMediaFileSetID',
      'OwnerID',
      'ContactDisplayName',
      'PrinterName',
      'FilmSessionLabel',
      'NTPSourceAddress',
      'TimeSource',
      'ReferenceToRecordedSound',
      'BoardingPassID',
      'ItineraryID',
      'MACParametersSequence',
      'EncryptedAttributesSequence',
    ],
  ],
  [
    ['X', { device: 'K' }],
    ['DeviceID', 'GridID'],
  ],
  [
    ['X', DESCRIPTOR],
    [
      'RequestedProcedureDescriptionTrial',
      'CalculationComment',
      'CommentsOnPatientPerformanceOfVisualField',
      'CommentsOnTheScheduledProcedureStep',
      'CompletionFlagDescription',
      'InstructionPerformanceComment',
      'ReasonForCancellation',
      'ReportStatusCommentTrial',
      'SOPAuthorizationComment',
      'SpecimenDescriptionTrial',
      'PerformedProcedureTypeDescription',
      'SubstanceAdministrationNotes',
      'SurfaceComments',
      'AssertionComments',
      'DoseComment',
      'RTImageName',
      'RTImageDescription',
      'OverrideReason',
      'TreatmentStatusComment',
      'TreatmentTerminationDescription',
      'SetupImageComment',
      'FrameOfReferenceTransformationComment',
      'ProcedureStepProgressDescription',
      'ApprovalStatusFurtherDescription',
      'AssessmentSummaryDescription',
    ],
  ],
  [
    ['D', DESCRIPTOR],
    ['ContentDescription', 'RTImageLabel', 'ProcedureStepLabel', 'ObservationDescription', 'SelectorUCValue'],
  ],
  [['Z', DESCRIPTOR], ['DocumentTitle']],
  [['Z', { device: 'K' }], ['RadiationMachineName']],
  [['Z', {}], ['BreedRegistrationSequence']],
  [
    ['D', {}],
    ['TextValue', 'LocalNamespaceEntityID', 'UniversalEntityID', 'HL7InstanceIdentifier', 'HangingProtocolCreator'],
  ],
];

/** UIDs that name a kind of thing, and URIs that name a code, are the same for every patient (note 4 to E.3.9). */
const STRUCTURAL = /SOPClass|TransferSyntax|^(CodingScheme|MappingResource|CreatorVersion|ContextUID|URNCodeValue)/;

let rowsByTag: Map<number, ProfileRow> | undefined;

function unpack(): Map<number, ProfileRow> {
  const rows = new Map<number, ProfileRow>();
  for (const [row, keywords] of UNLISTED) for (const keyword of keywords) rows.set(entryOfKeyword(keyword).tag, row);
  for (const row of PROFILE_ROWS) for (const hex of row[2]?.split(' ') ?? []) rows.set(Number.parseInt(hex, 16), row);
  return rows;
}

/** The tags that the table and our additions to it name. */
export function listProfileTags(): number[] {
  rowsByTag ??= unpack();
  return [...rowsByTag.keys()];
}

/** What a value calls for by its VR alone, as note 4 to E.1.1 suggests for attributes newer than the table. */
export function rowOfVr(vr: string): ProfileRow | undefined {
  if (vr === 'DA' || vr === 'DT' || vr === 'TM') return ['X/D', DATE_OPTIONS];
  if (vr === 'UI') return ['U', { uids: 'K' }];
  if (vr === 'AE') return ['X/D', { device: 'C' }];
  if (vr === 'PN') return ['X/D', {}];
  return vr === 'UR' ? ['X', {}] : undefined;
}

/** The actions for a standard attribute, or undefined if it is kept as it is. */
export function rowOf({ tag, keyword, vr }: DictionaryEntry): ProfileRow | undefined {
  rowsByTag ??= unpack();
  return rowsByTag.get(tag) ?? (STRUCTURAL.test(keyword) ? undefined : rowOfVr(vr));
}

/** Whether Table E.1-1 itself names the attribute, so that keeping it breaks the profile. */
export function isInTable(entry: DictionaryEntry): boolean {
  return rowOf(entry)?.[2] !== undefined || /^(Overlay(Data|Comments)|Curve.*)$/.test(entry.keyword);
}
