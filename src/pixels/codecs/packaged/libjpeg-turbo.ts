import { messageOf } from '../../../base/dicom-error.js';
import { ybrToRgb } from '../../samples.js';
import type { Codec, DecodeContext, DecodedSamples, EncodeContext, EncodedFrame, PixelFormat } from '../codec.js';
import { streamColorSpace } from '../jpeg/color-space.js';
import { corrupt, type JpegHeader, Marker, peekHeader, readHeader, segments, uint16At } from '../jpeg/markers.js';
import { findEnd } from './end-marker.js';
import { type Decoder, type Encoder, join, Library, runEncoder } from './library.js';
import { checkEncodable, copyOut, qualityOf, unsupported } from './samples.js';

interface JpegEncoder extends Encoder {
  setProgressive(progressive: number): void;
  setQuality(quality: number): void;
  setSubSampling(subsampling: number): void;
}

const NAME = '8-bit JPEG';
const SUBSAMPLING_422 = 1;
/** The binary's constants, its message templates among them, lie below this address. */
const CONSTANTS_END = 65536;
/** How far past the stream and the frame TurboJPEG's handle may lie. */
const HANDLE_REACH = 65536;
/** libjpeg's limit of 65,500, less the padding to whole blocks. */
const LONGEST_SIDE = 65496;
/** More stray bytes than this before the end marker mean that the decoder lost its way, unless they are zeros. */
const MOST_STRAY_BYTES = 2;

const decoding = /* @__PURE__ */ new Library<Decoder>({
  format: 'JPEG',
  className: 'JPEGDecoder',
  build: () => import('../../../../build/assets/codec-libjpeg-turbo-decode.js'),
});

const encoding = /* @__PURE__ */ new Library<JpegEncoder>({
  format: 'JPEG',
  className: 'JPEGEncoder',
  build: () => import('../../../../build/assets/codec-libjpeg-turbo-encode.js'),
});

const isEightBitDct = (header: JpegHeader | undefined): boolean =>
  header?.precision === 8 && header.marker <= Marker.SOF2;

/** SOI, and an Adobe segment that says "no transform": the wrapper would otherwise guess, and convert. */
const OPENING = /* @__PURE__ */ new Uint8Array([
  255, 216, 255, 238, 0, 14, 65, 100, 111, 98, 101, 0, 100, 0, 0, 0, 0, 0,
]);

/** The number of rows, from the DNL segment where the frame header leaves it open (T.81 B.2.5). */
function rowsOf(stream: Uint8Array, header: JpegHeader): number {
  if (header.rows > 0) return header.rows;
  for (const { marker, body } of segments(stream)) if (marker === Marker.DNL) return uint16At(body, 0);
  return 0;
}

/**
 * The stream without its end marker, less all that libjpeg only warns of, since the wrapper fails on any warning:
 * application segments, stray bytes between segments and wrong scan parameters.
 */
