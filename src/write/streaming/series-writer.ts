// Passes an image's rows to the file, or the files, that it is written as.

import { DicomError } from '../../base/dicom-error.js';
import { throwIfAborted } from '../../base/task.js';
import { abortable } from '../../read/sources/reader.js';
import { isNativeSyntax } from '../../standard/transfer-syntax.js';
import type { FrameWriterOptions } from '../options.js';
import { type FrameFormat, relabel } from '../pixel-description.js';
import { Compressor } from '../transcode/compressor.js';
import { decompressIcons } from '../transcode/recode.js';
import { encapsulatedWriter, type Instance, type InstanceWriter, nativeWriter } from './instance-writer.js';
import { planInstances } from './instances.js';
import type { Sink, SinkOpener } from './sink.js';

export class SeriesWriter {
  readonly format: FrameFormat;
  readonly frames: number;
  readonly instances: readonly Instance[];
  /** The fewest rows that `add` takes: a codec needs a whole frame. */
  readonly leastRows: number;
  readonly compressor: Compressor | undefined;
  private readonly sinks: Sink[] = [];
  private writer: InstanceWriter | undefined = undefined;
  private rowsDone = 0;
  private aborting: Promise<unknown> | undefined = undefined;

  private constructor(
    private readonly openSink: SinkOpener,
    whole: Instance,
    private readonly options: FrameWriterOptions,
  ) {
    this.format = whole.format;
    this.frames = whole.frames;
    this.instances = planInstances(whole, options);
    const [{ syntax }] = this.instances;
    this.compressor = isNativeSyntax(syntax) ? undefined : new Compressor(syntax, whole.format, options);
    this.leastRows = this.compressor ? whole.format.rows : 1;
  }

  /** Opens the first file at once, so that a wrong destination fails before any frame is made. */
  static async open(openSink: SinkOpener, whole: Instance, options: FrameWriterOptions): Promise<SeriesWriter> {
    const series = new SeriesWriter(openSink, whole, options);
    try {
      await abortable(series.startInstance(), options.signal);
    } catch (error) {
      await series.abort(error);
      throw error;
    }
    return series;
  }

  /** Takes the next rows, all of one frame. */
  async add(samples: Uint8Array, rows: number): Promise<void> {
    const frame = Math.floor(this.rowsDone / this.format.rows);
    await this.addStored((await this.compressor?.compress(samples, frame)) ?? samples, rows);
  }

  /** The same, for a frame that `compressor` has compressed, if there is one. */
  async addStored(bytes: Uint8Array, rows: number): Promise<void> {
    throwIfAborted(this.options.signal);
    const writer = this.writer ?? (await this.startInstance());
    await writer.add(bytes);
    this.rowsDone += rows;
    const done = this.rowsDone / this.format.rows;
    const { firstFrame, frames } = this.instances[this.sinks.length - 1];
    if (done === firstFrame + frames && done < this.frames) await this.endInstance();
    if (Number.isInteger(done)) this.options.onProgress?.({ done, total: this.frames });
  }

  async close(): Promise<void> {
    const frame = Math.floor(this.rowsDone / this.format.rows);
    if (frame < this.frames) {
      throw new DicomError('invalid-argument', `Only ${frame} of the ${this.frames} frames are complete`, { frame });
    }
    await this.endInstance();
    for (const sink of this.sinks) await sink.publish?.();
  }

  async abort(reason: unknown): Promise<void> {
    this.aborting ??= Promise.all(this.sinks.map((sink) => sink.abort(reason)));
    await this.aborting;
  }

  private async startInstance(): Promise<InstanceWriter> {
    const { compressor, options, sinks } = this;
    const instance = this.instances[sinks.length];
    await decompressIcons(instance.header, instance.syntax, options);
    relabel(instance.header, instance.syntax);
    const sink = await this.openSink(sinks.length, this.instances.length);
    sinks.push(sink);
    if (this.aborting) await sink.abort(undefined);
    this.writer = compressor
      ? encapsulatedWriter(sink, instance, compressor, options)
      : await nativeWriter(sink, instance, options);
    return this.writer;
  }

  private async endInstance(): Promise<void> {
    await this.writer?.end();
    this.writer = undefined;
    await this.sinks[this.sinks.length - 1].end();
  }
}
