// Decodes a frame that came without its dataset, as from DICOMweb or another parser.
import { checkBytes, checkObject, checkString } from '../base/arguments.js';
import { type BytesInput, bytesOf } from '../base/bytes.js';
import { DicomError } from '../base/dicom-error.js';
import { Dataset } from '../dataset/dataset.js';
import { spanOf } from '../dataset/store/byte-store.js';
import { blankTape } from '../dataset/store/tape.js';
import { elementFromBytes, elementFromFragments } from '../dataset/values/assign.js';
import type { DicomWarning } from '../dataset/warning.js';
import { type Keyword, tagOfKey } from '../standard/dictionary.js';
import { PIXEL_DATA } from '../standard/tag.js';
import {
  GE_BIG_ENDIAN_PIXELS,
  syntaxOf,
  TransferSyntax,
  type TransferSyntaxName,
} from '../standard/transfer-syntax.js';
import { flipBytes } from '../wasm/swap.js';
import type { PixelFormat } from './codecs/codec.js';
import { checkDecodeOptions, decodeImageFrame, toFrameError } from './decode.js';
import type { DecodeOptions, Frame } from './frame.js';
import { imageOf } from './image.js';
import { sampleSizeOf } from './samples.js';

/** What a header would say about a frame that has none. */
export interface FrameBytesFormat extends PixelFormat {
  /** The samples are floats of `bitsAllocated` bits, 32 or 64. */
  readonly float?: boolean;
}

/** The options of `decodeFrameBytes`. */
export interface DecodeFrameBytesOptions extends DecodeOptions {
  /** Throw the first warning as an error. */
  strict?: boolean;
}

/** A result of `decodeFrameBytes`. */
export interface FrameWithWarnings extends Frame {
  /** What had to be repaired or assumed, as a dataset would list it. */
  readonly warnings: readonly DicomWarning[];
}

/** The format as a header, so that it gets the checks and repairs that a file's would. */
function headerOf(format: PixelFormat, transferSyntax: string, strict: boolean | undefined): Dataset {
  const dataset = new Dataset(undefined, blankTape({ strict }), 0);
  dataset.tape.transferSyntax = transferSyntax;
  const attributes = {
    SamplesPerPixel: format.samplesPerPixel,
    PhotometricInterpretation: format.photometric,
    PlanarConfiguration: Number(Boolean(format.planar)),
    Rows: format.rows,
    Columns: format.columns,
    BitsAllocated: format.bitsAllocated,
    BitsStored: format.bitsStored,
    HighBit: format.highBit,
    PixelRepresentation: Number(Boolean(format.signed)),
  };
  for (const [keyword, value] of Object.entries(attributes))
    if (value !== undefined) dataset.set(tagOfKey(keyword as Keyword), value);
  return dataset;
}

function setPixels(dataset: Dataset, bytes: Uint8Array, format: PixelFormat): void {
  const { family, bigEndian } = syntaxOf(dataset.transferSyntax);
  if (family !== 'native') {
    dataset.setElement(elementFromFragments(dataset, PIXEL_DATA, [new Uint8Array(0), bytes].map(spanOf)));
    return;
  }
  const flip = bigEndian || dataset.transferSyntax === GE_BIG_ENDIAN_PIXELS ? sampleSizeOf(format) - 1 : 0;
  dataset.setElement(elementFromBytes(dataset, PIXEL_DATA, 'OB', flip ? flipBytes(bytes, flip) : bytes));
}

/**
 * Decodes one frame from its bytes alone, compressed or not. `transferSyntax` is a UID or a short name.
 *
 * @example
 * ```ts
 * const format = { rows: 512, columns: 512, samplesPerPixel: 1, bitsAllocated: 16, bitsStored: 12, signed: false };
 * const { data } = await decodeFrameBytes(bytes, 'jpeg-lossless', { ...format, photometric: 'MONOCHROME2' });
 * ```
 * @throws {DicomError} `corrupt-frame`, `codec-unavailable` or `limit-exceeded`; `missing-attribute` or `malformed`
 * for a format that cannot be.
 */
export async function decodeFrameBytes(
  bytes: BytesInput,
  transferSyntax: string,
  format: FrameBytesFormat,
  options: DecodeFrameBytesOptions = {},
): Promise<FrameWithWarnings> {
  checkBytes(bytes);
  checkString(transferSyntax, 'a transfer syntax');
  checkObject(format, 'a pixel format');
  checkDecodeOptions(options);
  const float = Boolean(format.float);
  if (float && format.bitsAllocated !== 32 && format.bitsAllocated !== 64) {
    throw new DicomError('invalid-argument', 'Float samples have 32 or 64 bits');
  }
  const isName = Object.hasOwn(TransferSyntax, transferSyntax);
  const uid = isName ? TransferSyntax[transferSyntax as TransferSyntaxName] : transferSyntax;
  const whole = float ? { ...format, bitsStored: format.bitsAllocated, highBit: undefined, signed: false } : format;
  const dataset = headerOf(whole, uid, options.strict);
  setPixels(dataset, bytesOf(bytes), format);
  try {
    return { ...(await decodeImageFrame({ ...imageOf(dataset), float }, 0, options)), warnings: dataset.warnings };
  } catch (error) {
    throw toFrameError(error);
  }
}
