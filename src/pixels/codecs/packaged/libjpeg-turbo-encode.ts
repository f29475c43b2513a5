import { ybrToRgb } from '../../samples.js';
import type { EncodeContext, EncodedFrame, PixelFormat } from '../codec.js';
import { Marker, segments } from '../jpeg/markers.js';
import { unsupported } from '../streams.js';
import { type Encoder, Library, runEncoder } from './library.js';
import { checkEncodable, qualityOf } from './samples.js';

interface JpegEncoder extends Encoder {
  setProgressive(progressive: number): void;
  setQuality(quality: number): void;
  setSubSampling(subsampling: number): void;
}

export const NAME = '8-bit JPEG';
const SUBSAMPLING_422 = 1;
/** libjpeg's limit of 65,500, less the padding to whole blocks. */
const LONGEST_SIDE = 65496;

export const encoding = /* @__PURE__ */ new Library<JpegEncoder>({
  format: 'JPEG',
  className: 'JPEGEncoder',
  build: () => import('../../../../build/assets/codec-libjpeg-turbo-encode.js'),
});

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

export function encode(samples: Uint8Array, context: EncodeContext): EncodedFrame {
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
