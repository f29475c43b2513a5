// Puts dicomet behind Cornerstone's image loader, through the two hooks that Cornerstone offers.
import { getWebWorkerManager } from '@cornerstonejs/core';
import { Enums, metaData } from '@cornerstonejs/metadata';
import { checkObject, wrongArgument } from '../base/arguments.js';
import { naturalizedProvider } from './naturalize.js';

/** Options for `installDicomet`. */
export interface CornerstoneOptions {
  /** Starts a Worker whose script calls `serveCornerstone` of `dicomet/cornerstone/worker`. */
  worker: () => Worker;
  /** How many Workers decode. Default: as many as the loader's `init` started, or else one for every two cores. */
  maxWebWorkers?: number;
}

/** The name under which the loader looks for its decoders. */
const WORKER_NAME = 'dicomImageLoader';
/** Above Cornerstone's own parser, at 30,000, and below its cache, at 50,000. */
const PARSER_PRIORITY = 40_000;

/**
 * Makes Cornerstone 5 parse and decode with dicomet. Call it after the loader's `init`, and before any image is loaded.
 * The app keeps its `wadouri:`, `dicomfile:` and `wadors:` image ids.
 *
 * @example
 * ```ts
 * installDicomet({ worker: () => new Worker(new URL('./decode.js', import.meta.url), { type: 'module' }) });
 * ```
 * @throws DicomError `invalid-argument` if `worker` is not a function, or `maxWebWorkers` is not a count.
 */
export function installDicomet(options: CornerstoneOptions): void {
  checkObject(options, 'options with a worker');
  const { worker, maxWebWorkers } = options;
  if (typeof worker !== 'function') throw wrongArgument('a function that starts a Worker as worker', worker);
  if (maxWebWorkers !== undefined && !(Number.isInteger(maxWebWorkers) && maxWebWorkers > 0))
    throw wrongArgument('a whole number above 0 as maxWebWorkers', maxWebWorkers);
  const manager = getWebWorkerManager();
  const running: number | undefined = manager.workerRegistry[WORKER_NAME]?.instances.length;
  if (running) manager.terminate(WORKER_NAME);
  const maxWorkerInstances = maxWebWorkers ?? running ?? Math.max(1, navigator.hardwareConcurrency >> 1);
  manager.registerWorker(WORKER_NAME, worker, { maxWorkerInstances, overwrite: true });
  metaData.addAddProvider(Enums.MetadataModules.NATURALIZED, naturalizedProvider, { priority: PARSER_PRIORITY });
}
