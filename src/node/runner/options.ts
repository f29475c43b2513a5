// What a caller can say about a run, and what it gets back.
import type { TaskOptions } from '../../base/task.js';
import type { ThreadOptions } from '../workers/pool.js';
import type { Input, JobResult, Outcome, Plan, RunSecret } from './job.js';

/** How a run over many files is carried out. Progress counts files. */
export interface RunOptions extends TaskOptions, ThreadOptions {
  /** Replace files that are already there. Without it, each is a `file-exists` failure. */
  overwrite?: boolean;
  /** Finish an interrupted run, which must have had the same inputs and options. Only what is missing is done. */
  resume?: boolean;
  /** Read the inputs and give their outcomes, but write nothing. */
  dryRun?: boolean;
  /** The path of a JSON Lines file that gets each input's outcome as the work goes. */
  report?: string;
  /** The folder whose tree the output mirrors. Default: the deepest that holds all the inputs. */
  base?: string;
  /** A `redis://` URL. The work is then done by the workers of that queue; see `startWorker`. */
  queue?: string;
}

/** How many inputs of a run met each end. */
export interface RunCounts {
  /** The inputs whose outputs were written. */
  readonly written: number;
  /** The inputs that the job does not apply to, such as those that are not DICOM. */
  readonly skipped: number;
  /** The inputs that could not be read or handled. Nothing was written for them. */
  readonly failed: number;
}

/** All that the commands and functions built on the runner can say. */
export interface Run<Result extends JobResult = JobResult> extends RunOptions {
  /** Files, folders and zips. */
  inputs: readonly string[];
  output?: string;
  otherFolders?: readonly string[];
  /** Each output replaces its input. */
  inPlace?: boolean;
  /** The folder that keeps the state of a job with no output folder. */
  stateIn?: string;
  /** With false, no state is kept, and `resume` and `queue` are refused. */
  resumable?: boolean;
  secret?: RunSecret;
  remedies?: Plan['remedies'];
  /** Repeats or chooses among the files, in the same way every time. */
  plan?(files: AsyncIterable<Input>): AsyncIterable<Input>;
  /** Called whenever every input has its outcome, until it gives none. What it gives must follow from the outcomes. */
  more?(): readonly Input[];
  /** How many inputs the plan gives, if that is known. */
  total?: number;
  /** Called in the order of the inputs. A resumed run calls it for the earlier outcomes too. */
  onFile?(outcome: Outcome<Result>): unknown;
  /** Called before the run counts as finished. If it gives an array, those are the last records of the report. */
  onEnd?(counts: RunCounts): unknown;
  /** Is told why a queued run is making no progress. */
  onNotice?(notice: string): void;
  /** What the report says of an outcome. Default: all of it. */
  reportOf?(outcome: Outcome<Result>): object;
}
