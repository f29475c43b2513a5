// The streamed writer: a header, then frames or rectangles one by one.

import { checkObject, wrongArgument } from '../../base/arguments.js';
import { joinBytes } from '../../base/bytes.js';
import { DicomError } from '../../base/dicom-error.js';
import { throwIfAborted } from '../../base/task.js';
import type { Dataset } from '../../dataset/dataset.js';
import { checkRectangle, type Frame, type PixelArray, type Rectangle } from '../../pixels/frame.js';
import { checkFrameIndex } from '../../pixels/image.js';
import { sampleCountOf, sampleSizeOf } from '../../pixels/samples.js';
import { abortable } from '../../read/sources/reader.js';
import type { FrameWriterOptions } from '../options.js';
import { instanceOfTemplate } from './instances.js';
import { RowCollector } from './regions.js';
import { checkedSamples } from './samples.js';
import { SeriesWriter } from './series-writer.js';
import { type SinkOpener, sinkOfStream } from './sink.js';

/**
 * Takes an image's frames in order. Await each call: that is the back-pressure, and the array may then be used
 * again. After any failure the output is discarded, and every later call fails alike.
 */
export interface FrameWriter {
  /** How many files there will be: one, unless the image is split. */
  readonly instanceCount: number;
  /** Writes the next frame: interleaved stored values, as `decodeFrame` gives them. */
  writeFrame(frame: PixelArray | Frame): Promise<void>;
  /** Writes a rectangle of a frame. Its rows are held until they, and all before them, are complete. */
  writeRegion(index: number, region: Rectangle, data: PixelArray): Promise<void>;
  /** Completes the output. It is an error if any pixel is missing. */
  close(): Promise<void>;
  /** Discards the output. */
  abort(reason?: unknown): Promise<void>;
}

/** Where a frame writer writes: a stream or, for an image that may be split, a function that gives each file's stream. */
export type FrameDestination =
  WritableStream<Uint8Array> | ((index: number) => WritableStream<Uint8Array> | Promise<WritableStream<Uint8Array>>);

class QueuedWriter implements FrameWriter {
  readonly instanceCount: number;
  private readonly collector: RowCollector;
  /** The last call. It stays rejected, so a failure is never written over. */
  private turn: Promise<void> = Promise.resolve();
  private readonly stop = new AbortController();
  private isClosed = false;
  private readonly onAbort = (): void => void this.abort(this.signal?.reason);

  constructor(
    private readonly series: SeriesWriter,
    private readonly signal: AbortSignal | undefined,
  ) {
    const { format } = series;
    this.instanceCount = series.instances.length;
    this.collector = new RowCollector(format.columns, sampleSizeOf(format) * format.samplesPerPixel);
    signal?.addEventListener('abort', this.onAbort);
  }

  writeFrame(frame: PixelArray | Frame): Promise<void> {
    return this.enqueue(async () => {
      const { series, collector } = this;
      const { format } = series;
      if (!collector.isEmpty || collector.next % format.rows !== 0) {
        throw new DicomError('invalid-argument', 'A frame that was begun with rectangles is not complete');
      }
      checkFrameIndex(collector.next / format.rows, series.frames);
      const isFrame = typeof frame === 'object' && frame !== null && 'data' in frame;
      if (isFrame && (frame.photometric !== format.photometric || frame.columns !== format.columns)) {
        const [given, stated] = [frame, format].map((one) => `${one.columns}x${one.rows} ${one.photometric}`);
        throw new DicomError('invalid-argument', `The frame is ${given}, and the dataset says ${stated}`);
      }
      const samples = checkedSamples(isFrame ? frame.data : frame, format, sampleCountOf(format));
      collector.next += format.rows;
      await series.add(samples, format.rows);
    });
  }

  writeRegion(index: number, region: Rectangle, data: PixelArray): Promise<void> {
    return this.enqueue(async () => {
      const { series, collector } = this;
      const { rows, columns, samplesPerPixel } = series.format;
      checkFrameIndex(index, series.frames);
      checkObject(region, 'a rectangle');
      checkRectangle(region, rows, columns);
      const samples = checkedSamples(data, series.format, region.width * region.height * samplesPerPixel);
      collector.add({ ...region, y: index * rows + region.y }, samples);
      const readyRows = (): number => collector.ready(rows - (collector.next % rows));
      for (let count = readyRows(); count >= series.leastRows; count = readyRows()) {
        await series.add(joinBytes(collector.take(count)), count);
      }
    });
  }

  close(): Promise<void> {
    return this.enqueue(async () => {
      await this.series.close();
      this.isClosed = true;
      this.signal?.removeEventListener('abort', this.onAbort);
    });
  }

  async abort(reason?: unknown): Promise<void> {
    if (this.isClosed) return;
    this.stop.abort(reason);
    this.signal?.removeEventListener('abort', this.onAbort);
    await this.series.abort(reason);
  }

  private enqueue(step: () => Promise<void>): Promise<void> {
    this.turn = this.turn.then(async () => {
      if (this.isClosed) throw new DicomError('invalid-argument', 'The writer has been closed');
      try {
        throwIfAborted(this.signal);
        throwIfAborted(this.stop.signal);
        await abortable(step(), this.stop.signal);
      } catch (error) {
        await this.abort(error);
        throw error;
      }
    });
    return this.turn;
  }
}

export async function openFrameWriter(
  open: SinkOpener,
  dataset: Dataset,
  options: FrameWriterOptions,
): Promise<FrameWriter> {
  const series = await SeriesWriter.open(open, await instanceOfTemplate(dataset, options), options);
  return new QueuedWriter(series, options.signal);
}

/**
 * Starts a file whose frames are written one by one. The dataset gives every attribute, Number of Frames among
 * them; its own pixels, if it has any, are left out.
 *
 * @example
 * ```ts
 * const volume = createImage({ data: new Uint16Array(0), rows: 256, columns: 256, frames: slices.length });
 * const writer = await createFrameWriter(stream, volume, { transferSyntax: 'rle' });
 * for (const slice of slices) await writer.writeFrame(slice);
 * await writer.close();
 * ```
 * @throws A `DicomError`: `limit-exceeded` if the pixels are too long for one value and `oversize` is not set, and
 * `write-failed` if the stream fails.
 */
export async function createFrameWriter(
  destination: FrameDestination,
  dataset: Dataset,
  options: FrameWriterOptions = {},
): Promise<FrameWriter> {
  if (typeof destination !== 'function' && typeof destination?.getWriter !== 'function') {
    throw wrongArgument('a WritableStream', destination, 'for a path, use createFileWriter of dicomet/node');
  }
  const open: SinkOpener = async (index, count) => {
    if (typeof destination === 'function') return sinkOfStream(await destination(index));
    if (count === 1) return sinkOfStream(destination);
    const remedy = 'pass a function that gives each a stream';
    throw new DicomError('invalid-argument', `The image needs ${count} files`, { remedy });
  };
  return openFrameWriter(open, dataset, options);
}
