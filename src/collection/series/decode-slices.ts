// Decodes many frames, of one dataset or of several, on other threads.

import { DicomError } from '../../base/dicom-error.js';
import { type TaskOptions, throwIfAborted } from '../../base/task.js';
import { Dataset } from '../../dataset/dataset.js';
import { report } from '../../dataset/report.js';
import { decodeFrame, type IndexedFrame } from '../../pixels/decode.js';
import type { DecodeOptions } from '../../pixels/frame.js';
import { imageOfFrame, isNative, readFrameLater } from '../../pixels/stored-frame.js';
import { isEncapsulatedSyntax, isVideoSyntax } from '../../standard/transfer-syntax.js';
import type { FrameTask, TaskRunner } from './frame-task.js';
import { framesIn, type Slice } from './plane.js';
import { type FramePort, runnerOfPorts } from './web-workers.js';

/** Every frame of a dataset, or of each in a list, or the slices of a stack. */
export type SliceInput = Dataset | Iterable<Dataset | Slice>;

/** A frame from `decodeSlices`. */
export interface DecodedSlice extends IndexedFrame {
  /** The file that the frame is from. */
  readonly dataset: Dataset;
}

/** The options of `decodeSlices`: those of `decodeFrame`, and where to decode. `onProgress` counts frames. */
export interface DecodeSlicesOptions<Workers = readonly FramePort[]> extends Omit<DecodeOptions, 'into'>, TaskOptions {
  /** Where compressed frames are decoded. In a browser, Workers that call `serveFrames`; in Node, a number of threads. */
  workers?: Workers;
}

function slicesOf(input: SliceInput): Slice[] {
  const items = input instanceof Dataset || typeof input?.[Symbol.iterator] !== 'function' ? [input] : [...input];
  return (items as (Dataset | Slice)[]).flatMap((item) => {
    if (!(item instanceof Dataset || item?.dataset instanceof Dataset))
      throw new DicomError('invalid-argument', "Expected a dataset, a list of datasets, or a stack's slices");
    if (!(item instanceof Dataset)) return item;
    // A dataset without pixels should fail as decodeFrame does.
    return Array.from({ length: Math.max(framesIn(item), 1) }, (_, index) => ({ dataset: item, index }));
  });
}

/** Uncompressed frames cost less to convert than to send. A stream could not give a frame again after a failure. */
function isWorthSending({ dataset }: Slice): boolean {
  const { transferSyntax, tape } = dataset;
  return isEncapsulatedSyntax(transferSyntax) && !isVideoSyntax(transferSyntax) && tape.backing?.access !== 'forward';
}

async function taskOf({ dataset, index }: Slice, options: DecodeOptions): Promise<FrameTask | undefined> {
  const { raw, region, codec, maxFrameSize } = options;
  try {
    const [image, indexInImage] = imageOfFrame(dataset, index);
    if (isNative(image)) return undefined;
    const bytes = new Uint8Array((await readFrameLater(image, indexInImage, options)).bytes);
    const [{ format, float }, { transferSyntax }] = [image, dataset];
    return { bytes, format, float, transferSyntax, options: { raw, region, codec, maxFrameSize } };
  } catch {
    // decodeFrame meets the fault again, in the frame's turn, and names the frame.
    return undefined;
  }
}

export async function* decodeWith(
  runner: TaskRunner | undefined,
  input: SliceInput,
  { workers: _, onProgress, ...options }: DecodeSlicesOptions<unknown>,
): AsyncGenerator<DecodedSlice> {
  const slices = slicesOf(input);
  async function* tasks(): AsyncGenerator<FrameTask | undefined> {
    for (const slice of slices) yield isWorthSending(slice) ? await taskOf(slice, options) : undefined;
  }
  let done = 0;
  for await (const result of runner && slices.some(isWorthSending) ? runner(tasks()) : slices.map(() => undefined)) {
    throwIfAborted(options.signal);
    const { dataset, index } = slices[done++];
    for (const warning of result?.warnings ?? [])
      report(dataset.tape, { ...warning, offset: imageOfFrame(dataset, index)[0].element.offset ?? 0 });
    const frame = result?.frame ?? (await decodeFrame(dataset, index, { ...options, into: undefined }));
    onProgress?.({ done, total: slices.length });
    yield { ...frame, index, dataset };
  }
}

export function webRunner({ workers = [], signal }: DecodeSlicesOptions): TaskRunner | undefined {
  return workers.length === 0 ? undefined : runnerOfPorts(workers, signal);
}

/** Decodes frames on workers, a few ahead of the caller, and gives them in order. */
export async function* decodeSlices(
  input: SliceInput,
  options: DecodeSlicesOptions = {},
): AsyncIterableIterator<DecodedSlice> {
  yield* decodeWith(webRunner(options), input, options);
}