function essentials(stream: Uint8Array, header: JpegHeader, rows: number, { warn }: DecodeContext): Uint8Array[] {
  const isSequential = header.marker !== Marker.SOF2;
  const pieces: Uint8Array[] = [OPENING];
  const streamEnd = findEnd(stream);
  let finishedCoefficients = 0;
  let previous = { marker: 0, end: 0 };
  for (const segment of segments(stream)) {
    const { marker, start, end, body } = segment;
    const between = stream.subarray(previous.end, start);
    if (previous.marker === Marker.SOS) pieces.push(between);
    else if (between.some((byte) => byte !== 0xff))
      warn('stream-markers', 'The JPEG stream has stray bytes in its header');
    previous = segment;
    if (body.length === 0 || marker >= Marker.APP0) continue;
    if (marker === header.marker) {
      pieces.push(stream.subarray(start, start + 5), Uint8Array.of(rows >> 8, rows), stream.subarray(start + 7, end));
    } else if (marker === Marker.SOS) {
      const [first, last, approximation] = body.subarray(-3);
      if (isSequential && (first !== 0 || last !== 63 || approximation !== 0)) {
        warn('stream-markers', `The sequential JPEG scan names coefficients ${first} to ${last}; all 64 were read`);
      }
      pieces.push(stream.subarray(start, end - 3), isSequential ? Uint8Array.of(0, 63, 0) : body.subarray(-3));
      // The usual stream has one scan, whose data need not be searched for more.
      if (isSequential && body[0] === header.components.length && streamEnd >= end) {
        return [...pieces, stream.subarray(end, streamEnd)];
      }
      if (isSequential || (approximation & 15) === 0)
        finishedCoefficients += body[0] * (isSequential ? 64 : last - first + 1);
    } else pieces.push(stream.subarray(start, end));
  }
  const hasEnd = previous.marker === Marker.EOI;
  // A progressive writer may stop refining where it likes, but then it ends the stream properly.
  if ((isSequential || !hasEnd) && finishedCoefficients < 64 * header.components.length) {
    throw corrupt('ends before its last scan');
  }
  if (previous.marker === Marker.SOS) pieces.push(stream.subarray(previous.end));
  if (!hasEnd) warn('stream-markers', 'The JPEG stream has no end marker');
  return pieces;
}

/**
 * The wrapper throws without libjpeg's reason. That is still in TurboJPEG's handle, in freed memory near
 * the buffers, and it cannot be an older one, since an instance that threw is dropped.
 */
function complaint({ buffer, byteOffset }: Uint8Array, inputEnd: number): string {
  const used = new Uint8Array(buffer).subarray(CONSTANTS_END, Math.max(byteOffset, inputEnd) + HANDLE_REACH);
  const text = new TextDecoder().decode(used);
  return (
    /(Corrupt JPEG data|Premature end|Inconsistent progression)[ -~]*/.exec(text)?.[0] ?? 'a header or table is invalid'
  );
}

function decodePieces(pieces: Uint8Array[], context: DecodeContext): Uint8Array {
  return decoding.use((decoder) => {
    const input = join([...pieces, Uint8Array.of(0xff, Marker.EOI)], (size) => decoder.getEncodedBuffer(size));
    const inputEnd = input.byteOffset + input.length;
    try {
      decoder.decode();
    } catch {
      throw decoding.failure(complaint(decoder.getDecodedBuffer(), inputEnd));
    }
    return copyOut(decoder.getDecodedBuffer(), context);
  });
}

/** Some writers pad the last scan. libjpeg names only its first complaint, so all before the padding was sound. */
function decodeDespitePadding(pieces: Uint8Array[], context: DecodeContext): Uint8Array {
  try {
    return decodePieces(pieces, context);
  } catch (error) {
    const count = Number(/(\d+) extraneous bytes before marker 0xd9/.exec(messageOf(error))?.[1]);
    const scan = pieces[pieces.length - 1];
    if (!(count <= MOST_STRAY_BYTES || (count > 0 && scan.subarray(-count).every((byte) => byte === 0)))) throw error;
    context.warn('stream-markers', 'The JPEG stream has stray bytes before its end marker');
    return decodePieces([...pieces.slice(0, -1), scan.subarray(0, -count)], context);
  }
}

function decode(stream: Uint8Array, context: DecodeContext): DecodedSamples {
  const header = readHeader(stream);
  const { columns, precision } = header;
  const samplesPerPixel = header.components.length;
  if (!isEightBitDct(header)) throw unsupported(NAME, `${precision}-bit SOF${header.marker - Marker.SOF0} streams`);
  if (samplesPerPixel !== 1 && samplesPerPixel !== 3) throw unsupported(NAME, `${samplesPerPixel} components`);
  const rows = rowsOf(stream, header);
  context.checkSize(rows * columns * samplesPerPixel);
  // Every block takes a bit at least. libjpeg would fill in the rest of a huge image before it complained.
  if (rows * columns > stream.length * 8 * 64 * 4) throw corrupt(`is too short for ${columns} by ${rows} pixels`);
  const photometric = streamColorSpace(header, context);
  const bytes = decodeDespitePadding(essentials(stream, header, rows, context), context);
  return { bytes, rows, columns, samplesPerPixel, bytesPerSample: 1, precision, photometric };
}

