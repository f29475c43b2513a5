// The runner as programs see it.
import { checkObject, checkString, wrongArgument } from '../../base/arguments.js';
import { DicomError } from '../../base/dicom-error.js';
import type { RunCounts, RunOptions } from '../runner/options.js';
import { runFiles } from '../runner/run.js';
import { loadJob } from '../workers/jobs.js';
import type { ConvertJob } from './convert.js';
import type { EditJob } from './edit.js';
import type { FramesJob } from './frames.js';
import type { JobWarning } from './written.js';

/** What `runJob` does to each file. */
export type FileJob = ConvertJob | EditJob | FramesJob;

/** What became of the input at `path`: the files that were written, why it was skipped, or why it failed. */
export type JobOutcome =
  | {
      readonly kind: 'written';
      readonly path: string;
      readonly outputs: readonly string[];
      readonly warnings: readonly JobWarning[];
    }
  | { readonly kind: 'skipped'; readonly path: string; readonly reason: string }
  | { readonly kind: 'failed'; readonly path: string; readonly code: DicomError['code']; readonly message: string };

/** The options of `runJob`. */
export interface RunJobOptions extends RunOptions {
  /** Called for each input, in order; in a resumed run, for the earlier ones too. The run waits for a promise. */
  onFile?: (outcome: JobOutcome) => void | Promise<void>;
}

const JOB_NAMES: readonly FileJob['name'][] = ['convert', 'edit', 'frames'];

/**
 * Converts, edits or extracts the frames of files, folders and zips, into a folder that mirrors their tree. It uses
 * every core, and goes on past a bad file. An interrupted run can be finished with `resume`.
 *
 * @example
 * ```ts
 * const job = { name: 'convert', transferSyntax: 'jpeg-ls-lossless' } as const;
 * const { written, failed } = await runJob(job, 'archive', 'compressed', { report: 'report.jsonl' });
 * ```
 * @throws DicomError `write-failed` if the output cannot be written, `aborted`, or `invalid-argument`.
 */
export async function runJob(
  job: FileJob,
  inputs: string | readonly string[],
  output: string,
  options: RunJobOptions = {},
): Promise<RunCounts> {
  checkObject(job, 'a job, such as { name: "convert" }');
  checkObject(options);
  if (!JOB_NAMES.includes(job.name))
    throw new DicomError('invalid-argument', `A job's name must be one of ${JOB_NAMES.join(', ')}`);
  const paths = typeof inputs === 'string' ? [inputs] : inputs;
  if (!Array.isArray(paths)) throw wrongArgument('a path or a list of paths', inputs);
  checkString(output, 'the path of the output folder');
  const { overwrite, resume, dryRun, report, base, queue, workers, signal, onProgress, onFile } = options;
  const run = { overwrite, resume, dryRun, report, base, queue, workers, signal, onProgress, onFile };
  return runFiles(await loadJob(job.name), job as never, { ...run, inputs: paths, output });
}
