// Decodes a list of frames in order, each where it is quickest: on a worker, ahead of its turn, or in its turn.

import { bytesOf } from '../../base/bytes.js';
import { DicomError } from '../../base/dicom-error.js';
import { throwIfAborted } from '../../base/task.js';
import { report } from '../../dataset/report.js';
import type { Span } from '../../dataset/store/byte-store.js';
import { fetchFrame, isOnServer } from '../../dataset/store/load.js';
import { decodeFrame } from '../../pixels/decode.js';
import { fragmentsOfFrame } from '../../pixels/fragments.js';
import {
  arrayTypeOf,
  checkFrameSize,
  type DecodeOptions,
  type Frame,
  type PixelArray,
  type Rectangle,
} from '../../pixels/frame.js';
import { planNativeRead } from '../../pixels/native.js';
import { readLater } from '../../pixels/reading.js';
import { copySamples, sampleBitsOf } from '../../pixels/samples.js';
import { imageOfFrame, isNative, readFrameLater } from '../../pixels/stored-frame.js';
import { isEncapsulatedSyntax, isVideoSyntax } from '../../standard/transfer-syntax.js';
import { addBand, bandsOf } from './bands.js';
import type { FrameResult, FrameTask } from './frame-task.js';
import type { Host, ReadInto } from './host.js';
import type { Slice } from './plane.js';

/** A frame to decode. */
export interface FrameRequest extends Slice {
  readonly options: DecodeOptions;
  /**
   * Asked just before the frame is read, for an array to decode it into, which may go unused. With it, the caller
   * promises to be done with each frame before it asks for the next.
   */
  readonly into?: () => PixelArray | undefined;
}

/** Browsers open six connections to a server, and Node warns when a signal has more than ten listeners. */
export const READS_AT_ONCE = 6;

/** Maps items in order, with a few under way. A failure is thrown in its turn. */
export async function* mapAhead<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Promise<Result>,
): AsyncGenerator<Result> {
  const waiting: Promise<Result>[] = [];
  for (const item of items) {
    const result = work(item);
    result.catch(() => undefined);
    if (waiting.push(result) === READS_AT_ONCE) yield await (waiting.shift() as Promise<Result>);
  }
  for (const result of waiting) yield await result;
}

/** Uncompressed frames cost less to convert than to send. A stream could not give a frame again after a failure. */
function isWorthSending({ dataset: { transferSyntax, tape } }: Slice): boolean {
  // Which syntax a server holds is known only once it has answered.
  if (tape.server) return true;
  return isEncapsulatedSyntax(transferSyntax) && !isVideoSyntax(transferSyntax) && tape.backing?.access !== 'forward';
}

/** Whether reading the frame means waiting, and other frames can be read meanwhile. */
const isWorthReadingAhead = ({ dataset: { tape } }: Slice): boolean =>
  tape.server !== undefined || (tape.backing !== undefined && tape.backing.access !== 'forward');

/** The memory of finished tasks, which later ones use again. */
interface Spares {
  readonly streams: ArrayBuffer[];
  readonly frames: PixelArray[];
}

/** Bytes that can be moved to another thread. New ones have room to spare, so that they also fit later streams. */
function roomFor(length: number, { streams }: Spares): FrameTask['bytes'] {
  const spare = streams.pop();
  const buffer = spare && spare.byteLength >= length ? spare : new ArrayBuffer(Math.ceil(length * 1.25));
  return new Uint8Array(buffer, 0, length);
}

function copyOf(bytes: Uint8Array, spares: Spares): FrameTask['bytes'] {
  const copy = roomFor(bytes.length, spares);
  copy.set(bytes);
  return copy;
}

/** Reads fragments from their file into a spare buffer. A new one for each frame would pile up as garbage. */
async function readFragments(spans: readonly Span[], read: ReadInto, spares: Spares): Promise<FrameTask['bytes']> {
  const [first, last] = [spans[0], spans[spans.length - 1]];
  const bytes = roomFor(last.start + last.length - first.start, spares);
  await read(bytes, first.start);
  let filled = 0;
  // The headers of the items lie between them.
  for (const { start, length } of spans) {
    bytes.copyWithin(filled, start - first.start, start - first.start + length);
    filled += length;
  }
  return bytes.subarray(0, filled);
}

/** The frame as a task; undefined if it is left to the calling thread. */
async function taskOf(host: Host, request: FrameRequest, spares: Spares): Promise<FrameTask | undefined> {
  const { dataset, index } = request;
  const { signal, ...options } = request.options;
  const isFetched = isOnServer(imageOfFrame(dataset, index)[0].element);
  const held = isFetched ? await fetchFrame(dataset, index, signal) : { dataset, index };
  const [image, indexInImage] = imageOfFrame(held.dataset, held.index);
  // An uncompressed frame that has been fetched is sent too, since the calling thread would fetch it again.
  if (isNative(image) && !isFetched) return undefined;
  const { fragments, store } = image.element;
  const read = store === dataset.tape && store.backing && host.readerOf?.(dataset);
  const bytes =
    read && fragments
      ? await readFragments(await readLater(fragmentsOfFrame(image, fragments, indexInImage), signal), read, spares)
      : copyOf((await readFrameLater(image, indexInImage, request.options)).bytes, spares);
  return { bytes, format: image.format, float: image.float, transferSyntax: held.dataset.transferSyntax, options };
}

