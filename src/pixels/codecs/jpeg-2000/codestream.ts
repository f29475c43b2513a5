// The marker syntax of JPEG 2000 (ITU-T T.800 annex A) and HTJ2K (T.814 annex A).
import { DicomError } from '../../../base/dicom-error.js';

export const Marker = {
  CAP: 0xff50,
  COD: 0xff52,
  COC: 0xff53,
  TLM: 0xff55,
  QCD: 0xff5c,
  QCC: 0xff5d,
  RGN: 0xff5e,
  POC: 0xff5f,
  PPM: 0xff60,
  PPT: 0xff61,
  COM: 0xff64,
  SOT: 0xff90,
  SOP: 0xff91,
  EPH: 0xff92,
  SOD: 0xff93,
  EOC: 0xffd9,
} as const;

/** Offsets of the fields of SIZ, which always follows SOC. Each pair is horizontal, then vertical. */
export const Siz = {
  length: 4,
  extent: 8,
  origin: 16,
  tileSize: 24,
  tileOrigin: 32,
  count: 40,
  components: 42,
} as const;

/** Offsets of the fields of COD from its marker. */
export const Cod = {
  style: 4,
  progression: 5,
  layers: 6,
  transform: 8,
  levels: 9,
  wavelet: 13,
  precincts: 14,
} as const;

export const SIGNED_BIT = 0x80;
const SOC_AND_SIZ = 0xff4fff51;
const JP2_SIGNATURE = 0x6a502020;
const CODESTREAM_BOX = 0x6a703263;
const PART_15_CAPABILITY = 0x00020000;
const SOT_SIZE = 12;

/** A marker segment of a header, from its marker on. */
export interface HeaderSegment {
  readonly marker: number;
  readonly bytes: Uint8Array;
}

/** The reference grid along one axis. */
export interface Axis {
  readonly extent: number;
  readonly origin: number;
  readonly tileSize: number;
  readonly tileOrigin: number;
}

export interface Component {
  readonly precision: number;
  readonly signed: boolean;
  /** Grid points from one sample to the next, along each axis. */
  readonly steps: readonly number[];
}

/** What the main header says. */
export interface MainHeader {
  readonly axes: readonly Axis[];
  readonly components: readonly Component[];
  /** Those after SIZ. */
  readonly segments: readonly HeaderSegment[];
  readonly codingStyle: Uint8Array;
  readonly isHighThroughput: boolean;
  /** Offsets past SIZ, and of the first tile-part. */
  readonly sizEnd: number;
  readonly end: number;
}

/** The error for a damaged stream. `fault` continues "The JPEG 2000 stream". */
export function damaged(fault: string): DicomError {
  return new DicomError('corrupt-frame', `The JPEG 2000 stream ${fault}`);
}

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
export const tilesAlong = (axis: Axis): number => Math.ceil((axis.extent - axis.tileOrigin) / axis.tileSize);

/** The offset of the contents of the first box of a type, or -1. JP2 and JPEG XL files share the form of a box. */
export function findBox(file: Uint8Array, type: number): number {
  const view = viewOf(file);
  for (let at = 0; at + 16 <= file.length; ) {
    const length = view.getUint32(at);
    if (view.getUint32(at + 4) === type) return at + (length === 1 ? 16 : 8);
    const next = at + (length === 1 ? Number(view.getBigUint64(at + 8)) : length);
    if (next < at + 8) break;
    at = next;
  }
  return -1;
}

/** The codestream, without a JP2 wrapper; undefined if these bytes hold none. */
export function unwrap(stream: Uint8Array): Uint8Array | undefined {
  if (stream.length < 8) return undefined;
  const view = viewOf(stream);
  const start = view.getUint32(4) === JP2_SIGNATURE ? findBox(stream, CODESTREAM_BOX) : 0;
  if (start < 0 || start + 4 > stream.length || view.getUint32(start) !== SOC_AND_SIZ) return undefined;
  return stream.subarray(start);
}

function segmentAt(stream: Uint8Array, view: DataView, at: number): HeaderSegment {
  // The reserved markers FF30 to FF3F have no length (T.800 A.1.3).
  const isBare = stream[at] === 0xff && stream[at + 1] >> 4 === 3;
  if (isBare) return { marker: view.getUint16(at), bytes: stream.subarray(at, at + 2) };
  const end = at + 4 > stream.length ? Number.POSITIVE_INFINITY : at + 2 + view.getUint16(at + 2);
  if (end > stream.length) throw damaged('ends inside a header');
  if (stream[at] !== 0xff || end < at + 4) throw damaged(`has no marker segment at byte ${at}`);
  return { marker: view.getUint16(at), bytes: stream.subarray(at, end) };
}

function readAxis(view: DataView, offset: number): Axis {
  const field = (at: number): number => view.getUint32(at + offset);
  const [extent, origin] = [field(Siz.extent), field(Siz.origin)];
  const [tileSize, tileOrigin] = [field(Siz.tileSize), field(Siz.tileOrigin)];
  if (origin >= extent || tileOrigin > origin || tileOrigin + tileSize <= origin) {
    throw damaged('has an impossible image or tile size');
  }
  return { extent, origin, tileSize, tileOrigin };
}

