import { DicomError } from '../../../base/dicom-error.js';
import { TransferSyntax } from '../../../standard/transfer-syntax.js';
import { interleavePlanes } from '../../samples.js';
import type { Codec, DecodeContext, DecodedSamples } from '../codec.js';
import { streamColorSpace } from '../jpeg/color-space.js';
import { corrupt, findEnd, type JpegHeader, Marker, peekHeader, readHeader } from '../jpeg/markers.js';
import { bytesFor, unsupported } from '../streams.js';
import { encode, encoding, INTERLEAVE_NONE, NAME } from './charls-encode.js';
import { roughnessOf, withJaiThresholds } from './jai-thresholds.js';
import { type Decoder, Library, runDecoder } from './library.js';
import { copyOut } from './samples.js';

interface JpegLsDecoder extends Decoder {
  getInterleaveMode(): number;
}

const decoding = /* @__PURE__ */ new Library<JpegLsDecoder>({
  format: NAME,
  className: 'JpegLSDecoder',
  build: () => import('../../../../build/assets/codec-charls-decode.js'),
});

/** How much smoother a frame must be with one set of thresholds than with the other, to settle which was used. */
const SMOOTHER = 1.25;

const isDamage = (error: unknown): boolean => error instanceof DicomError && error.code === 'corrupt-frame';

function decodeUpToEnd(
  pieces: Uint8Array[],
  { components, precision }: JpegHeader,
  context: DecodeContext,
): Uint8Array {
  return decoding.use((decoder) => {
    const decoded = runDecoder(decoder, [...pieces, Uint8Array.of(0xff, Marker.EOI)]);
    if (components.length === 1 || decoder.getInterleaveMode() !== INTERLEAVE_NONE) return copyOut(decoded, context);
    const bytes = context.allocate(decoded.length);
    interleavePlanes(decoded, components.length, bytesFor(precision), bytes);
    return bytes;
  });
}

/** Some writers, that of the WG04 samples among them, make the length even with a zero before the end marker. */
function decodeDespitePadding(pieces: Uint8Array[], header: JpegHeader, context: DecodeContext): Uint8Array {
  try {
    return decodeUpToEnd(pieces, header, context);
  } catch (error) {
    const last = pieces[pieces.length - 1];
    if (last.at(-1) !== 0 || !isDamage(error)) throw error;
    const bytes = decodeUpToEnd([...pieces.slice(0, -1), last.subarray(0, -1)], header, context);
    context.warn('stream-markers', 'The JPEG-LS stream has a stray zero after its last scan');
    return bytes;
  }
}

/** The samples by the thresholds of JAI, in an array of their own, if the stream decodes cleanly with those. */
function tryJaiThresholds(data: Uint8Array, header: JpegHeader, context: DecodeContext): Uint8Array | undefined {
  const pieces = withJaiThresholds(data, header);
  try {
    return (
      pieces &&
      decodeDespitePadding(pieces, header, { ...context, warn() {}, allocate: (size) => new Uint8Array(size) })
    );
  } catch (error) {
    if (isDamage(error)) return undefined;
    throw error;
  }
}

/** Other writers state their thresholds, so that few streams are decoded twice. */
function decodeDespiteJai(data: Uint8Array, header: JpegHeader, context: DecodeContext): Uint8Array {
  const other = tryJaiThresholds(data, header, context);
  try {
    const bytes = decodeDespitePadding([data], header, context);
    if (!other || other.every((byte, at) => byte === bytes[at])) return bytes;
    const [roughness, otherRoughness] = [roughnessOf(bytes, header), roughnessOf(other, header)];
    if (roughness * SMOOTHER < otherRoughness) return bytes;
    if (otherRoughness * SMOOTHER >= roughness) {
      context.warn('stream-markers', 'The JPEG-LS stream states no thresholds; if Java JAI wrote it, it is misread');
      return bytes;
    }
  } catch (error) {
    if (!other || !isDamage(error)) throw error;
  }
  context.warn('stream-markers', 'The JPEG-LS stream was decoded with the wrong default thresholds of Java JAI');
  return other;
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
  const bytes = decodeDespiteJai(end < 0 ? stream : stream.subarray(0, end), header, context);
  if (end < 0) context.warn('stream-markers', 'The JPEG-LS stream has no end marker');
  return { bytes, rows, columns, samplesPerPixel: components.length, bytesPerSample, precision, photometric };
}

const syntaxes = (): string[] => [TransferSyntax['jpeg-ls-lossless'], TransferSyntax['jpeg-ls']];

/** JPEG-LS, by CharLS. */
export const charls: Codec = {
  name: 'charls',
  decodes: /* @__PURE__ */ syntaxes(),
  encodes: /* @__PURE__ */ syntaxes(),
  recognizes: (stream) => peekHeader(stream)?.marker === Marker.SOF55,
  load: (purpose) => (purpose === 'decode' ? decoding : encoding).load(),
  decode,
  encode,
};
