import { checkObject, wrongArgument } from '../base/arguments.js';
import { DicomError, inContext, toDicomError } from '../base/dicom-error.js';
import type { Wording } from '../base/phrase.js';
import { type TaskOptions, throwIfAborted } from '../base/task.js';
import type { Dataset } from '../dataset/dataset.js';
import { isOnServer } from '../dataset/store/load.js';
import { isVideoSyntax } from '../standard/transfer-syntax.js';
import type { DecodeContext, DecodedSamples } from './codecs/codec.js';
import { decodeStream, decodeStreamSync } from './codecs/registry.js';
import {
  allocateFrame,
  arrayTypeOf,
  checkFrameSize,
  type DecodeOptions,
  type Frame,
  type Rectangle,
  toPixelArray,
} from './frame.js';
import { frameCount, type Image, warnAboutPixels } from './image.js';
import { convertNative, type NativeRead, viewNative } from './native.js';
import { reconcile } from './reconcile.js';
import { checkReduce, holdsLabels, reduceSamples, sourceOfRegion } from './reduce.js';
import { crop, ybrToRgb } from './samples.js';
import { fetchImage, imageOfFrame, readFrameLater, readFrameNow } from './stored-frame.js';

/** The options of `decodeFrames`. `onProgress` is told how many frames are done. */
export interface DecodeFramesOptions extends Omit<DecodeOptions, 'signal'>, TaskOptions {
  /** The frames to decode, in this order. Default: all. */
  indices?: Iterable<number>;
}

/** A frame from `decodeFrames`. */
export interface IndexedFrame extends Frame {
  /** The frame's number in its dataset or series, counted from 0. */
  readonly index: number;
}

const NO_OPTIONS: DecodeOptions = {};

export function checkDecodeOptions(options: DecodeOptions): void {
  checkObject(options);
  const { into, reduce, codec } = options;
  checkReduce(reduce ?? 0);
  if (into !== undefined && !ArrayBuffer.isView(into)) throw wrongArgument('a typed array as "into"', into);
  if (codec !== undefined && typeof codec !== 'string') throw wrongArgument('the name of a codec', codec);
}

/** The caller's array can be decoded into only if no step follows that makes the frame smaller. */
function allocatorOf(options: DecodeOptions, isFinalSize: boolean): DecodeContext['allocate'] {
  return (byteLength) => allocateFrame(byteLength, isFinalSize ? options : { ...options, into: undefined });
}

const wantsRgb = (image: Image, options: DecodeOptions): boolean =>
  !options.raw && !image.format.signed && !image.float;

function contextOf(image: Image, options: DecodeOptions): DecodeContext {
  const { reduce, region } = options;
  const needsWholeFrame = Boolean(reduce) && holdsLabels(image);
  return {
    format: image.format,
    transferSyntax: image.dataset.transferSyntax,
    reduce: needsWholeFrame ? 0 : reduce,
    region: needsWholeFrame ? undefined : region,
    wantsRgb: wantsRgb(image, options),
    warn: (code, message: Wording) => warnAboutPixels(image, code, message),
    checkSize: (byteLength) => checkFrameSize(byteLength, options),
    allocate: allocatorOf(options, !reduce && !region),
  };
}

/** Converts luma and chroma in place, and returns the color space that the samples then have. */
function convertColor(samples: DecodedSamples): string {
  const { bytes, samplesPerPixel, bytesPerSample: size, precision: bits, photometric } = samples;
  const isPartial = photometric === 'YBR_PARTIAL' && bits === 8;
  if (samplesPerPixel !== 3 || size > 4 || (photometric !== 'YBR_FULL' && !isPartial)) return photometric;
  ybrToRgb(bytes, { size, bits, highBit: bits - 1, signed: false }, isPartial);
  return 'RGB';
}

/** Takes the steps that are left: cutting out `source`, converting its color, and so many halvings. */
function toFrame(
  image: Image,
  decoded: DecodedSamples,
  source: Rectangle | undefined,
  halvings: number,
  options: DecodeOptions,
): Frame {
  const cropped = source ? crop(decoded, source) : decoded;
  const photometric = wantsRgb(image, options) ? convertColor(cropped) : cropped.photometric;
  const samples = halvings > 0 ? reduceSamples(cropped, halvings, image) : cropped;
  const { bytes, rows, columns, samplesPerPixel, bytesPerSample, precision: bitsStored } = samples;
  const Type = arrayTypeOf(bytesPerSample, image.format.signed, image.float);
  const data = toPixelArray(bytes, Type, options.into, options.borrows);
  const frame = { data, rows, columns, samplesPerPixel, bitsStored, photometric };
  return options.reduce ? { ...frame, reduce: options.reduce } : frame;
}

function fromNative(image: Image, bytes: Uint8Array, native: NativeRead, options: DecodeOptions): Frame {
  const { reduce = 0 } = options;
  // A new array costs more than all the rest, and is not needed for samples that are only read.
  const view = options.borrows || reduce ? viewNative(bytes, native.layout) : undefined;
  const samples = view ?? convertNative(bytes, native.layout, allocatorOf(options, !reduce && !native.crop));
  return toFrame(image, samples, native.crop, reduce, options);
}

