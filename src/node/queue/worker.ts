// Takes batches from a queue, and runs them on threads.
import { availableParallelism } from 'node:os';
import { checkObject, checkString, wrongArgument } from '../../base/arguments.js';
import { DicomError, toDicomError } from '../../base/dicom-error.js';
import { printable } from '../../base/printable.js';
import { isFolder, realPath } from '../fs/paths.js';
import { Pool, threadCount } from '../workers/pool.js';
import { briefly, hangUp, QUEUE_NAME, reachQueue } from './connection.js';
import { type QueuedBatch, type QueuedReply, runQueued } from './queued-batch.js';

/** The options of `startWorker`. */
export interface WorkerOptions {
  /** The queue's `redis://` or `rediss://` URL. */
  queue: string;
  /** The only folders in which it reads and writes, links included. They must have the same paths on every machine. */
  roots: readonly string[];
  /** The de-identification key. A run that was begun with another is refused. */
  key?: string | Uint8Array;
  /** How many threads do the work. Default: one for each core. */
  workers?: number;
  /** Is told of trouble that the worker outlives, such as a lost connection. */
  onError?: (error: DicomError) => void;
}

/** A running worker. */
export interface QueueWorker {
  /** Takes no more batches, finishes those that it has, and disconnects. */
  close(): Promise<void>;
}

/** The thread that renews locks does nothing else, so they can be short: a dead worker's batches pass on in 20 s. */
const STALL_OPTIONS = { lockDuration: 10_000, stalledInterval: 5000, maxStalledCount: 5, runRetryDelay: 1000 };

/** Where that thread does the work too, it renews no lock until it is done with a file. */
const LONG_LOCK = { lockDuration: 600_000 };

/** With a second batch at hand, a thread does not wait for Redis. */
const BATCHES_PER_THREAD = 2;

function resolveRoots(roots: readonly string[]): string[] {
  if (!Array.isArray(roots) || roots.length === 0) throw wrongArgument('a list of one or more roots', roots);
  return roots.map((root) => {
    checkString(root, 'the path of a root');
    if (!isFolder(root)) throw new DicomError('invalid-argument', `The root ${printable(root)} is not a folder`);
    return realPath(root);
  });
}

/**
 * Serves the runs that are given the same `queue`, until it is closed. It needs the packages bullmq and ioredis.
 *
 * @example
 * ```ts
 * const worker = await startWorker({ queue: 'redis://queue.example.org', roots: ['/archive'] });
 * process.once('SIGTERM', () => worker.close());
 * ```
 * @throws DicomError `unsupported` without those packages, and `source-failed` if Redis cannot be reached.
 */
export async function startWorker(options: WorkerOptions): Promise<QueueWorker> {
  checkObject(options);
  const { queue, key, workers = availableParallelism(), onError } = options;
  const settings = { roots: resolveRoots(options.roots), secret: key };
  const pool = new Pool('runQueued', runQueued, settings, { workers });
  const { bullMq, connection } = await reachQueue(queue);
  const running = new Set<Promise<unknown>>();
  const work = async ({ data }: { data: QueuedBatch }): Promise<QueuedReply> => {
    const reply = pool.run(data);
    running.add(reply);
    return reply.finally(() => running.delete(reply));
  };
  const concurrency = Math.max(workers * BATCHES_PER_THREAD, 1);
  const locks = { ...STALL_OPTIONS, ...(threadCount({ workers }) === 0 && LONG_LOCK) };
  const worker = new bullMq.Worker(QUEUE_NAME, work, { connection, concurrency, ...locks });
  worker.on('error', (error) => onError?.(toDicomError(error, 'source-failed', 'Redis')));
  const close = async (): Promise<void> => {
    const closed = worker.close();
    // A batch that was on its way from Redis still begins.
    do {
      await Promise.allSettled(running);
      await briefly(closed);
    } while (running.size > 0);
    await hangUp(worker);
    await pool.close();
  };
  try {
    await worker.waitUntilReady();
  } catch (error) {
    await close();
    throw toDicomError(error, 'source-failed', 'Cannot use Redis');
  }
  return { close };
}
