// Decodes and compresses an image's frames in order, on other threads where that pays.

import { bytesOf } from '../../base/bytes.js';
import { throwIfAborted } from '../../base/task.js';
import { Dataset } from '../../dataset/dataset.js';
import { spanOf } from '../../dataset/store/byte-store.js';
import { elementFromFragments } from '../../dataset/values/assign.js';
import type { DicomWarning } from '../../dataset/warning.js';
import { decodeImageFrame } from '../../pixels/decode.js';
import type { DecodeOptions } from '../../pixels/frame.js';
import type { Image } from '../../pixels/image.js';
import { sampleCountOf } from '../../pixels/samples.js';
import { PIXEL_DATA } from '../../standard/tag.js';
import { type SyntaxFamily, syntaxOf } from '../../standard/transfer-syntax.js';
import type { FrameFormat } from '../pixel-description.js';
import { Compressor, type CompressorSettings } from './compressor.js';
import { checkAlike, type FrameSource, formatOfFrame } from './frame-source.js';

/** One frame, with all that another thread needs to put it in another syntax. */
export interface RecodeTask {
  /** The frame's stream if it is to be decoded, and otherwise its samples. */
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** The format that the samples must have. */
  readonly format: FrameFormat;
  readonly decode?: Decoding;
  readonly encode?: CompressorSettings;
}

/** How to decode the streams of an image. */
export interface Decoding extends Pick<Image, 'format' | 'float'> {
  readonly transferSyntax: string;
  readonly options: Pick<DecodeOptions, 'raw' | 'maxFrameSize'>;
}

export interface RecodeResult {
  readonly bytes: Uint8Array;
  readonly photometric: string;
  readonly warnings: readonly DicomWarning[];
}

/** Gives a result for each task, in order. A result that is undefined leaves its frame to the calling thread. */
export type RecodeRunner = (tasks: AsyncIterable<RecodeTask>) => AsyncIterable<RecodeResult | undefined>;

/** About how many nanoseconds a sample takes to decode or encode. */
const SAMPLE_TIMES: Partial<Record<SyntaxFamily, number>> = { native: 0, rle: 0.5, 'jpeg-lossless': 3, 'jpeg-dct': 3 };
const SLOW_SAMPLE_TIME = 25;
/** Less work than this is done before threads have started. */
const TIME_WORTH_THREADS = 200e6;

/** The part of transcoding that runs on another thread. */
export async function runRecodeTask(task: RecodeTask): Promise<RecodeResult | undefined> {
  const { format, decode, encode } = task;
  const dataset = new Dataset();
  let bytes: Uint8Array = task.bytes;
  try {
    if (decode) {
      dataset.tape.transferSyntax = decode.transferSyntax;
      const element = elementFromFragments(dataset, PIXEL_DATA, [new Uint8Array(0), bytes].map(spanOf));
      const image = { ...decode, dataset, element, frames: 1 };
      const frame = await decodeImageFrame(image, 0, decode.options);
      checkAlike(formatOfFrame(frame, image), format, 0);
      bytes = bytesOf(frame.data);
    }
    const stored = encode && (await new Compressor(encode.syntax, format, encode).encode(bytes));
    return { bytes, photometric: format.photometric, ...stored, warnings: dataset.warnings };
  } catch {
    // The calling thread tries again: it has the codecs that were registered, and can name the frame.
    return undefined;
  }
}

function isWorthThreads({ format, count, threads }: FrameSource, compressor: Compressor | undefined): boolean {
  const timeOf = (syntax: string | undefined): number =>
    syntax === undefined ? 0 : (SAMPLE_TIMES[syntaxOf(syntax).family] ?? SLOW_SAMPLE_TIME);
  const time = timeOf(threads?.decoding?.transferSyntax) + timeOf(compressor?.settings.syntax);
  return count > 2 && time * sampleCountOf(format) * count > TIME_WORTH_THREADS;
}

/** Each frame as its new syntax stores it. The bytes of one frame are valid only until the next is asked for. */
export async function* recodeFrames(
  source: FrameSource,
  compressor: Compressor | undefined,
  signal: AbortSignal | undefined,
): AsyncGenerator<Uint8Array> {
  const { format, count, threads } = source;
  async function* tasks({ readTask, decoding }: NonNullable<typeof threads>): AsyncGenerator<RecodeTask> {
    for (let index = 0; index < count; index++) {
      yield { bytes: new Uint8Array(await readTask(index)), format, decode: decoding, encode: compressor?.settings };
    }
  }
  const isShared = threads && isWorthThreads(source, compressor);
  let index = 0;
  for await (const result of isShared ? threads.run(tasks(threads)) : new Array<undefined>(count)) {
    throwIfAborted(signal);
    for (const warning of result?.warnings ?? []) threads?.warn(warning);
    if (result) yield compressor ? compressor.accept(result, index) : result.bytes;
    else if (compressor) yield await compressor.compress(await source.read(index, true), index);
    else yield await source.read(index, true);
    index++;
  }
}
