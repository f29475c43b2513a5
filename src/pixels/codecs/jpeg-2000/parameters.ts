// How each tile is coded: the functional marker segments of T.800 A.6, and the packed headers of A.7.
import { joinBytes } from '../../../base/bytes.js';
import { MIXED } from '../../../wasm/jpeg-2000-layout.js';
import type { DecodeContext } from '../codec.js';
import { unsupported } from '../streams.js';
import {
  Cod,
  damaged,
  type HeaderSegment,
  type MainHeader,
  Marker,
  splitTilePart,
  type TileParts,
  viewOf,
} from './codestream.js';
import { NAME, refusePartTwo } from './frame.js';

const MOST_LEVELS = 32;
const LAST_ORDER = 4;
const HAS_PRECINCTS = 1;
const HAS_SOP = 2;
const HAS_EPH = 4;
/** Where a segment's parameters start, after its marker and length. */
const BODY = 4;
const POC_ENTRY_SIZE = 7;
const [NO_QUANTIZATION, DERIVED, EXPOUNDED] = [0, 1, 2];
/** The offset of a tile-part's number within its tile. */
const PART_INDEX = 10;

/** From COD or COC. Sizes are powers of two, given by their exponents. */
export interface Coding {
  readonly levels: number;
  readonly blockWidth: number;
  readonly blockHeight: number;
  readonly blockStyle: number;
  readonly isReversible: boolean;
  /** For each resolution, the height's exponent in the high four bits and the width's in the low four. */
  readonly precincts: Uint8Array | undefined;
}

export interface ComponentParameters {
  readonly coding: Coding;
  /** From QCD or QCC, from the style on. */
  readonly quantization: Uint8Array;
  readonly roiShift: number;
}

/** A run of packets in one order (B.12.2). Ends are exclusive. */
export interface Progression {
  readonly order: number;
  readonly firstResolution: number;
  readonly resolutionEnd: number;
  readonly firstComponent: number;
  readonly componentEnd: number;
  readonly layerEnd: number;
}

/** What the main header says, with what a tile's own headers change. */
export interface Parameters {
  readonly order: number;
  readonly layers: number;
  readonly hasColorTransform: boolean;
  readonly hasEph: boolean;
  readonly components: readonly ComponentParameters[];
  /** From POC. */
  readonly changes: readonly Progression[];
}

/** All that the stream holds for one tile. */
export interface CodedTile {
  readonly index: number;
  readonly parameters: Parameters;
  readonly packets: Uint8Array[];
  /** The packet headers, if they are kept apart. */
  readonly headers: Uint8Array[] | undefined;
  /** How the stream is cut short, if it is. */
  readonly cut: string | undefined;
}

const malformed = (name: string) => damaged(`has an impossible ${name} segment`);

/** Tables A.15 and A.18 to A.21. */
function readCoding(style: number, bytes: Uint8Array): Coding {
  const [levels, , , blockStyle, wavelet] = bytes;
  // The high bits have no meaning, and a decoder must ignore them (A.1.3).
  const [width, height] = [bytes[1] & 15, bytes[2] & 15];
  const precincts = style & HAS_PRECINCTS ? bytes.subarray(5, 6 + levels) : undefined;
  const isWhole = bytes.length >= (precincts ? 6 + levels : 5);
  const hasFlatPrecinct = precincts?.some((size, i) => i > 0 && (size < 16 || size % 16 === 0));
  if (!isWhole || levels > MOST_LEVELS || width + height > 8 || hasFlatPrecinct) throw malformed('coding style');
  if (wavelet > 1 || style > (HAS_PRECINCTS | HAS_SOP | HAS_EPH))
    throw unsupported(NAME, 'the coding styles of Part 2');
  if (blockStyle & MIXED) throw unsupported(NAME, 'a mixture of HT code-blocks and others');
  return { levels, blockWidth: width + 2, blockHeight: height + 2, blockStyle, isReversible: wavelet === 1, precincts };
}

/** Table A.13. */
function readStyle(cod: Uint8Array): Omit<Parameters, 'components' | 'changes'> {
  if (cod.length < Cod.precincts) throw malformed('coding style');
  const [style, order, layers] = [cod[Cod.style], cod[Cod.progression], viewOf(cod).getUint16(Cod.layers)];
  if (order > LAST_ORDER || layers === 0 || cod[Cod.transform] > 1) throw malformed('coding style');
  const hasColorTransform = cod[Cod.transform] === 1;
  return { order, layers, hasColorTransform, hasEph: (style & HAS_EPH) !== 0 };
}

/** Table A.32, for fewer than 257 components. */
function readChanges(poc: Uint8Array): Progression[] {
  if ((poc.length - BODY) % POC_ENTRY_SIZE !== 0) throw malformed('progression order');
  return Array.from({ length: (poc.length - BODY) / POC_ENTRY_SIZE }, (_, i) => {
    const [firstResolution, firstComponent, high, low, resolutionEnd, end, order] = poc.subarray(
      BODY + POC_ENTRY_SIZE * i,
    );
    if (order > LAST_ORDER) throw malformed('progression order');
    return {
      order,
      firstResolution,
      resolutionEnd,
      firstComponent,
      componentEnd: end || 256,
      layerEnd: 256 * high + low,
    };
  });
}

