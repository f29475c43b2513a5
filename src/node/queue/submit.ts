// Hands a run's batches to BullMQ, no faster than workers take them, and gives their results in order.
import type { Queue, QueueEvents } from 'bullmq';
import { DicomError, messageOf, toDicomError } from '../../base/dicom-error.js';
import { printable } from '../../base/printable.js';
import { throwIfAborted } from '../../base/task.js';
import type { Batch, BatchResult } from '../runner/batch.js';
import type { Run } from '../runner/options.js';
import type { Executor } from '../runner/run.js';
import type { Seal } from '../runner/seal.js';
import type { RunState } from '../runner/state.js';
import { fromPlainError, type PlainError } from '../workers/protocol.js';
import { briefly, hangUp, QUEUE_NAME, reachQueue } from './connection.js';
import { MESSAGE_VERSION, type QueuedBatch, type QueuedReply } from './queued-batch.js';

interface Submitted {
  readonly message: QueuedBatch;
  isStarted: boolean;
  result?: BatchResult;
}

/** How many batches wait in Redis, besides one for each that is being worked on. */
const SPARE_BATCHES = 8;
/** How many batches may be finished ahead of one that is slow, or whose worker has died. */
const MOST_UNDELIVERED = 4096;
const CHECK_MILLISECONDS = 2000;
/** Each result passes through BullMQ's stream of events, so the default of 10,000 would hold far more than is needed. */
const KEPT_EVENTS = 1000;
const JOB_OPTIONS = { attempts: 3, backoff: { type: 'fixed', delay: 500 }, removeOnComplete: true, removeOnFail: true };

class QueueExecutor implements Executor {
  readonly batchMilliseconds = 250;
  readonly largestBatch = 256;
  /** By job ID, which is the name of the batch's journal, in the order of submission. */
  private readonly undelivered = new Map<string, Submitted>();
  private readonly counts = { waiting: 0, active: 0 };
  private readonly timer = setInterval(() => void this.check(), CHECK_MILLISECONDS);
  private isChecking = false;
  private knownSeal: Seal | undefined;
  private failure: unknown;
  private wake = (): void => undefined;
  private lastNotice: string | undefined;

  constructor(
    private readonly queue: Queue<QueuedBatch>,
    private readonly events: QueueEvents,
    private readonly state: RunState,
    private readonly options: Pick<Run, 'signal' | 'onNotice'>,
  ) {
    events.on('active', ({ jobId }) => this.markStarted(this.undelivered.get(jobId)));
    events.on('completed', ({ jobId, returnvalue }) => this.receive(jobId, returnvalue as unknown as QueuedReply));
    events.on('failed', ({ jobId, failedReason }) => {
      if (this.undelivered.has(jobId) && !this.undelivered.get(jobId)?.result)
        this.fail(new DicomError('source-failed', `The workers gave up on a batch: ${printable(failedReason)}`));
    });
    for (const client of [queue, events])
      (client as Queue).on('error', (error) => this.notify(`Waiting for Redis: ${messageOf(error)}`));
    // It outlives a lost connection, but not a refusal as it starts.
    events.run().catch((error) => this.fail(toDicomError(error, 'source-failed', 'Cannot use Redis')));
    options.signal?.addEventListener('abort', this.onAbort);
  }

  async *run(batches: AsyncIterable<Batch>): AsyncGenerator<BatchResult> {
    for await (const batch of batches) {
      this.submit(batch);
      yield* this.deliverUntil(() => this.hasRoom());
    }
    yield* this.deliverUntil(() => this.undelivered.size === 0);
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    this.options.signal?.removeEventListener('abort', this.onAbort);
    await briefly(Promise.allSettled(this.unfinished().map(({ journal }) => this.queue.remove(journal))));
    await briefly(Promise.all([this.events.close(), this.queue.close()]));
    await Promise.all([this.events, this.queue].map(hangUp));
  }

  /** It is not known until the run has begun. */
  private get seal(): Seal {
    this.knownSeal ??= this.state.messageSeal();
    return this.knownSeal;
  }

  private readonly onAbort = (): void => this.wake();

  private hasRoom(): boolean {
    return this.counts.waiting < SPARE_BATCHES + this.counts.active && this.undelivered.size < MOST_UNDELIVERED;
  }

