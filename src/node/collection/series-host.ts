// Paths and worker threads for the series code.
import { closeSync, fstatSync, openSync, readSync, type Stats, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { DicomError, toDicomError } from '../../base/dicom-error.js';
import { buffersOfTask, type FrameTask, type TaskRunner } from '../../collection/series/frame-task.js';
import { type Host, isZipEntry, openZipped, type ReadInto, webHost } from '../../collection/series/host.js';
import type { Dataset } from '../../dataset/dataset.js';
import type { OpenOptions } from '../../read/open.js';
import type { ByteSource } from '../../read/sources/reader.js';
import { systemPath } from '../fs/walk-folder.js';
import { open } from '../open.js';
import { runOnWorkers, type ThreadOptions, threadCount } from '../workers/pool.js';
import { transferring } from '../workers/protocol.js';
import { decodeTask } from './frame-job.js';
import { diskPathOf, holdsFiles, zipEntryAt } from './inputs.js';
import { scanEntries } from './scan.js';

interface HostOptions extends ThreadOptions {
  signal?: AbortSignal;
}

/** The longest that blocking reads go on before the event loop gets a turn. */
const TURN_MILLISECONDS = 10;
/** The most that one system call reads. */
const LONGEST_READ = 2 ** 30;

/** A file that is read with blocking calls: for a slice, trips through the thread pool cost more than the reading. */
class BlockingFile implements ByteSource {
  readonly size: number;
  private descriptor: number | undefined;

  constructor(
    private readonly path: string | Buffer,
    private readonly stats: Stats,
  ) {
    this.size = stats.size;
  }

  /** Keeps the file open during `work`. At other times each read opens it, so a dataset needs no closing. */
  async holdOpen<Result>(work: () => Promise<Result>): Promise<Result> {
    this.descriptor = this.openUnchanged();
    try {
      return await work();
    } finally {
      closeSync(this.descriptor);
      this.descriptor = undefined;
    }
  }

  read(offset: number, length: number): Uint8Array {
    const bytes = new Uint8Array(Buffer.allocUnsafeSlow(length).buffer);
    this.readInto(bytes, offset);
    return bytes;
  }

  readonly readInto: ReadInto = (target, offset) => {
    const descriptor = this.descriptor ?? this.openUnchanged();
    try {
      for (let done = 0; done < target.length; ) {
        const count = readSync(descriptor, target, done, Math.min(target.length - done, LONGEST_READ), offset + done);
        if (count === 0) throw changed();
        done += count;
      }
    } catch (error) {
      throw toDicomError(error, 'source-failed', 'Cannot read the file');
    } finally {
      if (descriptor !== this.descriptor) closeSync(descriptor);
    }
  };

  private openUnchanged(): number {
    try {
      const descriptor = openSync(this.path, 'r');
      const { ino, size, mtimeMs } = fstatSync(descriptor);
      if (ino === this.stats.ino && size === this.size && mtimeMs === this.stats.mtimeMs) return descriptor;
      closeSync(descriptor);
    } catch (error) {
      throw toDicomError(error, 'source-failed', 'Cannot open the file');
    }
    throw changed();
  }
}

const changed = (): DicomError => new DicomError('source-changed', 'The file has changed since it was opened');

const filesOfDatasets = /* @__PURE__ */ new WeakMap<Dataset, BlockingFile>();

/** Undefined for what `open` knows better: a pipe, an entry of a zip, or a path that it will find fault with. */
function regularFile(given: string): BlockingFile | undefined {
  try {
    const path = systemPath(resolve(given));
    const stats = statSync(path);
    return stats.isFile() ? new BlockingFile(path, stats) : undefined;
  } catch {
    return undefined;
  }
}

const isPath = (source: unknown): source is string =>
  typeof source === 'string' && !/^(https?|blob|data|file):/i.test(source);

async function openPath(path: string, options: OpenOptions, mayBlock: boolean): Promise<Dataset> {
  const file = mayBlock && regularFile(path);
  if (!file) {
    const entry = await zipEntryAt(path);
    return entry ? openZipped(entry, options) : open(path, options);
  }
  const dataset = await file.holdOpen(() => open(file, options));
  filesOfDatasets.set(dataset, file);
  return dataset;
}

function threadRunner({ workers, signal }: HostOptions): TaskRunner | undefined {
  const started = threadCount({ workers });
  // By default the calling thread decodes too.
  const threads = workers === undefined ? started + 1 : started;
  async function* moved(tasks: AsyncIterable<FrameTask | undefined>): AsyncGenerator<FrameTask | undefined> {
    for await (const task of tasks) yield task && transferring(task, buffersOfTask(task));
  }
  const run: TaskRunner['run'] = (tasks, areFew) =>
    runOnWorkers({ decodeTask }, moved(tasks), undefined, { workers: areFew ? threads : workers, signal });
  return started === 0 ? undefined : { threads, run };
}

function pauser(): Host['pause'] {
  let lastTurn = performance.now();
  return () => {
    if (performance.now() - lastTurn < TURN_MILLISECONDS) return undefined;
    return new Promise((done) => setImmediate(done)).then(() => {
      lastTurn = performance.now();
    });
  };
}

/** A caller that names a number of workers wants its event loop free, and so gets no blocking reads by default. */
export function nodeHost(options: HostOptions, mayBlock = !options.workers): Host {
  const anywhere = webHost({ signal: options.signal });
  const scanOptions = { signal: options.signal, workers: mayBlock ? 0 : 1 };
  return {
    runner: threadRunner(options),
    open: (source, parsing) => {
      if (isPath(source)) return openPath(source, parsing, mayBlock);
      return isZipEntry(source) ? openZipped(source, parsing) : open(source, parsing);
    },
    holdsFiles: (source) =>
      isPath(source) ? holdsFiles(source) || diskPathOf(source) !== source : anywhere.holdsFiles(source),
    scan: (sources) =>
      sources.every(isPath)
        ? scanEntries(sources.length === 1 ? sources[0] : sources, scanOptions)
        : anywhere.scan(sources),
    readerOf: (dataset) => filesOfDatasets.get(dataset)?.readInto,
    pause: pauser(),
  };
}