/** One task for each region. */
function tasksOf(
  whole: FrameTask | undefined,
  regions: readonly (Rectangle | undefined)[],
  spares: Spares,
): (FrameTask | undefined)[] {
  return regions.map((region, i) => {
    if (!whole) return undefined;
    const bytes = i === 0 ? whole.bytes : copyOf(whole.bytes, spares);
    return { ...whole, bytes, options: { ...whole.options, region, into: spares.frames.pop() } };
  });
}

/** A result for each request, from the host's threads. */
async function* decodeOnThreads(host: Host, requests: FrameRequest[]): AsyncGenerator<Frame | undefined> {
  const { runner } = host;
  if (!runner) return;
  const jobs = requests.map((request) => {
    const bands = bandsOf(request, request.options, runner.threads / requests.length);
    return { request, bands, regions: bands ?? [request.options.region] };
  });
  const spares: Spares = { streams: [], frames: [] };
  async function* tasks(): AsyncGenerator<FrameTask | undefined> {
    // decodeFrame meets any fault again, in the frame's turn, and names the frame.
    const wholes = mapAhead(requests, (request) => taskOf(host, request, spares).catch(() => undefined));
    for (const { regions } of jobs) yield* tasksOf((await wholes.next()).value, regions, spares);
  }
  let result: FrameResult | undefined;
  let parts = 0;
  let done = 0;
  const isShared = jobs.some(({ regions }) => regions.length > 1);
  for await (const part of runner.run(tasks(), isShared)) {
    const { request, bands, regions } = jobs[done];
    if (part?.spent) spares.streams.push(part.spent);
    result = bands ? addBand(result, part, bands, parts) : part;
    if (++parts < regions.length) continue;
    parts = 0;
    done++;
    const { dataset, index } = request;
    for (const warning of result?.warnings ?? [])
      report(dataset.tape, { ...warning, offset: imageOfFrame(dataset, index)[0].element.offset ?? 0 });
    yield result?.frame;
    if (result && request.into) spares.frames.push(result.frame.data);
  }
}

/** Reads uncompressed gray samples from their file into `into`. It gives nothing where they need more than a mask. */
async function readInPlace(request: FrameRequest, into: PixelArray, read: ReadInto): Promise<Frame | undefined> {
  const { dataset, index, options } = request;
  const [image, indexInImage] = imageOfFrame(dataset, index);
  const { rows, columns, samplesPerPixel, bitsAllocated, bitsStored, signed, photometric } = image.format;
  const size = into.BYTES_PER_ELEMENT;
  const fits = samplesPerPixel === 1 && bitsAllocated === 8 * size && rows * columns === into.length;
  if (!fits || !isNative(image) || into.constructor !== arrayTypeOf(size, signed, image.float)) return undefined;
  const { spans, layout } = planNativeRead(image, indexInImage);
  const [{ store, start, length }] = spans;
  if (layout.flip >= size || store !== dataset.tape || !store.backing || store.view(start, length)) return undefined;
  checkFrameSize(length, options);
  const bytes = bytesOf(into);
  await read(bytes, start);
  copySamples(bytes, bytes, layout.flip, sampleBitsOf(image.format));
  return { data: into, rows, columns, samplesPerPixel, bitsStored, photometric };
}

async function decodeHere(host: Host, request: FrameRequest): Promise<Frame> {
  const { dataset, index, options } = request;
  // A stream could not give the frame a second time.
  const into = dataset.tape.backing?.access === 'forward' ? undefined : request.into?.();
  if (!into) return decodeFrame(dataset, index, options);
  const read = host.readerOf?.(dataset);
  // decodeFrame meets any fault again, and names the frame.
  const frame = read && (await readInPlace(request, into, read).catch(() => undefined));
  try {
    return frame ?? (await decodeFrame(dataset, index, { ...options, into }));
  } catch (error) {
    // The frame may be of another type than `into`.
    if (error instanceof DicomError && error.code === 'invalid-argument') return decodeFrame(dataset, index, options);
    throw error;
  }
}

export async function* decodeAhead(host: Host, requests: readonly FrameRequest[]): AsyncGenerator<Frame> {
  const sent = new Set(host.runner ? requests.filter(isWorthSending) : []);
  const early = new Set(requests.filter((request) => !sent.has(request) && isWorthReadingAhead(request)));
  // A caller can offer arrays only when it has seen one frame.
  if (requests[0]?.into) early.delete(requests[0]);
  const fromThreads = decodeOnThreads(host, [...sent]);
  const fromSources = mapAhead([...early], (request) => decodeHere(host, request));
  try {
    for (const request of requests) {
      await host.pause?.();
      throwIfAborted(request.options.signal);
      const frames = sent.has(request) ? fromThreads : early.has(request) ? fromSources : undefined;
      yield (await frames?.next())?.value ?? (await decodeHere(host, request));
    }
  } finally {
    await fromThreads.return(undefined);
  }
}
