// What decoding JPEG 2000 takes around either library: both wrappers are right only for a plain grid and sign.
import type { DecodeContext, DecodedSamples } from '../codec.js';
import {
  type Axis,
  Cod,
  damaged,
  type MainHeader,
  SIGNED_BIT,
  Siz,
  tilesAlong,
  viewOf,
} from '../jpeg-2000/codestream.js';
import { colorSpaceOf, FEW_PRECINCTS, findTileParts, NAME, openStream } from '../jpeg-2000/frame.js';
import { bytesFor, unsupported } from '../streams.js';

/** A checked codestream, ready for a wrapper. */
export interface Codestream {
  readonly header: MainHeader;
  readonly pieces: readonly Uint8Array[];
  readonly frame: Omit<DecodedSamples, 'bytes'>;
  readonly byteLength: number;
  readonly hasColorTransform: boolean;
  readonly hasSubsampledChroma: boolean;
}

/** The same tiles on a grid with one point per sample (T.800 B.2 and B.3). */
function sampleGrid(axis: Axis, step: number): Axis {
  const scale = (value: number): number => Math.ceil(value / step);
  const [extent, origin, tileOrigin] = [scale(axis.extent), scale(axis.origin), scale(axis.tileOrigin)];
  const isTiled = tilesAlong(axis) > 1;
  const scaled = { extent, origin, tileOrigin, tileSize: isTiled ? axis.tileSize / step : extent - tileOrigin };
  if (extent === origin) throw damaged('has no samples');
  if (!Number.isInteger(scaled.tileSize) || tilesAlong(scaled) !== tilesAlong(axis)) {
    throw unsupported(NAME, 'tiles that do not line up with subsampled components');
  }
  return scaled;
}

/** Whether the components are 4:2:2 or 4:2:0. Throws for any other difference between them. */
function checkComponents({ components }: MainHeader): boolean {
  const [{ precision, signed, steps }] = components;
  if (precision > 16) throw unsupported(NAME, `${precision}-bit samples`);
  if (components.some((other) => other.precision !== precision || other.signed !== signed)) {
    throw unsupported(NAME, 'components that differ in precision or sign');
  }
  const sampling = components.map((other) => `${other.steps[0] / steps[0]}x${other.steps[1] / steps[1]}`);
  if (sampling.every((ratio) => ratio === '1x1')) return false;
  if (!signed && /^1x1,(2x[12]),\1$/.test(sampling.join())) return true;
  throw unsupported(NAME, `components sampled as ${sampling.slice(0, 4).join(', ')}`);
}

/** The codecs make room for every precinct at once, though each needs a packet of a byte or more. */
function checkPrecincts({ codingStyle }: MainHeader, rows: number, columns: number, streamLength: number): void {
  if ((codingStyle[Cod.style] & 1) === 0) return;
  const levels = codingStyle[Cod.levels];
  const count = codingStyle
    .subarray(Cod.precincts)
    .reduce((sum, size, i) => sum + (rows * columns) / 2 ** (2 * (levels - i) + (size >> 4) + (size & 15)), 0);
  if (count > Math.max(FEW_PRECINCTS, streamLength)) throw damaged('is too short for the precincts that it declares');
}

/** Both wrappers clamp bytes at 0, so these are decoded as unsigned, which only adds half the range (T.800 G.1). */
const isSignedByte = ({ signed, precision }: Codestream['frame']): boolean => signed === true && precision <= 8;

function plainSiz(stream: Uint8Array, header: MainHeader, axes: readonly Axis[], dropSign: boolean): Uint8Array {
  const siz = new Uint8Array(stream.subarray(0, header.sizEnd));
  const view = viewOf(siz);
  axes.forEach((axis, i) => {
    for (const field of ['extent', 'origin', 'tileSize', 'tileOrigin'] as const)
      view.setUint32(Siz[field] + 4 * i, axis[field]);
  });
  const [across, down] = header.components[0].steps;
  for (let at = Siz.components; at < siz.length; at += 3) {
    if (dropSign) siz[at] &= ~SIGNED_BIT;
    siz[at + 1] /= across;
    siz[at + 2] /= down;
  }
  return siz;
}

/** Checks a frame's stream, and mends what a wrapper would stumble on. */
export function openCodestream(wrapped: Uint8Array, context: DecodeContext): Codestream {
  const { stream, header } = openStream(wrapped, context);
  const hasSubsampledChroma = checkComponents(header);
  const [{ precision, signed, steps }] = header.components;
  const axes = header.axes.map((axis, i) => sampleGrid(axis, steps[i]));
  const [columns, rows] = axes.map(({ extent, origin }) => extent - origin);
  const samplesPerPixel = header.components.length;
  const bytesPerSample = bytesFor(precision);
  const byteLength = rows * columns * samplesPerPixel * bytesPerSample;
  context.checkSize(byteLength);
  checkPrecincts(header, rows, columns, stream.length);
  const { end } = findTileParts(stream, header, context);

  const hasColorTransform = samplesPerPixel >= 3 && header.codingStyle[Cod.transform] !== 0;
  const coded = colorSpaceOf(samplesPerPixel, hasColorTransform, hasSubsampledChroma, context);
  // OpenJPEG's wrapper takes subsampled components for YCbCr, and converts them.
  const photometric = hasSubsampledChroma ? 'RGB' : coded;
  const frame = { rows, columns, samplesPerPixel, bytesPerSample, precision, signed, photometric };
  const siz = plainSiz(stream, header, axes, isSignedByte(frame));
  const pieces = [siz, stream.subarray(header.sizEnd, end), Uint8Array.of(0xff, 0xd9)];
  return { header, pieces, frame, byteLength, hasColorTransform, hasSubsampledChroma };
}

/** The frame, from the bytes that a wrapper made of `pieces`. */
export function finishFrame({ frame }: Codestream, bytes: Uint8Array): DecodedSamples {
  if (isSignedByte(frame)) {
    const half = 2 ** (frame.precision - 1);
    for (let i = 0; i < bytes.length; i++) bytes[i] -= half;
  }
  return { ...frame, bytes };
}