/** The wrapper takes color only as RGB. */
function toRgb(ybr: Uint8Array): Uint8Array {
  const pixels = new Uint8Array(ybr);
  ybrToRgb(pixels, { size: 1, bits: 8, highBit: 7, signed: false }, false);
  return pixels;
}

/** Repeats the last column and row up to a larger size, as the encoder itself fills a block. */
function padded(samples: Uint8Array, format: PixelFormat, width: number, height: number): Uint8Array {
  const { rows, columns, samplesPerPixel } = format;
  if (width === columns && height === rows) return samples;
  const [line, stride] = [columns * samplesPerPixel, width * samplesPerPixel];
  const result = new Uint8Array(stride * height);
  for (let y = 0; y < height; y++) {
    const from = Math.min(y, rows - 1) * line;
    result.set(samples.subarray(from, from + line), y * stride);
    for (let at = y * stride + line; at < (y + 1) * stride; at++) result[at] = result[at - samplesPerPixel];
  }
  return result;
}

function encode(samples: Uint8Array, context: EncodeContext): EncodedFrame {
  checkEncodable(NAME, samples, context);
  const { format } = context;
  const { rows, columns, samplesPerPixel, photometric } = format;
  if (!context.lossy) throw unsupported(NAME, 'lossless coding');
  if (format.bitsAllocated !== 8 || format.bitsStored !== 8 || format.signed) {
    throw unsupported(NAME, 'samples other than unsigned 8-bit ones');
  }
  if (samplesPerPixel === 3 && !/^(RGB|YBR_FULL)/.test(photometric)) throw unsupported(NAME, photometric);
  if (Math.max(rows, columns) > LONGEST_SIDE) throw unsupported(NAME, `a side longer than ${LONGEST_SIDE} pixels`);
  const quality = Math.round(qualityOf(context));

  // The wrapper gives the stream as many bytes as the input has, and overruns them for a tiny or noisy image. It
  // reads bitsPerSample for nothing but that size, so a false depth, on whole blocks, makes room for the worst case.
  const [width, height] = [Math.ceil(columns / 8) * 8, Math.ceil(rows / 8) * 8];
  const room = Math.min(31, 3 + Math.ceil(2048 / (width * height)));
  const frame = { width, height, componentCount: samplesPerPixel, bitsPerSample: 8 * room };
  const input = padded(photometric.startsWith('YBR') ? toRgb(samples) : samples, format, width, height);
  const bytes = encoding.use((encoder) => {
    encoder.setProgressive(0);
    encoder.setQuality(quality);
    encoder.setSubSampling(SUBSAMPLING_422);
    return runEncoder(encoder, frame, input);
  });
  for (const { marker, body } of segments(bytes)) {
    if (marker !== Marker.SOF0) continue;
    body.set([rows >> 8, rows, columns >> 8, columns], 1);
    break;
  }
  return { bytes, photometric: samplesPerPixel === 3 ? 'YBR_FULL_422' : photometric };
}

/** 8-bit DCT JPEG, by libjpeg-turbo. */
export const libjpegTurbo: Codec = {
  name: 'libjpeg-turbo',
  decodes: ['1.2.840.10008.1.2.4.50', '1.2.840.10008.1.2.4.51', '1.2.840.10008.1.2.4.53', '1.2.840.10008.1.2.4.55'],
  encodes: ['1.2.840.10008.1.2.4.50'],
  recognizes: (stream) => isEightBitDct(peekHeader(stream)),
  load: (purpose) => (purpose === 'decode' ? decoding : encoding).load(),
  decode,
  encode,
};
