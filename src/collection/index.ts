export type { IndexLevel } from './scan/columns.js';
export type { IndexAttributes, InstanceEntry, ScanEntry, ScanOptions, UnreadableEntry } from './scan/entry.js';
export { type ExportIndexOptions, exportIndex } from './scan/export.js';
export { type FileInput, scan, scanEntries } from './scan/scan.js';
export { buildIndex, type FileIndex, type IndexedPatient, type IndexedSeries, type IndexedStudy } from './scan/tree.js';
