// Scans Files, in any runtime.
import { DicomError } from '../../base/dicom-error.js';
import { throwIfAborted } from '../../base/task.js';
import { open } from '../../read/open.js';
import { planScan } from '../../read/options.js';
import { inBatches } from '../batches.js';
import { columnsFor } from './columns.js';
import { entryOf, findingOf, findingOfFailure, headerOptions, type ScanEntry, type ScanOptions } from './entry.js';
import { buildIndex, type FileIndex } from './tree.js';

/** What a scan takes in any runtime: a FileList, or any list or stream of Files or Blobs. */
export type FileInput = Iterable<Blob> | AsyncIterable<Blob>;

export type Batches = AsyncIterable<ScanEntry[]>;

/** Each read of a File is a round trip to another process, so several are kept under way. */
const FILES_AT_ONCE = 32;

/** The path inside the folder that was chosen, or else the name. */
export function pathOfFile(file: Blob): string {
  return (file as File).webkitRelativePath || (file as File).name || '';
}

export function isList(input: unknown): input is Iterable<unknown> | AsyncIterable<unknown> {
  return typeof input === 'object' && input !== null && (Symbol.iterator in input || Symbol.asyncIterator in input);
}

export const lengthOf = (list: unknown): number | undefined => (list as Partial<ArrayLike<unknown>>).length;

const notFiles = (): DicomError =>
  new DicomError('invalid-argument', 'Expected a list of Files; to scan paths, import from dicomet/node');

export function fileScanner(options: ScanOptions): (file: Blob) => Promise<ScanEntry> {
  const columns = columnsFor(options.tags);
  // The signal is checked between batches, since Node warns when one signal has many listeners.
  const parseOptions = headerOptions(columns, options);
  // A bad option must fail the scan, not each file.
  planScan(parseOptions);
  return async (file) => {
    if (typeof file?.arrayBuffer !== 'function') throw notFiles();
    const finding = await open(file, parseOptions)
      .then((dataset) => findingOf(dataset, file.size, columns))
      .catch(findingOfFailure);
    const entry = entryOf(pathOfFile(file), finding, columns);
    return entry.kind === 'instance' ? { ...entry, file } : entry;
  };
}

/** Hands out batches of entries one by one, until the signal fires. */
export async function* eachEntry(batches: Batches, { signal }: ScanOptions): AsyncGenerator<ScanEntry> {
  for await (const batch of batches) {
    for (const entry of batch) {
      throwIfAborted(signal);
      yield entry;
    }
  }
}

export async function indexOfBatches(batches: Batches, options: ScanOptions): Promise<FileIndex> {
  const entries: ScanEntry[] = [];
  for await (const batch of batches) for (const entry of batch) entries.push(entry);
  return buildIndex(entries, options);
}

async function* scanInBatches(files: FileInput, options: ScanOptions): AsyncGenerator<ScanEntry[]> {
  if (!isList(files)) throw notFiles();
  const scanFile = fileScanner(options);
  let done = 0;
  throwIfAborted(options.signal);
  for await (const batch of inBatches(files, FILES_AT_ONCE)) {
    const entries = await Promise.all(batch.map(scanFile));
    throwIfAborted(options.signal);
    done += entries.length;
    options.onProgress?.({ done, total: lengthOf(files) });
    yield entries;
  }
}

/**
 * Reads the headers of Files, and gives an entry for each, in their order and in constant memory.
 *
 * @example
 * ```ts
 * for await (const entry of scanEntries(input.files)) console.log(entry.kind, entry.path);
 * ```
 * @throws DicomError `invalid-argument` or `aborted`. A file that cannot be read is an entry, not an error.
 */
export function scanEntries(files: FileInput, options: ScanOptions = {}): AsyncIterableIterator<ScanEntry> {
  return eachEntry(scanInBatches(files, options), options);
}

/**
 * Reads the headers of Files, and arranges them as patients, studies and series.
 *
 * @example
 * ```ts
 * const { patients, unreadable } = await scan(input.files, { tags: ['SliceThickness'] });
 * ```
 * @throws DicomError `invalid-argument` or `aborted`. A file that cannot be read is listed in `unreadable`.
 */
export function scan(files: FileInput, options: ScanOptions = {}): Promise<FileIndex> {
  return indexOfBatches(scanInBatches(files, options), options);
}
