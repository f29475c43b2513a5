// The part of a run that is done on each thread: one batch of inputs after another.
import { closeSync, constants, fstatSync, openSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';
import { DicomError, toDicomError } from '../../base/dicom-error.js';
import { printable } from '../../base/printable.js';
import { throwIfAborted } from '../../base/task.js';
import { diskPathOf, readInput } from '../collection/inputs.js';
import { blockingSource, readInto } from '../fs/blocking-source.js';
import { isWithin, resolvedPath, systemPath, withSeparator } from '../fs/paths.js';
import { removeDraft } from '../fs/whole-file.js';
import { open } from '../open.js';
import { loadJob } from '../workers/jobs.js';
import {
  endsRun,
  type Handler,
  type Input,
  type Job,
  type JobFile,
  type JobResult,
  keyOf,
  type Outcome,
  type Plan,
  type RunSecret,
  type Setback,
  setbackOf,
} from './job.js';
import { type Finished, Journal } from './journal.js';
import { DraftedOutput } from './output.js';
import { Publisher } from './publisher.js';
import { Seal } from './seal.js';

/** An input, with its outcome if that is known already. */
export interface Task extends Omit<Input, 'error'> {
  readonly outcome?: Outcome;
}

export interface Batch {
  readonly tasks: readonly Task[];
  /** The name of its journal in the state folder, if the run keeps one. */
  readonly journal?: string;
}

export interface BatchResult {
  readonly outcomes: readonly Outcome[];
  readonly milliseconds: number;
}

export interface BatchSettings {
  readonly plan: Plan;
  readonly secret?: RunSecret;
  readonly state?: { readonly folder: string; readonly name: string };
  /** The resolved folders that a queue's worker may touch. */
  readonly roots?: readonly string[];
}

/** A file below this size is read in one blocking call; a larger one is read where it is needed. */
const SMALL_FILE = 8 << 20;

/** Throws unless a path, with its links followed, lies in one of the resolved roots. Without roots, any path passes. */
export function checkRoots(path: string, roots: readonly string[] | undefined): void {
  if (roots === undefined) return;
  const real = resolvedPath(path);
  if (!roots.some((root) => isWithin(real, root)))
    throw new DicomError('invalid-argument', `${printable(path)} is outside the worker's roots`);
}

/** A pipe or a device in a list must not block the run, so nothing waits for one to open. */
function openUnlessZipped(path: string): number | undefined {
  try {
    return openSync(systemPath(path), constants.O_RDONLY | constants.O_NONBLOCK);
  } catch (error) {
    if (diskPathOf(path) !== path) return undefined;
    throw toDicomError(error, 'source-failed', 'Cannot open the file');
  }
}

export class BatchRunner {
  private buffer: Uint8Array | undefined;
  private lastFolder: { readonly given: string; readonly absolute: string } | undefined;
  private turn: Promise<unknown> = Promise.resolve();
  private readonly seal: Seal | undefined;

  private constructor(
    private readonly job: Job,
    private readonly handler: Handler<JobResult>,
    private readonly settings: BatchSettings,
  ) {
    this.seal = settings.state && new Seal(settings.secret, settings.state.name);
  }

  static async create(settings: BatchSettings, given?: Job, mayStartThreads = false): Promise<BatchRunner> {
    const { plan, secret, roots } = settings;
    const job = given ?? (await loadJob(plan.job));
    const context = {
      secret,
      dryRun: plan.dryRun,
      inPlace: plan.inPlace,
      workers: mayStartThreads ? undefined : 0,
      checkPath: (path: string) => checkRoots(path, roots),
    };
    return new BatchRunner(job, await job.prepare(plan.options as never, context), settings);
  }

  /** Batches take turns, because they share a handler and a buffer. */
  run(batch: Batch, signal?: AbortSignal): Promise<BatchResult> {
    const start = (): Promise<BatchResult> => this.runNow(batch, signal);
    const result = this.turn.then(start, start);
    this.turn = result;
    return result;
  }

  private readonly checkPath = (path: string): void => checkRoots(path, this.settings.roots);

  private readonly setbackOf = (path: string, error: unknown): Setback =>
    setbackOf(path, error, this.job, this.settings.plan);

  private async runNow({ tasks, journal: name }: Batch, signal?: AbortSignal): Promise<BatchResult> {
    throwIfAborted(signal);
    const { state } = this.settings;
    const start = performance.now();
    const journal = state && this.seal && name ? new Journal(join(state.folder, name), this.seal) : undefined;
    try {
      const outcomes = await this.runTasks(tasks, journal, signal);
      return { outcomes, milliseconds: performance.now() - start };
    } finally {
      journal?.close();
    }
  }

  private async runTasks(tasks: readonly Task[], journal?: Journal, signal?: AbortSignal): Promise<Outcome[]> {
    const { plan } = this.settings;
    const earlier = journal?.takeOver(this.checkPath);
    const output = new DraftedOutput(plan, this.checkPath, journal, signal);
    const publisher = plan.folders.length > 0 ? new Publisher(this.setbackOf, journal) : undefined;
    const results: { readonly outcome: Outcome }[] = [];
    try {
      for (const task of tasks) {
        throwIfAborted(signal);
        const outcome = task.outcome ?? earlier?.get(keyOf(task));
        const result = outcome ? { outcome } : await this.handle(task, tasks, output, signal);
        results.push(result);
        if ('drafts' in result) publisher?.add(result);
      }
    } finally {
      publisher?.flush();
    }
    return results.map(({ outcome }) => outcome);
  }

  private async handle(task: Task, batch: object, output: DraftedOutput, signal?: AbortSignal): Promise<Finished> {
    const key = keyOf(task);
    const path = this.absolute(task.path);
    const drafts = output.begin(path);
    try {
      this.checkPath(path);
      const result = await this.handler(this.fileOf(task, path, batch, signal), output, signal);
      // The kind and the path lead each line of a report.
      return { key, outcome: Object.assign({ kind: result.kind, path: task.path }, result), drafts };
    } catch (error) {
      drafts.forEach(removeDraft);
      if (endsRun(error)) throw error;
      return { key, outcome: this.setbackOf(task.path, error), drafts: [] };
    }
  }

  /** Resolving each whole path would be a fiftieth of a scan's work, and neighbors share their folder. */
  private absolute(path: string): string {
    const { cwd } = this.settings.plan;
    const given = path.slice(0, path.lastIndexOf(sep) + 1);
    if (given === '') return resolve(cwd, path);
    if (given !== this.lastFolder?.given) this.lastFolder = { given, absolute: withSeparator(resolve(cwd, given)) };
    return this.lastFolder.absolute + path.slice(given.length);
  }

  private fileOf({ name, data }: Task, path: string, batch: object, signal?: AbortSignal): JobFile {
    return {
      path,
      name,
      data,
      batch,
      bytes: () => readInput(path),
      open: async (options) => {
        const descriptor = openUnlessZipped(path);
        const bytes = descriptor === undefined ? await readInput(path, options) : this.readSmall(descriptor);
        return open(bytes ?? blockingSource(path), { ...options, signal });
      },
    };
  }

  /** Closes the file. */
  private readSmall(descriptor: number): Uint8Array | undefined {
    this.buffer ??= new Uint8Array(SMALL_FILE);
    try {
      const stats = fstatSync(descriptor);
      const { size } = stats;
      if (!stats.isFile()) throw new DicomError('source-failed', 'It is not a regular file');
      if (size >= SMALL_FILE) return undefined;
      return this.buffer.subarray(0, readInto(descriptor, this.buffer.subarray(0, size), 0));
    } finally {
      closeSync(descriptor);
    }
  }
}

const runners = /* @__PURE__ */ new WeakMap<BatchSettings, Promise<BatchRunner>>();

/** What a worker thread does with a batch. */
export async function runBatch(batch: Batch, settings: BatchSettings, signal?: AbortSignal): Promise<BatchResult> {
  const runner = runners.get(settings) ?? BatchRunner.create(settings);
  runners.set(settings, runner);
  return (await runner).run(batch, signal);
}
