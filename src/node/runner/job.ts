// What the runner asks of a job, and what it gives one.
import { amendError, DicomError, phraseOf } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import type { ParseOptions } from '../../read/options.js';
import type { WriteOptions } from '../../write/options.js';

/** A key that never leaves the process that was given it. */
export type RunSecret = string | Uint8Array;

/** One unit of work. */
export interface Input {
  /** Begins with one of the run's inputs, as it was given. */
  readonly path: string;
  /** The path below the run's base folder. */
  readonly name: string;
  /** Plain JSON that tells apart several units on one file. */
  readonly data?: unknown;
  /** Why the path could not be listed. */
  readonly error?: DicomError;
}

export interface JobFile extends Omit<Input, 'error'> {
  /** The same object for all files of a batch. Without outputs, their outcomes are only ever delivered together. */
  readonly batch: object;
  /** The dataset may be a view of a buffer that the next file reuses. */
  open(options?: ParseOptions): Promise<Dataset>;
  bytes(): Promise<Uint8Array>;
}

/**
 * A file's outputs appear together when its handler returns, and none if it throws. Each method gives the output's
 * path. `folder` is one of the run's `otherFolders`; the default is its output.
 */
export interface JobOutput {
  write(name: string, chunks: Iterable<Uint8Array | string>, folder?: string): string;
  writeStream(name: string, chunks: AsyncIterable<Uint8Array | string>, folder?: string): Promise<string>;
  writeDataset(name: string, dataset: Dataset, options?: WriteOptions, folder?: string): Promise<string>;
}

export interface JobContext {
  readonly secret?: RunSecret;
  readonly dryRun: boolean;
  readonly inPlace: boolean;
  /** The `workers` option for the frames of one large file: 0 where this thread should start no others. */
  readonly workers: number | undefined;
  /** Throws if a queue's worker may not touch this path, which should be absolute. */
  checkPath(path: string): void;
}

/** Plain JSON. A kind other than `skipped` and `failed` counts as written. */
export interface JobResult {
  readonly kind: string;
}

/** It is called for one file at a time. */
export type Handler<Result> = (file: JobFile, output: JobOutput, signal?: AbortSignal) => Result | Promise<Result>;

/** Work on one file at a time. To run on other threads and machines, it must be listed in workers/jobs.ts. */
export interface Job<Options = never, Result extends JobResult = JobResult> {
  readonly name: string;
  /** Keep values from a file out of messages, and the inputs and the report out of the output folder. */
  readonly redacts?: boolean;
  /** Called once on each thread, with options that are plain JSON. It throws for options that no file could pass. */
  prepare(options: Options, context: JobContext): Handler<Result> | Promise<Handler<Result>>;
}

/** What the runner makes of an input on which the job threw. */
export type Setback =
  | { readonly kind: 'skipped'; readonly path: string; readonly reason: 'not-dicom' }
  | { readonly kind: 'failed'; readonly path: string; readonly code: DicomError['code']; readonly message: string };

export type Outcome<Result extends JobResult = JobResult> = (Result & { readonly path: string }) | Setback;

/** All that a thread or another machine needs to know of a run, but its secret. It is plain JSON. */
export interface Plan {
  readonly job: string;
  readonly options: unknown;
  /** What relative paths start from. */
  readonly cwd: string;
  /** The output folder, and then the others. */
  readonly folders: readonly string[];
  readonly overwrite: boolean;
  /** Each output replaces its input. */
  readonly inPlace: boolean;
  readonly dryRun: boolean;
  /** Words that replace a failure's remedy, by the option that it names. */
  readonly remedies?: Readonly<Record<string, string>>;
}

/** The error for a run that cannot be carried out as it was asked for. */
export const refusal = (problem: string): DicomError => new DicomError('invalid-argument', problem);

/** These concern one name. After any other failure to write, such as a full disk, every file would fail. */
const FAULTS_OF_A_NAME = ['ENAMETOOLONG', 'ENOTDIR', 'EEXIST', 'EISDIR', 'EINVAL', 'EILSEQ', 'ELOOP'];

export function endsRun(error: unknown): boolean {
  if (!(error instanceof DicomError)) return false;
  const cause = (error.cause as NodeJS.ErrnoException | undefined)?.code;
  return error.code === 'aborted' || (error.code === 'write-failed' && !!cause && !FAULTS_OF_A_NAME.includes(cause));
}

/** What tells an input from the others of its run. */
export const keyOf = ({ name, data }: Pick<Input, 'name' | 'data'>): string =>
  data === undefined ? name : `${name}\0${JSON.stringify(data)}`;

export function setbackOf(path: string, thrown: unknown, { redacts }: Job, { remedies }: Plan): Setback {
  const error = thrown instanceof DicomError ? thrown : undefined;
  const code = error?.code ?? 'source-failed';
  if (code === 'not-dicom' || code === 'empty-input') return { kind: 'skipped', path, reason: 'not-dicom' };
  const { text, redacted } = phraseOf(
    remedies && error?.option ? amendError(error, { remedy: remedies[error.option] }) : thrown,
  );
  return { kind: 'failed', path, code, message: redacts ? redacted : text };
}
