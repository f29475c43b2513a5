import { readHeaders } from './header-job.js';

/** The work on folders and series that a worker thread can be given, by name. */
export const collectionJobs = { readHeaders };
