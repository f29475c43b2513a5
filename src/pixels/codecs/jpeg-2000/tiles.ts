// Decodes the tiles that are needed, and puts their samples in place.
import { DicomError } from '../../../base/dicom-error.js';
import { jpeg2000Kernel, strideOf, Workspace } from '../../../wasm/jpeg-2000.js';
import { BUFFERS } from '../../../wasm/jpeg-2000-layout.js';
import type { DecodeContext } from '../codec.js';
import { damaged, type MainHeader } from '../packaged/codestream.js';
import { type Area, heightOf, intersect, isEmpty, subsample, widthOf } from './area.js';
import type { Rows } from './band-rows.js';
import { FEW_PRECINCTS } from './frame.js';
import { Packets } from './packets.js';
import type { CodedTile, Parameters } from './parameters.js';
import { listPrecincts } from './progression.js';
import { synthesize } from './synthesis.js';
import { countOf, divideTile, type Resolution, tileArea } from './tile.js';

/** Each is an object while its tile is decoded. */
const MOST_PRECINCTS_IN_TILE = 2 ** 20;
/** Each change of progression looks at every precinct of its tile. This many looks are allowed for each byte. */
const LOOKS_PER_BYTE = 64;

/** Where the samples of some components go. They share their sampling, precision and sign. */
export interface Raster {
  readonly components: readonly number[];
  /** On the grid of the components, after the halvings. */
  readonly area: Area;
  readonly bytes: Uint8Array;
}

/** The bytes of a sample. */
export const sizeOfSample = (precision: number): number => (precision > 16 ? 4 : precision > 8 ? 2 : 1);

/** The components that a raster is made from: the color transform needs all of the first three. */
function sourcesOf({ components }: Raster, { hasColorTransform, components: all }: Parameters): readonly number[] {
  const isTransformed = hasColorTransform && all.length >= 3 && components.some((component) => component < 3);
  return isTransformed ? [...new Set([0, 1, 2, ...components])] : components;
}

function hasColorTransform(sources: readonly number[], header: MainHeader, parameters: Parameters): boolean {
  if (!parameters.hasColorTransform || sources.length < 3) return false;
  const traits = (i: number): string => `${header.components[i].steps} ${parameters.components[i].coding.isReversible}`;
  if (traits(0) === traits(1) && traits(0) === traits(2)) return true;
  throw damaged('has a color transform of components that differ in sampling or in wavelet');
}

/** Pulls the rows of an area through the color transform, and copies them out as pixels. */
function writeRows(
  rows: readonly Rows[],
  area: Area,
  raster: Raster,
  header: MainHeader,
  parameters: Parameters,
  workspace: Workspace,
): void {
  const { exports, scratch } = workspace;
  const { components, bytes } = raster;
  const sources = sourcesOf(raster, parameters);
  const isTransformed = hasColorTransform(sources, header, parameters);
  const isFloat = parameters.components.map(({ coding }) => !coding.isReversible);
  const invertColor = isFloat[0] ? exports.invertIrreversibleColor : exports.invertReversibleColor;
  const { precision, signed } = header.components[components[0]];
  const [width, size] = [widthOf(area), sizeOfSample(precision)];
  const stride = strideOf(width);
  const [colors, planes] = [workspace.addRows(3, stride), workspace.addRows(components.length, stride)];
  const pixels = components.length > 1 ? workspace.addRows(components.length, stride) : planes;
  const pixelSize = size * components.length;
  const rowSize = widthOf(raster.area) * pixelSize;
  const addresses = header.components.map(() => 0);
  let to = (area.y0 - raster.area.y0) * rowSize + (area.x0 - raster.area.x0) * pixelSize;
  for (let y = heightOf(area); y > 0; y--, to += rowSize) {
    for (let i = 0; i < rows.length; i++) addresses[sources[i]] = rows[i].next();
    if (isTransformed) {
      invertColor(addresses[0], addresses[1], addresses[2], colors, stride, width);
      for (let i = 0; i < 3; i++) addresses[i] = colors + i * stride;
    }
    for (let i = 0; i < components.length; i++) {
      exports.packSamples(
        addresses[components[i]],
        planes + i * stride,
        width,
        precision,
        signed,
        isFloat[components[i]],
      );
    }
    if (components.length > 1) exports.interleave(planes, stride, components.length, size, pixels, width);
    bytes.set(scratch.heap.subarray(pixels, pixels + width * pixelSize), to);
  }
}

/** Refuses tiles that would cost far more than the stream's length, since each precinct needs a byte or more. */
function precinctCheck(streamLength: number): (components: readonly Resolution[][], parameters: Parameters) => void {
  const allowed = Math.max(FEW_PRECINCTS, streamLength);
  let [total, looks] = [0, 0];
  return (components, { changes }) => {
    const count = components.flat().reduce((sum, { precincts }) => sum + countOf(precincts), 0);
    total += count;
    looks += (count + 1) * changes.length;
    if (total > allowed) throw damaged('is too short for the precincts that it declares');
    if (count > MOST_PRECINCTS_IN_TILE || looks > LOOKS_PER_BYTE * allowed) {
      throw new DicomError('limit-exceeded', 'The JPEG 2000 stream has too many precincts or changes of progression');
    }
  };
}

/** Fills the rasters, leaving out the `reduce` finest levels. */
export function decodeTiles(
  tiles: readonly CodedTile[],
  header: MainHeader,
  streamLength: number,
  rasters: readonly Raster[],
  reduce: number,
  context: DecodeContext,
): void {
  const checkPrecincts = precinctCheck(streamLength);
  jpeg2000Kernel.use(BUFFERS, (scratch) => {
    for (const tile of tiles) {
      const { parameters } = tile;
      const area = tileArea(header, tile.index);
      const shares = rasters.map((raster) => {
        const [across, down] = header.components[raster.components[0]].steps;
        return intersect(subsample(area, across * 2 ** reduce, down * 2 ** reduce), raster.area);
      });
      if (shares.every(isEmpty)) continue;
      const components = divideTile(area, header, parameters);
      checkPrecincts(components, parameters);
      const kept = components.map((resolutions) => resolutions.slice(0, resolutions.length - reduce));
      const packets = new Packets(tile, context);
      packets.read(listPrecincts(area, components), ({ component, resolution }) => resolution < kept[component].length);
      rasters.forEach((raster, i) => {
        if (isEmpty(shares[i])) return;
        const workspace = new Workspace(scratch);
        const sources = sourcesOf(raster, parameters);
        hasColorTransform(sources, header, parameters);
        const rows = sources.map((component) => synthesize(kept[component], shares[i], packets, workspace));
        writeRows(rows, shares[i], raster, header, parameters, workspace);
      });
    }
  });
}
