// Sets and deletes attributes, and leaves the rest of a file as it is.
import { lstatSync } from 'node:fs';
import { DicomError } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import { completeScan } from '../../dataset/store/load.js';
import { planScan } from '../../read/options.js';
import type { WriteOptions } from '../../write/options.js';
import { diskPathOf } from '../collection/inputs.js';
import { systemPath } from '../fs/paths.js';
import type { Job } from '../runner/job.js';
import { type AttributeChange, applyChange, type Change, parseChanges } from './changes.js';
import {
  type FileResult,
  isDicomdir,
  type JobReadOptions,
  type JobWarning,
  unwrappedName,
  written,
} from './written.js';

/** Sets or deletes attributes in each file, as `dicomet edit` does. */
export interface EditJob extends JobReadOptions {
  /** Names the job. */
  name: 'edit';
  /** They take effect in this order. */
  changes: readonly AttributeChange[];
  /** Write a file although some of its bytes could not be read. */
  allowIncomplete?: boolean;
}

/** Whoever deletes a name should learn that the file still holds it. */
function nestedCopies(dataset: Dataset, changes: readonly Change[]): JobWarning[] {
  const deleted = changes.filter(
    ({ path, value }) => value === undefined && path.length === 1 && path[0].item === undefined,
  );
  if (deleted.length === 0) return [];
  const nested = new Set([...dataset.walk()].filter(({ path }) => path.length > 1).map(({ element }) => element.tag));
  return deleted
    .filter(({ path }) => nested.has(path[0].tag))
    .map(({ label }) => ({
      code: 'nested-copy',
      message: `${label} also occurs inside a sequence, where it was kept`,
    }));
}

/** Makes the changes, and gives the format that the file had. */
export async function editDataset(
  dataset: Dataset,
  changes: readonly Change[],
): Promise<{ format: WriteOptions['format']; warnings: JobWarning[] }> {
  await completeScan(dataset);
  // An edit may remove what the kind is told by.
  const { fileKind } = dataset;
  const unmatched = changes
    .filter((change) => !applyChange(dataset, change))
    .map(({ label }) => ({ code: 'no-match', message: `${label} is not in the file` }));
  const warnings = [...unmatched, ...nestedCopies(dataset, changes)];
  return { format: fileKind === 'papyrus' ? 'part10' : fileKind, warnings };
}

/** A file in a zip cannot be replaced, and one in gzip would lose its wrapping but keep its name. */
export function checkEditableInPlace(path: string): void {
  if (diskPathOf(path) !== path || /\.gz$/i.test(path))
    throw new DicomError('unsupported', 'A file in a zip or in gzip cannot be edited in place');
}

export const editJob: Job<EditJob, FileResult> = {
  name: 'edit',
  prepare({ changes: given, allowIncomplete, strict, characterSet }, { inPlace }) {
    const changes = parseChanges(given);
    planScan({ strict, characterSet });
    return async (file, output) => {
      // The file that a link leads to would be edited once for each of its names.
      if (inPlace && lstatSync(systemPath(diskPathOf(file.path))).isSymbolicLink())
        return { kind: 'skipped', reason: 'link' };
      if (inPlace) checkEditableInPlace(file.path);
      const dataset = await file.open({ strict, characterSet });
      if (isDicomdir(dataset)) return { kind: 'skipped', reason: 'dicomdir' };
      const { format, warnings } = await editDataset(dataset, changes);
      const path = await output.writeDataset(await unwrappedName(file), dataset, { format, allowIncomplete });
      return written([path], dataset, warnings);
    };
  },
};
