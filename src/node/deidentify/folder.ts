import { existsSync, readdirSync } from 'node:fs';
import { DicomError, toDicomError } from '../../base/dicom-error.js';
import { printable } from '../../base/printable.js';
import type { TaskOptions } from '../../base/task.js';
import { inBatches } from '../../collection/batches.js';
import type { DeidentifierOptions } from '../../deidentify/deidentify.js';
import type { ReidentifyOptions } from '../../deidentify/reversible/originals.js';
import { randomKey } from '../../deidentify/secret.js';
import { planScan } from '../../read/options.js';
import { type CreatedDicomdir, createDicomdir } from '../collection/create-dicomdir.js';
import { type FoundFile, isFolder, isWithin, resolvedPath, systemPath, walkFolder } from '../fs/walk-folder.js';
import { makeFolder } from '../fs/whole-file.js';
import { runOnWorkers, type ThreadOptions } from '../workers/pool.js';
import { type FolderSettings, passFiles, prepare } from './jobs.js';
import type { FileOutcome } from './outcome.js';

/** What `deidentifyFolder` and `reidentifyFolder` both take. Progress counts files. */
export interface FolderOptions extends TaskOptions, ThreadOptions {
  /** Replace files that are already there. Without it, each is a `file-exists` failure. */
  overwrite?: boolean;
  /** Fail a file that would need a repair. */
  strict?: boolean;
  /** Read text in this Specific Character Set, whatever the files declare. */
  characterSet?: string;
  /** Called for each input, in the order of their names. The run waits for a promise. */
  onFile?: (outcome: FileOutcome) => void | Promise<void>;
}

/** The rules and the key, and how the output is named. */
export interface DeidentifyFolderOptions extends DeidentifierOptions, FolderOptions {
  /** Keep the input's file and folder names, which often hold a patient's. */
  keepNames?: boolean;
  /** Make a DICOMDIR of the output. Default: if the input has one at its top and the names are new. */
  dicomdir?: boolean;
  /** Fill the `changes` of each outcome, which slows a run. */
  listChanges?: boolean;
}

/** The private key, and how the folder is worked through. */
export interface ReidentifyFolderOptions extends ReidentifyOptions, FolderOptions {}

/** How many inputs met each end. */
export interface FolderOutcome {
  /** The files that were written. */
  readonly written: number;
  /** The files that are not DICOM, and DICOMDIRs. */
  readonly skipped: number;
  /** The files that could not be fully handled, and were not written. */
  readonly failed: number;
  /** The new DICOMDIR, if one was made, with the written files that it could not list. */
  readonly dicomdir?: CreatedDicomdir;
}

const FILES_PER_BATCH = 32;

function checkPlaces(input: string, output: string): void {
  if (![input, output].every((path) => typeof path === 'string' && path !== ''))
    throw new DicomError('invalid-argument', 'The input and the output must be paths');
  if (!existsSync(systemPath(input))) throw new DicomError('source-failed', `${printable(input)} does not exist`);
  const [from, to] = [resolvedPath(input), resolvedPath(output)];
  if (isWithin(to, from) || isWithin(from, to))
    throw new DicomError('invalid-argument', 'The output folder must not be, hold or lie in the input');
}

function namesIn(path: string): string[] {
  try {
    return isFolder(path) ? readdirSync(systemPath(path)) : [];
  } catch (error) {
    throw toDicomError(error, 'source-failed', 'Cannot list the folder');
  }
}

function countOf(files: Iterator<FoundFile>): number {
  let count = 0;
  while (!files.next().done) count++;
  return count;
}

async function pass(settings: FolderSettings, options: FolderOptions): Promise<FolderOutcome> {
  const { input, output } = settings;
  const { workers, signal, onFile, onProgress } = options;
  planScan(settings.reading);
  await prepare(settings).worker;
  makeFolder(output);
  const walk = (): Generator<FoundFile> => walkFolder(input, { skip: [output] });
  const total = onProgress && countOf(walk());
  const counts = { written: 0, skipped: 0, failed: 0 };
  const batches = inBatches(walk(), FILES_PER_BATCH);
  for await (const outcomes of runOnWorkers({ passFiles }, batches, settings, { workers, signal })) {
    for (const outcome of outcomes) {
      counts[outcome.kind]++;
      if (onFile) await onFile(outcome);
    }
    onProgress?.({ done: counts.written + counts.skipped + counts.failed, total });
  }
  return counts;
}

/**
 * De-identifies the files under `input` into `output`, under new names. A file that cannot be fully handled is counted
 * as failed and not written; nothing that is not DICOM is copied.
 */
export async function deidentifyFolder(
  input: string,
  output: string,
  options: DeidentifyFolderOptions = {},
): Promise<FolderOutcome> {
  const { overwrite = false, strict, characterSet, keepNames, dicomdir, listChanges = false, ...rest } = options;
  const { onFile, onProgress, signal, workers, key, ...rules } = rest;
  checkPlaces(input, output);
  if (dicomdir && keepNames) throw new DicomError('invalid-argument', 'A DICOMDIR needs the new names');
  const makesDicomdir = dicomdir ?? (!keepNames && namesIn(input).some((name) => /^dicomdir\.?(;1)?$/i.test(name)));
  const settings: FolderSettings = {
    input,
    output,
    work: { deidentify: { ...rules, key: key ?? randomKey() } },
    reading: { strict, characterSet },
    extension: keepNames ? undefined : makesDicomdir ? '' : '.dcm',
    overwrite,
    listChanges,
  };
  if (key === undefined && !overwrite && namesIn(output).length > 0) {
    const risk = 'without a key, the same patient would appear in it again as another';
    throw new DicomError('file-exists', `${printable(output)} is not empty; ${risk}. Give a key, or an empty folder`);
  }
  const counts = await pass(settings, options);
  if (!makesDicomdir || counts.written === 0) return counts;
  return { ...counts, dicomdir: await createDicomdir(output, { overwrite, signal }) };
}

/** Restores the encrypted originals of the files under `input` into `output`, under the names that they have. */
export async function reidentifyFolder(
  input: string,
  output: string,
  options: ReidentifyFolderOptions,
): Promise<FolderOutcome> {
  const { privateKey, passphrase, overwrite = false, strict, characterSet } = options;
  const settings: FolderSettings = {
    input,
    output,
    work: { reidentify: { privateKey, passphrase } },
    reading: { strict, characterSet },
    extension: undefined,
    overwrite,
    listChanges: false,
  };
  checkPlaces(input, output);
  return pass(settings, options);
}
