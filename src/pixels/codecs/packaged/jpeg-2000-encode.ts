// What encoding JPEG 2000 takes around either library. Their wrappers are right only for one unsigned component, or
// for 8-bit RGB with loss, so every other frame is put together from such streams.

import { bytesOf, joinBytes } from '../../../base/bytes.js';
import type { EncodeContext, EncodedFrame } from '../codec.js';
import {
  Cod,
  Marker,
  packetsOf,
  readMainHeader,
  readTileParts,
  SIGNED_BIT,
  Siz,
  viewOf,
} from '../jpeg-2000/codestream.js';
import type { FrameInfo } from './library.js';
import {
  checkEncodable,
  frameInfo,
  isByteInWord,
  newSamples,
  prepareSamples,
  type Samples,
  unchangedColorSpace,
} from './samples.js';

/** Progression orders (T.800 table A.16). */
export const RPCL = 2;
export const CPRL = 4;
const USUAL_LEVELS = 5;

/** One call of a wrapper. */
export interface CodingTask {
  readonly frame: FrameInfo;
  readonly samples: Uint8Array;
  /** As many wavelet levels as are usual, or as the frame has room for. */
  readonly levels: number;
  /** Whether the stream will be one component of several, so that its packets must keep together. */
  readonly isPlane: boolean;
  /** How many values lie from the whole frame's lowest to its highest. */
  readonly span: number;
}

function plane(values: Samples, index: number, count: number): Uint8Array {
  const result = newSamples(values.length / count, 8 * values.BYTES_PER_ELEMENT);
  for (let i = 0; i < result.length; i++) result[i] = values[i * count + index];
  return bytesOf(result);
}

/** The reversible color transform (T.800 G.2), in place, of samples that are centered on `middle`. */
function toRct(values: Samples, middle: number): void {
  for (let i = 0; i < values.length; i += 3) {
    const red = values[i];
    const green = values[i + 1];
    const blue = values[i + 2];
    values[i] = (red + 2 * green + blue) >> 2;
    values[i + 1] = blue - green + middle;
    values[i + 2] = red - green + middle;
  }
}

function tilePart(packets: readonly Uint8Array[], index: number, count: number): Uint8Array {
  const part = joinBytes([Uint8Array.of(0xff, 0x90, 0, 10, 0, 0, 0, 0, 0, 0, index, count, 0xff, 0x93), ...packets]);
  viewOf(part).setUint32(6, part.length);
  return part;
}

/** A TLM segment with 16-bit tile numbers, all 0, and 32-bit lengths. */
function tileLengths(parts: readonly Uint8Array[]): Uint8Array {
  const segment = new Uint8Array(6 + 6 * parts.length);
  segment.set([0xff, 0x55, 0, segment.length - 2, 0, 0x60]);
  for (const [i, part] of parts.entries()) viewOf(segment).setUint32(8 + 6 * i, part.length);
  return segment;
}

/**
 * Joins streams of one tile and one component each, coded alike. Packets do not name their component, so it is
 * enough to put them in order: whole for CPRL, and for RPCL a tile-part, that is a resolution, at a time.
 */
function joinComponents(streams: readonly Uint8Array[], hasTransform: boolean): Uint8Array {
  const [first] = streams;
  const packets = streams.map((stream) => readTileParts(stream, readMainHeader(stream)).parts.map(packetsOf));
  const parts = packets[0].map((_, i, { length }) =>
    tilePart(
      packets.map((component) => component[i]),
      i,
      length,
    ),
  );
  const component = first.subarray(Siz.components, Siz.components + 3);
  const siz = joinBytes([first.subarray(0, Siz.components), ...streams.map(() => component)]);
  viewOf(siz).setUint16(Siz.length, siz.length - Siz.length);
  viewOf(siz).setUint16(Siz.count, streams.length);
  const header = readMainHeader(first);
  header.codingStyle[Cod.transform] = Number(hasTransform);
  const segments = header.segments.map(({ marker, bytes }) => (marker === Marker.TLM ? tileLengths(parts) : bytes));
  return joinBytes([siz, ...segments, ...parts, Uint8Array.of(0xff, 0xd9)]);
}

/** Encodes a frame by one or more calls of `code`. */
export function encodeCodestream(
  samples: Uint8Array,
  context: EncodeContext,
  code: (task: CodingTask) => Uint8Array,
): EncodedFrame {
  checkEncodable('JPEG 2000', samples, context);
  const { lossy } = context;
  const format = isByteInWord(context.format) && !lossy ? { ...context.format, bitsStored: 16 } : context.format;
  const { rows, columns, samplesPerPixel, bitsStored, signed } = format;
  // OpenJPEG's own reversible transform gives chroma no extra bit, and silently loses saturated patterns.
  const isRgb = samplesPerPixel === 3 && format.photometric === 'RGB';
  const hasRct = isRgb && !lossy && bitsStored < 16;
  const hasIct = isRgb && lossy && bitsStored <= 8;
  // What is coded is the sample less half its range, if unsigned (T.800 G.1), so SIZ can be given the true sign and
  // precision afterwards. Coding as 8 bits leaves room for the wavelet's rounding, which overflows 1 or 2.
  const precision = lossy ? bitsStored : Math.max(8, bitsStored + Number(hasRct));
  const offset = 2 ** (precision - 1) - (signed ? 0 : 2 ** (bitsStored - 1));
  const { values, lowest, highest } = prepareSamples(samples, format, precision, offset);
  if (hasRct) toRct(values, 2 ** (precision - 1));
  const frame = { ...frameInfo(format, precision), isUsingColorTransform: hasIct };
  const task = {
    levels: Math.min(USUAL_LEVELS, Math.floor(Math.log2(Math.min(rows, columns)))),
    isPlane: samplesPerPixel > 1 && !hasIct,
    span: highest - lowest + 1,
  };
  const codePlane = (index: number): Uint8Array =>
    code({ ...task, frame: { ...frame, componentCount: 1 }, samples: plane(values, index, samplesPerPixel) });
  const bytes = task.isPlane
    ? joinComponents([0, 1, 2].map(codePlane), hasRct)
    : code({ ...task, frame, samples: bytesOf(values) });
  for (let i = 0; i < samplesPerPixel; i++)
    bytes[Siz.components + 3 * i] = (signed ? SIGNED_BIT : 0) | (bitsStored - 1);
  if (hasRct || hasIct) return { bytes, photometric: hasRct ? 'YBR_RCT' : 'YBR_ICT' };
  return { bytes, photometric: unchangedColorSpace(format) };
}
