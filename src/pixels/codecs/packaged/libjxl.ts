import { bytesOf } from '../../../base/bytes.js';
import { TransferSyntax } from '../../../standard/transfer-syntax.js';
import type { Codec, DecodeContext, DecodedSamples, EncodeContext, EncodedFrame } from '../codec.js';
import { findBox, viewOf } from '../jpeg-2000/codestream.js';
import { bytesFor, plainColorSpace, unsupported } from '../streams.js';
import { type Decoder, type Encoder, Library, runDecoder, runEncoder } from './library.js';
import {
  checkEncodable,
  copyOut,
  frameInfo,
  type PreparedSamples,
  prepareSamples,
  qualityOf,
  quantizationStep,
} from './samples.js';

interface JxlEncoder extends Encoder {
  setLossless(lossless: boolean): void;
  setDistance(distance: number): void;
  setEffort(effort: number): void;
}

const NAME = 'JPEG XL';
const LOSSLESS = TransferSyntax['jpeg-xl-lossless'];
const RECOMPRESSION = TransferSyntax['jpeg-xl-recompression'];
const LOSSY = TransferSyntax['jpeg-xl'];
/** Box types: 'JXL ', 'jxlc', 'jxlp' and 'jbrd'. */
const SIGNATURE_BOX = 0x4a584c20;
const CODESTREAM_BOX = 0x6a786c63;
const PARTIAL_CODESTREAM_BOX = 0x6a786c70;
const JPEG_RECONSTRUCTION_BOX = 0x6a627264;
/** Of 1 to 9. The default of 7 is too slow for a series. */
const EFFORT = 3;
/** Width over height, for the ratio codes of a size header (ISO/IEC 18181-1 D.2). */
const RATIOS = [
  [1, 1],
  [12, 10],
  [4, 3],
  [3, 2],
  [16, 9],
  [5, 4],
  [2, 1],
];

const decoding = /* @__PURE__ */ new Library<Decoder>({
  format: NAME,
  className: 'JpegXLDecoder',
  build: () => import('../../../../build/assets/codec-libjxl-decode.js'),
});

const encoding = /* @__PURE__ */ new Library<JxlEncoder>({
  format: NAME,
  className: 'JpegXLEncoder',
  build: () => import('../../../../build/assets/codec-libjxl-encode.js'),
});

const isContainer = (stream: Uint8Array): boolean =>
  stream.length >= 12 && viewOf(stream).getUint32(4) === SIGNATURE_BOX;
const isCodestream = (stream: Uint8Array): boolean => stream[0] === 0xff && stream[1] === 0x0a;

/** The stream from the start of its codestream. */
function opening(stream: Uint8Array): Uint8Array {
  if (!isContainer(stream)) return stream;
  const whole = findBox(stream, CODESTREAM_BOX);
  if (whole >= 0) return stream.subarray(whole);
  // A partial box starts with its number.
  const part = findBox(stream, PARTIAL_CODESTREAM_BOX);
  return stream.subarray(part < 0 ? stream.length : part + 4);
}

/** The number of pixels that the size header states. */
function statedPixels(codestream: Uint8Array): number {
  let position = 16;
  const read = (count: number): number => {
    let value = 0;
    for (let i = 0; i < count; i++, position++) value |= ((codestream[position >> 3] >> (position & 7)) & 1) << i;
    return value;
  };
  const isSmall = read(1) === 1;
  const readSide = (): number => (isSmall ? 8 * (read(5) + 1) : read([9, 13, 18, 30][read(2)]) + 1);
  const height = readSide();
  const ratio = RATIOS[read(3) - 1];
  return height * (ratio === undefined ? readSide() : Math.floor((height * ratio[0]) / ratio[1]));
}

/** libjxl undoes every transform of its own, a recompressed JPEG's too. Only YBR that it never knew of is left. */
function colorSpace(stream: Uint8Array, { format, transferSyntax }: DecodeContext): string {
  const wasJpeg =
    transferSyntax === RECOMPRESSION || (isContainer(stream) && findBox(stream, JPEG_RECONSTRUCTION_BOX) >= 0);
  return format.photometric === 'YBR_FULL' && !wasJpeg ? 'YBR_FULL' : 'RGB';
}

function decode(stream: Uint8Array, context: DecodeContext): DecodedSamples {
  const codestream = opening(stream);
  if (!isCodestream(codestream)) throw decoding.failure('it has no codestream signature');
  const { samplesPerPixel, bitsAllocated } = context.format;
  context.checkSize(statedPixels(codestream) * samplesPerPixel * bytesFor(bitsAllocated));
  return decoding.use((decoder) => {
    const bytes = copyOut(runDecoder(decoder, [stream]), context);
    const { width: columns, height: rows, componentCount: count, bitsPerSample: precision } = decoder.getFrameInfo();
    const photometric = count === 3 ? colorSpace(stream, context) : plainColorSpace(count, context);
    return {
      bytes,
      rows,
      columns,
      samplesPerPixel: count,
      bytesPerSample: bytesFor(precision),
      precision,
      photometric,
    };
  });
}

/** Rounds samples to every `step`th value from the lowest, in place. */
function coarsen({ values, lowest, highest }: PreparedSamples, step: number, precision: number): void {
  const mask = 2 ** precision - 1;
  for (let i = 0; i < values.length; i++) {
    const rounded = Math.round(((values[i] - lowest) & mask) / step) * step;
    values[i] = Math.min(lowest + rounded, highest) & mask;
  }
}

function encode(samples: Uint8Array, context: EncodeContext): EncodedFrame {
  checkEncodable(NAME, samples, context);
  const { format, lossy } = context;
  // PS3.5 Table 8.2.15-1.
  if (/^(YBR_FULL|PALETTE)/.test(format.photometric)) throw unsupported(NAME, format.photometric);
  const prepared = prepareSamples(samples, format, format.bitsStored);
  // The lossy mode models the eye's view of RGB. On gray it errs by a hundredth of the whole range, and it would blur
  // 0 into -1, which a stream without a sign holds as white. Such samples are rounded here, then coded exactly.
  const isPerceptual = lossy && format.photometric === 'RGB' && !format.signed;
  if (lossy && !isPerceptual) {
    const step = Math.round(quantizationStep(prepared.highest - prepared.lowest + 1, context));
    if (step > 1) coarsen(prepared, step, format.bitsStored);
  }
  const bytes = encoding.use((encoder) => {
    encoder.setEffort(EFFORT);
    encoder.setLossless(!isPerceptual);
    // Quality 90 is distance 1, which libjxl takes for visually lossless.
    if (isPerceptual) encoder.setDistance(0.1 + 0.09 * (100 - qualityOf(context)));
    return runEncoder(encoder, frameInfo(format, format.bitsStored), bytesOf(prepared.values));
  });
  return { bytes, photometric: isPerceptual ? 'XYB' : format.photometric };
}

/** JPEG XL, by libjxl. */
export const libjxl: Codec = {
  name: 'libjxl',
  decodes: [LOSSLESS, RECOMPRESSION, LOSSY],
  encodes: [LOSSLESS, LOSSY],
  recognizes: (stream) => isCodestream(stream) || isContainer(stream),
  load: (purpose) => (purpose === 'decode' ? decoding : encoding).load(),
  decode,
  encode,
};
