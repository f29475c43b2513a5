export type { ThreadOptions } from '../workers/pool.js';
export {
  type CreateDicomdirOptions,
  type CreatedDicomdir,
  createDicomdir,
  writeDicomdirFile,
} from './create-dicomdir.js';
export { type OpenedDicomdir, openDicomdir } from './open-dicomdir.js';
export { type ScanFolderOptions, type ScanInput, scan, scanEntries } from './scan.js';
export * from './series.js';
