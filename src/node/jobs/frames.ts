// Writes the frames of an image as PNG, raw or .npy files.
import { bytesOf } from '../../base/bytes.js';
import { DicomError } from '../../base/dicom-error.js';
import type { TaskOptions } from '../../base/task.js';
import type { Dataset } from '../../dataset/dataset.js';
import { isTruncated } from '../../dataset/store/load.js';
import type { DicomWarning } from '../../dataset/warning.js';
import { halvingsFor } from '../../display/render.js';
import { decodeFrame } from '../../pixels/decode.js';
import { checkFrameIndex, frameCount, pixelElementOf } from '../../pixels/image.js';
import { encodedFrame } from '../../pixels/stored-frame.js';
import { planScan } from '../../read/options.js';
import { isVideoSyntax, syntaxOf } from '../../standard/transfer-syntax.js';
import { blockingSource } from '../fs/blocking-source.js';
import { isRegularFile } from '../fs/paths.js';
import { encodePng } from '../media/png-writer.js';
import { open } from '../open.js';
import type { Job } from '../runner/job.js';
import { EVERY_CORE, runOnWorkers, type ThreadOptions } from '../workers/pool.js';
import { encodeNpy } from './npy.js';
import { type PictureOptions, renderPicture } from './picture.js';
import { type FileResult, type JobReadOptions, type JobWarning, stemOfFile, written } from './written.js';

export type FrameRange = readonly [first: number, last: number];

/** Writes the frames of each image as `NAME-0000.png` and so on, as `dicomet frames` does. */
export interface FramesJob extends PictureOptions, JobReadOptions {
  /** Names the job. */
  name: 'frames';
  /** Default `png`. The others hold stored values, unless an option asks for what only a picture has. */
  format?: 'png' | 'raw' | 'npy';
  /** Halve the size this many times while decoding. `auto` takes the smallest that `size` allows. */
  reduce?: number | 'auto';
  /** The first and last of each range of frames, counted from 0. Default: all. */
  frames?: readonly (readonly [first: number, last: number])[];
}

/** One output: the end of its name, and its content. */
interface FrameFile {
  readonly suffix: string;
  readonly chunks: Uint8Array[];
}

interface FrameSettings {
  readonly path: string;
  readonly job: FramesJob;
}

interface EncodedFrame {
  readonly chunks: Uint8Array[];
  /** Those that the frame added on another thread. */
  readonly warnings: readonly DicomWarning[];
}

export const VIDEO_WARNING: JobWarning = {
  code: 'video',
  message: 'the pixel data is a video; its whole bitstream is written as it is, for a video player',
};

/** With fewer pixels than this, the frames are done before another thread has started. */
const PIXELS_FOR_THREADS = 4e6;

/** The chosen frames in rising order, which is the order that a stream allows. */
function chooseFrames(ranges: readonly FrameRange[] | undefined, count: number): number[] {
  const chosen: number[] = [];
  for (const [first, last] of [...(ranges ?? [[0, count - 1]])].sort((a, b) => a[0] - b[0])) {
    checkFrameIndex(last, count);
    for (let index = Math.max(first, (chosen.at(-1) ?? -1) + 1); index <= last; index++) chosen.push(index);
  }
  return chosen;
}

async function encodeFrame(dataset: Dataset, index: number, job: FramesJob): Promise<Uint8Array[]> {
  const { format = 'png', bits, window, size, gray, invert, reduce } = job;
  const frame = await decodeFrame(dataset, index, {
    reduce: reduce === 'auto' ? halvingsFor(dataset, index, size) : reduce,
  });
  const wantsPicture = format === 'png' || Boolean(bits || window || size || gray || invert);
  const picture = wantsPicture ? await renderPicture(dataset, index, frame, job) : undefined;
  if (picture && format === 'png') return [encodePng(picture)];
  const { data } = picture ?? frame;
  if (format === 'raw') return [bytesOf(data)];
  const shape = picture
    ? [picture.height, picture.width, picture.channels]
    : [frame.rows, frame.columns, frame.samplesPerPixel];
  return encodeNpy(data, shape[2] === 1 ? shape.slice(0, 2) : shape);
}

const opened = /* @__PURE__ */ new WeakMap<FrameSettings, Dataset>();