/** A header's own segments outrank those it inherits, and among them one for a component outranks a default. */
function readParameters(segments: readonly HeaderSegment[], count: number, inherited?: Parameters): Parameters {
  const all = (wanted: number): Uint8Array[] =>
    segments.filter(({ marker }) => marker === wanted).map(({ bytes }) => bytes);
  const [cod, qcd] = [all(Marker.COD).pop(), all(Marker.QCD).pop()];
  const style = cod ? readStyle(cod) : (inherited as Parameters);
  const own = [Marker.COC, Marker.QCC, Marker.RGN].map(all);
  if (own.flat().some((bytes) => bytes.length < BODY + 3 || bytes[BODY] >= count)) throw malformed('component');
  const components = Array.from({ length: count }, (_, i): ComponentParameters => {
    const [coc, qcc, rgn] = own.map((found) =>
      found
        .filter((bytes) => bytes[BODY] === i)
        .pop()
        ?.subarray(BODY + 1),
    );
    const before = inherited?.components[i];
    const coding = coc
      ? readCoding(coc[0] & HAS_PRECINCTS, coc.subarray(1))
      : cod
        ? readCoding(cod[Cod.style], cod.subarray(Cod.levels))
        : before?.coding;
    const quantization = qcc ?? qcd?.subarray(BODY) ?? before?.quantization;
    if (!coding || !quantization) throw damaged('has no quantization segment');
    if ((quantization[0] & 31) > EXPOUNDED) throw unsupported(NAME, 'the quantization styles of Part 2');
    if (rgn?.[0]) throw unsupported(NAME, 'the regions of interest of Part 2');
    return { coding, quantization, roiShift: rgn?.[1] ?? before?.roiShift ?? 0 };
  });
  const changes = all(Marker.POC).flatMap(readChanges);
  return { ...style, components, changes: changes.length > 0 || !inherited ? changes : inherited.changes };
}

/** The most bit-planes of a subband (E-2), and its step as a share of the samples' range (E-3 and E-5). */
export function quantizationOf(bytes: Uint8Array, resolution: number, kind: number): { planes: number; step: number } {
  const style = bytes[0] & 31;
  const index = style === DERIVED || resolution === 0 ? 0 : 3 * (resolution - 1) + kind;
  const at = 1 + (style === NO_QUANTIZATION ? index : 2 * index);
  if (at + Math.sign(style) >= bytes.length) throw damaged('has no quantization step for one of its subbands');
  const exponent = Math.max(0, (bytes[at] >> 3) - (style === DERIVED ? Math.max(0, resolution - 1) : 0));
  const mantissa = style === NO_QUANTIZATION ? 0 : ((bytes[at] & 7) << 8) | bytes[at + 1];
  return { planes: (bytes[0] >> 5) + exponent - 1, step: (1 + mantissa / 2048) / 2 ** exponent };
}

/** The contents of PPM or PPT segments, in the order of their indices. */
function packedHeaders(segments: readonly HeaderSegment[], wanted: number): Uint8Array[] {
  const found = segments.filter(({ marker }) => marker === wanted).map(({ bytes }) => bytes);
  return found.sort((a, b) => a[BODY] - b[BODY]).map((bytes) => bytes.subarray(BODY + 1));
}

/** The packet headers that the main header holds for each tile-part (A.7.4), if it holds any. */
function headersOfParts({ segments }: MainHeader): Uint8Array[] | undefined {
  const pieces = packedHeaders(segments, Marker.PPM);
  if (pieces.length === 0) return undefined;
  const bytes = joinBytes(pieces);
  const view = viewOf(bytes);
  const headers: Uint8Array[] = [];
  for (let at = 0; at < bytes.length; ) {
    const end = at + 4 + (at + 4 > bytes.length ? 0 : view.getUint32(at));
    if (end > bytes.length) throw malformed('packed packet header');
    headers.push(bytes.subarray(at + 4, end));
    at = end;
  }
  return headers;
}

/** Markers up to COM are those of Part 1 and Part 15, or are reserved and have no content. */
function checkMarkers(segments: readonly HeaderSegment[], { warn }: DecodeContext): void {
  refusePartTwo(segments);
  const unknown = segments.find(({ marker }) => marker > Marker.COM || (marker < Marker.CAP && marker >> 4 !== 0xff3));
  if (unknown) warn('stream-markers', `The JPEG 2000 stream has the unknown marker ${unknown.marker.toString(16)}`);
}

/** Gathers the tile-parts by tile. */
export function readTiles(header: MainHeader, { parts, cut }: TileParts, context: DecodeContext): CodedTile[] {
  const count = header.components.length;
  const main = readParameters(header.segments, count);
  const packed = headersOfParts(header);
  const tiles: { segments: HeaderSegment[]; packets: Uint8Array[]; headers: Uint8Array[] }[] = [];
  checkMarkers(header.segments, context);
  parts.forEach((part, i) => {
    const { segments, packets } = splitTilePart(part);
    const index = (part[BODY] << 8) | part[BODY + 1];
    tiles[index] ??= { segments: [], packets: [], headers: [] };
    const tile = tiles[index];
    checkMarkers(segments, context);
    if (part[PART_INDEX] !== tile.packets.length % 256) {
      context.warn('stream-markers', 'The JPEG 2000 stream has a tile-part that is repeated or out of order');
    }
    for (const segment of segments) tile.segments.push(segment);
    tile.packets.push(packets);
    for (const bytes of packed?.slice(i, i + 1) ?? packedHeaders(segments, Marker.PPT)) tile.headers.push(bytes);
  });
  return tiles.map(({ segments, packets, headers }, index) => ({
    index,
    parameters: segments.length > 0 ? readParameters(segments, count, main) : main,
    packets,
    headers: packed || headers.length > 0 ? headers : undefined,
    cut,
  }));
}
