// What the jobs convert, edit and frames share: how they read, name their outputs, and say what they did.
import { existsSync } from 'node:fs';
import type { Dataset } from '../../dataset/dataset.js';
import { DIRECTORY_RECORD_SEQUENCE } from '../../standard/tag.js';
import { systemPath } from '../fs/walk-folder.js';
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

/** Only these are dropped from a name: many files are named by a UID. Of two that give one stem, the first gets it. */
const EXTENSIONS = ['', '.dcm', '.dicom', '.ima', '.json', '.xml', '.png', '.jpg', '.jpeg', '.pdf'];

/** A DICOMDIR holds the names and offsets of files as they were, so it is not carried over. */
export const isDicomdir = (dataset: Dataset): boolean => dataset.has(DIRECTORY_RECORD_SEQUENCE);

/** The name of a file's DICOM output. One that was compressed with gzip is written unwrapped, and named so. */
export function unwrappedName({ name, path }: JobFile): string {
  const isWrapped = /.\.gz$/i.test(name) && !existsSync(systemPath(path.slice(0, -'.gz'.length)));
  return isWrapped ? name.slice(0, -'.gz'.length) : name;
}

/** The start of the names of a file's outputs: its name without the extension, unless a neighbor has that stem. */
export function stemOfFile({ name, path }: JobFile): string {
  const rank = EXTENSIONS.findIndex((extension) => extension && name.toLowerCase().endsWith(extension));
  if (rank < 0) return name;
  const { length } = EXTENSIONS[rank];
  const isTaken = EXTENSIONS.slice(0, rank).some((other) => existsSync(systemPath(path.slice(0, -length) + other)));
  return isTaken ? name : name.slice(0, -length);
}

/** Gives each kind of repair once. */
export function written(outputs: readonly string[], dataset: Dataset, more: readonly JobWarning[] = []): FileResult {
  const repairs = new Map(dataset.warnings.map(({ code, message }) => [code, { code, message }]));
  return { kind: 'written', outputs, warnings: [...repairs.values(), ...more] };
}
