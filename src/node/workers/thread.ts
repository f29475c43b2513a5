// One worker thread, as the pool sees it.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { DicomError, messageOf } from '../../base/dicom-error.js';
import { type Assignment, fromPlainError, type Reply, type Request, transferListOf } from './protocol.js';

/** The built worker. There is none beside the sources, nor in a program that has bundled this package. */
export function findWorkerFile(): string | undefined {
  if (typeof __dirname !== 'string') return undefined;
  const file = join(__dirname, 'dicomet-worker.cjs');
  return existsSync(file) ? file : undefined;
}

export class WorkerThread {
  isReady = false;
  /** How many inputs the pool has given it that it has not answered. */
  load = 0;
  /** Whether the thread could be started. */
  readonly started: Promise<boolean>;
  private worker: Worker | undefined;
  private failure: DicomError | undefined;
  private readonly waiting: { resolve(output: unknown): void; reject(error: Error): void }[] = [];

  constructor(file: string, assignment: Assignment) {
    this.started = new Promise<boolean>((resolve) => {
      const fail = (cause: unknown): void => {
        resolve(false);
        this.fail(cause);
      };
      // The parent's flags, such as --input-type, can keep a worker from starting.
      this.worker = new Worker(file, { workerData: assignment, execArgv: [] });
      this.worker.on('error', fail).on('exit', (status) => fail(`it ended with status ${status}`));
      this.worker.on('message', (reply: Reply) => {
        this.receive(reply);
        resolve(true);
      });
    }).catch(() => false);
  }

  /** Call once the thread has started. */
  run(input: unknown): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.failure) throw this.failure;
      this.worker?.postMessage({ input } satisfies Request, transferListOf(input));
      this.waiting.push({ resolve, reject });
      this.worker?.ref();
    });
  }

  abort(): void {
    this.worker?.postMessage('abort' satisfies Request);
  }

  end(): void {
    void this.worker?.terminate();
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
