export type {
  CompressionOptions,
  FileFormat,
  FileOptions,
  TranscodeOptions,
  TransferSyntaxKey,
  WriteOptions,
} from './options.js';
export { generateUid } from './uid.js';
export { write, writeStream } from './write.js';
