import { TransferSyntax } from '../../../standard/transfer-syntax.js';
import { FOUND_CHANGE } from '../../../wasm/pixel-protocol.js';
import { inspectSamples } from '../../samples.js';
import type { Codec, DecodeContext, DecodedSamples, EncodeContext, EncodedFrame } from '../codec.js';
import { Cod, peekHeader, viewOf } from '../jpeg-2000/codestream.js';
import { HTJ2K_SYNTAXES } from '../jpeg-2000/frame.js';
import { unsupported } from '../streams.js';
import { type Codestream, finishFrame, openCodestream } from './jpeg-2000-decode.js';
import { CPRL, encodeCodestream, RPCL } from './jpeg-2000-encode.js';
import { type Decoder, type Encoder, Library, runDecoder, runEncoder } from './library.js';
import { decodeWithOpenjpeg, openjpeg } from './openjpeg.js';
import { copyOut, quantizationStep, samplesOf } from './samples.js';

interface HtDecoder extends Decoder {
  getLastErrorMessage(): string;
}

interface HtEncoder extends Encoder {
  setDecompositions(levels: number): void;
  setProgressionOrder(order: number): void;
  setQuality(lossless: boolean, quantizationStep: number): void;
  setTLMMarker(present: boolean): void;
  setTilePartDivisionsAtResolutions(divided: boolean): void;
}

const NAME = 'HTJ2K';
const REVERSIBLE_WAVELET = 1;
/** PS3.5 10.18.1 wants a lowest resolution no larger than this. */
const THUMBNAIL_SIDE = 64;
const PRECINCT_SIDE = 32768;

const build = () => import('../../../../build/assets/codec-openjph.js');
const decoding = /* @__PURE__ */ new Library<HtDecoder>({ format: NAME, className: 'HTJ2KDecoder', build });
const encoding = /* @__PURE__ */ new Library<HtEncoder>({ format: NAME, className: 'HTJ2KEncoder', build });

/** Without a color transform OpenJPH gives plane after plane, but the wrapper stores the lines as if they took turns. */
function unshuffle(decoded: Uint8Array, { frame }: Codestream, context: DecodeContext): Uint8Array {
  const { rows, columns, samplesPerPixel, bytesPerSample } = frame;
  const bytes = context.allocate(decoded.length);
  const pixel = samplesPerPixel * bytesPerSample;
  const place = (y: number, component: number): number => y * columns * pixel + component * bytesPerSample;
  for (let line = 0; line < rows * samplesPerPixel; line++) {
    const from = place(Math.floor(line / samplesPerPixel), line % samplesPerPixel);
    const to = place(line % rows, Math.floor(line / rows));
    for (let byte = 0; byte < bytesPerSample; byte++) {
      for (let at = byte; at < columns * pixel; at += pixel) bytes[to + at] = decoded[from + at];
    }
  }
  return bytes;
}

/** A lossy stream can overshoot its precision, which the wrapper lets pass; masking would turn white to black. */
function clamp(decoded: Uint8Array, { frame: { precision, signed, bytesPerSample } }: Codestream): void {
  const isSigned = signed === true && bytesPerSample > 1;
  const sample = { size: bytesPerSample, bits: precision, highBit: precision - 1, signed: isSigned };
  if ((inspectSamples(decoded, sample) & FOUND_CHANGE) === 0) return;
  const values = samplesOf(decoded, precision);
  const range = 2 ** precision;
  const half = isSigned ? range / 2 : 0;
  for (let i = 0; i < values.length; i++) {
    if (((values[i] + half) & 0xffff) >= range) values[i] = isSigned && values[i] >= 0x8000 ? -half : range - half - 1;
  }
}

function decode(stream: Uint8Array, context: DecodeContext): DecodedSamples | Promise<DecodedSamples> {
  const codestream = openCodestream(stream, context);
  const { header, frame } = codestream;
  // OpenJPH reads one quality layer only, and its wrapper never returns from subsampled components.
  const layers = viewOf(header.codingStyle).getUint16(Cod.layers);
  if (!header.isHighThroughput || codestream.hasSubsampledChroma || layers > 1) {
    return openjpeg.load('decode').then(() => decodeWithOpenjpeg(codestream, context));
  }
  const mayBeLossy =
    context.transferSyntax === TransferSyntax.htj2k || header.codingStyle[Cod.wavelet] !== REVERSIBLE_WAVELET;
  const bytes = decoding.use((decoder, printed) => {
    // The wrapper swallows errors and has the library skip what is damaged: a printed line may be the only sign.
    const decoded = runDecoder(decoder, codestream.pieces);
    const complaint = printed[0]?.replace(/^ojph \w+ 0x\w+ at \S+/, '') ?? decoder.getLastErrorMessage();
    if (complaint !== '' || decoded.length !== codestream.byteLength) {
      throw decoding.failure(complaint || 'it gave a frame of the wrong size');
    }
    if (mayBeLossy && frame.precision % 8 !== 0) clamp(decoded, codestream);
    const isShuffled = frame.samplesPerPixel > 1 && !codestream.hasColorTransform;
    return isShuffled ? unshuffle(decoded, codestream, context) : copyOut(decoded, context);
  });
  return finishFrame(codestream, bytes);
}

/** OpenJPH takes its step as a share of the whole range. One below half a value would gain nothing. */
function relativeStep(span: number, context: EncodeContext): number {
  return Math.max(0.5, quantizationStep(span, context)) / 2 ** context.format.bitsStored;
}

function encode(samples: Uint8Array, context: EncodeContext): EncodedFrame {
  const isProgressive = context.transferSyntax === TransferSyntax['htj2k-lossless-rpcl'];
  const side = Math.max(context.format.rows, context.format.columns);
  const thumbnailLevels = isProgressive ? Math.ceil(Math.log2(side / THUMBNAIL_SIDE)) : 0;
  return encodeCodestream(samples, context, (task) => {
    if (isProgressive && task.isPlane && side > PRECINCT_SIDE) {
      throw unsupported(NAME, `RPCL order in color with a side longer than ${PRECINCT_SIDE} pixels`);
    }
    return encoding.use((encoder) => {
      // With no level at all, OpenJPH leaves no room for the lowest value, and loses it.
      encoder.setDecompositions(Math.max(1, task.levels, thumbnailLevels));
      encoder.setProgressionOrder(task.isPlane && !isProgressive ? CPRL : RPCL);
      encoder.setTLMMarker(isProgressive);
      encoder.setTilePartDivisionsAtResolutions(isProgressive);
      encoder.setQuality(!context.lossy, context.lossy ? relativeStep(task.span, context) : 0);
      return runEncoder(encoder, task.frame, task.samples);
    });
  });
}

/** High-throughput JPEG 2000, by OpenJPH. */
export const openjph: Codec = {
  name: 'openjph',
  decodes: HTJ2K_SYNTAXES,
  encodes: HTJ2K_SYNTAXES,
  recognizes: (stream) => peekHeader(stream)?.isHighThroughput === true,
  load: (purpose) => (purpose === 'decode' ? decoding : encoding).load(),
  decode,
  encode,
};
