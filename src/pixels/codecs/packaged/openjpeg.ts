import { TransferSyntax } from '../../../standard/transfer-syntax.js';
import type { Codec, DecodeContext, DecodedSamples, EncodeContext, EncodedFrame } from '../codec.js';
import { peekHeader } from '../jpeg-2000/codestream.js';
import { JPEG_2000_SYNTAXES, NAME } from '../jpeg-2000/frame.js';
import { unsupported } from '../streams.js';
import { type Codestream, finishFrame, openCodestream } from './jpeg-2000-decode.js';
import { type CodingTask, CPRL, encodeCodestream, RPCL } from './jpeg-2000-encode.js';
import { type Decoder, type Encoder, Library, runDecoder, runEncoder } from './library.js';
import { copyOut, qualityOf } from './samples.js';

interface J2kEncoder extends Encoder {
  setDecompositions(levels: number): void;
  setProgressionOrder(order: number): void;
  setQuality(lossless: boolean, layers: number): void;
  setCompressionRatio(layer: number, ratio: number): void;
}

/** A ratio counts the headers too, and would leave a small image no bytes for its pixels. */
const FEWEST_BYTES = 1024;

const decoding = /* @__PURE__ */ new Library<Decoder>({
  format: NAME,
  className: 'J2KDecoder',
  build: () => import('../../../../build/assets/codec-openjpeg-decode.js'),
});

const encoding = /* @__PURE__ */ new Library<J2kEncoder>({
  format: NAME,
  className: 'J2KEncoder',
  build: () => import('../../../../build/assets/codec-openjpeg-encode.js'),
});

/** Decodes a codestream of either kind, once `openjpeg` is loaded. */
export function decodeWithOpenjpeg(codestream: Codestream, context: DecodeContext): DecodedSamples {
  const count = codestream.frame.samplesPerPixel;
  if (count !== 1 && count !== 3) throw unsupported(NAME, `${count} components`);
  const bytes = decoding.use((decoder, printed) => {
    // The wrapper prints its errors and returns as if nothing had happened.
    const decoded = runDecoder(decoder, codestream.pieces);
    const error = printed.find((line) => !line.startsWith('[WARNING]'));
    if (error !== undefined || decoded.length !== codestream.byteLength) {
      throw decoding.failure(error?.replace('[ERROR]', '') ?? 'it gave a frame of the wrong size');
    }
    if (printed.length > 0) context.warn('stream-markers', `The JPEG 2000 stream is irregular:${printed[0].slice(9)}`);
    return copyOut(decoded, context);
  });
  return finishFrame(codestream, bytes);
}

/** 6:1 at quality 90 and about 50:1 at 1; 0 keeps every coding pass. */
function compressionRatio(
  quality: number,
  { width, height, componentCount, bitsPerSample }: CodingTask['frame'],
): number {
  const size = (width * height * componentCount * bitsPerSample) / 8;
  const ratio = Math.min(1 + (100 - quality) / 2, size / FEWEST_BYTES);
  return ratio > 1 ? ratio : 0;
}

function encode(samples: Uint8Array, context: EncodeContext): EncodedFrame {
  return encodeCodestream(samples, context, (task) =>
    encoding.use((encoder) => {
      encoder.setDecompositions(task.levels);
      encoder.setProgressionOrder(task.isPlane ? CPRL : RPCL);
      encoder.setQuality(!context.lossy, 1);
      encoder.setCompressionRatio(0, context.lossy ? compressionRatio(qualityOf(context), task.frame) : 0);
      return runEncoder(encoder, task.frame, task.samples);
    }),
  );
}

/** JPEG 2000 Part 1, by OpenJPEG. */
export const openjpeg = {
  name: 'openjpeg',
  decodes: JPEG_2000_SYNTAXES,
  encodes: [TransferSyntax['jpeg-2000-lossless'], TransferSyntax['jpeg-2000']],
  recognizes: (stream) => peekHeader(stream)?.isHighThroughput === false,
  load: (purpose) => (purpose === 'decode' ? decoding : encoding).load(),
  decode: (stream, context) => decodeWithOpenjpeg(openCodestream(stream, context), context),
  encode,
} satisfies Codec;
