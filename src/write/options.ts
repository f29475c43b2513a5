import { wrongArgument } from '../base/arguments.js';
import { DicomError } from '../base/dicom-error.js';
import type { TaskOptions } from '../base/task.js';
import type { LossOptions } from '../pixels/codecs/codec.js';
import type { TransferSyntaxName } from '../standard/transfer-syntax.js';
import type { RecodeRunner } from './transcode/frame-tasks.js';

/** A transfer syntax by its UID, or by a key of `TransferSyntax` such as `'rle'`. */
export type TransferSyntaxKey = TransferSyntaxName | (string & {});

/** The kind of file to write: `part10` is a usual DICOM file, and `raw` is a data set with no preamble or meta group. */
export type FileFormat = 'part10' | 'raw' | 'acr-nema' | 'libido';

/** The options that decide how the bytes of a file are laid out. */
export interface FileLayoutOptions {
  /** The transfer syntax to write in. Default: one that was set in `dataset.meta`, else the dataset's own. */
  transferSyntax?: TransferSyntaxKey;
  /** The kind of file. Default `part10`, the only kind that can be deflated or compressed. */
  format?: FileFormat;
  /** The 128 bytes that open a Part 10 file. Default: the dataset's own, or zeros. */
  preamble?: Uint8Array;
  /** Write a dataset that lacks part of its file: bytes that could not be read, or elements that were left out. */
  allowIncomplete?: boolean;
}

/** The options that decide how frames are compressed. */
export interface CompressionOptions extends LossOptions {
  /** Accept loss where the transfer syntax allows it. Without this, every sample is kept or the call fails. */
  lossy?: boolean;
  /** The name of the encoder to use; see `codecSupport`. */
  codec?: string;
  /** Index the frames by an Extended Offset Table even where they take less than 4 GiB. */
  extendedOffsetTable?: boolean;
}

/** The options of `transcode`. Its `onProgress` is told how many frames are done. */
export interface TranscodeOptions extends CompressionOptions, TaskOptions {
  /** Replace the indices of a PALETTE COLOR image by their colors. */
  paletteToRgb?: boolean;
  /** The most bytes that a frame may decode to. Default 1 GiB. */
  maxFrameSize?: number;
  /** @internal Runs the frames of a large image on other threads. */
  runTasks?: RecodeRunner;
}

/** The options of `write` and `writeStream`. Their `onProgress` counts frames if they transcode, and otherwise bytes. */
export interface WriteOptions extends FileLayoutOptions, TranscodeOptions {}

/** The options for an image with more uncompressed pixels than one value can hold. */
export interface OversizeOptions {
  /**
   * What to do with such an image: `encapsulate` writes Encapsulated Uncompressed Explicit VR Little Endian, and
   * `split` writes a series of instances. With neither, it is a `limit-exceeded` error before anything is written.
   */
  oversize?: 'encapsulate' | 'split';
  /** The most bytes of uncompressed pixels in one value. Default and upper bound: 4 GiB less two. */
  maxPixelDataSize?: number;
}

/** The options of `createFrameWriter`. Its `onProgress` is told how many frames are done. */
export interface FrameWriterOptions extends FileLayoutOptions, CompressionOptions, OversizeOptions, TaskOptions {
  /** The transfer syntax to write in. Default `explicit`. */
  transferSyntax?: TransferSyntaxKey;
}

/** Refuses the two ways of naming a syntax that would otherwise be ignored. Other unknown options are ignored. */
export function checkWriteOptions(options: FileLayoutOptions & { syntax?: unknown }): void {
  const remedy = "name a syntax as { transferSyntax: 'rle' }";
  // A number passes, because `datasets.map(write)` gives one.
  const isWrong = options === null || typeof options === 'string' || options instanceof Promise;
  if (isWrong) throw wrongArgument('an object of options', options, remedy);
  if (options.syntax === undefined || options.transferSyntax !== undefined) return;
  throw new DicomError('invalid-argument', 'There is no option "syntax"', { option: 'transferSyntax', remedy });
}
