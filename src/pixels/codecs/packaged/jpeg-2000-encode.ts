// What encoding JPEG 2000 takes around either library. Their wrappers are right only for one unsigned component, or
// for 8-bit RGB with the colour transform, so every other frame is put together from such streams.
import type { EncodeContext, EncodedFrame } from '../codec.js';
import { Marker, packetsOf, readMainHeader, readTileParts, SIGNED_BIT, Siz, viewOf } from './codestream.js';
import { type FrameInfo, join } from './library.js';
import {
  bytesOf,
  checkEncodable,
  frameInfo,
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
  /** How much of the range of its precision the whole frame uses, from 0 to 1. */
  readonly contrast: number;
}

function plane(values: Samples, index: number, count: number): Uint8Array {
  const result = newSamples(values.length / count, 8 * values.BYTES_PER_ELEMENT);
  for (let i = 0; i < result.length; i++) result[i] = values[i * count + index];
  return bytesOf(result);
}

function tilePart(packets: readonly Uint8Array[], index: number, count: number): Uint8Array {
  const part = join([Uint8Array.of(0xff, 0x90, 0, 10, 0, 0, 0, 0, 0, 0, index, count, 0xff, 0x93), ...packets]);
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
function joinComponents(streams: readonly Uint8Array[]): Uint8Array {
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
  const siz = join([first.subarray(0, Siz.components), ...streams.map(() => component)]);
  viewOf(siz).setUint16(Siz.length, siz.length - Siz.length);
  viewOf(siz).setUint16(Siz.count, streams.length);
  const segments = readMainHeader(first).segments.map(({ marker, bytes }) =>
    marker === Marker.TLM ? tileLengths(parts) : bytes,
  );
  return join([siz, ...segments, ...parts, Uint8Array.of(0xff, 0xd9)]);
}

/** Encodes a frame by one or more calls of `code`. */
export function encodeCodestream(
  samples: Uint8Array,
  context: EncodeContext,
  code: (task: CodingTask) => Uint8Array,
): EncodedFrame {
  checkEncodable('JPEG 2000', samples, context);
  const { format, lossy } = context;
  const { rows, columns, samplesPerPixel, bitsStored, signed } = format;
  // What is coded is the sample less half its range, if unsigned (T.800 G.1), so SIZ can be given the true sign and
  // precision afterwards. Coding as 8 bits leaves room for the wavelet's rounding, which overflows 1 or 2.
  const precision = lossy ? bitsStored : Math.max(8, bitsStored);
  const offset = 2 ** (precision - 1) - (signed ? 0 : 2 ** (bitsStored - 1));
  const { values, lowest, highest } = prepareSamples(samples, format, precision, offset);
  const hasTransform = samplesPerPixel === 3 && format.photometric === 'RGB' && precision <= 8;
  const frame = { ...frameInfo(format, precision), isUsingColorTransform: hasTransform };
  const task = {
    levels: Math.min(USUAL_LEVELS, Math.floor(Math.log2(Math.min(rows, columns)))),
    isPlane: samplesPerPixel > 1 && !hasTransform,
    contrast: (highest - lowest + 1) / 2 ** precision,
  };
  const codePlane = (index: number): Uint8Array =>
    code({ ...task, frame: { ...frame, componentCount: 1 }, samples: plane(values, index, samplesPerPixel) });
  const bytes = task.isPlane
    ? joinComponents([0, 1, 2].map(codePlane))
    : code({ ...task, frame, samples: bytesOf(values) });
  for (let i = 0; i < samplesPerPixel; i++)
    bytes[Siz.components + 3 * i] = (signed ? SIGNED_BIT : 0) | (bitsStored - 1);
  const transformed = lossy ? 'YBR_ICT' : 'YBR_RCT';
  return { bytes, photometric: hasTransform ? transformed : unchangedColorSpace(format) };
}
