// Scans folders and paths on worker threads.

import { wrongArgument } from '../../base/arguments.js';
import type { DicomError } from '../../base/dicom-error.js';
import { inBatches } from '../../collection/batches.js';
import { columnsFor } from '../../collection/scan/columns.js';
import { entryOf, findingOfFailure, type ScanEntry, type ScanOptions } from '../../collection/scan/entry.js';
import {
  type Chosen,
  eachEntry,
  fileScanner,
  indexOfBatches,
  isBlob,
  isList,
  lengthOf,
  scanFileBatches,
  unpack,
} from '../../collection/scan/scan.js';
import type { FileIndex } from '../../collection/scan/tree.js';
import type { FoundFile } from '../fs/walk-folder.js';
import { runOnWorkers, type ThreadOptions } from '../workers/pool.js';
import { readHeaders, repeatRestorer } from './header-job.js';
import { listInputs } from './inputs.js';

/** What a scan takes in Node: a folder, a zip or a file, by its path or as a File; or a list of those. */
export type ScanInput = string | Blob | Iterable<string | Blob> | AsyncIterable<string | Blob>;

/** Options for `scan` and `scanEntries` of `dicomet/node`. Progress counts files. */
export interface ScanFolderOptions extends ScanOptions, ThreadOptions {}

type Target = FoundFile | Chosen;

const FILES_PER_BATCH = 128;

const isFound = (target: Target): target is FoundFile => !('size' in target);

/** The entries of files that have been found already, a batch at a time. */
export async function* scanTargets(
  targets: Iterable<Target> | AsyncIterable<Target>,
  options: ScanFolderOptions,
  total = lengthOf(targets),
): AsyncGenerator<ScanEntry[]> {
  const scanFile = fileScanner(options);
  const { tags, strict, characterSet, maxInflatedSize, remedies } = options;
  const settings = { tags, strict, characterSet, maxInflatedSize, remedies };
  const columns = columnsFor(tags);
  const sent: Target[][] = [];
  async function* pathBatches(): AsyncGenerator<string[]> {
    for await (const batch of inBatches(targets, FILES_PER_BATCH)) {
      sent.push(batch);
      yield batch.filter(isFound).flatMap(({ path, error }) => (error ? [] : path));
    }
  }
  let done = 0;
  for await (const packed of runOnWorkers({ readHeaders }, pathBatches(), settings, options)) {
    const findings = packed.map(repeatRestorer());
    const entries: ScanEntry[] = [];
    let next = 0;
    for (const target of sent.shift() ?? []) {
      if (!isFound(target)) entries.push(await scanFile(target));
      else
        entries.push(entryOf(target.path, target.error ? findingOfFailure(target.error) : findings[next++], columns));
    }
    done += entries.length;
    options.onProgress?.({ done, total });
    yield entries;
  }
  if (total === undefined) options.onProgress?.({ done, total: done });
}

async function* targetsOfList(
  list: Iterable<unknown> | AsyncIterable<unknown>,
  options: ScanOptions,
): AsyncGenerator<Target> {
  for await (const item of list) {
    if (isBlob(item)) yield* await unpack(item, options);
    else if (typeof item !== 'string') throw wrongArgument('a path or a File', item);
    else {
      try {
        yield* await listInputs(item);
      } catch (error) {
        yield { path: item, error: error as DicomError };
      }
    }
  }
}

async function* scanInBatches(input: ScanInput, options: ScanFolderOptions): AsyncGenerator<ScanEntry[]> {
  if (isBlob(input)) yield* scanFileBatches(input, options);
  else if (typeof input === 'string') yield* scanTargets(await listInputs(input), options);
  else if (isList(input)) yield* scanTargets(targetsOfList(input, options), options);
  else throw wrongArgument('a folder, a zip, or a list of paths or Files', input);
}

/**
 * Reads the headers in a folder or a zip, and gives an entry for each file, in name order and in constant memory.
 *
 * @example
 * ```ts
 * for await (const entry of scanEntries('archive')) console.log(entry.kind, entry.path);
 * ```
 * @throws DicomError `source-failed` if the folder cannot be listed. A file that cannot be read is an entry.
 */
export function scanEntries(input: ScanInput, options: ScanFolderOptions = {}): AsyncIterableIterator<ScanEntry> {
  return eachEntry(scanInBatches(input, options), options);
}

/**
 * Reads the headers in a folder or a zip, and arranges them as patients, studies and series.
 *
 * @example
 * ```ts
 * const { patients, unreadable } = await scan('archive', { tags: ['SliceThickness'] });
 * ```
 * @throws DicomError `source-failed` if the folder cannot be listed. A file that cannot be read is in `unreadable`.
 */
export function scan(input: ScanInput, options: ScanFolderOptions = {}): Promise<FileIndex> {
  return indexOfBatches(scanInBatches(input, options), options);
}
