// Brings in what `open` left in the source.

import { checkObject, wrongArgument } from '../../base/arguments.js';
import { type TaskOptions, throwIfAborted } from '../../base/task.js';
import { type AttributeKey, tagsOfKeys } from '../../standard/dictionary.js';
import { FLOAT_PIXEL_DATA, PIXEL_DATA } from '../../standard/tag.js';
import { FILE_ROOT_BLOCK, FILE_TRUNCATED, INFO_CUT_OFF } from '../../wasm/tape-layout.js';
import { checkDataset } from '../check-dataset.js';
import type { Dataset } from '../dataset.js';
import type { DataElement } from '../element.js';
import type { FetchedFrame, InstanceServer } from './tape.js';

/** The options of `load`. Its progress is counted in bytes. */
export interface LoadOptions extends TaskOptions {
  /** Load only these elements, at any depth; for a sequence, all that it holds. */
  tags?: readonly AttributeKey[];
}

/** Whether `open` stopped at this dataset's pixel data, so that its extent and what follows it are not known yet. */
export function isPaused(dataset: Dataset): boolean {
  return dataset.tape.rescan !== undefined && dataset.block === dataset.tape.topBlock(FILE_ROOT_BLOCK);
}

/** Whether the file ends inside an element. */
export function isTruncated(dataset: Dataset): boolean {
  return (dataset.tape.flags & FILE_TRUNCATED) !== 0 || dataset.warnings.some(({ code }) => code === 'truncated');
}

export function isCutOff(element: DataElement): boolean {
  return (element.info & INFO_CUT_OFF) !== 0;
}

/** Whether this stands for pixel data that a DICOMweb server gives frame by frame. */
export function isOnServer({ tag, bulkDataUri, owner }: DataElement): boolean {
  if (bulkDataUri === undefined || owner.tape.server === undefined) return false;
  return tag >= FLOAT_PIXEL_DATA && tag <= PIXEL_DATA && owner.parent === undefined;
}

/** Gets one frame of a dataset whose pixel data `isOnServer`. */
export function fetchFrame(dataset: Dataset, index: number, signal?: AbortSignal): Promise<FetchedFrame> {
  const pixels = dataset.group(PIXEL_DATA >>> 16).find(isOnServer) as DataElement;
  return (pixels.owner.tape.server as InstanceServer).fetchFrame(dataset, index, signal);
}

/** Fills in the bulk data of these tags, at any depth, if the dataset is the metadata of a DICOMweb instance. */
export async function fetchBulkData(
  dataset: Dataset,
  isWanted: (tag: number) => boolean,
  signal?: AbortSignal,
): Promise<void> {
  await dataset.tape.server?.fetchValues(dataset, (path) => isWanted(path[path.length - 1]), { signal });
}

/**
 * Finishes a paused scan, so that the dataset lists every element and fragment. Code that must see the whole file,
 * such as writing, calls this first. The rest of a stream is read into memory, and so is the bulk
 * data of DICOMweb metadata.
 */
export async function completeScan(dataset: Dataset, task: TaskOptions = {}): Promise<void> {
  const { tape } = dataset;
  if (tape.server) await tape.server.fetchValues(dataset, () => true, task);
  if (!isPaused(dataset)) return;
  const whole = await tape.rescan?.(task);
  if (whole === undefined || !isPaused(dataset)) return;
  tape.rescan = undefined;
  for (const warning of whole.warnings) tape.warningLog.add(warning);
  for (const element of whole) {
    // An element with a lower tag can follow the pixel data too, in a file that is out of order.
    const isNew = element.tag >= FLOAT_PIXEL_DATA || dataset.element(element.tag)?.start !== element.start;
    if (isNew && !dataset.edits?.has(element.tag)) dataset.edit(element.tag, element);
  }
}

/**
 * Reads values that `open` left in the source, or DICOMweb metadata on the server, so that `get` and the other
 * synchronous functions can see them.
 *
 * @example
 * ```ts
 * await load(dataset, { tags: ['EncapsulatedDocument'] });
 * const pdf = dataset.get('EncapsulatedDocument');
 * ```
 * @throws {DicomError} `source-failed`, `source-changed`, `source-consumed` or `aborted`.
 */
export async function load(dataset: Dataset, options: LoadOptions = {}): Promise<void> {
  checkDataset(dataset);
  if (Array.isArray(options)) throw wrongArgument('an object of options', options, 'pass { tags }');
  checkObject(options);
  const tags = options.tags && new Set(tagsOfKeys(options.tags));
  const isWanted = (path: readonly number[]): boolean => !tags || path.some((tag, i) => i % 2 === 0 && tags.has(tag));
  if (dataset.tape.server) return dataset.tape.server.fetchValues(dataset, isWanted, options);
  if (tags === undefined || [...tags].some((tag) => tag >= FLOAT_PIXEL_DATA))
    await completeScan(dataset, { signal: options.signal });
  const absent: DataElement[] = [];
  for (const { element, path } of dataset.walk()) {
    if (isWanted(path) && !element.items && !element.store.view(element.start, element.length)) absent.push(element);
  }
  const total = absent.reduce((sum, { length }) => sum + length, 0);
  let done = 0;
  for (const { store, start, length } of absent) {
    throwIfAborted(options.signal);
    const bytes = await store.read(start, length, options.signal);
    store.backing?.keep(start, bytes);
    done += length;
    options.onProgress?.({ done, total });
  }
}
