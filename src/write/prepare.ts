// The steps that every asynchronous way of writing starts with.

import { DicomError } from '../base/dicom-error.js';
import { throwIfAborted } from '../base/task.js';
import type { Dataset } from '../dataset/dataset.js';
import { papyrusImages } from '../dataset/file-kind.js';
import { completeScan } from '../dataset/store/load.js';
import { PIXEL_DATA } from '../standard/tag.js';
import { isNativeSyntax } from '../standard/transfer-syntax.js';
import { checkComplete } from './completeness.js';
import type { WriteOptions } from './options.js';
import { targetSyntax } from './syntax.js';

/** Brings in what a layout depends on: every element, and the offset tables, which are checked. */
export async function readStructure(dataset: Dataset, signal: AbortSignal | undefined): Promise<void> {
  await completeScan(dataset, { signal });
  for (const { element } of dataset.walk()) {
    const table = element.tag === PIXEL_DATA ? element.fragments?.[0] : undefined;
    if (table) table.store.backing?.keep(table.start, await table.store.read(table.start, table.length, signal));
  }
}

/** Whether the dataset, or pixels that were put into it, came from `open` or from a server. */
export function hasSource(dataset: Dataset): boolean {
  if (dataset.tape.server !== undefined) return true;
  return (dataset.tape.backing ?? dataset.edits?.get(PIXEL_DATA)?.fragments?.[0]?.store.backing) !== undefined;
}

/** Checks that a dataset whose structure is known can be written, and returns the syntax to write it in. */
export function checkedSyntax(dataset: Dataset, options: WriteOptions): string {
  throwIfAborted(options.signal);
  checkComplete(dataset, options);
  const syntax = targetSyntax(dataset, options);
  if (!isNativeSyntax(syntax) && syntax !== dataset.transferSyntax && papyrusImages(dataset)) {
    const remedy = 'write each item';
    throw new DicomError('unsupported', 'The images of a Papyrus file cannot be compressed in place', { remedy });
  }
  return syntax;
}
