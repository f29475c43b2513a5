// Checks on where a run writes, made before it writes anything.

import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { checkString } from '../../base/arguments.js';
import { DicomError, toDicomError } from '../../base/dicom-error.js';
import { textAt } from '../../deidentify/file.js';
import { DEIDENTIFICATION_METHOD } from '../../standard/tag.js';
import { listInputs } from '../collection/inputs.js';
import { isFolder, isRegularFile, isWithin, resolvedPath, systemPath } from '../fs/paths.js';
import { walkFolder } from '../fs/walk-folder.js';
import { fileExists } from '../fs/whole-file.js';
import { open } from '../open.js';

export interface Places {
  readonly output: string;
  readonly quarantine?: string;
  readonly crosswalk?: string;
  readonly report?: string;
}

/** Earlier output shows among the first few files of a folder. */
const MOST_SAMPLED = 16;

const refusal = (problem: string): DicomError => new DicomError('invalid-argument', problem);

export const liesIn = (path: string, folder: string): boolean => isWithin(resolvedPath(path), resolvedPath(folder));

/** `mayReplace` says whether a crosswalk that exists can be written again. */
export function checkPlaces(
  { output, quarantine, crosswalk, report }: Places,
  inputs: readonly string[],
  mayReplace: boolean,
): void {
  for (const path of [output, ...inputs]) checkString(path, 'the paths of the input and the output');
  for (const path of [quarantine, crosswalk]) if (path !== undefined) checkString(path, 'a path');
  if (quarantine !== undefined && (liesIn(quarantine, output) || liesIn(output, quarantine)))
    throw refusal('The quarantine must not be, hold or lie in the output, which is to be shared');
  if (crosswalk === undefined) return;
  if ([output, quarantine, report, ...inputs].some((place) => place && place !== '-' && liesIn(crosswalk, place)))
    throw refusal('The crosswalk undoes the pseudonyms; put it apart from the input, the output and the report');
  if (/\.xlsx?$/i.test(crosswalk)) throw refusal('The crosswalk is CSV; end its name in .csv');
  if (!isFolder(join(crosswalk, '..'))) throw new DicomError('write-failed', "The crosswalk's folder does not exist");
  if (!mayReplace && existsSync(systemPath(crosswalk))) throw fileExists(crosswalk);
}

export function namesIn(folder: string): string[] {
  try {
    return isFolder(folder) ? readdirSync(systemPath(folder)) : [];
  } catch (error) {
    throw toDicomError(error, 'source-failed', 'Cannot list the folder');
  }
}

/** How many files a folder has at any depth, beside its DICOMDIR. */
export function countFiles(folder: string): number {
  let count = 0;
  for (const _ of walkFolder(folder)) count++;
  return count - Number(isRegularFile(join(folder, 'DICOMDIR')));
}

/** Whether a folder or a zip has a DICOMDIR at its top. */
export async function hasDicomdir(input: string): Promise<boolean> {
  const isDicomdir = (name: string): boolean => /^dicomdir\.?(;1)?$/i.test(name);
  if (isFolder(input)) return namesIn(input).some(isDicomdir);
  if (!isRegularFile(input)) return false;
  for (const { path } of await listInputs(input)) if (isDicomdir(path.slice(input.length + 1))) return true;
  return false;
}

async function isEarlierOutput(path: string): Promise<boolean> {
  try {
    return textAt(await open(path), DEIDENTIFICATION_METHOD).startsWith('dicomet:');
  } catch (error) {
    if (error instanceof DicomError) return false;
    throw error;
  }
}

/** Whether a folder has files that dicomet de-identified: at any depth, or only at its top. */
export async function holdsEarlierOutput(folder: string, isDeep: boolean): Promise<boolean> {
  if (!isFolder(folder)) return false;
  const files = isDeep ? walkFolder(folder) : namesIn(folder).map((name) => ({ path: join(folder, name) }));
  let sampled = 0;
  for (const { path } of files) {
    if (isRegularFile(path) && (await isEarlierOutput(path))) return true;
    if (++sampled === MOST_SAMPLED) break;
  }
  return false;
}
