// Paths and worker threads for the series code.
import { inContext } from '../../base/dicom-error.js';
import { printable } from '../../base/printable.js';
import { buffersOfTask, type FrameTask, type TaskRunner } from '../../collection/series/frame-task.js';
import { type Host, isZipEntry, openZipped, webHost } from '../../collection/series/host.js';
import type { Dataset } from '../../dataset/dataset.js';
import type { OpenOptions } from '../../read/open.js';
import { open } from '../open.js';
import { runOnWorkers, type ThreadOptions, threadCount } from '../workers/pool.js';
import { transferring } from '../workers/protocol.js';
import { decodeTask } from './frame-job.js';
import { diskPathOf, holdsFiles, listInputs, zipEntryAt } from './inputs.js';
import { scanEntries } from './scan.js';
import { regularFile, type SliceFile } from './slice-file.js';

interface HostOptions extends ThreadOptions {
  signal?: AbortSignal;
}

/** The longest that blocking reads go on before the event loop gets a turn. */
const TURN_MILLISECONDS = 10;

const filesOfDatasets = /* @__PURE__ */ new WeakMap<Dataset, SliceFile>();

const isPath = (source: unknown): source is string =>
  typeof source === 'string' && !/^(https?|blob|data|file):/i.test(source);

async function openPath(path: string, options: OpenOptions, mayBlock: boolean): Promise<Dataset> {
  const file = await regularFile(path, mayBlock);
  if (!file) {
    const entry = await zipEntryAt(path);
    return entry ? openZipped(entry, options) : open(path, options);
  }
  const dataset = await (mayBlock ? file.holdOpen(() => open(file, options)) : open(file, options));
  filesOfDatasets.set(dataset, file);
  return dataset;
}

/** What cannot be listed may hold a slice, so it is an error. */
async function listPaths(root: string): Promise<string[] | undefined> {
  if (!holdsFiles(root) && diskPathOf(root) === root) return undefined;
  return Array.from(await listInputs(root), ({ path, error }) => {
    if (error) throw inContext(error, printable(path));
    return path;
  });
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
    list: (source) => (isPath(source) ? listPaths(source) : anywhere.list(source)),
    scan: (sources) =>
      sources.every(isPath)
        ? scanEntries(sources.length === 1 ? sources[0] : sources, scanOptions)
        : anywhere.scan(sources),
    readerOf: (dataset) => filesOfDatasets.get(dataset)?.readInto,
    pause: pauser(),
  };
}
