// Where a DCT frame's components lie in the kernel's memory, and how they become interleaved pixels.
import type { BufferPlan, DctExports } from '../../../wasm/jpeg.js';
import type { Scratch } from '../../../wasm/kernel.js';
import { sampleSize } from './frame.js';
import { type JpegHeader, Marker } from './markers.js';

/** Bytes across a block of 16-bit samples. */
export const BLOCK_WIDTH = 16;
/** Bytes in a block of 16-bit coefficients. */
export const BLOCK_SIZE = 128;

/** One component, padded to whole minimum coded units. */
export interface Plane {
  readonly horizontalSampling: number;
  readonly verticalSampling: number;
  /** Its size in samples, without the padding. */
  readonly columns: number;
  readonly rows: number;
  /** Its size in blocks, with the padding. */
  readonly blocksAcross: number;
  readonly blocksDown: number;
  readonly samples: number;
  /** Only the progressive process keeps coefficients. */
  readonly coefficients: number;
  /** Room for one row at full resolution. */
  readonly fullRow: number;
}

/** The buffers of a DCT frame. */
export class Planes {
  readonly planes: readonly Plane[];
  /** The frame's size in minimum coded units. */
  readonly unitsAcross: number;
  readonly unitsDown: number;
  private readonly maxHorizontal: number;
  private readonly maxVertical: number;
  private readonly blendedRow: number;
  private readonly pixels: number;

  constructor(
    private readonly frame: JpegHeader,
    plan: BufferPlan,
  ) {
    const { rows, columns, marker } = frame;
    // A lone component is never interleaved, so its sampling factors mean nothing.
    const components =
      frame.components.length > 1 ? frame.components : [{ horizontalSampling: 1, verticalSampling: 1 }];
    this.maxHorizontal = Math.max(...components.map((component) => component.horizontalSampling));
    this.maxVertical = Math.max(...components.map((component) => component.verticalSampling));
    this.unitsAcross = Math.ceil(columns / (8 * this.maxHorizontal));
    this.unitsDown = Math.ceil(rows / (8 * this.maxVertical));
    this.planes = components.map(({ horizontalSampling, verticalSampling }) => {
      const blocksAcross = this.unitsAcross * horizontalSampling;
      const blocksDown = this.unitsDown * verticalSampling;
      const size = blocksAcross * blocksDown * BLOCK_SIZE;
      return {
        horizontalSampling,
        verticalSampling,
        columns: Math.ceil((columns * horizontalSampling) / this.maxHorizontal),
        rows: Math.ceil((rows * verticalSampling) / this.maxVertical),
        blocksAcross,
        blocksDown,
        samples: plan.add(size),
        coefficients: marker === Marker.SOF2 ? plan.add(size) : 0,
        fullRow: plan.add(columns * 2),
      };
    });
    this.blendedRow = plan.add(columns * 2);
    // The last row is 16 bits wide until it is narrowed.
    const pixelsSize = columns * components.length * (rows * sampleSize(frame) + 1);
    this.pixels = components.length > 1 ? plan.add(pixelsSize) : this.planes[0].samples;
  }

  /** The fewest blocks that the scans can hold. */
  get blockCount(): number {
    return this.planes.reduce((sum, { rows, columns }) => sum + Math.ceil(rows / 8) * Math.ceil(columns / 8), 0);
  }

  /** Makes the frame's pixels from the planes, and returns their address. */
  assemble({ exports, heap }: Scratch<DctExports>): number {
    const { frame, planes, pixels } = this;
    const { rows, columns } = frame;
    const depth = planes.length;
    const isNarrow = sampleSize(frame) === 1;
    if (depth === 1) {
      const stride = planes[0].blocksAcross * BLOCK_WIDTH;
      for (let row = 1; row < rows && stride !== columns * 2; row++) {
        heap.copyWithin(pixels + row * columns * 2, pixels + row * stride, pixels + row * stride + columns * 2);
      }
      if (isNarrow) exports.narrow(pixels, pixels, rows * columns);
      return pixels;
    }
    for (let row = 0; row < rows; row++) {
      const to = pixels + row * columns * depth * sampleSize(frame);
      const sources = planes.map((plane) => this.upsample(exports, plane, row));
      if (depth === 3) exports.interleaveThree(sources[0], sources[1], sources[2], to, columns);
      else for (let i = 0; i < depth; i++) exports.copyComponent(sources[i], 2, to + i * 2, depth * 2, columns);
      if (isNarrow) exports.narrow(to, to, columns * depth);
    }
    return pixels;
  }

  /** The address of a plane's row at full resolution. Which ratios are interpolated follows libjpeg-turbo. */
  private upsample(exports: DctExports, plane: Plane, row: number): number {
    const { maxHorizontal, maxVertical, blendedRow } = this;
    const { horizontalSampling, verticalSampling, columns, fullRow } = plane;
    const across = maxHorizontal / horizontalSampling;
    const down = maxVertical / verticalSampling;
    const stride = plane.blocksAcross * BLOCK_WIDTH;
    const nearRow = Math.floor((row * verticalSampling) / maxVertical);
    const near = plane.samples + nearRow * stride;
    const farRow = down === 2 ? Math.min(Math.max(nearRow + (row % 2) * 2 - 1, 0), plane.rows - 1) : nearRow;
    const far = plane.samples + farRow * stride;
    if (across === 1) {
      if (down !== 2) return near;
      exports.blendRows(near, far, fullRow, columns);
      exports.scaleRow(fullRow, columns, 1 + (row % 2));
    } else if (across === 2 && (down === 1 || down === 2) && columns > 2) {
      exports.blendRows(near, far, blendedRow, columns);
      exports.doubleRow(blendedRow, fullRow, columns, down === 2 ? 8 : 4, down === 2 ? 7 : 8);
    } else exports.repeatSamples(near, fullRow, this.frame.columns, horizontalSampling, maxHorizontal);
    return fullRow;
  }
}
