// The division of a tile into components, resolutions, subbands, precincts and code-blocks (T.800 B.3 to B.7).
import { HH, HL, LH, LL } from '../../../wasm/jpeg-2000-layout.js';
import { type Area, cellsOver, heightOf, intersect, subbandOf, subsample, widthOf } from './area.js';
import { type MainHeader, tilesAlong } from './codestream.js';
import { type ComponentParameters, type Parameters, quantizationOf } from './parameters.js';

/** Precincts of 2^15 by 2^15, where none are stated. */
const LARGEST_PRECINCTS = 0xff;

export interface Band {
  /** LL, HL, LH or HH. */
  readonly kind: number;
  readonly area: Area;
  /** The code-blocks, in columns and rows of their partition. */
  readonly blocks: Area;
  readonly blockWidth: number;
  readonly blockHeight: number;
  /** How many blocks make a whole precinct. */
  readonly precinctColumns: number;
  readonly precinctRows: number;
  readonly blockStyle: number;
  /** With those that a region of interest adds. */
  readonly planes: number;
  /** Without the gain of the subband, which the wavelet transform applies. 0 if the transform is reversible. */
  readonly step: number;
  readonly roiShift: number;
  /** Where the records of the blocks start, or 0 while no packet has named any. */
  records: number;
}

export interface Resolution {
  readonly area: Area;
  /** In columns and rows of their partition. */
  readonly precincts: Area;
  /** The size of a precinct on the reference grid. */
  readonly precinctSpan: readonly [number, number];
  readonly bands: readonly Band[];
}

export function imageArea({ axes: [across, down] }: MainHeader): Area {
  return { x0: across.origin, y0: down.origin, x1: across.extent, y1: down.extent };
}

/** Equations B-7 to B-10. */
export function tileArea(header: MainHeader, index: number): Area {
  const [across, down] = header.axes;
  const x0 = across.tileOrigin + (index % tilesAlong(across)) * across.tileSize;
  const y0 = down.tileOrigin + Math.floor(index / tilesAlong(across)) * down.tileSize;
  return intersect({ x0, y0, x1: x0 + across.tileSize, y1: y0 + down.tileSize }, imageArea(header));
}

export const countOf = (cells: Area): number => widthOf(cells) * heightOf(cells);

function bandOf(kind: number, whole: Area, index: number, component: ComponentParameters, precision: number): Band {
  const { coding, quantization, roiShift } = component;
  const area = kind === LL ? whole : subbandOf(whole, kind);
  const size = coding.precincts?.[index] ?? LARGEST_PRECINCTS;
  const halving = kind === LL ? 0 : 1;
  const precinctWidth = 1 << ((size & 15) - halving);
  const precinctHeight = 1 << ((size >> 4) - halving);
  const blockWidth = Math.min(1 << coding.blockWidth, precinctWidth);
  const blockHeight = Math.min(1 << coding.blockHeight, precinctHeight);
  const { planes, step } = quantizationOf(quantization, index, kind);
  return {
    kind,
    area,
    blocks: cellsOver(area, blockWidth, blockHeight),
    blockWidth,
    blockHeight,
    precinctColumns: precinctWidth / blockWidth,
    precinctRows: precinctHeight / blockHeight,
    blockStyle: coding.blockStyle,
    planes: planes + roiShift,
    step: coding.isReversible ? 0 : step * 2 ** precision,
    roiShift,
    records: 0,
  };
}

/** For each component, its resolutions from the lowest. */
export function divideTile(area: Area, header: MainHeader, parameters: Parameters): Resolution[][] {
  return header.components.map(({ steps, precision }, i) => {
    const component = parameters.components[i];
    const { levels, precincts } = component.coding;
    return Array.from({ length: levels + 1 }, (_, index): Resolution => {
      const across = steps[0] * 2 ** (levels - index);
      const down = steps[1] * 2 ** (levels - index);
      const size = precincts?.[index] ?? LARGEST_PRECINCTS;
      const [width, height] = [1 << (size & 15), 1 << (size >> 4)];
      const own = subsample(area, across, down);
      const bands = (index === 0 ? [LL] : [HL, LH, HH]).map((kind) => bandOf(kind, own, index, component, precision));
      return {
        area: own,
        precincts: cellsOver(own, width, height),
        precinctSpan: [width * across, height * down],
        bands,
      };
    });
  });
}
