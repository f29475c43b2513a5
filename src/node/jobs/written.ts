// What the jobs convert, edit and frames share: how they read, name their outputs, and say what they did.
import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import type { Dataset } from '../../dataset/dataset.js';
import { DIRECTORY_RECORD_SEQUENCE } from '../../standard/tag.js';
import { zipEntryAt } from '../collection/inputs.js';
import { isSameFile, systemPath } from '../fs/paths.js';
import type { JobFile } from '../runner/job.js';

/** How a job reads DICOM files. */
export interface JobReadOptions {
  /** Fail a file that would need a repair. */
  strict?: boolean;
  /** Read text in this Specific Character Set, whatever the files declare. */
  characterSet?: string;
}

/** Something about a written file that may need a look. */
export interface JobWarning {
  /** The code of a repair, or `no-match`, `nested-copy` or `video`. */
  readonly code: string;
  /** The same for people. */
  readonly message: string;
}

export type SkipReason = 'dicomdir' | 'no-pixel-data' | 'no-document' | 'other-format' | 'link';

export type FileResult =
  | { readonly kind: 'written'; readonly outputs: readonly string[]; readonly warnings: readonly JobWarning[] }
  | {
      readonly kind: 'skipped';
      readonly reason: SkipReason;
    };

/**
 * Only these are dropped from a name, in small letters or in capitals: many files are named by a UID. Of two that give
 * one stem, the first gets it.
 */
const EXTENSIONS = ['.dcm', '.dicom', '.ima', '.json', '.xml', '.png', '.jpg', '.jpeg', '.pdf'];

/** A DICOMDIR holds the names and offsets of files as they were, so it is not carried over. */
export const isDicomdir = (dataset: Dataset): boolean => dataset.has(DIRECTORY_RECORD_SEQUENCE);

/** Whether there is another file at any of these paths, which lie beside `path` in its folder or its zip. */
async function hasNeighbor(path: string, neighbors: readonly string[]): Promise<boolean> {
  const isOnDisk = (one: string): boolean => existsSync(systemPath(one));
  // Where case is ignored, a.dcm is a.DCM itself.
  const isItself = (one: string): boolean => one.toLowerCase() === path.toLowerCase() && isSameFile(one, path);
  if (isOnDisk(path)) return neighbors.some((one) => isOnDisk(one) && !isItself(one));
  return (await Promise.allSettled(neighbors.map((one) => zipEntryAt(one)))).some(
    ({ status }) => status === 'fulfilled',
  );
}

/** A file's name without one of these extensions, unless a neighbor has that name already or comes to it first. */
async function shortenedName({ name, path }: JobFile, extensions: readonly string[]): Promise<string> {
  const spellings = extensions.flatMap((extension) => [extension, extension.toUpperCase()]);
  const rank = spellings.indexOf(extname(name));
  if (rank < 0) return name;
  const { length } = spellings[rank];
  const neighbors = ['', ...spellings.slice(0, rank)].map((other) => path.slice(0, -length) + other);
  return (await hasNeighbor(path, neighbors)) ? name : name.slice(0, -length);
}

/** The name of a file's DICOM output. One that was compressed with gzip is written unwrapped, and named so. */
export const unwrappedName = (file: JobFile): Promise<string> => shortenedName(file, ['.gz']);

/** The start of the names of a file's outputs in another format. */
export const stemOfFile = (file: JobFile): Promise<string> => shortenedName(file, EXTENSIONS);

/** Gives each kind of repair once. */
export function written(outputs: readonly string[], dataset: Dataset, more: readonly JobWarning[] = []): FileResult {
  const repairs = new Map(dataset.warnings.map(({ code, message }) => [code, { code, message }]));
  return { kind: 'written', outputs, warnings: [...repairs.values(), ...more] };
}
