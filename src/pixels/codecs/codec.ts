import type { WarningCode } from '../../base/codes.js';
import type { Wording } from '../../base/phrase.js';
import type { Rectangle } from '../frame.js';

/** What a dataset's header says about each of its frames. */
export interface PixelFormat {
  /** Height in pixels. */
  readonly rows: number;
  /** Width in pixels. */
  readonly columns: number;
  /** 1 for gray and palette indices, 3 for color. */
  readonly samplesPerPixel: number;
  /** Bits that an uncompressed sample takes up, such as 8 or 16. */
  readonly bitsAllocated: number;
  /** Significant bits in a sample. */
  readonly bitsStored: number;
  /** The highest significant bit, counted from 0. Default `bitsStored - 1`. */
  readonly highBit?: number;
  /** Planar Configuration is 1. Only uncompressed layouts follow it. */
  readonly planar?: boolean;
  /** Whether samples are in two's complement: Pixel Representation is 1. */
  readonly signed: boolean;
  /** Photometric Interpretation, such as `MONOCHROME2` or `RGB`. */
  readonly photometric: string;
}

/** What a decoder is told, and may ask for. */
export interface DecodeContext {
  /** What the header says about the frame. */
  readonly format: PixelFormat;
  /** The UID of the transfer syntax that the file states. */
  readonly transferSyntax: string;
  /** How many times the caller wants the size halved, rounding up. A codec may ignore it; see `DecodedSamples.part`. */
  readonly reduce?: number;
  /** The rectangle that the caller wants, in pixels of the reduced frame. A codec may ignore it. */
  readonly region?: Rectangle;
  /** @internal Luma and chroma will be turned to RGB, so a codec that can do that on the way should. */
  readonly wantsRgb?: boolean;
  /** Records that the stream needed a repair or contradicts the header. Throws in strict mode. */
  warn(code: WarningCode, message: string): void;
  /** @internal */
  warn(code: WarningCode, message: Wording): void;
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
  /** Interleaved little-endian samples, with no component subsampled. Never a view of a codec's own memory. */
  readonly bytes: Uint8Array;
  /** The height of `bytes` in pixels. */
  readonly rows: number;
  /** The width of `bytes` in pixels. */
  readonly columns: number;
  /** Components in the stream. */
  readonly samplesPerPixel: number;
  /** The size of a sample in `bytes`: 1, 2, 4 or 8. */
  readonly bytesPerSample: number;
  /** Significant bits in a sample. dicomet masks to this width, or extends the sign from it. */
  readonly precision: number;
  /** Set where the stream itself says whether samples are signed, as JPEG 2000 does. */
  readonly signed?: boolean;
  /** Set by a codec that has itself masked and sign-extended the samples as the header says. */
  readonly masked?: boolean;
  /** The color space of `bytes`: YBR_FULL for luma and chroma, which dicomet turns to RGB unless `raw` is set. */
  readonly photometric: string;
  /** Set by a codec that followed `reduce` or `region`. dicomet does whatever the codec left undone. */
  readonly part?: {
    /** The height of the whole frame at full resolution. */
    readonly rows: number;
    /** The width of the whole frame at full resolution. */
    readonly columns: number;
    /** How many of the halvings were done. */
    readonly reduce: number;
    /** Whether `bytes` holds only the region. Crop only after all the halvings, and only a region inside the frame. */
    readonly cropped: boolean;
  };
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
  /** What the header says about the frame. */
  readonly format: PixelFormat;
  /** The UID of the transfer syntax to make. */
  readonly transferSyntax: string;
  /** Whether the caller asked for loss. When false, the stream must decode to the very same samples. */
  readonly lossy: boolean;
}

/** One compressed frame. */
export interface EncodedFrame {
  /** The stream, of odd or even length: the writer pads it. Never a view of a codec's own memory. */
  readonly bytes: Uint8Array;
  /** The Photometric Interpretation that PS3.5 section 8.2 requires for this stream. */
  readonly photometric: string;
}

/** A decoder, an encoder or both. A `DicomError` that it throws keeps its code and gains the frame number. */
export interface Codec {
  /** What the `codec` option and `codecSupport` call it. */
  readonly name: string;
  /** Transfer syntax UIDs that `decode` takes. */
  readonly decodes?: readonly string[];
  /** Transfer syntax UIDs that `encode` makes. */
  readonly encodes?: readonly string[];
  /** Whether a stream's first markers are this codec's, so that a mislabeled frame still finds its decoder. */
  recognizes?(stream: Uint8Array): boolean;
  /** Awaited before every asynchronous decode or encode. A codec that has it cannot serve `decodeFrameSync`. */
  load?(purpose: 'decode' | 'encode'): Promise<void>;
  /** Decodes the stream of one frame. */
  decode?(stream: Uint8Array, context: DecodeContext): DecodedSamples | Promise<DecodedSamples>;
  /**
   * Encodes one frame. `samples` are interleaved and little endian, `ceil(bitsAllocated / 8)` bytes each, with the
   * sign extended; 1-bit data comes as one byte per pixel.
   */
  encode?(samples: Uint8Array, context: EncodeContext): EncodedFrame | Promise<EncodedFrame>;
}
