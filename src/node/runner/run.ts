// The one runner: a job over many files, in batches, on threads or on a queue's workers.
import { relative, resolve } from 'node:path';
import { amendError, DicomError } from '../../base/dicom-error.js';
import { throwIfAborted } from '../../base/task.js';
import { isWithin, resolvedPath } from '../fs/paths.js';
import { makeFolder } from '../fs/whole-file.js';
import { EVERY_CORE, runOnWorkers } from '../workers/pool.js';
import { type Batch, type BatchResult, BatchRunner, type Task } from './batch.js';
import { Inputs } from './inputs.js';
import { type Input, type Job, type JobResult, keyOf, type Outcome, type Plan, refusal, setbackOf } from './job.js';
import type { Run, RunCounts } from './options.js';
import { Report } from './report.js';
import { clearUnfinished, type Description, RESUME, RunState, stateToResume } from './state.js';

/** Where batches are run. */
export interface Executor {
  /** How long a batch should take: far longer than handing it over, yet short enough to share the work evenly. */
  readonly batchMilliseconds: number;
  readonly largestBatch: number;
  /** The results in the order of the batches, which are drawn only as there is room for them. */
  run(batches: AsyncIterable<Batch>): AsyncIterable<BatchResult>;
  close?(): Promise<void>;
}

/** How many inputs are counted ahead for each batch that ends, until the total is known. */
const COUNTED_PER_BATCH = 4096;

function checkPaths({ inputs, output, otherFolders = [], report, base }: Run): void {
  const optional = [output, report, base].filter((path) => path !== undefined);
  for (const path of [...inputs, ...otherFolders, ...optional])
    if (typeof path !== 'string' || path === '') throw refusal('The inputs and the outputs must be paths');
}

function planOf(job: Job, options: unknown, run: Run, inputs: Inputs): Plan {
  const { output, otherFolders = [], overwrite = false, inPlace = false, dryRun = false, remedies } = run;
  const folders = inPlace ? [relative('', inputs.base)] : output === undefined ? [] : [output, ...otherFolders];
  return { job: job.name, options, cwd: resolve(), folders, overwrite, inPlace, dryRun, remedies };
}

function checkPlaces({ redacts = false }: Job, { folders, inPlace }: Plan, inputs: Inputs, report?: string): void {
  if (!inPlace) for (const folder of folders) inputs.checkOutput(folder, redacts);
  if (report === undefined) return;
  const isInOutput = redacts && folders.some((folder) => isWithin(resolvedPath(report), resolvedPath(folder)));
  if (isInOutput || inputs.holds(report))
    throw refusal(`The report names the inputs; put it outside the input${redacts ? ' and the output' : ''}`);
}

class Runner {
  private readonly counts = { written: 0, skipped: 0, failed: 0 };
  private readonly inputs: Inputs;
  private readonly plan: Plan;
  private state: RunState | undefined;
  private report: Report | undefined;
  private executor: Executor | undefined;
  /** The batches whose results have not been taken yet. */
  private readonly underWay: Batch[] = [];
  private hasBegun = false;
  private batchSize = 1;
  /** The outcomes that an interrupted run had reached, but not yet logged. */
  private recovered = new Map<string, Outcome>();
  private counter: { readonly rest: AsyncIterator<Input>; count: number } | undefined;
  private total: number | undefined;

  constructor(
    private readonly job: Job,
    options: unknown,
    private readonly run: Run,
  ) {
    checkPaths(run);
    this.inputs = new Inputs(run.inputs, run.base);
    this.plan = planOf(job, options, run, this.inputs);
    this.total = run.total;
    checkPlaces(job, this.plan, this.inputs, run.report);
  }

  async complete(): Promise<RunCounts> {
    throwIfAborted(this.run.signal);
    try {
      const { executor, earlier } = await this.begin();
      this.hasBegun = true;
      await this.runAll(earlier ? this.replay(earlier) : this.list(), executor);
      for (let more = this.run.more?.(); more?.length; more = this.run.more?.()) await this.runAll(more, executor);
      const lastRecords = await this.run.onEnd?.(this.counts);
      if (Array.isArray(lastRecords)) this.report?.append(lastRecords);
      this.state?.remove();
      return this.counts;
    } catch (error) {
      const canResume = error instanceof DicomError && !error.remedy && this.hasBegun && this.state;
      throw canResume ? amendError(error, RESUME) : error;
    } finally {
      await this.counter?.rest.return?.();
      this.report?.close();
      this.state?.unlock();
      await this.executor?.close?.();
    }
  }

  private async runAll(inputs: AsyncIterable<Input> | Iterable<Input>, executor: Executor): Promise<void> {
    for await (const result of executor.run(this.batches(inputs))) await this.finishBatch(result, executor);
  }

  /** Whatever can be refused is refused before anything is written. */
  private async begin(): Promise<{ executor: Executor; earlier?: RunState }> {
    const { plan, run } = this;
    const { secret, resume, report } = run;
    const parent = this.stateParent();
    const description: Description = { plan, inputs: this.inputs.digest(), report: report && resolve(report) };
    const earlier = parent !== undefined && resume ? stateToResume(parent, description, secret) : undefined;
    if (parent !== undefined && !plan.dryRun) this.state = earlier ?? RunState.newIn(parent, secret);
    const executor = await this.chooseExecutor();
    this.executor = executor;
    if (parent !== undefined && !resume) clearUnfinished(parent, description, secret);
    if (plan.dryRun) return { executor, earlier };
    earlier?.lock();
    // An earlier report may end in the middle of a line, so it is written again from the log.
    if (report !== undefined)
      this.report = new Report(report, plan.overwrite || earlier?.describe().report === description.report);
    if (run.output !== undefined) makeFolder(run.output);
    this.state?.lock();
    this.state?.begin(description);
    if (earlier) this.recovered = earlier.recover();
    return { executor, earlier };
  }

