// One worker thread, as the pool sees it.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type ResourceLimits, Worker } from 'node:worker_threads';
import { DicomError, messageOf } from '../../base/dicom-error.js';
import { type Assignment, fromPlainError, type Reply, type Request, transferListOf } from './protocol.js';

const WORKER_FILE = 'dicomet-worker.cjs';

/** There is no built worker beside the sources, nor in a program that has bundled this package. */
export function hasWorkerFile(): boolean {
  return typeof __dirname === 'string' && existsSync(join(__dirname, WORKER_FILE));
}

/** Starting a thread and compiling its kernels takes as long as many a run, so one that is done waits for the next. */
const IDLE_MILLISECONDS = 2000;

/** Decoding a frame leaves little garbage, so a larger young generation would only cost each thread some 6 MB. */
const LIMITS_OF_JOBS: Readonly<Record<string, ResourceLimits>> = { decodeTask: { maxYoungGenerationSizeMb: 3 } };

const idle = new Map<WorkerThread, ReturnType<typeof setTimeout>>();

export class WorkerThread {
  isReady = false;
  /** How many inputs the pool has given it that it has not answered. */
  load = 0;
  /** Whether the thread could be started. */
  readonly started: Promise<boolean>;
  private readonly jobName: string;
  private worker: Worker | undefined;
  private failure: DicomError | undefined;
  private readonly waiting: { resolve(output: unknown): void; reject(error: Error): void }[] = [];

  /** An idle thread that has done this job before, or else a new one. */
  static take(assignment: Assignment): WorkerThread {
    for (const [thread, timer] of idle) {
      if (thread.jobName !== assignment.name || thread.failure) continue;
      clearTimeout(timer);
      idle.delete(thread);
      thread.send({ settings: assignment.settings });
      return thread;
    }
    return new WorkerThread(assignment);
  }

  private constructor(assignment: Assignment) {
    this.jobName = assignment.name;
    this.started = new Promise<boolean>((resolve) => {
      const fail = (cause: unknown): void => {
        resolve(false);
        this.fail(cause);
      };
      // The parent's flags, such as --input-type, can keep a worker from starting.
      const options = { workerData: assignment, execArgv: [], resourceLimits: LIMITS_OF_JOBS[assignment.name] };
      // The path is spelled out for Next.js, which otherwise takes each file of the package for the worker, and fails.
      this.worker = new Worker(join(__dirname, WORKER_FILE), options);
      this.worker.on('error', fail).on('exit', (status) => fail(`it ended with status ${status}`));
      this.worker.on('message', (reply: Reply) => {
        this.receive(reply);
        resolve(true);
      });
    }).catch(() => false);
  }

  /** Whether it started, and then failed. */
  get hasDied(): boolean {
    return this.isReady && this.failure !== undefined;
  }

  /** Call once the thread has started. */
  run(input: unknown): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.failure) throw this.failure;
      this.send({ input }, transferListOf(input));
      this.waiting.push({ resolve, reject });
      this.worker?.ref();
    });
  }

  abort(): void {
    this.send('abort');
  }

  /** Call when it has answered every input. It keeps no process alive. */
  release(): void {
    const end = (): void => {
      idle.delete(this);
      void this.worker?.terminate();
    };
    // The settings may hold a key or a shared volume.
    this.send({ settings: undefined });
    this.worker?.unref();
    idle.set(this, setTimeout(end, IDLE_MILLISECONDS));
    idle.get(this)?.unref?.();
  }

  private send(request: Request, transfer: ArrayBuffer[] = []): void {
    this.worker?.postMessage(request, transfer);
  }

  private receive(reply: Reply): void {
    if (reply === 'ready') this.isReady = true;
    else if (reply.error) this.waiting.shift()?.reject(fromPlainError(reply.error));
    else this.waiting.shift()?.resolve(reply.output);
    // A caller that drops its iterator must not keep the process alive.
    if (this.waiting.length === 0) this.worker?.unref();
  }

  private fail(cause: unknown): void {
    const code =
      (cause as NodeJS.ErrnoException).code === 'ERR_WORKER_OUT_OF_MEMORY' ? 'limit-exceeded' : 'unsupported';
    this.failure ??= new DicomError(code, `A worker thread failed: ${messageOf(cause)}`, { cause });
    for (const { reject } of this.waiting.splice(0)) reject(this.failure);
  }
}
