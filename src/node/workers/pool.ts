// Runs one named job over a stream of inputs on worker threads. The names are those that worker.ts knows.
import { availableParallelism } from 'node:os';
import { DicomError } from '../../base/dicom-error.js';
import { throwIfAborted } from '../../base/task.js';
import type { Job } from './protocol.js';
import { hasWorkerFile, WorkerThread } from './thread.js';

/** What every task that uses worker threads accepts. */
export interface ThreadOptions {
  /**
   * How many worker threads do the work; with 0, the calling thread does. By default the calling thread begins at
   * once, and is joined by a worker for each other core, up to 7, if the work lasts.
   */
  workers?: number;
}

interface PoolOptions extends ThreadOptions {
  signal?: AbortSignal;
  /** The most that are started by default. */
  mostWorkers?: number;
}

interface Ticket<Output> {
  readonly output: Promise<Output>;
  isSettled: boolean;
}

/** Enough that a thread does not run dry while the calling thread is busy with an input of its own. */
const INPUTS_PER_THREAD = 4;
const MOST_DEFAULT_WORKERS = 7;
const MOST_WORKERS = 256;

/** The option for work that gains from any number of cores. */
export const EVERY_CORE = { mostWorkers: MOST_WORKERS };

const nextTurn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

/** How many worker threads a run with these options starts at most. */
export function threadCount(options: PoolOptions): number {
  const { mostWorkers = MOST_DEFAULT_WORKERS } = options;
  const { workers = Math.min(availableParallelism() - 1, mostWorkers) } = options;
  if (!Number.isInteger(workers) || workers < 0 || workers > MOST_WORKERS)
    throw new DicomError('invalid-argument', `workers must be a whole number from 0 to ${MOST_WORKERS}`);
  return workers > 0 && hasWorkerFile() ? workers : 0;
}

export class Pool<Input, Settings, Output> {
  private readonly size: number;
  private threads: WorkerThread[] = [];
  private submitted = 0;

  constructor(
    private readonly name: string,
    private readonly job: Job<Input, Settings, Output>,
    private readonly settings: Settings,
    private readonly options: PoolOptions,
  ) {
    this.size = threadCount(options);
  }

  /** The most inputs that may be under way, or done and not yet taken. */
  get capacity(): number {
    return this.size === 0 ? 1 : (this.size + 1) * INPUTS_PER_THREAD;
  }

  /** For a caller that needs no order, and limits how many inputs are under way itself. */
  run(input: Input): Promise<Output> {
    const chosen = this.choose();
    return chosen ? this.runOn(chosen, input) : this.runHere(input);
  }

  async submit(input: Input): Promise<Ticket<Output>> {
    const chosen = this.choose();
    const output = chosen ? this.runOn(chosen, input) : this.runHere(input);
    const ticket = { output, isSettled: false };
    const settle = (): void => {
      ticket.isSettled = true;
    };
    const settled = output.then(settle, settle);
    // Work on this thread blocks it, so give replies, signals and the caller's timers a turn.
    if (!chosen) await settled.then(nextTurn);
    return ticket;
  }

  /** Threads end only between inputs, so that a job can remove what it has half written. */
  async close(tickets: readonly Ticket<Output>[] = []): Promise<void> {
    if (tickets.length > 0) this.abort();
    await Promise.allSettled(tickets.map(({ output }) => output));
    for (const thread of this.threads) thread.release();
  }

  readonly abort = (): void => {
    for (const thread of this.threads) thread.abort();
  };

  /** The thread for the next input, or none if the calling thread should do it. */
  private choose(): WorkerThread | undefined {
    this.threads = this.threads.filter(({ hasDied }) => !hasDied);
    const sharesWork = this.options.workers === undefined;
    const isWanted = sharesWork ? this.submitted++ > 0 : this.threads.every(({ load }) => load > 0);
    if (isWanted && this.threads.length < this.size)
      this.threads.push(WorkerThread.take({ name: this.name, settings: this.settings }));
    const free = this.threads.filter(({ isReady, load }) => !sharesWork || (isReady && load < INPUTS_PER_THREAD));
    return free.sort((a, b) => a.load - b.load)[0];
  }

  private async runHere(input: Input): Promise<Output> {
    return this.job(input, this.settings, this.options.signal);
  }

  private async runOn(thread: WorkerThread, input: Input): Promise<Output> {
    thread.load++;
    try {
      return (await (thread.isReady || (await thread.started) ? thread.run(input) : this.runHere(input))) as Output;
    } finally {
      thread.load--;
    }
  }
}

/**
 * Runs one job, given under its name as `{ readHeaders }`, on each input, and gives the outputs in order. Inputs are
 * drawn only as fast as outputs are taken. `settings` is sent to each thread once, so it is the same object in every
 * call there. Where threads cannot be started, the calling thread does the work. An error from the job ends the run.
 */
export async function* runOnWorkers<Input, Settings, Output>(
  named: Record<string, Job<Input, Settings, Output>>,
  inputs: Iterable<Input> | AsyncIterable<Input>,
  settings: Settings,
  options: PoolOptions = {},
): AsyncGenerator<Output> {
  const { signal } = options;
  const [[name, job]] = Object.entries(named);
  const pool = new Pool(name, job, settings, options);
  const tickets: Ticket<Output>[] = [];
  const take = async (): Promise<Output> => {
    const output = await tickets[0].output;
    tickets.shift();
    throwIfAborted(signal);
    return output;
  };
  signal?.addEventListener('abort', pool.abort);
  try {
    throwIfAborted(signal);
    for await (const input of inputs) {
      throwIfAborted(signal);
      tickets.push(await pool.submit(input));
      while (tickets[0]?.isSettled || tickets.length >= pool.capacity) yield await take();
    }
    while (tickets.length > 0) yield await take();
  } finally {
    signal?.removeEventListener('abort', pool.abort);
    await pool.close(tickets);
  }
}