  private stateParent(): string | undefined {
    const { resumable = true, resume, queue, stateIn, output, inPlace } = this.run;
    const parent = stateIn ?? (inPlace ? this.inputs.firstFolder : output);
    if (resumable && parent !== undefined) return parent;
    const lack = resumable ? 'an output file' : 'a key';
    if (resume || queue !== undefined)
      throw refusal(`A run without ${lack} cannot be ${resume ? 'resumed' : 'queued'}`);
    return undefined;
  }

  private async chooseExecutor(): Promise<Executor> {
    const { plan, state } = this;
    const { secret, queue, workers, signal } = this.run;
    const settings = { plan, secret, state: state && { folder: state.folder, name: state.name } };
    const here = await BatchRunner.create(settings, this.job, workers === undefined);
    if (queue !== undefined && state) return (await import('../queue/submit.js')).connectQueue(queue, state, this.run);
    const runBatch = (batch: Batch): Promise<BatchResult> => here.run(batch, signal);
    const options = { workers, signal, ...EVERY_CORE };
    return {
      batchMilliseconds: 50,
      largestBatch: 128,
      run: (batches) => runOnWorkers({ runBatch }, batches, settings, options),
    };
  }

  private list(): AsyncIterable<Input> {
    const files = this.inputs.list(this.plan.inPlace ? [] : this.plan.folders);
    return this.run.plan?.(files) ?? files;
  }

  /**
   * Goes through an earlier run's log, and gives the inputs that it lacks. Log and inputs are in the same order, so
   * nothing need be held unless files have come or gone since.
   */
  private async *replay(earlier: RunState): AsyncGenerator<Input> {
    const inputs = this.list()[Symbol.asyncIterator]();
    const outOfStep = new Set<string>();
    try {
      let next = await inputs.next();
      for await (const entries of earlier.readLog()) {
        throwIfAborted(this.run.signal);
        for (const [key] of entries) {
          if (!next.done && keyOf(next.value) === key) next = await inputs.next();
          else outOfStep.add(key);
        }
        if (!this.plan.dryRun) await this.deliver(entries.map(([, outcome]) => outcome));
      }
      for (; !next.done; next = await inputs.next()) if (!outOfStep.has(keyOf(next.value))) yield next.value;
    } finally {
      await inputs.return?.();
    }
  }

  private async *batches(inputs: AsyncIterable<Input> | Iterable<Input>): AsyncGenerator<Batch> {
    // A journal looks after outputs, and tells a queue's worker that its batch is still wanted.
    const needsJournals = this.plan.folders.length > 0 || this.run.queue !== undefined;
    let tasks: Task[] = [];
    const take = (): Batch => {
      const batch = { tasks, journal: needsJournals ? this.state?.newJournal() : undefined };
      this.underWay.push(batch);
      tasks = [];
      return batch;
    };
    for await (const { path, name, data, error } of inputs) {
      const outcome = error ? setbackOf(path, error, this.job, this.plan) : this.recovered.get(keyOf({ name, data }));
      if (tasks.push({ path, name, data, outcome }) >= this.batchSize) yield take();
    }
    if (tasks.length > 0) yield take();
  }

  private async finishBatch({ outcomes, milliseconds }: BatchResult, executor: Executor): Promise<void> {
    const { tasks, journal } = this.underWay.shift() as Batch;
    this.state?.log(
      tasks.map((task, i) => [keyOf(task), outcomes[i]]),
      journal,
    );
    const fitting = Math.ceil((executor.batchMilliseconds * tasks.length) / Math.max(milliseconds, 1e-3));
    this.batchSize = Math.min(fitting, this.batchSize * 2, executor.largestBatch);
    await this.deliver(outcomes);
    if (!this.run.onProgress) return;
    const { written, skipped, failed } = this.counts;
    this.total ??= await this.countAhead();
    const done = written + skipped + failed;
    this.run.onProgress({ done, total: this.total && Math.max(this.total, done) });
  }

  private async deliver(outcomes: readonly Outcome[]): Promise<void> {
    const { onFile, reportOf = (outcome) => outcome } = this.run;
    this.report?.append(outcomes.map(reportOf));
    for (const outcome of outcomes) {
      this.counts[outcome.kind === 'skipped' || outcome.kind === 'failed' ? outcome.kind : 'written']++;
      const handled = onFile?.(outcome);
      if (handled) await handled;
    }
  }

  /** A second listing finds the total while the first files are being worked on. */
  private async countAhead(): Promise<number | undefined> {
    this.counter ??= { rest: this.list()[Symbol.asyncIterator](), count: 0 };
    const { counter } = this;
    for (const goal = counter.count + COUNTED_PER_BATCH; counter.count < goal; counter.count++)
      if ((await counter.rest.next()).done) return counter.count;
    return undefined;
  }
}

/** Runs a job on each input. A bad file is an outcome; what ends the run is an output that cannot be written. */
export async function runFiles<Options, Result extends JobResult>(
  job: Job<Options, Result>,
  options: Options,
  run: Run<Result>,
): Promise<RunCounts> {
  return new Runner(job, options, run as Run).complete();
}
