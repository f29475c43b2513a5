// The marker syntax that JPEG (ITU-T T.81 annex B) and JPEG-LS (T.87 annex C) share.
import { startsWith } from '../../../base/bytes.js';
import { DicomError } from '../../../base/dicom-error.js';

/** The byte that follows FF. */
export const Marker = {
  TEM: 0x01,
  SOF0: 0xc0,
  SOF1: 0xc1,
  SOF2: 0xc2,
  SOF3: 0xc3,
  DHT: 0xc4,
  RST0: 0xd0,
  SOI: 0xd8,
  EOI: 0xd9,
  SOS: 0xda,
  DQT: 0xdb,
  DNL: 0xdc,
  DRI: 0xdd,
  DHP: 0xde,
  APP0: 0xe0,
  APP14: 0xee,
  APP15: 0xef,
  SOF55: 0xf7,
  COM: 0xfe,
} as const;

/** What the two application segments start with: "JFIF" and a zero, and "Adobe". */
const JFIF = [0x4a, 0x46, 0x49, 0x46, 0];
const ADOBE = [0x41, 0x64, 0x6f, 0x62, 0x65];

/** A marker with its parameters. */
export interface Segment {
  readonly marker: number;
  /** Offset of the marker's own FF, after any fill bytes. */
  readonly start: number;
  /** Offset past the parameters. After SOS, the entropy-coded data starts here. */
  readonly end: number;
  /** The parameters, without their length field. */
  readonly body: Uint8Array;
}

/** One component of a frame header. */
export interface FrameComponent {
  readonly id: number;
  readonly horizontalSampling: number;
  readonly verticalSampling: number;
  readonly quantizationTable: number;
}

/** A start-of-frame segment. */
export interface FrameHeader {
  /** Which SOF marker, and so which coding process. */
  readonly marker: number;
  readonly precision: number;
  /** 0 where a DNL segment gives the number after the first scan. */
  readonly rows: number;
  readonly columns: number;
  readonly components: readonly FrameComponent[];
}

/** What a stream says before its first scan. */
export interface JpegHeader extends FrameHeader {
  readonly jfif: boolean;
  /** From an Adobe segment: 0 for none, 1 for YCbCr, 2 for YCCK. */
  readonly adobeTransform: number | undefined;
}

/** The error for a damaged stream. `fault` continues "The JPEG stream". */
export function corrupt(fault: string): DicomError {
  return new DicomError('corrupt-frame', `The JPEG stream ${fault}`);
}

/** A big-endian 16-bit parameter. */
export function uint16At(bytes: Uint8Array, offset: number): number {
  return (bytes[offset] << 8) | bytes[offset + 1];
}

/** Whether a marker starts a frame, of any coding process. DHP stands for a hierarchy of frames. */
export function isFrameMarker(marker: number): boolean {
  const isSof = marker >> 4 === 0xc && (marker === Marker.SOF0 || (marker & 3) !== 0);
  return isSof || marker === Marker.DHP || marker === Marker.SOF55;
}

/** Whether a marker is one of the eight restart markers. */
export const isRestart = (marker: number): boolean => (marker & 0xf8) === Marker.RST0;

const hasParameters = (marker: number): boolean =>
  marker !== Marker.TEM && (marker < Marker.RST0 || marker > Marker.EOI);

/** The first segment at or after `offset`, past fill and stray bytes; undefined if no marker is left. */
export function nextSegment(stream: Uint8Array, offset: number): Segment | undefined {
  let start = stream.indexOf(0xff, offset);
  while (start >= 0 && (stream[start + 1] === 0xff || stream[start + 1] === 0)) start = stream.indexOf(0xff, start + 1);
  if (start < 0 || start + 1 === stream.length) return undefined;
  const marker = stream[start + 1];
  if (!hasParameters(marker)) return { marker, start, end: start + 2, body: stream.subarray(0, 0) };
  const end = start + 2 + uint16At(stream, start + 2);
  const name = (): string => `FF${marker.toString(16).toUpperCase().padStart(2, '0')} at byte ${start}`;
  if (Math.max(end, start + 4) > stream.length) throw corrupt(`ends inside the segment ${name()}`);
  if (end < start + 4) throw corrupt(`has an impossible length in the segment ${name()}`);
  return { marker, start, end, body: stream.subarray(start + 4, end) };
}

