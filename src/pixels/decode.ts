import { DicomError, inContext, toDicomError } from '../base/dicom-error.js';
import { type TaskOptions, throwIfAborted } from '../base/task.js';
import type { Dataset } from '../dataset/dataset.js';
import { isVideoSyntax } from '../standard/transfer-syntax.js';
import type { DecodeContext, DecodedSamples } from './codecs/codec.js';
import { chooseDecoder, USE_DECODE_FRAME } from './codecs/registry.js';
import {
  allocateFrame,
  arrayTypeOf,
  checkFrameSize,
  checkRectangle,
  crop,
  type DecodeOptions,
  type Frame,
  type Rectangle,
  toPixelArray,
} from './frame.js';
import { frameCount, type Image, warnAboutPixels } from './image.js';
import { convertNative } from './native.js';
import { reconcile } from './reconcile.js';
import { ybrToRgb } from './samples.js';
import { imageOfFrame, readFrameLater, readFrameNow, type StoredFrame } from './stored-frame.js';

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

function contextOf(image: Image, options: DecodeOptions): DecodeContext {
  return {
    format: image.format,
    transferSyntax: image.dataset.transferSyntax,
    warn: (code, message) => warnAboutPixels(image, code, message),
    checkSize: (byteLength) => checkFrameSize(byteLength, options),
    allocate: (byteLength) => allocateFrame(byteLength, options.region ? { ...options, into: undefined } : options),
  };
}

function toFrame(image: Image, samples: DecodedSamples, region: Rectangle | undefined, options: DecodeOptions): Frame {
  const { samplesPerPixel, bytesPerSample: size, precision: bits } = samples;
  const { signed } = image.format;
  let { bytes, photometric } = samples;
  if (region) {
    checkRectangle(region, samples.rows, samples.columns);
    bytes = crop(bytes, samples.columns, size * samplesPerPixel, region);
  }
  const isConvertible = samplesPerPixel === 3 && size <= 4 && !signed && !image.float;
  const isPartial = photometric === 'YBR_PARTIAL' && bits === 8;
  if (!options.raw && isConvertible && (photometric === 'YBR_FULL' || isPartial)) {
    ybrToRgb(bytes, { size, bits, highBit: bits - 1, signed }, isPartial);
    photometric = 'RGB';
  }
  const data = toPixelArray(bytes, arrayTypeOf(size, signed, image.float), options.into);
  const rows = region?.height ?? samples.rows;
  return { data, rows, columns: region?.width ?? samples.columns, samplesPerPixel, bitsStored: bits, photometric };
}

function fromNative({ image, bytes, native }: Required<StoredFrame>, options: DecodeOptions): Frame {
  const allocate = (byteLength: number): Uint8Array =>
    allocateFrame(byteLength, native.crop ? { ...options, into: undefined } : options);
  return toFrame(image, convertNative(bytes, native.layout, allocate), native.crop, options);
}

/** Names the frame in whatever went wrong with it. */
function frameError(thrown: unknown, { element }: Image, frame: number): DicomError {
  const error = toDicomError(thrown, thrown instanceof RangeError ? 'limit-exceeded' : 'codec-failed');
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
  refuseVideo(image);
  const isInMemory = image.element.store.backing === undefined && !image.element.fragments?.at(-1)?.store.backing;
  const stored = isInMemory ? readFrameNow(image, index, options) : await readFrameLater(image, index, options);
  if (stored.native) return fromNative(stored as Required<StoredFrame>, options);
  const context = contextOf(image, options);
  const codec = chooseDecoder(stored.bytes, context, options, false);
  if (codec.load) await codec.load('decode');
  throwIfAborted(options.signal);
  return toFrame(image, reconcile(await codec.decode(stored.bytes, context), context), options.region, options);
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
  try {
    return await decodeImageFrame(image, indexInImage, options);
  } catch (error) {
    throw frameError(error, image, index);
  }
}

/**
 * Decodes a frame without awaiting. It must be in memory, and uncompressed, deflated, RLE or JPEG.
 *
 * @example
 * ```ts
 * const { data } = decodeFrameSync(parse(bytes));
 * ```
 * @throws {DicomError} As `decodeFrame`; also `not-loaded` for pixels that are still in their source.
 */
export function decodeFrameSync(dataset: Dataset, index = 0, options: DecodeOptions = NO_OPTIONS): Frame {
  const [image, indexInImage] = imageOfFrame(dataset, index);
  try {
    refuseVideo(image);
    const stored = readFrameNow(image, indexInImage, options);
    if (stored.native) return fromNative(stored as Required<StoredFrame>, options);
    const context = contextOf(image, options);
    const codec = chooseDecoder(stored.bytes, context, options, true);
    const decoded = codec.decode(stored.bytes, context);
    if (!('then' in decoded)) return toFrame(image, reconcile(decoded, context), options.region, options);
    decoded.catch(() => undefined);
    throw new DicomError('codec-unavailable', `the codec ${codec.name} is asynchronous`, USE_DECODE_FRAME);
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
