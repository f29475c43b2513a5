// Reads headers with blocking calls, because a trip through the thread pool takes longer than a small read.
import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import { DicomError } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import type { Backing } from '../../dataset/store/byte-store.js';
import { open } from '../../read/open.js';
import { type ParseOptions, planScan } from '../../read/options.js';
import { datasetOf, emptyInput, inflatesTooFar, scanDeflated } from '../../read/parse.js';
import { beginScan, feedScan, reportedOffset, type ScanPlan } from '../../read/scanner.js';
import { takeTape } from '../../read/take-tape.js';
import { OPTION_PAUSE_AT_FRAGMENTS, STATUS_DEFLATED, STATUS_NEED_BYTES } from '../../wasm/scan-protocol.js';
import { systemPath } from '../fs/paths.js';
import { zipEntryAt } from './inputs.js';

const WINDOW = 16384;
/** Opening a pipe that was listed by mistake would otherwise wait for a writer. */
const OPEN_FLAGS = constants.O_RDONLY | (constants.O_NONBLOCK ?? 0);

/** The open file, from which a dataset takes the values that lie past the first window. */
class OpenFile implements Backing {
  readonly access = 'local';

  constructor(private readonly descriptor: number) {}

  fill(bytes: Uint8Array, offset: number): Uint8Array {
    for (let done = 0; done < bytes.length; ) {
      const count = readSync(this.descriptor, bytes, done, bytes.length - done, offset + done);
      if (count === 0) throw new DicomError('source-changed', 'The file has become shorter', { offset });
      done += count;
    }
    return bytes;
  }

  resident(offset: number, length: number): Uint8Array {
    return this.fill(new Uint8Array(length), offset);
  }

  async read(offset: number, length: number): Promise<Uint8Array> {
    return this.resident(offset, length);
  }

  keep(): void {}

  release(): void {}
}

export class HeaderReader {
  private readonly plan: ScanPlan;
  private readonly first = new Uint8Array(WINDOW);
  private readonly later = new Uint8Array(WINDOW);

  constructor(private readonly options: ParseOptions) {
    const plan = planScan(options);
    this.plan = { ...plan, flags: plan.flags | OPTION_PAUSE_AT_FRAGMENTS };
  }

  /** The dataset is good only while `use` runs, since the next file takes its buffer. */
  async read<Result>(path: string, use: (dataset: Dataset, size: number) => Result): Promise<Result> {
    let descriptor: number;
    try {
      descriptor = openSync(systemPath(path), OPEN_FLAGS);
    } catch (error) {
      const entry = await zipEntryAt(path, this.options);
      if (entry === undefined) throw error;
      return use(await open(await entry.headerSource(), this.options), entry.size);
    }
    try {
      const count = readSync(descriptor, this.first, 0, WINDOW, 0);
      if (count === 0) throw emptyInput();
      const size = Math.max(fstatSync(descriptor).size, count);
      const file = new OpenFile(descriptor);
      const first = this.first.subarray(0, Math.min(size, WINDOW));
      if (count < first.length) file.fill(first, 0);
      return use(this.parse(file, first, size), size);
    } finally {
      closeSync(descriptor);
    }
  }

  private parse(file: OpenFile, first: Uint8Array, size: number): Dataset {
    const { plan, options } = this;
    beginScan(plan);
    let status = feedScan(plan, first, 0, size, true);
    while (status === STATUS_NEED_BYTES) {
      const start = reportedOffset();
      status = feedScan(plan, file.fill(this.later.subarray(0, size - start), start), start, size, true);
    }
    if (status !== STATUS_DEFLATED) return datasetOf(takeTape(first, file, options), plan);
    const bodyOffset = reportedOffset();
    if (size > plan.maxInflatedSize) throw inflatesTooFar(plan, bodyOffset);
    return datasetOf(scanDeflated(file.resident(0, size), bodyOffset, planScan(options), options), plan);
  }
}
