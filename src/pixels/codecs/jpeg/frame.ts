// Which frames our decoders take, and the checks that come before any memory is set aside.
import { DicomError } from '../../../base/dicom-error.js';
import type { DecodeContext, DecodedSamples } from '../codec.js';
import { bytesFor } from '../streams.js';
import { corrupt, type JpegHeader, Marker, peekHeader, readHeader, rowsOf } from './markers.js';

/** Names what keeps a decoder from a frame; undefined if nothing does. */
export type Obstacle = (header: JpegHeader) => string | undefined;

/** The name of a frame's coding process (T.81 table B.1). */
export function processName({ marker }: JpegHeader): string {
  if (marker === Marker.SOF55) return 'JPEG-LS';
  if (marker === Marker.DHP || (marker & 4) !== 0) return 'hierarchical JPEG';
  if ((marker & 8) !== 0) return 'arithmetic-coded JPEG';
  return marker === Marker.SOF3 ? 'lossless JPEG' : 'DCT-based JPEG';
}

export function samplingObstacle({ components }: JpegHeader): string | undefined {
  const factors = components.flatMap((component) => [component.horizontalSampling, component.verticalSampling]);
  return factors.every((factor) => factor >= 1 && factor <= 4) ? undefined : 'sampling factors outside 1 to 4';
}

/** Whether the stream starts with a frame that nothing keeps the decoder from. */
export function recognizes(stream: Uint8Array, obstacle: Obstacle): boolean {
  const header = peekHeader(stream);
  return header !== undefined && obstacle(header) === undefined;
}

/** The header of a frame that the decoder `name` can take, with its number of rows settled. */
export function readSupportedHeader(stream: Uint8Array, name: string, obstacle: Obstacle): JpegHeader {
  const header = readHeader(stream);
  const problem = obstacle(header);
  if (problem !== undefined) throw new DicomError('unsupported', `The ${name} codec cannot decode ${problem}`);
  const rows = rowsOf(stream, header);
  if (rows === 0 || header.columns === 0) throw corrupt(`claims ${header.columns} columns and ${rows} rows`);
  return rows === header.rows ? header : { ...header, rows };
}

const frameSize = (frame: JpegHeader): number =>
  frame.rows * frame.columns * frame.components.length * bytesFor(frame.precision);

/** Refuses a frame that is past the caller's limit, or has more data units than its stream has bits. */
export function checkJpegSize(frame: JpegHeader, units: number, stream: Uint8Array, context: DecodeContext): void {
  if (units > stream.length * 8) {
    throw corrupt(`has ${stream.length} bytes, too few for ${frame.columns} columns and ${frame.rows} rows`);
  }
  context.checkSize(frameSize(frame));
}

/** A frame whose bytes are still to be filled. */
export function allocateSamples(frame: JpegHeader, photometric: string, context: DecodeContext): DecodedSamples {
  const { rows, columns, precision, components } = frame;
  const [bytes, bytesPerSample] = [context.allocate(frameSize(frame)), bytesFor(frame.precision)];
  return { bytes, rows, columns, samplesPerPixel: components.length, bytesPerSample, precision, photometric };
}
