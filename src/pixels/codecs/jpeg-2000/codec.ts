// Our own decoder of JPEG 2000 and HTJ2K: decides what to make of a stream's components, and how much of them to decode.
import type { Codec, DecodeContext, DecodedSamples } from '../codec.js';
import { bytesFor, unsupported } from '../streams.js';
import { type Area, heightOf, isEmpty, subsample, widthOf } from './area.js';
import { colorOrder, opacityChannel, type Palette, readPalette } from './boxes.js';
import { applyPalette, coveringArea, spreadChannel } from './channels.js';
import { type Component, damaged, type MainHeader, peekHeader } from './codestream.js';
import { colorSpaceOf, findTileParts, HTJ2K_SYNTAXES, JPEG_2000_SYNTAXES, NAME, openStream } from './frame.js';
import type { Raster } from './output.js';
import { type CodedTile, readTiles } from './parameters.js';
import { countOf, imageArea } from './tile.js';
import { decodeTiles } from './tiles.js';

const MOST_COMPONENTS = 4;
const MOST_BITS = 30;
/** That of Rows and Columns. Memory follows the width, so it needs a bound of its own. */
const LONGEST_SIDE = 65535;

/** The spacing of pixels on the reference grid: that of the finest component. */
function pixelSteps({ components }: MainHeader): number[] {
  return [0, 1].map((axis) => components.reduce((least, { steps }) => Math.min(least, steps[axis]), 255));
}

function areaOf(header: MainHeader, [across, down]: readonly number[], reduce: number): Area {
  return subsample(imageArea(header), across * 2 ** reduce, down * 2 ** reduce);
}

/** What this decoder leaves to the packaged ones, or undefined. */
function obstacleIn(header: MainHeader): string | undefined {
  const area = areaOf(header, pixelSteps(header), 0);
  if (header.components.length > MOST_COMPONENTS) return `${header.components.length} components`;
  return Math.max(widthOf(area), heightOf(area)) > LONGEST_SIDE
    ? `a side of more than ${LONGEST_SIDE} pixels`
    : undefined;
}

function checkLabel({ isHighThroughput }: MainHeader, { transferSyntax, warn }: DecodeContext): void {
  if (!(isHighThroughput ? JPEG_2000_SYNTAXES : HTJ2K_SYNTAXES).includes(transferSyntax)) return;
  const [label, found] = isHighThroughput ? [NAME, 'HTJ2K'] : ['HTJ2K', NAME];
  warn('stream-format', `labeled ${label}, but the stream is ${found}`);
}

/** The channels of `count` that are not opacity: one more than the header's gray or color is. */
function colorChannels(count: number, file: Uint8Array | undefined, { format, warn }: DecodeContext): number[] {
  const all = Array.from({ length: count }, (_, i) => i);
  if (count !== format.samplesPerPixel + 1 || count % 2 !== 0) return all;
  warn('stream-size', `The JPEG 2000 stream has ${count} components; the one for opacity was dropped`);
  const opacity = Math.min((file && opacityChannel(file)) ?? count, count - 1);
  return all.filter((channel) => channel !== opacity);
}

/** The channels to keep, of `count`, in the order of their colors. */
function keptChannels(count: number, file: Uint8Array | undefined, context: DecodeContext): number[] {
  const kept = colorChannels(count, file, context);
  const order = file && colorOrder(file);
  return order?.length === kept.length && kept.every((channel) => order.includes(channel)) ? order : kept;
}

/** The palette to apply. Indices stay as they are if the dataset has a palette for them. */
function paletteOf(file: Uint8Array | undefined, context: DecodeContext): Palette | undefined {
  const palette = file && context.format.photometric !== 'PALETTE COLOR' ? readPalette(file) : undefined;
  return (
    palette && {
      ...palette,
      channels: keptChannels(palette.channels.length, file, context).map((i) => palette.channels[i]),
    }
  );
}

function checkComponents(header: MainHeader, kept: readonly Component[]): void {
  const [{ precision, signed }] = kept;
  if (precision > MOST_BITS) throw unsupported(NAME, `${precision}-bit samples`);
  if (kept.some((other) => other.precision !== precision || other.signed !== signed)) {
    throw unsupported(NAME, 'components that differ in precision or sign');
  }
  if (kept.some(({ steps }) => isEmpty(areaOf(header, steps, 0)))) throw damaged('has no samples');
}

/** Levels can be skipped only where samples are quantities: not indices, nor bits that the header reads otherwise. */
function isAsStated({ precision, signed }: Component, { format }: DecodeContext): boolean {
  return signed === format.signed && (precision === format.bitsStored || precision !== format.bitsAllocated);
}

