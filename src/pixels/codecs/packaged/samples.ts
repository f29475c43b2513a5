// Moves samples between dicomet's layout and what the wrappers take and give.
import { DicomError } from '../../../base/dicom-error.js';
import type { DecodeContext, EncodeContext, PixelFormat } from '../codec.js';
import { bytesFor, unsupported } from '../streams.js';
import type { FrameInfo } from './library.js';

const DEFAULT_QUALITY = 90;

/** The wrappers keep up to 8 bits in a byte, and up to 16 in a word. */
export type Samples = Uint8Array | Uint16Array;

export const newSamples = (length: number, precision: number): Samples =>
  precision > 8 ? new Uint16Array(length) : new Uint8Array(length);

/** A view of aligned bytes as samples. */
export function samplesOf(bytes: Uint8Array, precision: number): Samples {
  return precision > 8 ? new Uint16Array(bytes.buffer, bytes.byteOffset, bytes.length / 2) : bytes;
}

/** The one copy out of a codec's heap. Some wrappers have made it already, and give an array with its own buffer. */
export function copyOut(decoded: Uint8Array, context: DecodeContext): Uint8Array {
  if (decoded.buffer.byteLength === decoded.length) return new Uint8Array(decoded.buffer);
  const bytes = context.allocate(decoded.length);
  bytes.set(decoded);
  return bytes;
}

/** Whether samples that would fit a byte have a word. Other toolkits then need a stream of 16 bits. */
export const isByteInWord = ({ bitsAllocated, bitsStored }: PixelFormat): boolean =>
  bitsAllocated > 8 && bitsStored <= 8;

export function frameInfo({ rows, columns, samplesPerPixel }: PixelFormat, precision: number): FrameInfo {
  return { width: columns, height: rows, componentCount: samplesPerPixel, bitsPerSample: precision };
}

/** Refuses what no packaged encoder can take. */
export function checkEncodable(name: string, samples: Uint8Array, { format, lossy }: EncodeContext): void {
  const { rows, columns, samplesPerPixel, bitsAllocated, photometric } = format;
  if (bitsAllocated > 16) throw unsupported(name, `${bitsAllocated}-bit samples`);
  if (samplesPerPixel !== 1 && samplesPerPixel !== 3) throw unsupported(name, `${samplesPerPixel} samples per pixel`);
  if (lossy && photometric === 'PALETTE COLOR') throw unsupported(name, 'loss in palette indices');
  if (lossy && bitsAllocated === 1) throw unsupported(name, 'loss in 1-bit data');
  const size = rows * columns * samplesPerPixel * bytesFor(bitsAllocated);
  if (size === 0 || samples.length !== size) {
    throw new DicomError('invalid-argument', `The frame has ${samples.length} bytes, but its format needs ${size}`);
  }
}

export function qualityOf({ quality = DEFAULT_QUALITY }: EncodeContext): number {
  if (quality >= 1 && quality <= 100) return quality;
  throw new DicomError('invalid-argument', `quality must be from 1 to 100, not ${quality}`);
}

/**
 * A step in stored values, for samples that span this many: at quality 90, 1/128 of the span, or 1/512 for deep
 * samples, which are seen through a window.
 */
export function quantizationStep(span: number, context: EncodeContext): number {
  return (span * (1 + 0.7 * (100 - qualityOf(context)))) / (context.format.bitsStored > 8 ? 4096 : 1024);
}

/** Samples for an encoder, and the extremes of the stored values that they came from. */
export interface PreparedSamples {
  readonly values: Samples;
  readonly lowest: number;
  readonly highest: number;
}

/** Adds `offset` to each stored value and keeps `precision` bits. A value past Bits Stored would be lost, so it throws. */
export function prepareSamples(bytes: Uint8Array, format: PixelFormat, precision: number, offset = 0): PreparedSamples {
  const { bitsAllocated, bitsStored, signed } = format;
  const source = samplesOf(bytes.byteOffset % 2 === 0 ? bytes : new Uint8Array(bytes), bitsAllocated);
  const values = newSamples(source.length, precision);
  const signShift = signed ? 32 - 8 * source.BYTES_PER_ELEMENT : 0;
  const mask = 2 ** precision - 1;
  let lowest = 0xffff;
  let highest = -0x8000;
  for (let i = 0; i < source.length; i++) {
    const value = (source[i] << signShift) >> signShift;
    if (value < lowest) lowest = value;
    if (value > highest) highest = value;
    values[i] = (value + offset) & mask;
  }
  const floor = signed ? -(2 ** (bitsStored - 1)) : 0;
  if (lowest < floor || highest >= floor + 2 ** bitsStored) {
    const problem = `Samples from ${lowest} to ${highest} do not fit in ${bitsStored} stored bits`;
    throw new DicomError('invalid-value', problem);
  }
  return { values, lowest, highest };
}

/** What a frame at full resolution is called when its samples are coded as they are. */
export function unchangedColorSpace({ photometric }: PixelFormat): string {
  return photometric === 'YBR_FULL_422' ? 'YBR_FULL' : photometric;
}
