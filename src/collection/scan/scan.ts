// Scans Files, in any runtime.
import { checkObject, wrongArgument } from '../../base/arguments.js';
import type { DicomError } from '../../base/dicom-error.js';
import { throwIfAborted } from '../../base/task.js';
import { open } from '../../read/open.js';
import { planScan } from '../../read/options.js';
import { inBatches } from '../batches.js';
import { isZip } from '../zip/signature.js';
import type { ZipEntry } from '../zip/zip.js';
import { columnsFor } from './columns.js';
import {
  entryOf,
  type Finding,
  findingOf,
  findingOfFailure,
  headerOptions,
  type ScanEntry,
  type ScanOptions,
} from './entry.js';
import { buildIndex, type FileIndex } from './tree.js';

/** What a scan takes in any runtime: a zip, a FileList, or any list or stream of Files or Blobs, zips among them. */
export type FileInput = Blob | Iterable<Blob> | AsyncIterable<Blob>;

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

export const isBlob = (item: unknown): item is Blob => typeof (item as Blob | undefined)?.arrayBuffer === 'function';

const notFiles = (given: unknown): DicomError =>
  wrongArgument(
    'a list of Files',
    given,
    typeof given === 'string' ? 'to scan paths, import from dicomet/node' : undefined,
  );

/** Something to scan that has no path on disk: a File, a file in one that is a zip, or a zip that cannot be read. */
export type Chosen = Blob | ZipEntry | { readonly path: string; readonly error: DicomError };

/** The files in a zip, or else the File itself. A zip that lies in a chosen folder is only a file. */
export async function unpack(file: Blob, options: ScanOptions): Promise<Chosen[]> {
  if (!isBlob(file)) throw notFiles(file);
  if ((file as File).webkitRelativePath || !(await isZip(file))) return [file];
  const { filesInZip } = await import('../zip/zip.js');
  return filesInZip(file, options).catch((error) => [{ path: pathOfFile(file), error }]);
}

export function fileScanner(options: ScanOptions): (file: Chosen) => Promise<ScanEntry> {
  checkObject(options);
  const columns = columnsFor(options.tags);
  // The signal is checked between batches, since Node warns when one signal has many listeners.
  const parseOptions = headerOptions(columns, options);
  // A bad option must fail the scan, not each file.
  planScan(parseOptions);
  const examine = async (file: Chosen): Promise<Finding> => {
    if ('error' in file) throw file.error;
    const header = await open(isBlob(file) ? file : await file.headerSource(), parseOptions);
    return findingOf(header, file.size, columns);
  };
  return async (file) => {
    const finding = await examine(file).catch(findingOfFailure);
    const entry = entryOf(isBlob(file) ? pathOfFile(file) : file.path, finding, columns);
    if (entry.kind !== 'instance') return entry;
    return isBlob(file) ? { ...entry, file } : { ...entry, source: file as ZipEntry };
  };
}

/** Hands out batches of entries one by one, until the signal fires. */
export async function* eachEntry(batches: Batches, options: ScanOptions): AsyncGenerator<ScanEntry> {
  for await (const batch of batches) {
    for (const entry of batch) {
      throwIfAborted(options.signal);
      yield entry;
    }
  }
}

export async function indexOfBatches(batches: Batches, options: ScanOptions): Promise<FileIndex> {
  const entries: ScanEntry[] = [];
  for await (const batch of batches) for (const entry of batch) entries.push(entry);
  return buildIndex(entries, options);
}

export async function* scanFileBatches(input: FileInput, options: ScanOptions): AsyncGenerator<ScanEntry[]> {
  const files = isBlob(input) ? [input] : input;
  if (!isList(files)) throw notFiles(files);
  const scanFile = fileScanner(options);
  let done = 0;
  let total = lengthOf(files);
  throwIfAborted(options.signal);
  for await (const given of inBatches(files, FILES_AT_ONCE)) {
    const chosen = (await Promise.all(given.map((file) => unpack(file, options)))).flat();
    // As a folder in Node, a zip that is the whole input fails the scan if it cannot be listed.
    if (isBlob(input) && chosen[0] && 'error' in chosen[0]) throw chosen[0].error;
    if (total !== undefined) total += chosen.length - given.length;
    for await (const batch of inBatches(chosen, FILES_AT_ONCE)) {
      const entries = await Promise.all(batch.map(scanFile));
      throwIfAborted(options.signal);
      done += entries.length;
      options.onProgress?.({ done, total });
      yield entries;
    }
  }
}

/**
 * Reads the headers of Files or of a zip's files, and gives an entry for each, in their order and in constant memory.
 *
 * @example
 * ```ts
 * for await (const entry of scanEntries(input.files)) console.log(entry.kind, entry.path);
 * ```
 * @throws DicomError `invalid-argument` or `aborted`. A file that cannot be read is an entry, not an error.
 */
export function scanEntries(files: FileInput, options: ScanOptions = {}): AsyncIterableIterator<ScanEntry> {
  return eachEntry(scanFileBatches(files, options), options);
}

/**
 * Reads the headers of Files or of a zip's files, and arranges them as patients, studies and series.
 *
 * @example
 * ```ts
 * const { patients, unreadable } = await scan(input.files, { tags: ['SliceThickness'] });
 * ```
 * @throws DicomError `invalid-argument` or `aborted`. A file that cannot be read is listed in `unreadable`.
 */
export function scan(files: FileInput, options: ScanOptions = {}): Promise<FileIndex> {
  return indexOfBatches(scanFileBatches(files, options), options);
}