/** The most halvings, up to those wanted, that every tile has levels for and that round the size up as promised. */
function halvingsOf(header: MainHeader, tiles: readonly CodedTile[], wanted: number): number {
  let reduce = wanted;
  for (const { parameters } of tiles)
    for (const { coding } of parameters.components) reduce = Math.min(reduce, coding.levels);
  const steps = pixelSteps(header);
  const whole = areaOf(header, steps, 0);
  // An image that does not start at the origin can lose a row or a column more.
  const isRoundedUp = (halvings: number): boolean =>
    [widthOf, heightOf].every(
      (side) => side(areaOf(header, steps, halvings)) === Math.ceil(side(whole) / 2 ** halvings),
    ) && header.components.every((component) => !isEmpty(areaOf(header, component.steps, halvings)));
  while (reduce > 0 && !isRoundedUp(reduce)) reduce--;
  return reduce;
}

/** The region that the caller wants, if it lies in the area. */
function regionIn(area: Area, { region }: DecodeContext): Area | undefined {
  if (!region) return undefined;
  const { x, y, width, height } = region;
  const isInside = x >= 0 && y >= 0 && x + width <= widthOf(area) && y + height <= heightOf(area);
  if (!isInside || width < 1 || height < 1 || ![x, y, width, height].every(Number.isInteger)) return undefined;
  return { x0: area.x0 + x, y0: area.y0 + y, x1: area.x0 + x + width, y1: area.y0 + y + height };
}

/** Decodes each component on its own grid, and repeats its samples. */
function decodeSubsampled(header: MainHeader, pixels: Raster, reduce: number, fill: (rasters: Raster[]) => void): void {
  const finest = pixelSteps(header);
  const { precision } = header.components[pixels.components[0]];
  const ratios = header.components.map(({ steps }) => steps.map((step, axis) => step / finest[axis]));
  const planes = pixels.components.map((component): Raster => {
    const area = coveringArea(
      pixels.area,
      areaOf(header, header.components[component].steps, reduce),
      ratios[component],
    );
    return { components: [component], area, bytes: new Uint8Array(countOf(area) * bytesFor(precision)) };
  });
  fill(planes);
  for (const [i, plane] of planes.entries()) spreadChannel(plane, ratios[plane.components[0]], pixels, i, precision);
}

function decode(wrapped: Uint8Array, context: DecodeContext): DecodedSamples {
  const { stream, header } = openStream(wrapped, context);
  const obstacle = obstacleIn(header);
  if (obstacle) throw unsupported(NAME, obstacle);
  checkLabel(header, context);
  const file = stream.length < wrapped.length ? wrapped : undefined;
  const palette = paletteOf(file, context);
  const components = palette ? [0] : keptChannels(header.components.length, file, context);
  const kept = components.map((i) => header.components[i]);
  checkComponents(header, kept);
  const { precision, signed } = palette ?? kept[0];
  const [samplesPerPixel, bytesPerSample] = [palette?.channels.length ?? kept.length, bytesFor(precision)];
  const steps = pixelSteps(header);
  const whole = areaOf(header, steps, 0);
  context.checkSize(countOf(whole) * samplesPerPixel * bytesPerSample);

  // The coarser levels may be whole in a stream that has only begun to arrive.
  const tileParts = findTileParts(stream, header, context, Boolean(context.reduce));
  const tiles = readTiles(header, tileParts, context);
  const isSubsampled = kept.some((component) => `${component.steps}` !== `${steps}`);
  const hasTransform = kept.length >= 3 && tiles.some(({ parameters }) => parameters.hasColorTransform);
  const photometric = colorSpaceOf(samplesPerPixel, hasTransform, isSubsampled && !palette, context);
  const reduce = palette || !isAsStated(kept[0], context) ? 0 : halvingsOf(header, tiles, context.reduce ?? 0);
  const reduced = areaOf(header, steps, reduce);
  const region = reduce === (context.reduce ?? 0) ? regionIn(reduced, context) : undefined;
  const area = region ?? reduced;
  const bytes = context.allocate(countOf(area) * samplesPerPixel * bytesPerSample);

  const raster = {
    components,
    area,
    bytes: palette ? new Uint8Array(countOf(area) * bytesFor(kept[0].precision)) : bytes,
  };
  const fill = (rasters: Raster[]): void => decodeTiles(tiles, header, stream.length, rasters, reduce, context);
  if (isSubsampled) decodeSubsampled(header, raster, reduce, fill);
  else fill([raster]);
  if (tileParts.cut) context.warn('truncated', `The JPEG 2000 stream ${tileParts.cut}, after all that was needed`);
  if (palette) applyPalette(raster.bytes, kept[0].precision, palette, bytes);
  const part = { rows: heightOf(whole), columns: widthOf(whole), reduce, cropped: region !== undefined };
  return {
    bytes,
    rows: heightOf(area),
    columns: widthOf(area),
    samplesPerPixel,
    bytesPerSample,
    precision,
    signed,
    photometric,
    part,
  };
}

export const jpeg2000Codec = {
  name: 'jpeg-2000',
  decodes: [...JPEG_2000_SYNTAXES, ...HTJ2K_SYNTAXES],
  recognizes(stream) {
    const header = peekHeader(stream);
    return header !== undefined && obstacleIn(header) === undefined;
  },
  decode,
} satisfies Codec;