/** Reads a codestream up to its first tile-part. */
export function readMainHeader(stream: Uint8Array): MainHeader {
  const view = viewOf(stream);
  const sizEnd = 2 + segmentAt(stream, view, 2).bytes.length;
  if (sizEnd < Siz.components + 3 || sizEnd !== Siz.components + 3 * view.getUint16(Siz.count)) {
    throw damaged('has a SIZ segment of the wrong length');
  }
  const components: Component[] = [];
  for (let at = Siz.components; at < sizEnd; at += 3) {
    const steps = [stream[at + 1], stream[at + 2]];
    if (steps.includes(0)) throw damaged('has a component with no sampling step');
    components.push({ precision: (stream[at] & ~SIGNED_BIT) + 1, signed: stream[at] >= SIGNED_BIT, steps });
  }
  const segments: HeaderSegment[] = [];
  let end = sizEnd;
  for (let next = segmentAt(stream, view, end); next.marker !== Marker.SOT; next = segmentAt(stream, view, end)) {
    segments.push(next);
    end += next.bytes.length;
  }
  const find = (wanted: number): Uint8Array | undefined => segments.find(({ marker }) => marker === wanted)?.bytes;
  const codingStyle = find(Marker.COD);
  if (codingStyle === undefined || codingStyle.length < Cod.precincts) throw damaged('has no coding style segment');
  // Rsiz only announces CAP, and old writers leave rubbish in it.
  const capabilities = find(Marker.CAP);
  const isHighThroughput =
    capabilities !== undefined &&
    capabilities.length >= 8 &&
    (viewOf(capabilities).getUint32(4) & PART_15_CAPABILITY) !== 0;
  const axes = [readAxis(view, 0), readAxis(view, 4)];
  return { axes, components, segments, codingStyle, isHighThroughput, sizEnd, end };
}

/** The main header of a frame's stream; undefined if it has none. Never throws. */
export function peekHeader(stream: Uint8Array): MainHeader | undefined {
  const codestream = unwrap(stream);
  try {
    return codestream && readMainHeader(codestream);
  } catch {
    return undefined;
  }
}

/** The tile-parts, each from its SOT marker on. */
export interface TileParts {
  readonly parts: readonly Uint8Array[];
  /** Offset past the last. */
  readonly end: number;
  readonly hasEndMarker: boolean;
  /** How the stream is cut short, if it is and that was allowed. Its last part may then be partial. */
  readonly cut?: string;
}

/** A length of 0 means "up to the end marker", which packet data cannot imitate. */
function openEnd(stream: Uint8Array, start: number): number {
  let at = stream.lastIndexOf(0xd9);
  while (at > start + SOT_SIZE && stream[at - 1] !== 0xff) at = stream.lastIndexOf(0xd9, at - 1);
  return at > start + SOT_SIZE ? at - 1 : Number.POSITIVE_INFINITY;
}

function describeCut(missing: number): string {
  if (Number.isFinite(missing)) return `is cut short by ${missing} bytes or more`;
  return 'is cut short: its last tile-part has neither a length nor an end marker';
}

function hasWholeHeader(part: Uint8Array): boolean {
  try {
    return splitTilePart(part).packets.length > 0;
  } catch {
    return false;
  }
}

/** Finds the tile-parts, and throws if one is cut short or missing. With `mayBeCut`, only if a tile has none. */
export function readTileParts(stream: Uint8Array, header: MainHeader, mayBeCut = false): TileParts {
  const view = viewOf(stream);
  const tileCount = tilesAlong(header.axes[0]) * tilesAlong(header.axes[1]);
  const tiles = new Map<number, { found: number; stated: number }>();
  const parts: Uint8Array[] = [];
  let at = header.end;
  let cut: string | undefined;
  while (at + 2 <= stream.length && view.getUint16(at) === Marker.SOT) {
    if (at + SOT_SIZE > stream.length) {
      cut = 'ends inside a header';
      break;
    }
    const index = view.getUint16(at + 4);
    const length = view.getUint32(at + 6) || openEnd(stream, at) - at;
    if (index >= tileCount || length < SOT_SIZE) throw damaged(`has an impossible tile-part at byte ${at}`);
    const part = stream.subarray(at, at + length);
    if (part.length < length) cut = describeCut(length - part.length);
    if (cut && !hasWholeHeader(part)) break;
    const { found, stated } = tiles.get(index) ?? { found: 0, stated: 0 };
    tiles.set(index, { found: found + 1, stated: Math.max(stated, stream[at + 11]) });
    parts.push(part);
    at += length;
  }
  const whole = [...tiles.values()].filter(({ found, stated }) => found >= stated).length;
  if (whole < tileCount) cut ??= `has only ${whole} of its ${tileCount} tiles in full`;
  if (cut && (!mayBeCut || tiles.size < tileCount)) throw damaged(cut);
  const hasEndMarker = at + 2 <= stream.length && view.getUint16(at) === Marker.EOC;
  if (!cut && !hasEndMarker && stream.subarray(at).some((byte) => byte !== 0 && byte !== 0xff)) {
    throw damaged(`has neither a tile-part nor its end marker at byte ${at}`);
  }
  return { parts, end: at, hasEndMarker, cut };
}

/** The header segments of a tile-part after SOT, and its packets. An empty tile-part may end without SOD. */
export function splitTilePart(part: Uint8Array): { segments: HeaderSegment[]; packets: Uint8Array } {
  const view = viewOf(part);
  const segments: HeaderSegment[] = [];
  let at = SOT_SIZE;
  while (at < part.length && ((part[at] << 8) | part[at + 1]) !== Marker.SOD) {
    const segment = segmentAt(part, view, at);
    segments.push(segment);
    at += segment.bytes.length;
  }
  return { segments, packets: part.subarray(at + 2) };
}

/** The packets of a tile-part. */
export const packetsOf = (part: Uint8Array): Uint8Array => splitTilePart(part).packets;
