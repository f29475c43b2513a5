export { type QueueWorker, startWorker, type WorkerOptions } from '../queue/worker.js';
export type { RunCounts, RunOptions } from '../runner/options.js';
export type { AttributeChange } from './changes.js';
export type { ConvertJob } from './convert.js';
export type { EditJob } from './edit.js';
export type { FramesJob } from './frames.js';
export { type FileJob, type JobOutcome, type RunJobOptions, runJob } from './run-job.js';
