// Fills in the values that DICOM JSON or XML gave as URIs.

import { checkObject, isBytes, wrongArgument } from '../base/arguments.js';
import { type BytesInput, bytesOf } from '../base/bytes.js';
import { DicomError, inContext, toDicomError } from '../base/dicom-error.js';
import { phrase, quote } from '../base/phrase.js';
import { type TaskOptions, throwIfAborted } from '../base/task.js';
import { checkDataset } from '../dataset/check-dataset.js';
import type { Dataset, WalkStep } from '../dataset/dataset.js';
import type { DataElement } from '../dataset/element.js';
import { spanOf } from '../dataset/store/byte-store.js';
import { isPixelElement } from '../dataset/values/pixel-element.js';
import { PIXEL_DATA } from '../standard/tag.js';
import { isNativeSyntax } from '../standard/transfer-syntax.js';
import { setFragments } from '../write/encoding/fragments.js';
import { acceptPixels } from '../write/pixel-agreement.js';
import { elementFromModelBytes, requireSyntax } from './model-bytes.js';
import { describePath } from './model-reader.js';

type Resolved = BytesInput | readonly BytesInput[] | undefined;

/**
 * Gives the little-endian bytes behind a URI, or undefined to leave it. For compressed Pixel Data it may give an
 * array of frames. The URI comes from the document, so check it before fetching it.
 */
export type BulkDataResolver = (
  uri: string,
  element: DataElement,
  path: readonly number[],
) => Resolved | Promise<Resolved>;

/** Puts the bytes behind a URI in its place. */
export function setBulkValue(dataset: Dataset, { tag, vr }: DataElement, resolved: Resolved): void {
  if (isBytes(resolved)) {
    dataset.edit(tag, elementFromModelBytes(dataset, tag, vr, bytesOf(resolved)));
    return;
  }
  if (tag !== PIXEL_DATA || !Array.isArray(resolved) || !resolved.every(isBytes)) {
    throw new DicomError('invalid-argument', 'the resolver must give bytes or, for Pixel Data, an array of frames');
  }
  requireSyntax(dataset);
  if (isNativeSyntax(dataset.transferSyntax)) {
    throw new DicomError('invalid-argument', 'the pixel data is not compressed, so its frames must be joined');
  }
  setFragments(dataset, resolved.map(bytesOf).map(spanOf));
}

async function resolveOne({ element, dataset, path }: WalkStep, resolve: BulkDataResolver): Promise<void> {
  const uri = element.bulkDataUri ?? '';
  try {
    const resolved = await resolve(uri, element, path);
    if (resolved === undefined) return;
    setBulkValue(dataset, element, resolved);
    if (isPixelElement(dataset, element)) acceptPixels(dataset);
  } catch (cause) {
    const context = phrase`Cannot load ${describePath(path)} from ${quote(uri)}`;
    throw inContext(toDicomError(cause, 'source-failed'), context, { path, cause });
  }
}

/**
 * Replaces each bulk data URI, at any depth, by the value that `resolve` gives for it. `onProgress` is told how many
 * URIs are done.
 *
 * @throws {DicomError} `source-failed` if `resolve` throws, with the URI and the path of the attribute.
 */
export async function loadBulkData(
  dataset: Dataset,
  resolve: BulkDataResolver,
  options: TaskOptions = {},
): Promise<void> {
  checkDataset(dataset);
  if (typeof resolve !== 'function') throw wrongArgument('a function that gives the bytes of a URI', resolve);
  checkObject(options);
  const { signal, onProgress } = options;
  const steps = [...dataset.walk()].filter(({ element }) => element.bulkDataUri !== undefined);
  for (const [index, step] of steps.entries()) {
    throwIfAborted(signal);
    await resolveOne(step, resolve).finally(() => throwIfAborted(signal));
    onProgress?.({ done: index + 1, total: steps.length });
  }
}
