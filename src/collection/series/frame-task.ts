// A compressed frame with all that another thread needs to decode it.

import { Dataset } from '../../dataset/dataset.js';
import { spanOf } from '../../dataset/store/byte-store.js';
import { elementFromFragments } from '../../dataset/values/assign.js';
import type { DicomWarning } from '../../dataset/warning.js';
import { decodeImageFrame } from '../../pixels/decode.js';
import type { DecodeOptions, Frame } from '../../pixels/frame.js';
import type { Image } from '../../pixels/image.js';
import { PIXEL_DATA } from '../../standard/tag.js';

export interface FrameTask extends Pick<Image, 'format' | 'float'> {
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly transferSyntax: string;
  readonly options: Pick<DecodeOptions, 'raw' | 'region' | 'codec' | 'maxFrameSize'>;
}

export interface FrameResult {
  readonly frame: Frame;
  readonly warnings: readonly DicomWarning[];
}

/** Gives a result for each task, in order. A task or result that is undefined leaves its frame to the calling thread. */
export type TaskRunner = (tasks: AsyncIterable<FrameTask | undefined>) => AsyncIterable<FrameResult | undefined>;

export async function runFrameTask(task: FrameTask | undefined): Promise<FrameResult | undefined> {
  if (task === undefined) return undefined;
  const { bytes, format, float, options } = task;
  const dataset = new Dataset();
  dataset.tape.transferSyntax = task.transferSyntax;
  const element = elementFromFragments(dataset, PIXEL_DATA, [new Uint8Array(0), bytes].map(spanOf));
  try {
    const frame = await decodeImageFrame({ dataset, element, format, float, frames: 1 }, 0, options);
    return { frame, warnings: dataset.warnings };
  } catch {
    // The calling thread tries again: it has the codecs that were registered, and knows the frame's place in its file.
    return undefined;
  }
}

export const buffersOf = (result: FrameResult | undefined): ArrayBuffer[] =>
  result ? [result.frame.data.buffer as ArrayBuffer] : [];