  private async *deliverUntil(isEnough: () => boolean): AsyncGenerator<BatchResult> {
    for (;;) {
      throwIfAborted(this.options.signal);
      if (this.failure) throw this.failure;
      const [oldest] = this.undelivered.values();
      if (oldest?.result) {
        this.undelivered.delete(oldest.message.journal);
        yield oldest.result;
      } else if (isEnough()) return;
      else {
        await new Promise<void>((resolve) => {
          this.wake = resolve;
        });
      }
    }
  }

  private submit({ tasks, journal = '' }: Batch): void {
    const message = { version: MESSAGE_VERSION, state: this.state.folder, journal, tasks: this.seal.close(tasks) };
    this.undelivered.set(journal, { message, isStarted: false });
    this.counts.waiting++;
    this.add(message);
  }

  /** BullMQ ignores a job whose ID it has already. Nothing waits for this, so that a run can stop while Redis is away. */
  private add(message: QueuedBatch): void {
    this.queue
      .add('batch', message, { ...JOB_OPTIONS, jobId: message.journal })
      .catch((error) => this.fail(toDicomError(error, 'write-failed', 'Redis did not take a job')));
  }

  private markStarted(submitted: Submitted | undefined): void {
    if (!submitted || submitted.isStarted) return;
    submitted.isStarted = true;
    this.counts.waiting--;
    this.counts.active++;
    this.lastNotice = undefined;
    this.wake();
  }

  private receive(jobId: string, reply: QueuedReply): void {
    const submitted = this.undelivered.get(jobId);
    if (!submitted || submitted.result) return;
    const { seal } = this;
    this.markStarted(submitted);
    this.counts.active--;
    submitted.result = 'result' in reply ? seal.open<BatchResult>(reply.result) : undefined;
    if (submitted.result) this.wake();
    else {
      const error = 'failure' in reply ? seal.open<PlainError>(reply.failure) : 'refusal' in reply && reply.refusal;
      this.fail(error ? fromPlainError(error) : new DicomError('malformed', "A worker's reply is damaged"));
    }
  }

  private unfinished(): QueuedBatch[] {
    return [...this.undelivered.values()].filter(({ result }) => !result).map(({ message }) => message);
  }

  /** One at a time: while Redis is away, ioredis saves up every question, and each answer would add all batches again. */
  private async check(): Promise<void> {
    const [oldest] = this.unfinished();
    if (oldest === undefined || this.isChecking) return;
    this.isChecking = true;
    try {
      const state = await this.queue.getJobState(oldest.journal);
      if (state === 'unknown') await this.addAgain();
      else if (await this.lacksWorker(state)) this.notify('Waiting for a worker');
    } catch {
      // The next check asks again.
    } finally {
      this.isChecking = false;
    }
  }

  /**
   * A Redis that restarts may forget jobs, results, and how many events to keep; and a result is lost if its event is
   * trimmed before it is read. A batch that is added again is not done again: it has a journal.
   */
  private async addAgain(): Promise<void> {
    for (const message of this.unfinished()) this.add(message);
    await this.queue.getBackend().setQueueMeta(this.queue.metaValues);
  }

  /** Only workers look for stalled jobs, so those of the last one stay active after it has died. */
  private async lacksWorker(stateOfOldest: string): Promise<boolean> {
    return (stateOfOldest === 'waiting' && this.counts.active === 0) || (await this.queue.getWorkersCount()) === 0;
  }

  private notify(notice: string): void {
    if (notice !== this.lastNotice) this.options.onNotice?.(notice);
    this.lastNotice = notice;
  }

  private fail(error: unknown): void {
    this.failure ??= error;
    this.wake();
  }
}

export async function connectQueue(url: string, state: RunState, run: Run): Promise<Executor> {
  const { bullMq, connection } = await reachQueue(url);
  const queue = new bullMq.Queue<QueuedBatch>(QUEUE_NAME, { connection, streams: { events: { maxLen: KEPT_EVENTS } } });
  // From the start of the stream, because a worker may finish before this client is listening.
  const events = new bullMq.QueueEvents(QUEUE_NAME, { connection, lastEventId: '0', autorun: false });
  return new QueueExecutor(queue, events, state, run);
}
