// A compressed frame with all that another thread needs to decode it.

import type { DicomWarning } from '../../dataset/warning.js';
import type { DecodeOptions, Frame } from '../../pixels/frame.js';
import { decodeFrameBytes } from '../../pixels/frame-bytes.js';
import type { Image } from '../../pixels/image.js';

export interface FrameTask extends Pick<Image, 'format' | 'float'> {
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly transferSyntax: string;
  readonly options: Omit<DecodeOptions, 'signal'>;
}

export interface FrameResult {
  readonly frame: Frame;
  readonly warnings: readonly DicomWarning[];
  /** The buffer of the task's bytes, back for another task. Left on the thread, such garbage would pile up there. */
  readonly spent?: ArrayBuffer;
}

/** Threads that decode frames. */
export interface TaskRunner {
  /** How many tasks can be under way at one moment. */
  readonly threads: number;
  /**
   * Gives a result for each task, in order. A task or result that is undefined leaves its frame to the calling thread.
   * `areFew` says that there are no more tasks than threads, so that all must start at once.
   */
  run(tasks: AsyncIterable<FrameTask | undefined>, areFew: boolean): AsyncGenerator<FrameResult | undefined>;
}

export async function runFrameTask(task: FrameTask | undefined): Promise<FrameResult | undefined> {
  if (task === undefined) return undefined;
  const { bytes, transferSyntax, format, float, options } = task;
  try {
    const { warnings, ...frame } = await decodeFrameBytes(bytes, transferSyntax, { ...format, float }, options);
    return { frame, warnings, spent: frame.data.buffer === bytes.buffer ? undefined : bytes.buffer };
  } catch {
    // The calling thread tries again: it has the codecs that were registered, and knows the frame's place in its file.
    return undefined;
  }
}

/** The buffers that are moved to the other thread, and not copied. */
export const buffersOfTask = (task: FrameTask | undefined): ArrayBuffer[] =>
  [task?.bytes, task?.options.into].flatMap((array) => (array ? [array.buffer as ArrayBuffer] : []));

export const buffersOfResult = (result: FrameResult | undefined): ArrayBuffer[] =>
  [result?.frame.data.buffer as ArrayBuffer | undefined, result?.spent].filter((buffer) => buffer !== undefined);
