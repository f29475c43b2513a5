export {
  Dicomdir,
  type DicomdirFile,
  type DicomdirOptions,
  matchDicomdirFiles,
  parseDicomdir,
} from './dicomdir/dicomdir.js';
export type { DirectoryRecord } from './dicomdir/record.js';
export { writeDicomdir } from './dicomdir/write.js';
export type { IndexLevel } from './scan/columns.js';
export type { IndexAttributes, InstanceEntry, ScanEntry, ScanOptions, UnreadableEntry } from './scan/entry.js';
export { type ExportIndexOptions, exportIndex } from './scan/export.js';
export { type FileInput, scan, scanEntries } from './scan/scan.js';
export { buildIndex, type FileIndex, type IndexedPatient, type IndexedSeries, type IndexedStudy } from './scan/tree.js';
export * from './series/index.js';
