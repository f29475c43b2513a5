import { DicomError } from './dicom-error.js';

/** How far a long task has come. Each function documents its unit: bytes, frames or files. */
export interface Progress {
  /** How many units are finished. */
  done: number;
  /** How many units there are in all. Undefined while the end is not known. */
  total?: number;
}

/** What every long task accepts. */
export interface TaskOptions {
  /** Stops the task with an `aborted` error. */
  signal?: AbortSignal;
  /** Called as the task advances. */
  onProgress?: (progress: Progress) => void;
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new DicomError('aborted', 'The operation was aborted', { cause: signal.reason });
}
