// What a stream says of its frame, for our decoder and the packaged ones alike.
import { TransferSyntax } from '../../../standard/transfer-syntax.js';
import type { DecodeContext } from '../codec.js';
import { plainColorSpace, unsupported } from '../streams.js';
import {
  damaged,
  type HeaderSegment,
  type MainHeader,
  readMainHeader,
  readTileParts,
  type TileParts,
  unwrap,
} from './codestream.js';

export const NAME = 'JPEG 2000';
/** Few enough precincts to cost nothing, whatever the stream's length. */
export const FEW_PRECINCTS = 4096;

/** The Part 2 syntaxes decode where their streams use nothing from Part 2. */
export const JPEG_2000_SYNTAXES: readonly string[] = [
  TransferSyntax['jpeg-2000-lossless'],
  TransferSyntax['jpeg-2000'],
  TransferSyntax['jpeg-2000-multicomponent-lossless'],
  TransferSyntax['jpeg-2000-multicomponent'],
];

export const HTJ2K_SYNTAXES: readonly string[] = [
  TransferSyntax['htj2k-lossless'],
  TransferSyntax['htj2k-lossless-rpcl'],
  TransferSyntax.htj2k,
];

/** Throws for the segments from DCO to ATK (T.801 A.3). To skip them would give other pixels. */
export function refusePartTwo(segments: readonly HeaderSegment[]): void {
  if (segments.some(({ marker }) => marker >= 0xff70 && marker <= 0xff79)) {
    throw unsupported(NAME, 'the transforms of Part 2');
  }
}

/** The codestream of a frame, and its main header. */
export function openStream(wrapped: Uint8Array, { warn }: DecodeContext): { stream: Uint8Array; header: MainHeader } {
  const stream = unwrap(wrapped);
  if (stream === undefined) throw damaged('does not begin with a codestream or a JP2 file that holds one');
  if (stream.length < wrapped.length) warn('stream-format', 'The JPEG 2000 stream is wrapped in a JP2 file');
  const header = readMainHeader(stream);
  refusePartTwo(header.segments);
  return { stream, header };
}

/** The tile-parts, with a warning if no end marker follows them. */
export function findTileParts(
  stream: Uint8Array,
  header: MainHeader,
  { warn }: DecodeContext,
  mayBeCut = false,
): TileParts {
  const found = readTileParts(stream, header, mayBeCut);
  if (!found.hasEndMarker && !found.cut) warn('stream-markers', 'The JPEG 2000 stream has no end marker');
  return found;
}

/** The transform flag decides: with it the decoder gives RGB, and without it the samples are as they were given. */
export function colorSpaceOf(
  count: number,
  hasTransform: boolean,
  isSubsampled: boolean,
  context: DecodeContext,
): string {
  if (count !== 3) return plainColorSpace(count, context);
  const { photometric, samplesPerPixel } = context.format;
  const choose = (space: string, finding: string): string => {
    context.warn('stream-color', `Photometric Interpretation is ${photometric}, but the JPEG 2000 stream ${finding}`);
    return space;
  };
  const namesTransform = photometric === 'YBR_RCT' || photometric === 'YBR_ICT';
  const isYbr = photometric === 'YBR_FULL' || photometric === 'YBR_FULL_422';
  if (isSubsampled) return isYbr ? 'YBR_FULL' : choose('YBR_FULL', 'is subsampled; it was read as YCbCr');
  if (hasTransform) return namesTransform ? 'RGB' : choose('RGB', 'has a color transform, which gives RGB');
  if (photometric === 'YBR_ICT') return choose('YBR_FULL', 'has no color transform; it was read as luma and chroma');
  if (isYbr) return 'YBR_FULL';
  // The reversible transform's chroma needs an extra bit, so such samples cannot have been stored as they are.
  if (photometric === 'YBR_RCT') return choose('RGB', 'has no color transform; it was read as RGB');
  return samplesPerPixel === 3 ? photometric : choose('RGB', 'has three components');
}