/** Where the entropy-coded data that starts at `offset` ends, restart markers included. */
export function scanEnd(stream: Uint8Array, offset: number, isJpegLs = false): number {
  // After a data byte of FF, JPEG stuffs a zero byte and JPEG-LS a zero bit.
  const largestStuffed = isJpegLs ? 0x7f : 0;
  for (let at = stream.indexOf(0xff, offset); at >= 0; at = stream.indexOf(0xff, at + 1)) {
    const next = stream[at + 1];
    if (next > largestStuffed && next !== 0xff && !isRestart(next)) return at;
  }
  return stream.length;
}

/** The SOI segment, which only fill bytes may precede. */
export function startOfImage(stream: Uint8Array): Segment {
  let at = 0;
  while (stream[at + 1] === 0xff) at++;
  if (stream[0] !== 0xff || stream[at + 1] !== Marker.SOI) throw corrupt('does not begin with a start-of-image marker');
  return nextSegment(stream, at) as Segment;
}

/**
 * Every segment from SOI to EOI, or to the end of a stream that lacks EOI. Entropy-coded data lies between the
 * `end` of an SOS segment and the `start` of the next one, and is searched only when that one is asked for.
 */
export function* segments(stream: Uint8Array): Generator<Segment, void, undefined> {
  let isJpegLs = false;
  let segment: Segment | undefined = startOfImage(stream);
  while (segment !== undefined) {
    yield segment;
    if (segment.marker === Marker.EOI) return;
    isJpegLs ||= segment.marker === Marker.SOF55;
    segment = nextSegment(stream, segment.marker === Marker.SOS ? scanEnd(stream, segment.end, isJpegLs) : segment.end);
  }
}

function readFrameHeader({ marker, body }: Segment): FrameHeader {
  const count = body[5];
  if (!(count > 0) || body.length < 6 + 3 * count) throw corrupt('has an incomplete frame header');
  const components: FrameComponent[] = [];
  for (let at = 6; components.length < count; at += 3) {
    components.push({
      id: body[at],
      horizontalSampling: body[at + 1] >> 4,
      verticalSampling: body[at + 1] & 15,
      quantizationTable: body[at + 2],
    });
  }
  return { marker, precision: body[0], rows: uint16At(body, 1), columns: uint16At(body, 3), components };
}

/** Reads up to the first scan. Throws 'corrupt-frame' if no frame header comes before it. */
export function readHeader(stream: Uint8Array): JpegHeader {
  let frame: FrameHeader | undefined;
  let jfif = false;
  let adobeTransform: number | undefined;
  for (const segment of segments(stream)) {
    const { marker, body } = segment;
    if (marker === Marker.SOS) break;
    if (isFrameMarker(marker)) frame ??= readFrameHeader(segment);
    else if (marker === Marker.APP0) jfif ||= startsWith(body, JFIF);
    else if (marker === Marker.APP14 && startsWith(body, ADOBE)) adobeTransform = body[11];
  }
  if (frame === undefined) throw corrupt('has no frame header');
  return { ...frame, jfif, adobeTransform };
}

/** The header, or undefined if these bytes have none: for `Codec.recognizes`, which must not throw. */
export function peekHeader(stream: Uint8Array): JpegHeader | undefined {
  if (stream[0] !== 0xff) return undefined;
  try {
    return readHeader(stream);
  } catch {
    return undefined;
  }
}

/** Where a JPEG or JPEG-LS end marker starts, or -1. It is nearly always last, which saves searching the scans. */
export function findEnd(stream: Uint8Array): number {
  for (const at of [stream.length - 2, stream.length - 3]) {
    if (stream[at] === 0xff && stream[at + 1] === Marker.EOI) return at;
  }
  for (const { marker, start } of segments(stream)) if (marker === Marker.EOI) return start;
  return -1;
}

/** The number of rows, from the DNL segment where the frame header leaves it open (T.81 B.2.5). */
export function rowsOf(stream: Uint8Array, header: JpegHeader): number {
  if (header.rows > 0) return header.rows;
  for (const { marker, body } of segments(stream)) if (marker === Marker.DNL) return uint16At(body, 0);
  return 0;
}
