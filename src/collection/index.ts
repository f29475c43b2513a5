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
export { type DecodedSlice, type DecodeSlicesOptions, decodeSlices, type SliceInput } from './series/decode-slices.js';
export type { Slice } from './series/plane.js';
export { splitSeries } from './series/split.js';
export type { Stack } from './series/stack.js';
export type { Vector3 } from './series/vector.js';
export { loadVolume, type Volume, type VolumeInput, type VolumeOptions, type VolumeSource } from './series/volume.js';
export { type FramePort, serveFrames } from './series/web-workers.js';
