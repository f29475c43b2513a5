// Scans a file through a reader, and builds the dataset that keeps the reader for its large values.

import { joinBytes } from '../base/bytes.js';
import { DicomError } from '../base/dicom-error.js';
import { type TaskOptions, throwIfAborted } from '../base/task.js';
import type { Dataset } from '../dataset/dataset.js';
import type { Backing } from '../dataset/store/byte-store.js';
import type { Tape } from '../dataset/store/tape.js';
import { PEEK_SIZE, STATUS_DEFLATED, STATUS_NEED_BYTES, WINDOW_CAPACITY } from '../wasm/scan-protocol.js';
import { FILE_PAUSED } from '../wasm/tape-layout.js';
import type { ParseOptions } from './options.js';
import { datasetOf, emptyInput, inflatesTooFar, scanDeflated } from './parse.js';
import {
  beginScan,
  feedScan,
  reportedOffset,
  resumeScan,
  type ScanPlan,
  suspendScan,
  type WaitingScan,
} from './scanner.js';
import { Segments } from './segments.js';
import { rangesToKeep } from './small-values.js';
import type { Reader } from './sources/reader.js';
import { takeTape } from './take-tape.js';

/** The first two windows stay within 64 kB, which holds nearly every header. */
const FIRST_WINDOW = 24_000;
const HEADER_SIZE = 64_000;
const LARGEST_WINDOW = 1 << 20;
const WINDOW_AFTER_JUMP = { local: 1024, forward: 1024, remote: 8192 };
/** Windows past this total are not held; the values in them are read again. */
const HELD_WINDOWS = 16 << 20;

interface Window {
  readonly start: number;
  readonly bytes: Uint8Array;
}

export class SourceScan implements Backing {
  /** What datasets can see without waiting. */
  private readonly kept = new Segments();

  constructor(
    private readonly reader: Reader,
    private readonly options: ParseOptions,
    private readonly largeSize: number,
  ) {}

  get access(): Backing['access'] {
    return this.reader.access;
  }

  resident(offset: number, length: number): Uint8Array | undefined {
    return this.kept.view(offset, length);
  }

  read(offset: number, length: number, signal?: AbortSignal): Promise<Uint8Array> {
    return this.reader.read(offset, length, signal);
  }

  keep(offset: number, bytes: Uint8Array): void {
    this.kept.add(offset, bytes);
  }

  release(offset: number): void {
    this.reader.release?.(offset);
  }

  /** Scans from the start. `pause` holds OPTION_PAUSE_* flags; `first` is the file's start, if it has been read. */
  async run(plan: ScanPlan, pause: number, task: TaskOptions, first: Uint8Array): Promise<Dataset> {
    const windows = new Segments();
    windows.add(0, first);
    const tape = await this.runScanner(plan, pause, task, windows);
    if (tape.backing === undefined) return datasetOf(tape, plan);
    for (const [start, end] of rangesToKeep(tape, this.largeSize)) {
      const bytes = this.kept.view(start, end - start) ?? (await this.gather(windows, start, end, task.signal));
      this.keep(start, bytes);
      if (start === 0) tape.bytes = bytes;
    }
    if (tape.flags & FILE_PAUSED) {
      tape.rescan = (later) => this.run(plan, 0, later, tape.bytes);
      // The offset table often came with the header.
      if (this.access === 'remote') this.keep(0, windows.from(0));
    }
    return datasetOf(tape, plan);
  }

  readFirstWindow(signal: AbortSignal | undefined): Promise<Uint8Array> {
    return this.reader.read(0, FIRST_WINDOW, signal, 132 + PEEK_SIZE);
  }

  private async runScanner(plan: ScanPlan, pause: number, task: TaskOptions, windows: Segments): Promise<Tape> {
    const { reader } = this;
    const waiting: WaitingScan = {};
    let window = windows.from(0);
    if (window.length === 0) throw emptyInput();
    let held = 0;
    let last: Window = { start: 0, bytes: window };
    beginScan({ ...plan, flags: plan.flags | pause });
    for (let start = 0; ; ) {
      const status = feedScan(plan, window.subarray(0, WINDOW_CAPACITY), start, reader.size, reader.sizeIsFinal);
      if (status === STATUS_DEFLATED) return this.inflateAll(reportedOffset(), plan, windows, task.signal);
      if (status !== STATUS_NEED_BYTES) return takeTape(new Uint8Array(0), this, this.options);
      start = reportedOffset();
      window = start >= last.start ? last.bytes.subarray(start - last.start) : new Uint8Array(0);
      if (window.length < PEEK_SIZE) window = windows.from(start);
      if (window.length >= PEEK_SIZE || (reader.sizeIsFinal && start + window.length >= reader.size)) continue;
      suspendScan(waiting);
      throwIfAborted(task.signal);
      task.onProgress?.({ done: Math.min(start, reader.size), total: reader.sizeIsFinal ? reader.size : undefined });
      last = await this.readWindow(start, last, task.signal);
      resumeScan(waiting);
      window = last.bytes.subarray(start - last.start);
      held += last.bytes.length;
      if (held <= HELD_WINDOWS) windows.add(last.start, last.bytes);
    }
  }

  /** Windows grow while the scan moves steadily, and shrink after it jumps over a large value. */
  private async readWindow(start: number, last: Window, signal: AbortSignal | undefined): Promise<Window> {
    const lastEnd = last.start + last.bytes.length;
    if (last.start === 0 && lastEnd === FIRST_WINDOW && start + PEEK_SIZE <= HEADER_SIZE) {
      const rest = await this.reader.read(lastEnd, HEADER_SIZE - lastEnd, signal, start + PEEK_SIZE - lastEnd);
      return { start: 0, bytes: joinBytes([last.bytes, rest]) };
    }
    const afterJump = WINDOW_AFTER_JUMP[this.access];
    const isSteady = start >= last.start && start <= lastEnd + afterJump;
    const length = isSteady ? Math.min(Math.max(2 * last.bytes.length, FIRST_WINDOW), LARGEST_WINDOW) : afterJump;
    return { start, bytes: await this.reader.read(start, length, signal, PEEK_SIZE) };
  }

  /** A copy of a range, reading only what the windows lack. */
  private async gather(windows: Segments, start: number, end: number, signal?: AbortSignal): Promise<Uint8Array> {
    const bytes = new Uint8Array(end - start);
    for (let offset = start; offset < end; ) {
      let part = windows.from(offset).subarray(0, end - offset);
      if (part.length === 0) {
        const length = Math.min(end, windows.nextStart(offset)) - offset;
        part = await this.reader.read(offset, length, signal);
        if (part.length < length) throw new DicomError('source-changed', 'The source has become shorter', { offset });
      }
      bytes.set(part, offset - start);
      offset += part.length;
    }
    return bytes;
  }

  private async inflateAll(bodyOffset: number, plan: ScanPlan, windows: Segments, signal?: AbortSignal): Promise<Tape> {
    const { reader } = this;
    // Deflate adds at most a few bytes to each stored block.
    const longest = bodyOffset + Math.ceil(Math.min(plan.maxInflatedSize, 2 ** 52) * 1.001) + 1024;
    if (!reader.sizeIsFinal) await reader.read(longest, 1, signal);
    if (reader.size > longest) throw inflatesTooFar(plan, bodyOffset);
    return scanDeflated(await this.gather(windows, 0, reader.size, signal), bodyOffset, plan, this.options);
  }
}
