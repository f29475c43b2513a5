// Decodes many slices: the frames of one dataset or of several, the tiles of mosaics, and empty slices.

import { checkObject, wrongArgument } from '../../base/arguments.js';
import { bytesOf } from '../../base/bytes.js';
import { type TaskOptions, throwIfAborted } from '../../base/task.js';
import { Dataset } from '../../dataset/dataset.js';
import type { IndexedFrame } from '../../pixels/decode.js';
import {
  checkRectangle,
  type DecodeOptions,
  type Frame,
  type PixelArray,
  type PixelArrayType,
  type Rectangle,
  toPixelArray,
} from '../../pixels/frame.js';
import { decodeFrameBytes } from '../../pixels/frame-bytes.js';
import { crop } from '../../pixels/samples.js';
import { decodeAhead, type FrameRequest } from './decode-ahead.js';
import { type Host, webHost } from './host.js';
import { framesIn, OMITTED, type Slice } from './plane.js';
import type { FramePort } from './web-workers.js';

/** Every frame of a dataset, or of each in a list, or the slices of a stack. */
export type SliceInput = Dataset | Iterable<Dataset | Slice>;

/** A frame from `decodeSlices`. */
export interface DecodedSlice extends IndexedFrame {
  /** The file that the frame is from. */
  readonly dataset: Dataset;
}

/** The options of `decodeSlices`: those of `decodeFrame`, and where to decode. `onProgress` counts slices. */
export interface DecodeSlicesOptions<Workers = readonly FramePort[]> extends Omit<DecodeOptions, 'into'>, TaskOptions {
  /**
   * Where compressed frames are decoded. In a browser, Workers that call `serveFrames`. In Node, a number of threads;
   * with one or more, the calling thread neither decodes them nor waits for files, so a server stays responsive.
   */
  workers?: Workers;
}

function slicesOf(input: SliceInput): Slice[] {
  const items = input instanceof Dataset || typeof input?.[Symbol.iterator] !== 'function' ? [input] : [...input];
  return (items as (Dataset | Slice)[]).flatMap((item) => {
    if (!(item instanceof Dataset || item?.dataset instanceof Dataset))
      throw wrongArgument("a dataset, a list of datasets, or a stack's slices", item);
    if (!(item instanceof Dataset)) return item;
    // A dataset without pixels should fail as decodeFrame does.
    return Array.from({ length: Math.max(framesIn(item), 1) }, (_, index) => ({ dataset: item, index }));
  });
}

/** `region` and `reduce` apply to the tile, as if it were a frame. */
async function tileOf(mosaic: Frame, tile: Rectangle, { region, reduce }: DecodeOptions): Promise<Frame> {
  const { data, bitsStored: precision } = mosaic;
  checkRectangle(tile, mosaic.rows, mosaic.columns);
  const { bytes } = crop({ ...mosaic, bytes: bytesOf(data), bytesPerSample: data.BYTES_PER_ELEMENT, precision }, tile);
  const shape = { ...mosaic, rows: tile.height, columns: tile.width };
  if (!region && !reduce) return { ...shape, data: toPixelArray(bytes, data.constructor as PixelArrayType, undefined) };
  const type = data[Symbol.toStringTag];
  const format = {
    ...shape,
    bitsAllocated: 8 * data.BYTES_PER_ELEMENT,
    signed: type.includes('Int'),
    float: type.includes('Float'),
  };
  const { warnings: _, ...frame } = await decodeFrameBytes(bytes, 'explicit', format, { region, reduce, raw: true });
  return frame;
}

/** An empty slice has the shape of its file's frames. */
function emptyLike(frame: Frame): Frame {
  const Type = frame.data.constructor as new (length: number) => PixelArray;
  return { ...frame, data: new Type(frame.rows * frame.columns * frame.samplesPerPixel) };
}

/** The tiles of a mosaic are cut from one frame. An empty slice needs a frame only if it follows none of its file. */
function needsFrame(slice: Slice, before: Slice | undefined): boolean {
  if (slice.dataset !== before?.dataset) return true;
  return slice.index === OMITTED
    ? before.tile !== undefined
    : !(slice.tile && before.tile && slice.index === before.index);
}

/** `intoFor` offers an array for the slice at a place in the list; see `FrameRequest`. */
export async function* decodeWith(
  host: Host,
  input: SliceInput,
  { raw, region, reduce, codec, maxFrameSize, signal, onProgress }: DecodeSlicesOptions<unknown>,
  intoFor?: (place: number) => PixelArray | undefined,
): AsyncGenerator<DecodedSlice> {
  const slices = slicesOf(input);
  if (onProgress && typeof onProgress !== 'function') throw wrongArgument('a function for onProgress', onProgress);
  const wholeFrame = { raw, codec, maxFrameSize, signal };
  const options = { ...wholeFrame, region, reduce };
  const requests = slices.flatMap((slice, place): FrameRequest[] => {
    if (!needsFrame(slice, slices[place - 1])) return [];
    if (slice.index === OMITTED) return [{ ...slice, index: 0, options }];
    return [
      slice.tile ? { ...slice, options: wholeFrame } : { ...slice, options, into: intoFor && (() => intoFor(place)) },
    ];
  });
  const frames = decodeAhead(host, requests);
  try {
    let frame!: Frame;
    for (const [place, slice] of slices.entries()) {
      if (needsFrame(slice, slices[place - 1])) frame = (await frames.next()).value;
      throwIfAborted(signal);
      const { dataset, index, tile } = slice;
      const pixels = tile ? await tileOf(frame, tile, options) : index === OMITTED ? emptyLike(frame) : frame;
      onProgress?.({ done: place + 1, total: slices.length });
      yield { ...pixels, index, dataset };
    }
  } finally {
    await frames.return(undefined);
  }
}

/**
 * Decodes frames on workers, a few ahead of the caller, and gives them in order. Where there are more workers than
 * frames, they share each large JPEG 2000 frame.
 *
 * @example
 * ```ts
 * for await (const { index, data } of decodeSlices(dataset, { workers })) console.log(index, data.length);
 * ```
 * @throws {DicomError} As `decodeFrame` does, in the turn of the frame that fails.
 */
export async function* decodeSlices(
  input: SliceInput,
  options: DecodeSlicesOptions = {},
): AsyncIterableIterator<DecodedSlice> {
  checkObject(options);
  yield* decodeWith(webHost(options), input, options);
}
