import type { TaskOptions } from '../base/task.js';
import type { LossOptions } from '../pixels/codecs/codec.js';
import type { TransferSyntaxName } from '../standard/transfer-syntax.js';

/** A transfer syntax by its short name or its UID. */
export type TransferSyntaxKey = TransferSyntaxName | (string & {});

/** What surrounds the elements. The names are those of `Dataset.fileKind`; `raw` is a bare data set. */
export type FileFormat = 'part10' | 'raw' | 'acr-nema' | 'libido';

/** How the bytes of a file are laid out. */
export interface FileLayoutOptions {
  /** Default: the dataset's own. */
  transferSyntax?: TransferSyntaxKey;
  /** Default `part10`. */
  format?: FileFormat;
  /** The 128 bytes that open a Part 10 file. Default: the dataset's own, or zeros. */
  preamble?: Uint8Array;
  /** Write a dataset that lacks part of its file: bytes that could not be read, or elements that were left out. */
  allowIncomplete?: boolean;
}

/** How frames are compressed. */
export interface CompressionOptions extends LossOptions {
  /** Accept loss where the transfer syntax allows it. Without this, every sample is kept or the call fails. */
  lossy?: boolean;
  /** The name of the encoder to use; see `codecSupport`. */
  codec?: string;
  /** Index the frames by an Extended Offset Table even where they take less than 4 GiB. */
  extendedOffsetTable?: boolean;
}

/** The options of `transcode`. */
export interface TranscodeOptions extends CompressionOptions, TaskOptions {
  /** Replace the indices of a PALETTE COLOR image by their colors. */
  paletteToRgb?: boolean;
  /** The most bytes that a frame may decode to. Default 1 GiB. */
  maxFrameSize?: number;
}

/** The options of `write` and `writeStream`. */
export interface WriteOptions extends FileLayoutOptions, TranscodeOptions {}

/** What to do with more uncompressed pixels than one value can hold. */
export interface OversizeOptions {
  /**
   * `encapsulate` writes Encapsulated Uncompressed Explicit VR Little Endian; `split` writes a series of instances.
   * With neither, it is a `limit-exceeded` error before anything is written.
   */
  oversize?: 'encapsulate' | 'split';
  /** The most bytes of uncompressed pixels in one value. Default and upper bound: 4 GiB less two. */
  maxPixelDataSize?: number;
}

/** The options of `createFrameWriter`. */
export interface FrameWriterOptions extends FileLayoutOptions, CompressionOptions, OversizeOptions, TaskOptions {
  /** Default `explicit`. */
  transferSyntax?: TransferSyntaxKey;
}