/** What a worker thread does for a file of many frames. It opens the file itself. */
export async function encodeFrameAt(index: number, settings: FrameSettings): Promise<EncodedFrame> {
  const { path, job } = settings;
  const dataset =
    opened.get(settings) ?? (await open(blockingSource(path), { strict: job.strict, characterSet: job.characterSet }));
  opened.set(settings, dataset);
  const known = dataset.warnings.length;
  const chunks = await encodeFrame(dataset, index, job);
  // Cloning a view would copy all of its buffer.
  return {
    chunks: chunks.map((chunk) => (chunk.length === chunk.buffer.byteLength ? chunk : new Uint8Array(chunk))),
    warnings: dataset.warnings.slice(known),
  };
}

/** The container is the writer's choice (PS3.5 sections 8.2.5 to 8.2.11), so the first bytes decide. */
function videoExtensionOf(stream: Uint8Array, transferSyntax: string): string {
  const start = Buffer.from(stream.subarray(0, 8)).toString('latin1');
  if (start.endsWith('ftyp')) return 'mp4';
  if (start.startsWith('G')) return 'm2ts';
  const { family } = syntaxOf(transferSyntax);
  return family === 'mpeg-2' ? 'mpg' : family;
}

/** The files of a dataset's frames, in order. Threads share a long run of frames if `path` is a file on disk. */
export async function* frameFiles(
  dataset: Dataset,
  job: FramesJob,
  { path, workers, signal, onProgress }: TaskOptions & ThreadOptions & { path: string },
): AsyncGenerator<FrameFile> {
  if (isVideoSyntax(dataset.transferSyntax)) {
    const stream = await encodedFrame(dataset);
    return yield { suffix: `.${videoExtensionOf(stream, dataset.transferSyntax)}`, chunks: [stream] };
  }
  // A dataset without pixels should fail as decoding does, not look like an empty list.
  const count = Math.max(frameCount(dataset), 1);
  const indices = chooseFrames(job.frames, count);
  const pixels = (indices.length - 1) * (dataset.get('Rows') ?? 0) * (dataset.get('Columns') ?? 0);
  const options = { signal, workers: pixels >= PIXELS_FOR_THREADS && isRegularFile(path) ? workers : 0, ...EVERY_CORE };
  const settings = { path, job };
  opened.set(settings, dataset);
  const digits = Math.max(String(count - 1).length, 4);
  let done = 0;
  for await (const { chunks, warnings } of runOnWorkers({ encodeFrameAt }, indices, settings, options)) {
    for (const warning of warnings) dataset.tape.warningLog.add(warning);
    yield { suffix: `-${String(indices[done]).padStart(digits, '0')}.${job.format ?? 'png'}`, chunks };
    done++;
    onProgress?.({ done, total: indices.length });
  }
}

function checkJob({ format = 'png', frames = [], strict, characterSet }: FramesJob): void {
  planScan({ strict, characterSet });
  if (!['png', 'raw', 'npy'].includes(format))
    throw new DicomError('invalid-argument', 'format must be png, raw or npy');
  const isRange = (range: unknown): boolean =>
    Array.isArray(range) &&
    range.length === 2 &&
    range.every(Number.isInteger) &&
    range[0] >= 0 &&
    range[0] <= range[1];
  if (!Array.isArray(frames) || !frames.every(isRange))
    throw new DicomError('invalid-argument', 'frames must be a list of [first, last], counted from 0');
}

export const framesJob: Job<FramesJob, FileResult> = {
  name: 'frames',
  prepare(job, { workers }) {
    checkJob(job);
    return async (file, output, signal) => {
      const dataset = await file.open({ strict: job.strict, characterSet: job.characterSet });
      if (!pixelElementOf(dataset) && !isTruncated(dataset)) return { kind: 'skipped', reason: 'no-pixel-data' };
      // A folder holds images of every kind, and a window is meant for its gray ones.
      const isGray = dataset.get('PhotometricInterpretation')?.toUpperCase().startsWith('MONOCHROME') ?? true;
      const fitted = isGray || !job.window ? job : { ...job, window: undefined, bits: job.bits ?? 8 };
      const stem = await stemOfFile(file);
      const outputs: string[] = [];
      for await (const { suffix, chunks } of frameFiles(dataset, fitted, { path: file.path, workers, signal }))
        outputs.push(output.write(stem + suffix, chunks));
      return written(outputs, dataset, isVideoSyntax(dataset.transferSyntax) ? [VIDEO_WARNING] : []);
    };
  },
};
