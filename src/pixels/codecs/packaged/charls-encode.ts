import { bytesOf } from '../../../base/bytes.js';
import { DicomError } from '../../../base/dicom-error.js';
import type { EncodeContext, EncodedFrame, PixelFormat } from '../codec.js';
import { unsupported } from '../streams.js';
import { type Encoder, Library, runEncoder } from './library.js';
import { checkEncodable, frameInfo, isByteInWord, prepareSamples, unchangedColorSpace } from './samples.js';

interface JpegLsEncoder extends Encoder {
  setInterleaveMode(mode: number): void;
  setNearLossless(maxError: number): void;
}

export const NAME = 'JPEG-LS';
export const INTERLEAVE_NONE = 0;
const INTERLEAVE_LINE = 1;
const DEFAULT_MAX_ERROR = 2;

export const encoding = /* @__PURE__ */ new Library<JpegLsEncoder>({
  format: NAME,
  className: 'JpegLSEncoder',
  build: () => import('../../../../build/assets/codec-charls-encode.js'),
});

function maxErrorOf({ lossy, maxError = DEFAULT_MAX_ERROR }: EncodeContext, precision: number): number {
  if (!lossy) return 0;
  if (!Number.isInteger(maxError) || maxError < 0) {
    throw new DicomError('invalid-argument', `maxError must be a whole number from 0, not ${maxError}`);
  }
  // DCMTK refuses a stream of less than 8 bits that has any error.
  if (precision < 8) return 0;
  // The most that T.87 C.2.3 allows.
  return Math.min(maxError, 255, 2 ** (precision - 1) - 1);
}

/**
 * Other toolkits do not extend the sign from a stream's precision, and size their samples by it. So signed samples,
 * and those that would fit a byte but have a word, are coded with all their allocated bits.
 */
function codedPrecision(format: PixelFormat): number {
  return format.signed || isByteInWord(format) ? format.bitsAllocated : Math.max(2, format.bitsStored);
}

export function encode(samples: Uint8Array, context: EncodeContext): EncodedFrame {
  checkEncodable(NAME, samples, context);
  const { format } = context;
  if (format.bitsAllocated === 1) throw unsupported(NAME, '1-bit data');
  const precision = codedPrecision(format);
  const maxError = maxErrorOf(context, precision);
  const { values, lowest, highest } = prepareSamples(samples, format, precision);
  // The stream has no sign, so it does not keep a small error from crossing the end of a signed range.
  if (format.signed && Math.max(highest + 1, -lowest) + maxError > 2 ** (format.bitsStored - 1) && maxError > 0) {
    throw unsupported(NAME, `loss in signed samples that come within ${maxError} of the end of their range`);
  }
  const bytes = encoding.use((encoder) => {
    encoder.setInterleaveMode(format.samplesPerPixel > 1 ? INTERLEAVE_LINE : INTERLEAVE_NONE);
    encoder.setNearLossless(maxError);
    return runEncoder(encoder, frameInfo(format, precision), bytesOf(values));
  });
  return { bytes, photometric: unchangedColorSpace(format) };
}
