// Gets the bytes of a frame, from memory or from the source.

import { checkObject } from '../base/arguments.js';
import { joinBytes } from '../base/bytes.js';
import { DicomError } from '../base/dicom-error.js';
import { checkDataset } from '../dataset/check-dataset.js';
import type { Dataset } from '../dataset/dataset.js';
import { type Backing, spanOf } from '../dataset/store/byte-store.js';
import { completeScan, fetchFrame, isCutOff, isOnServer, isPaused } from '../dataset/store/load.js';
import { UNDEFINED_LENGTH } from '../standard/tag.js';
import { isEncapsulatedSyntax, isVideoSyntax } from '../standard/transfer-syntax.js';
import { fragmentsOfFrame, separateTable } from './fragments.js';
import { checkFrameSize, type DecodeOptions } from './frame.js';
import { checkFrameIndex, datasetOfFrame, type Image, imageOf, warnAboutPixels } from './image.js';
import { isTooShortForNative, type NativeRead, planNativeRead } from './native.js';
import { findPausedFrame } from './paused.js';
import { type ReadSteps, readLater, readNow, readSpans } from './reading.js';
import { sourceOfRegion } from './reduce.js';
import { sampleCountOf, sampleSizeOf } from './samples.js';

/** A frame's bytes: a compressed stream, unless `native` says how they are laid out. */
export interface StoredFrame {
  readonly image: Image;
  readonly bytes: Uint8Array;
  readonly native?: NativeRead;
}

const LOAD_FIRST = { remedy: 'await load(dataset) first' };

/** The latest read of each forward source. A read releases earlier bytes, so it waits for the read before it. */
const turns = /* @__PURE__ */ new WeakMap<Backing, Promise<unknown>>();

export function imageOfFrame(dataset: Dataset, frame: number): readonly [Image, number] {
  const [holder, index] = datasetOfFrame(dataset, frame);
  const image = imageOf(holder);
  checkFrameIndex(index, image.frames);
  return [image, index];
}

/** Gets a frame of a DICOMweb instance, as an image in memory and its index there. */
export async function fetchImage(image: Image, index: number, signal?: AbortSignal): Promise<readonly [Image, number]> {
  const fetched = await fetchFrame(image.dataset, index, signal);
  return [imageOf(fetched.dataset), fetched.index];
}

function awaitsScan({ dataset, element }: Image): boolean {
  return isPaused(dataset) && element.length === UNDEFINED_LENGTH && !element.fragments;
}

/** Whether the pixels are uncompressed. An icon, or pixels that were set, may be so under any syntax. */
export function isNative(image: Image): boolean {
  const { dataset, element } = image;
  if (element.fragments || awaitsScan(image)) return false;
  if (element.offset === undefined || dataset.parent || !isEncapsulatedSyntax(dataset.transferSyntax)) return true;
  const isWhole = !isTooShortForNative(image);
  const reading = isWhole ? 'uncompressed' : 'one compressed frame';
  warnAboutPixels(image, 'not-encapsulated', `not in fragments, as the transfer syntax requires; read as ${reading}`);
  return isWhole;
}

function* readNative(image: Image, index: number, options: DecodeOptions): ReadSteps<StoredFrame> {
  const { region, reduce = 0 } = options;
  const native = planNativeRead(image, index, region && sourceOfRegion(region, reduce, image.format));
  const { format } = native.layout;
  checkFrameSize(sampleCountOf(format) * sampleSizeOf(format), options);
  image.element.store.backing?.release(native.spans[0].start);
  return { image, native, bytes: joinBytes(yield native.spans) };
}

function* readFrame(image: Image, index: number, options: DecodeOptions): ReadSteps<StoredFrame> {
  if (isOnServer(image.element))
    throw new DicomError('not-loaded', 'the pixel data is still on its server', LOAD_FIRST);
  if (isNative(image)) return yield* readNative(image, index, options);
  if (awaitsScan(image)) throw new DicomError('not-loaded', 'the pixel data is still in its source', LOAD_FIRST);
  const items = image.element.fragments ?? [spanOf(new Uint8Array(0)), image.element];
  return { image, bytes: joinBytes(yield yield* fragmentsOfFrame(image, items, index)) };
}

export function readFrameNow(image: Image, index: number, options: DecodeOptions): StoredFrame {
  return readNow(readFrame(image, index, options));
}

async function readFromSource(image: Image, index: number, options: DecodeOptions): Promise<StoredFrame> {
  const { signal } = options;
  if (isOnServer(image.element)) return readFrameNow(...(await fetchImage(image, index, signal)), options);
  if (!awaitsScan(image)) return readLater(readFrame(image, index, options), signal);
  const spans = await findPausedFrame(image, index, signal);
  if (spans) return { image, bytes: joinBytes(await readSpans(spans, signal)) };
  await completeScan(image.dataset, { signal });
  return readLater(readFrame(imageOf(image.dataset), index, options), signal);
}

export function readFrameLater(image: Image, index: number, options: DecodeOptions): Promise<StoredFrame> {
  const { backing } = image.element.store;
  const read = (): Promise<StoredFrame> => readFromSource(image, index, options);
  if (backing?.access !== 'forward') return read();
  const turn = (turns.get(backing) ?? Promise.resolve()).then(read, read);
  turns.set(backing, turn);
  return turn;
}

function* readVideo(image: Image): ReadSteps<Uint8Array[]> {
  return yield (yield* separateTable(image, image.element.fragments ?? [image.element])).fragments;
}

/**
 * A copy of a frame as it is stored, without decoding it: a JPEG stream, for instance. Under a video syntax,
 * frame 0 gives the whole bitstream.
 *
 * @example
 * ```ts
 * const jpeg = new Blob([await encodedFrame(dataset, 0)], { type: 'image/jpeg' });
 * ```
 * @throws {DicomError} `no-pixel-data`, `frame-out-of-range` or `truncated`.
 */
export async function encodedFrame(
  dataset: Dataset,
  index = 0,
  options: { signal?: AbortSignal } = {},
): Promise<Uint8Array> {
  checkDataset(dataset);
  checkObject(options);
  if (!isVideoSyntax(dataset.transferSyntax) || dataset.parent) {
    return new Uint8Array((await readFrameLater(...imageOfFrame(dataset, index), options)).bytes);
  }
  checkFrameIndex(index, 1);
  await completeScan(dataset, options);
  const image = imageOf(dataset);
  if (isCutOff(image.element)) throw new DicomError('truncated', 'The file is cut off before the end of its video');
  return new Uint8Array(joinBytes(await readLater(readVideo(image), options.signal)));
}
