// Who a file's patient is, and the ID that the output gives them.

import { DicomError } from '../base/dicom-error.js';
import { isJsonObject } from '../base/fields.js';
import { phrase, quote } from '../base/phrase.js';
import { comparableName } from '../collection/scan/tree.js';
import type { Dataset } from '../dataset/dataset.js';
import { textProblem } from '../dataset/values/check-value.js';
import { PATIENT_ID, PATIENT_NAME } from '../standard/tag.js';
import type { Secret } from './secret.js';

/** The site's own subject IDs, by Patient ID. */
export type Subjects = Readonly<Record<string, string>> | ReadonlyMap<string, string>;

/** The name gets a `^` behind the ID, and may have 64 characters. */
const LONGEST_SUBJECT_ID = 63;

export const patientIdOf = (dataset: Dataset): string => dataset.element(PATIENT_ID)?.withVr('LO').text ?? '';
export const patientNameOf = (dataset: Dataset): string =>
  comparableName(dataset.element(PATIENT_NAME)?.withVr('PN').text);

/** What stands for a patient: the ID or, where there is none, the name. */
export const patientOf = (dataset: Dataset): string => patientIdOf(dataset) || patientNameOf(dataset);

const withoutZeros = (id: string): string => id.replace(/^0+/, '');

/** Why a subject ID cannot be used, or undefined if it can. The words quote neither ID. */
export function faultOfSubject(patientId: string, subject: unknown): string | undefined {
  if (typeof subject !== 'string' || subject.trim() === '') return 'has no subject ID';
  if (subject.length > LONGEST_SUBJECT_ID || /[\^=]/.test(subject) || textProblem('LO', subject))
    return `has a subject ID of more than ${LONGEST_SUBJECT_ID} characters, or with \\, ^, = or a control character`;
  const [core, folded] = [withoutZeros(patientId).toLowerCase(), subject.toLowerCase()];
  const repeatsId = core.length > 4 ? folded.includes(core) : folded === patientId.toLowerCase();
  return repeatsId ? 'has a subject ID that repeats the Patient ID' : undefined;
}

function checkSubjects(subjects: Subjects): Map<string, string> {
  if (!(subjects instanceof Map) && !isJsonObject(subjects))
    throw new DicomError('invalid-argument', 'subjects must be an object or a Map of subject IDs by Patient ID');
  const entries: [string, string][] = subjects instanceof Map ? [...subjects] : Object.entries(subjects);
  const taken = new Set<string>();
  for (const [id, subject] of entries) {
    const repeated = taken.has(subject) ? 'has the subject ID of another patient' : undefined;
    const fault = typeof id === 'string' ? (faultOfSubject(id, subject) ?? repeated) : 'is not text';
    if (fault)
      throw new DicomError('invalid-argument', phrase`The Patient ID ${quote(String(id))} in subjects ${fault}`);
    taken.add(subject);
  }
  return new Map(entries.map(([id, subject]) => [id.normalize(), subject]));
}

export class Patients {
  private readonly subjects: ReadonlyMap<string, string> | undefined;
  /** The listed IDs without leading zeros and in lower case, to explain a near miss. */
  private nearIds: Map<string, string> | undefined;

  constructor(
    private readonly secret: Secret,
    subjects: Subjects | undefined,
  ) {
    this.subjects = subjects === undefined ? undefined : checkSubjects(subjects);
  }

  subjectOf(patientId: string): string | undefined {
    return this.subjects?.get(patientId.normalize());
  }

  /** The subject ID, or else the pseudonym. */
  newIdOf(patient: string): string {
    return patient && (this.subjectOf(patient) ?? this.secret.pseudonym(patient));
  }

  /** With a table of subjects, a patient who is not in it may not have consented, so nothing is written. */
  requireListed(input: Dataset): void {
    const id = this.subjects && patientIdOf(input);
    if (id === undefined || this.subjectOf(id) !== undefined) return;
    if (id === '') throw new DicomError('unlisted-patient', 'The file has no Patient ID to look up among the subjects');
    const problem = phrase`The Patient ID ${quote(id)} is not among the subjects`;
    throw new DicomError('unlisted-patient', problem, { remedy: this.explainMiss(id) });
  }

  private explainMiss(id: string): string | undefined {
    const loose = (text: string): string => withoutZeros(text).toLowerCase();
    this.nearIds ??= new Map([...(this.subjects?.keys() ?? [])].map((listed) => [loose(listed), listed]));
    const near = this.nearIds.get(loose(id));
    if (near === undefined) return undefined;
    if (near.length === id.length) return 'one of them differs only in letter case';
    return near.length < id.length
      ? 'the table has it without its leading zeros, which spreadsheets drop: format that column as text and type them again'
      : 'the table has it with more leading zeros';
  }
}
