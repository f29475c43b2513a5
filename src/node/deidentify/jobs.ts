/** The de-identification work that a worker thread can be given, by name. */
export const deidentifyJobs = {};
