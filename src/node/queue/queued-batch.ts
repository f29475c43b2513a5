// A batch as it passes through Redis, and what a worker's thread does with it.
import { hostname } from 'node:os';
import { join, resolve } from 'node:path';
import { DicomError, inContext, toDicomError } from '../../base/dicom-error.js';
import { BatchRunner, checkRoots, type Task } from '../runner/batch.js';
import type { RunSecret } from '../runner/job.js';
import type { Seal } from '../runner/seal.js';
import { JOURNAL_NAME, RunState } from '../runner/state.js';
import { type PlainError, toPlainError } from '../workers/protocol.js';

export const MESSAGE_VERSION = 1;

/** The job and its options are not in it: workers read them from the run's state. */
export interface QueuedBatch {
  readonly version: number;
  /** The absolute path of the run's state folder. */
  readonly state: string;
  readonly journal: string;
  /** The sealed tasks. */
  readonly tasks: string;
}

/** A sealed `BatchResult`, a sealed `PlainError`, or why the worker would not begin. */
export type QueuedReply = { readonly result: string } | { readonly failure: string } | { readonly refusal: PlainError };

export interface WorkerSettings {
  readonly roots: readonly string[];
  readonly secret?: RunSecret;
}

interface JoinedRun {
  readonly seal: Seal;
  readonly runner: BatchRunner;
}

/** How many runs a thread stays prepared for. */
const KEPT_RUNS = 4;

const joined = /* @__PURE__ */ new WeakMap<WorkerSettings, Map<string, JoinedRun>>();

async function joinRun(folder: string, { roots, secret: own }: WorkerSettings): Promise<JoinedRun> {
  for (const path of [folder, join(folder, 'run.json')]) checkRoots(path, roots);
  // A worker that has a key also serves the runs that need none.
  const secret = new RunState(folder, undefined).isKeyed ? own : undefined;
  const state = new RunState(folder, secret);
  const { plan } = state.describe();
  for (const output of plan.folders) checkRoots(resolve(plan.cwd, output), roots);
  const runner = await BatchRunner.create({ plan, secret, roots, state: { folder, name: state.name } });
  return { seal: state.messageSeal(), runner };
}

async function runOf({ version, state, journal }: QueuedBatch, settings: WorkerSettings): Promise<JoinedRun> {
  if (version !== MESSAGE_VERSION || typeof state !== 'string' || !JOURNAL_NAME.test(journal))
    throw new DicomError('unsupported', 'The job was not made by this version of dicomet');
  const runs = joined.get(settings) ?? new Map<string, JoinedRun>();
  joined.set(settings, runs);
  // A resumed run may have been started from another folder, so each attempt is joined anew.
  const key = `${journal.split('-')[0]} ${state}`;
  const run = runs.get(key) ?? (await joinRun(resolve(state), settings));
  runs.delete(key);
  runs.set(key, run);
  if (runs.size > KEPT_RUNS) runs.delete(runs.keys().next().value as string);
  return run;
}

/** It throws only where another attempt may succeed, which is BullMQ's to make. */
export async function runQueued(batch: QueuedBatch, settings: WorkerSettings): Promise<QueuedReply> {
  const named = (error: unknown, doing: string): PlainError =>
    toPlainError(inContext(toDicomError(error, 'source-failed'), `The worker on ${hostname()} ${doing}`));
  let run: JoinedRun;
  try {
    run = await runOf(batch, settings);
  } catch (error) {
    return { refusal: named(error, 'refused the job') };
  }
  const { seal } = run;
  try {
    const tasks = seal.open<Task[]>(batch.tasks);
    if (!tasks) throw new DicomError('malformed', 'The job is damaged');
    return { result: seal.close(await run.runner.run({ tasks, journal: batch.journal })) };
  } catch (error) {
    if (error instanceof DicomError && error.code === 'aborted') throw error;
    return { failure: seal.close(named(error, 'stopped')) };
  }
}
