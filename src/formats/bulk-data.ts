// Fills in the values that DICOM JSON or XML gave as URIs.
import { spanOf } from '../dataset/byte-store.js';
import type { Dataset, WalkStep } from '../dataset/dataset.js';
import type { DataElement } from '../dataset/element.js';
import { DicomError, messageOf } from '../errors/dicom-error.js';
import { quote } from '../errors/printable.js';
import { type TaskOptions, throwIfAborted } from '../errors/task.js';
import { type BytesInput, isBytesInput } from '../read/parse.js';
import { PIXEL_DATA } from '../standard/tag.js';
import { joinFragments } from './binary-value.js';
import { elementFromModelBytes } from './model-bytes.js';
import { describePath } from './model-reader.js';
import { bytesOfInput } from './text-file.js';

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

function evenSized(frame: Uint8Array): Uint8Array {
  if (frame.length % 2 === 0) return frame;
  const padded = new Uint8Array(frame.length + 1);
  padded.set(frame);
  return padded;
}

function bytesFor({ tag }: DataElement, resolved: Resolved): Uint8Array {
  if (isBytesInput(resolved)) return bytesOfInput(resolved);
  if (tag !== PIXEL_DATA || !Array.isArray(resolved) || !resolved.every(isBytesInput)) {
    throw new DicomError('invalid-argument', 'the resolver must give bytes or, for Pixel Data, an array of frames');
  }
  const frames = resolved.map((frame) => spanOf(evenSized(bytesOfInput(frame))));
  let next = 0;
  const offsets = Uint32Array.from(frames, ({ length }) => {
    next += 8 + length;
    return next - 8 - length;
  });
  return joinFragments([spanOf(new Uint8Array(offsets.buffer)), ...frames]);
}

async function resolveOne({ element, dataset, path }: WalkStep, resolve: BulkDataResolver): Promise<void> {
  const { tag, vr, bulkDataUri: uri = '' } = element;
  try {
    const resolved = await resolve(uri, element, path);
    if (resolved !== undefined) dataset.edit(tag, elementFromModelBytes(dataset, tag, vr, bytesFor(element, resolved)));
  } catch (cause) {
    const message = `Cannot load ${describePath(path)} from ${quote(uri)}: ${messageOf(cause)}`;
    throw new DicomError(cause instanceof DicomError ? cause.code : 'source-failed', message, { path, cause });
  }
}

/** Replaces each bulk data URI, at any depth, by the value that `resolve` gives for it. Progress counts URIs. */
export async function loadBulkData(
  dataset: Dataset,
  resolve: BulkDataResolver,
  { signal, onProgress }: TaskOptions = {},
): Promise<void> {
  const steps = [...dataset.walk()].filter(({ element }) => element.bulkDataUri !== undefined);
  for (const [index, step] of steps.entries()) {
    throwIfAborted(signal);
    await resolveOne(step, resolve).finally(() => throwIfAborted(signal));
    onProgress?.({ done: index + 1, total: steps.length });
  }
}
