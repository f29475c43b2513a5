export { copyImage, replacePixels } from './images/copy.js';
export { createImage, deriveImage } from './images/create.js';
export type { ImagePixels } from './images/pixels.js';
export type {
  CompressionOptions,
  FileFormat,
  FileLayoutOptions,
  FrameWriterOptions,
  OversizeOptions,
  TranscodeOptions,
  TransferSyntaxKey,
  WriteOptions,
} from './options.js';
export { createFrameWriter, type FrameDestination, type FrameWriter } from './streaming/frame-writer.js';
export { transcode } from './transcode/transcode.js';
export { generateUid } from './uid.js';
export { write, writeStream } from './write.js';
