// The runner's jobs by name, for the threads and machines that are sent only a name. Each is loaded when it is needed.
import { DicomError } from '../../base/dicom-error.js';
import { phrase, quote } from '../../base/phrase.js';
import type { Job } from '../runner/job.js';

const JOBS: Readonly<Record<string, () => Promise<Job>>> = {
  'burn-text': async () => (await import('../training-set/job.js')).trainingSetJob,
  convert: async () => (await import('../jobs/convert.js')).convertJob,
  deidentify: async () => (await import('../deidentify/job.js')).deidentifyJob,
  reidentify: async () => (await import('../deidentify/job.js')).reidentifyJob,
  edit: async () => (await import('../jobs/edit.js')).editJob,
  frames: async () => (await import('../jobs/frames.js')).framesJob,
  scan: async () => (await import('../collection/header-job.js')).scanJob,
};

export async function loadJob(name: string): Promise<Job> {
  if (!Object.hasOwn(JOBS, name)) throw new DicomError('unsupported', phrase`No job is named ${quote(name)}`);
  return JOBS[name]();
}