function fromCodec(image: Image, decoded: DecodedSamples, context: DecodeContext, options: DecodeOptions): Frame {
  const samples = reconcile(decoded, context);
  const { region, reduce = 0 } = options;
  const halvings = reduce - (samples.part?.reduce ?? 0);
  const source = region && !samples.part?.cropped ? sourceOfRegion(region, halvings, samples) : undefined;
  return toFrame(image, samples, source, halvings, options);
}

export function toFrameError(thrown: unknown): DicomError {
  return toDicomError(thrown, thrown instanceof RangeError ? 'limit-exceeded' : 'codec-failed');
}

/** Names the frame in whatever went wrong with it. */
function frameError(thrown: unknown, { element }: Image, frame: number): DicomError {
  const error = toFrameError(thrown);
  const details = { offset: error.offset ?? element.offset, path: error.path ?? [element.tag], frame };
  return inContext(error, `Frame ${frame}`, details);
}

function refuseVideo({ dataset, element }: Image): void {
  if (!isVideoSyntax(dataset.transferSyntax) || dataset.parent || (element.offset === undefined && !element.fragments))
    return;
  const remedy = 'encodedFrame gives its bitstream for a video player';
  throw new DicomError('unsupported', 'the pixel data is a video', { remedy });
}

/** Decodes a frame of an image whose description the caller may have changed. */
export async function decodeImageFrame(image: Image, index: number, options: DecodeOptions): Promise<Frame> {
  throwIfAborted(options.signal);
  if (isOnServer(image.element)) return decodeImageFrame(...(await fetchImage(image, index, options.signal)), options);
  refuseVideo(image);
  const isInMemory = image.element.store.backing === undefined && !image.element.fragments?.at(-1)?.store.backing;
  const stored = isInMemory ? readFrameNow(image, index, options) : await readFrameLater(image, index, options);
  if (stored.native) return fromNative(image, stored.bytes, stored.native, options);
  const context = contextOf(image, options);
  return fromCodec(image, await decodeStream(stored.bytes, context, options), context, options);
}

/**
 * Decodes a frame, counted from 0, to its stored values. Codecs are loaded and bytes are read as needed.
 *
 * @example
 * ```ts
 * const { data, rows, columns } = await decodeFrame(dataset, 0);
 * ```
 * @throws {DicomError} `no-pixel-data`, `frame-out-of-range`, `corrupt-frame`, `codec-unavailable` or `limit-exceeded`.
 */
export async function decodeFrame(dataset: Dataset, index = 0, options: DecodeOptions = NO_OPTIONS): Promise<Frame> {
  const [image, indexInImage] = imageOfFrame(dataset, index);
  checkDecodeOptions(options);
  try {
    return await decodeImageFrame(image, indexInImage, options);
  } catch (error) {
    throw frameError(error, image, index);
  }
}

/**
 * Decodes a frame without awaiting. It must be in memory, and uncompressed, deflated, RLE, JPEG, JPEG 2000 or HTJ2K.
 *
 * @example
 * ```ts
 * const { data } = decodeFrameSync(parse(bytes));
 * ```
 * @throws {DicomError} As `decodeFrame`; also `not-loaded` for pixels that are still in their source.
 */
export function decodeFrameSync(dataset: Dataset, index = 0, options: DecodeOptions = NO_OPTIONS): Frame {
  const [image, indexInImage] = imageOfFrame(dataset, index);
  checkDecodeOptions(options);
  try {
    refuseVideo(image);
    const stored = readFrameNow(image, indexInImage, options);
    if (stored.native) return fromNative(image, stored.bytes, stored.native, options);
    const context = contextOf(image, options);
    return fromCodec(image, decodeStreamSync(stored.bytes, context, options), context, options);
  } catch (error) {
    throw frameError(error, image, index);
  }
}

/**
 * Decodes the frames of a dataset one at a time, so that only one need be in memory.
 *
 * @example
 * ```ts
 * for await (const { index, data } of decodeFrames(dataset)) console.log(index, data.length);
 * ```
 * @throws {DicomError} As `decodeFrame`.
 */
export async function* decodeFrames(
  dataset: Dataset,
  options: DecodeFramesOptions = {},
): AsyncIterableIterator<IndexedFrame> {
  checkDecodeOptions(options);
  if (options.indices && typeof options.indices[Symbol.iterator] !== 'function') {
    throw wrongArgument('a list of frame numbers as "indices"', options.indices);
  }
  if (options.onProgress && typeof options.onProgress !== 'function')
    throw wrongArgument('a function as "onProgress"', options.onProgress);
  const indices = options.indices && [...options.indices];
  // A dataset without pixels should fail as decodeFrame does, not look like an empty list.
  const total = indices?.length ?? Math.max(frameCount(dataset), 1);
  for (let done = 0; done < total; done++) {
    const index = indices ? indices[done] : done;
    const frame = await decodeFrame(dataset, index, options);
    options.onProgress?.({ done: done + 1, total });
    yield { ...frame, index };
  }
}
