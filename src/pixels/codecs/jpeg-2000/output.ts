// The last steps of decoding a tile: the color transform and the level shift (T.800 annex G), and the copy out.
import { strideOf, type Workspace } from '../../../wasm/jpeg-2000.js';
import { bytesFor } from '../streams.js';
import { type Area, heightOf, widthOf } from './area.js';
import type { Rows } from './band-rows.js';
import { damaged, type MainHeader } from './codestream.js';
import type { Parameters } from './parameters.js';

/** Rows that follow each other in the frame are copied out together, about this many bytes at a time. */
const COPY_SIZE = 8192;

/** Where the samples of some components go. They share their sampling, precision and sign. */
export interface Raster {
  readonly components: readonly number[];
  /** On the grid of the components, after the halvings. */
  readonly area: Area;
  readonly bytes: Uint8Array;
}

/** The part of a raster that one tile fills. */
export interface Share {
  readonly raster: Raster;
  readonly area: Area;
  readonly header: MainHeader;
  readonly parameters: Parameters;
}

function needsColorTransform({ raster, header: { components }, parameters }: Share): boolean {
  if (!parameters.hasColorTransform || components.length < 3 || raster.components[0] >= 3) return false;
  const traits = (i: number): string => `${components[i].steps} ${parameters.components[i].coding.isReversible}`;
  if (traits(0) === traits(1) && traits(0) === traits(2)) return true;
  throw damaged('has a color transform of components that differ in sampling or in wavelet');
}

/** Gives a function that writes the next row of pixels at an address. `rowsOf` gives the rows of a component. */
function pixelWriter(share: Share, rowsOf: (component: number) => Rows, workspace: Workspace): (to: number) => void {
  const { exports } = workspace;
  const { components } = share.raster;
  const isTransformed = needsColorTransform(share);
  const sources = isTransformed ? [...new Set([0, 1, 2, ...components])] : components;
  const rows = sources.map(rowsOf);
  const isFloat = share.parameters.components.map(({ coding }) => !coding.isReversible);
  const invertColor = isFloat[0] ? exports.invertIrreversibleColor : exports.invertReversibleColor;
  const { precision, signed } = share.header.components[components[0]];
  const width = widthOf(share.area) | 0;
  const stride = strideOf(width);
  const colors = workspace.addRows(3, stride);
  const planes = workspace.addRows(components.length, stride);
  const addresses = isFloat.map(() => 0);
  return (to) => {
    for (let i = 0; i < rows.length; i++) addresses[sources[i]] = rows[i].next();
    if (isTransformed) {
      invertColor(addresses[0], addresses[1], addresses[2], colors, stride, width);
      for (let i = 0; i < 3; i++) addresses[i] = colors + i * stride;
    }
    for (let i = 0; i < components.length; i++) {
      const target = components.length > 1 ? planes + i * stride : to;
      exports.packSamples(addresses[components[i]], target, width, precision, signed, isFloat[components[i]]);
    }
    if (components.length > 1) exports.interleave(planes, stride, components.length, bytesFor(precision), to, width);
  };
}

/** Pulls the rows of a share through the kernel, and copies them into its raster. */
export function writeShare(share: Share, rowsOf: (component: number) => Rows, workspace: Workspace): void {
  const { raster, area, header } = share;
  const writeRow = pixelWriter(share, rowsOf, workspace);
  const pixelSize = raster.components.length * bytesFor(header.components[raster.components[0]].precision);
  const [rowSize, pitch] = [widthOf(area) * pixelSize, widthOf(raster.area) * pixelSize];
  const batch = rowSize === pitch ? Math.ceil(COPY_SIZE / rowSize) : 1;
  const pixels = workspace.addRows(1, strideOf((batch * rowSize) / 4));
  const start = (area.y0 - raster.area.y0) * pitch + (area.x0 - raster.area.x0) * pixelSize;
  for (let y = 0; y < heightOf(area); y += batch) {
    const end = pixels + Math.min(batch, heightOf(area) - y) * rowSize;
    for (let to = pixels; to < end; to += rowSize) writeRow(to);
    raster.bytes.set(workspace.scratch.heap.subarray(pixels, end), start + y * pitch);
  }
}
