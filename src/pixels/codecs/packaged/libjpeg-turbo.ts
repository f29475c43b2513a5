import { TransferSyntax } from '../../../standard/transfer-syntax.js';
import type { Codec, DecodeContext, DecodedSamples } from '../codec.js';
import { streamColorSpace } from '../jpeg/color-space.js';
import { dctSyntaxes } from '../jpeg/extended.js';
import {
  corrupt,
  findEnd,
  type JpegHeader,
  Marker,
  peekHeader,
  readHeader,
  rowsOf,
  segments,
} from '../jpeg/markers.js';
import { unsupported } from '../streams.js';
import { encode, encoding, NAME } from './libjpeg-turbo-encode.js';
import { type Decoder, Library, loadStream } from './library.js';
import { copyOut } from './samples.js';

/** The binary's constants, its message templates among them, lie below this address. */
const CONSTANTS_END = 65536;
/** How far past the stream and the frame TurboJPEG's handle may lie. */
const HANDLE_REACH = 65536;
/** More stray bytes than this before the end marker mean that the decoder lost its way, unless they are zeros. */
const MOST_STRAY_BYTES = 2;

const decoding = /* @__PURE__ */ new Library<Decoder>({
  format: 'JPEG',
  className: 'JPEGDecoder',
  build: () => import('../../../../build/assets/codec-libjpeg-turbo-decode.js'),
});

const isEightBitDct = (header: JpegHeader | undefined): boolean =>
  header?.precision === 8 && header.marker <= Marker.SOF2;

/** SOI, and an Adobe segment that says "no transform": the wrapper would otherwise guess, and convert. */
const OPENING = /* @__PURE__ */ new Uint8Array([
  255, 216, 255, 238, 0, 14, 65, 100, 111, 98, 101, 0, 100, 0, 0, 0, 0, 0,
]);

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

/** Some writers pad the last scan. libjpeg names only its first complaint, so all before the padding was sound. */
function decodePieces(pieces: Uint8Array[], context: DecodeContext, mayBePadded = true): Uint8Array {
  let reason = '';
  try {
    return decoding.use((decoder) => {
      const input = loadStream(decoder, [...pieces, Uint8Array.of(0xff, Marker.EOI)]);
      const inputEnd = input.byteOffset + input.length;
      try {
        decoder.decode();
      } catch {
        reason = complaint(decoder.getDecodedBuffer(), inputEnd);
        throw decoding.failure(reason);
      }
      return copyOut(decoder.getDecodedBuffer(), context);
    });
  } catch (error) {
    const count = Number(/(\d+) extraneous bytes before marker 0xd9/.exec(reason)?.[1]);
    const scan = pieces[pieces.length - 1];
    const isPadding = count <= MOST_STRAY_BYTES || (count > 0 && scan.subarray(-count).every((byte) => byte === 0));
    if (!mayBePadded || !isPadding) throw error;
    context.warn('stream-markers', 'The JPEG stream has stray bytes before its end marker');
    return decodePieces([...pieces.slice(0, -1), scan.subarray(0, -count)], context, false);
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
  const bytes = decodePieces(essentials(stream, header, rows, context), context);
  return { bytes, rows, columns, samplesPerPixel, bytesPerSample: 1, precision, photometric };
}

/** 8-bit DCT JPEG, by libjpeg-turbo. */
export const libjpegTurbo: Codec = {
  name: 'libjpeg-turbo',
  decodes: /* @__PURE__ */ dctSyntaxes(),
  encodes: [TransferSyntax['jpeg-baseline']],
  recognizes: (stream) => isEightBitDct(peekHeader(stream)),
  load: (purpose) => (purpose === 'decode' ? decoding : encoding).load(),
  decode,
  encode,
};
