export type { PathDestination } from './file-sink.js';
export { createFileWriter, type FileWriterOptions, type WriteFileOptions, writeFile } from './write-file.js';
