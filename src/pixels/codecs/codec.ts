import type { WarningCode } from '../../base/codes.js';

/** What a dataset's header says about each of its frames. */
export interface PixelFormat {
  readonly rows: number;
  readonly columns: number;
  readonly samplesPerPixel: number;
  readonly bitsAllocated: number;
  readonly bitsStored: number;
  /** Where absent, `bitsStored - 1`. */
  readonly highBit?: number;
  /** Planar Configuration is 1. Only uncompressed layouts follow it. */
  readonly planar?: boolean;
  readonly signed: boolean;
  /** Photometric Interpretation. */
  readonly photometric: string;
}

/** What a decoder is told, and may ask for. */
export interface DecodeContext {
  readonly format: PixelFormat;
  readonly transferSyntax: string;
  /** Records that the stream needed a repair or contradicts the header. Throws in strict mode. */
  warn(code: WarningCode, message: string): void;
  /** Throws if a frame of this many bytes is past the caller's limit. Call it before trusting a stream's size. */
  checkSize(byteLength: number): void;
  /**
   * Checks the size and gives the array to decode into: the caller's `into` where it fits, so it may hold old
   * data and every byte must be written.
   */
  allocate(byteLength: number): Uint8Array;
}

/** A frame as its stream describes it, which need not be as the header does. */
export interface DecodedSamples {
  /** Interleaved little-endian samples, at full resolution. Never a view of a codec's own memory. */
  readonly bytes: Uint8Array;
  readonly rows: number;
  readonly columns: number;
  readonly samplesPerPixel: number;
  readonly bytesPerSample: number;
  /** Significant bits in a sample. dicomet masks to this width, or extends the sign from it. */
  readonly precision: number;
  /** Set where the stream itself says whether samples are signed, as JPEG 2000 does. */
  readonly signed?: boolean;
  /** Set by a codec that has itself masked and sign-extended the samples as the header says. */
  readonly masked?: boolean;
  /** The color space of `bytes`: YBR_FULL for luma and chroma, which dicomet turns to RGB unless `raw` is set. */
  readonly photometric: string;
}

/** How much loss is accepted. Lossless syntaxes take none of these. */
export interface LossOptions {
  /** 1 to 100, for JPEG baseline, JPEG 2000, HTJ2K and JPEG XL. Default 90. */
  quality?: number;
  /** The largest error in a sample, for JPEG-LS. Default 2. */
  maxError?: number;
}

/** What an encoder is told. */
export interface EncodeContext extends LossOptions {
  readonly format: PixelFormat;
  readonly transferSyntax: string;
  /** Whether the caller asked for loss. When false, the stream must decode to the very same samples. */
  readonly lossy: boolean;
}

/** One compressed frame. */
export interface EncodedFrame {
  /** Of any length; the writer pads it. Never a view of a codec's own memory. */
  readonly bytes: Uint8Array;
  /** The Photometric Interpretation that PS3.5 section 8.2 requires for this stream. */
  readonly photometric: string;
}

/** A decoder, an encoder or both. A `DicomError` that it throws keeps its code and gains the frame number. */
export interface Codec {
  readonly name: string;
  /** Transfer syntax UIDs that `decode` takes. */
  readonly decodes?: readonly string[];
  /** Transfer syntax UIDs that `encode` makes. */
  readonly encodes?: readonly string[];
  /** Whether a stream's first markers are this codec's, so that a mislabeled frame still finds its decoder. */
  recognizes?(stream: Uint8Array): boolean;
  /** Awaited before every asynchronous decode or encode. A codec that has it cannot serve `decodeFrameSync`. */
  load?(purpose: 'decode' | 'encode'): Promise<void>;
  decode?(stream: Uint8Array, context: DecodeContext): DecodedSamples | Promise<DecodedSamples>;
  /**
   * `samples` are interleaved and little endian, `ceil(bitsAllocated / 8)` bytes each, with the sign extended;
   * 1-bit data comes as one byte per pixel.
   */
  encode?(samples: Uint8Array, context: EncodeContext): EncodedFrame | Promise<EncodedFrame>;
}
