import { DicomError } from '../../../base/dicom-error.js';
import { interleavePlanes } from '../../samples.js';
import type { Codec, DecodeContext, DecodedSamples, EncodeContext, EncodedFrame } from '../codec.js';
import { streamColorSpace } from '../jpeg/color-space.js';
import { corrupt, type JpegHeader, Marker, peekHeader, readHeader } from '../jpeg/markers.js';
import { findEnd } from './end-marker.js';
import { type Decoder, type Encoder, Library, runDecoder, runEncoder } from './library.js';
import {
  bytesFor,
  bytesOf,
  checkEncodable,
  copyOut,
  frameInfo,
  prepareSamples,
  unchangedColorSpace,
  unsupported,
} from './samples.js';

interface JpegLsDecoder extends Decoder {
  getInterleaveMode(): number;
}

interface JpegLsEncoder extends Encoder {
  setInterleaveMode(mode: number): void;
  setNearLossless(maxError: number): void;
}

const NAME = 'JPEG-LS';
const INTERLEAVE_NONE = 0;
const INTERLEAVE_LINE = 1;
const DEFAULT_MAX_ERROR = 2;

const decoding = /* @__PURE__ */ new Library<JpegLsDecoder>({
  format: NAME,
  className: 'JpegLSDecoder',
  build: () => import('../../../../build/assets/codec-charls-decode.js'),
});

const encoding = /* @__PURE__ */ new Library<JpegLsEncoder>({
  format: NAME,
  className: 'JpegLSEncoder',
  build: () => import('../../../../build/assets/codec-charls-encode.js'),
});

function decodeUpToEnd(data: Uint8Array, { components, precision }: JpegHeader, context: DecodeContext): Uint8Array {
  return decoding.use((decoder) => {
    const decoded = runDecoder(decoder, [data, Uint8Array.of(0xff, Marker.EOI)]);
    if (components.length === 1 || decoder.getInterleaveMode() !== INTERLEAVE_NONE) return copyOut(decoded, context);
    const bytes = context.allocate(decoded.length);
    interleavePlanes(decoded, components.length, bytesFor(precision), bytes);
    return bytes;
  });
}

/** Some writers, that of the WG04 samples among them, make the length even with a zero before the end marker. */
function decodeDespitePadding(data: Uint8Array, header: JpegHeader, context: DecodeContext): Uint8Array {
  try {
    return decodeUpToEnd(data, header, context);
  } catch (error) {
    if (data[data.length - 1] !== 0 || (error as DicomError).code !== 'corrupt-frame') throw error;
    const bytes = decodeUpToEnd(data.subarray(0, -1), header, context);
    context.warn('stream-markers', 'The JPEG-LS stream has a stray zero after its last scan');
    return bytes;
  }
}

function decode(stream: Uint8Array, context: DecodeContext): DecodedSamples {
  const header = readHeader(stream);
  const { rows, columns, precision, components } = header;
  if (header.marker !== Marker.SOF55) throw corrupt('is not JPEG-LS');
  if (rows === 0 || columns === 0) throw unsupported(NAME, 'a frame header that gives no size');
  if (components.some((component) => component.horizontalSampling * component.verticalSampling > 1)) {
    throw unsupported(NAME, 'subsampled components');
  }
  const bytesPerSample = bytesFor(precision);
  context.checkSize(rows * columns * components.length * bytesPerSample);
  // JPEG-LS has no color transform of its own, so the rules are those of lossless JPEG.
  const photometric = streamColorSpace({ ...header, marker: Marker.SOF3 }, context);
  const end = findEnd(stream);
  const bytes = decodeDespitePadding(end < 0 ? stream : stream.subarray(0, end), header, context);
  if (end < 0) context.warn('stream-markers', 'The JPEG-LS stream has no end marker');
  return { bytes, rows, columns, samplesPerPixel: components.length, bytesPerSample, precision, photometric };
}

function maxErrorOf({ lossy, maxError = DEFAULT_MAX_ERROR }: EncodeContext, precision: number): number {
  if (!lossy) return 0;
  if (!Number.isInteger(maxError) || maxError < 0) {
    throw new DicomError('invalid-argument', `maxError must be a whole number from 0, not ${maxError}`);
  }
  // The most that T.87 C.2.3 allows.
  return Math.min(maxError, 255, 2 ** (precision - 1) - 1);
}

function encode(samples: Uint8Array, context: EncodeContext): EncodedFrame {
  checkEncodable(NAME, samples, context);
  const { format } = context;
  if (format.bitsAllocated === 1) throw unsupported(NAME, '1-bit data');
  const precision = Math.max(2, format.bitsStored);
  const maxError = maxErrorOf(context, format.bitsStored);
  const { values, lowest, highest } = prepareSamples(samples, format, precision);
  // The stream has no sign, so the two ends of a signed range are neighbors in it, and a small error could cross.
  if (format.signed && Math.max(highest + 1, -lowest) + maxError > 2 ** (precision - 1)) {
    throw unsupported(NAME, `loss in signed samples that come within ${maxError} of the end of their range`);
  }
  const bytes = encoding.use((encoder) => {
    encoder.setInterleaveMode(format.samplesPerPixel > 1 ? INTERLEAVE_LINE : INTERLEAVE_NONE);
    encoder.setNearLossless(maxError);
    return runEncoder(encoder, frameInfo(format, precision), bytesOf(values));
  });
  return { bytes, photometric: unchangedColorSpace(format) };
}

const SYNTAXES = ['1.2.840.10008.1.2.4.80', '1.2.840.10008.1.2.4.81'];

/** JPEG-LS, by CharLS. */
export const charls: Codec = {
  name: 'charls',
  decodes: SYNTAXES,
  encodes: SYNTAXES,
  recognizes: (stream) => peekHeader(stream)?.marker === Marker.SOF55,
  load: (purpose) => (purpose === 'decode' ? decoding : encoding).load(),
  decode,
  encode,
};
