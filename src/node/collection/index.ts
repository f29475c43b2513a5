export type { WorkerOptions } from '../worker-pool.js';
export { type ScanFolderOptions, type ScanInput, scan, scanEntries } from './scan.js';
