// What the runner does with each file, on whichever thread or machine.

import { sep } from 'node:path';
import type { WarningCode } from '../../base/codes.js';
import type { Dataset } from '../../dataset/dataset.js';
import { textAt } from '../../deidentify/file.js';
import type { FlagCode } from '../../deidentify/flags.js';
import { marksOf, type PatientMarks } from '../../deidentify/ledger.js';
import { patientOf } from '../../deidentify/patients.js';
import type { DeidentifyChange } from '../../deidentify/report.js';
import { BLOCK_SIZE, type CipherMaker, createOpener } from '../../deidentify/reversible/envelope.js';
import { restoreOriginals } from '../../deidentify/reversible/originals.js';
import type { DeidentifyRules } from '../../deidentify/rules/rules.js';
import { type Cleaned, Run } from '../../deidentify/run.js';
import type { ParseOptions } from '../../read/options.js';
import { DIRECTORY_RECORD_SEQUENCE } from '../../standard/tag.js';
import type { Job } from '../runner/job.js';

export interface ReadSettings {
  readonly reading: Pick<ParseOptions, 'strict' | 'characterSet'>;
}

/** All of a run but its key, as plain JSON. The runner stores it only encrypted under that key. */
export interface JobSettings extends ReadSettings {
  readonly rules: DeidentifyRules;
  readonly subjects?: readonly (readonly [patientId: string, subjectId: string])[];
  /** PEM, or the bytes of DER as characters. */
  readonly certificate?: string;
  readonly allowIncomplete?: boolean;
  /** What new names end in; undefined to keep the input's. */
  readonly extension?: string;
  readonly quarantine?: string;
  readonly listChanges: boolean;
}

interface Result {
  /** The names of the rules that applied. */
  readonly matched?: readonly string[];
  /** The name in the output that the file was not given, since it went to quarantine or was left out. */
  readonly withheld?: string;
}

interface WrittenResult extends Result {
  readonly kind: 'written';
  readonly output: string;
  readonly changes: readonly DeidentifyChange[];
  readonly flags: readonly FlagCode[];
  readonly repairs: readonly WarningCode[];
  /** Original values, for the crosswalk and to tell patients apart. They never reach a report. */
  readonly marks?: PatientMarks;
  readonly newId?: string;
}

export type JobResult =
  WrittenResult | (Result & { readonly kind: 'skipped'; readonly reason: 'dicomdir' | 'excluded' });

const SKIPPED_DICOMDIR: JobResult = { kind: 'skipped', reason: 'dicomdir' };

/**
 * Web Crypto's trip through the thread pool, and even making a cipher, cost more than encrypting a header. So one CBC
 * stream goes on, and each message starts with a random block, whose cipher text is its vector (as in RFC 4346 6.2.3.2).
 */
const blockingCipher: CipherMaker = async (key) => {
  const { createCipheriv } = await import('node:crypto');
  const cipher = createCipheriv('aes-256-cbc', key, new Uint8Array(BLOCK_SIZE));
  return (random, content) => {
    const padding = BLOCK_SIZE - (content.length % BLOCK_SIZE);
    const encrypted = cipher.update(Buffer.concat([random, content, new Uint8Array(padding).fill(padding)]));
    return [encrypted.subarray(0, BLOCK_SIZE), encrypted.subarray(BLOCK_SIZE)];
  };
};

/** A subject ID as the name of a folder on any system. */
const folderNameOf = (subject: string): string =>
  subject.replace(/[^\p{L}\p{N}_.-]|^\.|\.$/gu, '_').replace(/^(con|prn|aux|nul|com\d|lpt\d)(?=$|\.)/i, '$&_');

/** Patient, study, series and instance. The input's path tells apart files that share a UID. */
function newName(input: Dataset, relativePath: string, { secret, patients }: Run, extension: string): string {
  const patient = patientOf(input);
  const instance = `${textAt(input, 'SOPInstanceUID')}\0${relativePath.replaceAll(sep, '/')}`;
  const levels = [textAt(input, 'StudyInstanceUID'), textAt(input, 'SeriesInstanceUID'), instance];
  // A DICOMDIR, whose files have no extension, allows only names of eight capitals.
  const subject = extension === '' ? undefined : patients.subjectOf(patient);
  const top = subject === undefined ? secret.fileName(patient) : folderNameOf(subject);
  return [top, ...levels.map((value) => secret.fileName(value))].join(sep) + extension;
}

/** Options, even none, make the runner stream the output, as it must if values are still in the input's file. */
const writingOf = (input: Dataset): object | undefined => input.tape.backing && {};

export function resultOf(input: Dataset, cleaned: Cleaned, output: string, withheld?: string): JobResult {
  const { dataset, changes, flags, repairs, matched } = cleaned;
  const [marks, newId] = [marksOf(input), patientOf(dataset)];
  return { kind: 'written', output, changes, flags, repairs, matched, marks, newId, withheld };
}

export const deidentifyJob: Job<JobSettings, JobResult> = {
  name: 'deidentify',
  redacts: true,
  async prepare(settings, { secret }) {
    const { rules, subjects, certificate, allowIncomplete, reading, extension, quarantine, listChanges } = settings;
    const options = { ...rules, key: secret, subjects: subjects && new Map(subjects), certificate, allowIncomplete };
    const run = new Run(options, blockingCipher);
    await run.prepare();
    return async (file, output, signal) => {
      const input = await file.open(reading);
      if (input.has(DIRECTORY_RECORD_SEQUENCE)) return SKIPPED_DICOMDIR;
      const name = extension === undefined ? file.name : newName(input, file.name, run, extension);
      const matched = run.exclusionOf(input);
      if (matched) return { kind: 'skipped', reason: 'excluded', matched, withheld: name };
      const keptPath = extension === undefined ? name : undefined;
      const cleaned = await run.apply(input, { signal, keptPath, listChanges });
      const folder = cleaned.isRisky ? quarantine : undefined;
      const path = await output.writeDataset(name, cleaned.dataset, writingOf(input), folder);
      return resultOf(input, cleaned, path, folder && name);
    };
  },
};

/** Its secret is JSON: the private key, and its passphrase if it has one. */
export const reidentifyJob: Job<ReadSettings, JobResult> = {
  name: 'reidentify',
  redacts: true,
  async prepare({ reading }, { secret }) {
    const { privateKey, passphrase } = JSON.parse(secret as string);
    const opener = await createOpener(privateKey, passphrase);
    return async (file, output, signal) => {
      const input = await file.open(reading);
      if (input.has(DIRECTORY_RECORD_SEQUENCE)) return SKIPPED_DICOMDIR;
      const path = await output.writeDataset(
        file.name,
        await restoreOriginals(input, opener, signal),
        writingOf(input),
      );
      return { kind: 'written', output: path, changes: [], flags: [], repairs: [] };
    };
  },
};
