// Where a DCT frame's components lie in the kernel's memory, and how they become interleaved pixels.
import type { BufferPlan, DctExports } from '../../../wasm/jpeg.js';
import type { Scratch } from '../../../wasm/kernel.js';
import { STRIP_PIXELS } from '../../../wasm/strips.js';
import { bytesFor } from '../streams.js';
import { type JpegHeader, Marker } from './markers.js';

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
  /** The address of its samples, and the bytes from one row to the next. */
  readonly samples: number;
  readonly stride: number;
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
  /** Room for the rows of pixels that are copied out together. */
  private readonly strip: number;
  private readonly stripRows: number;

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
      const stride = blocksAcross * 8 * bytesFor(frame.precision);
      return {
        horizontalSampling,
        verticalSampling,
        columns: Math.ceil((columns * horizontalSampling) / this.maxHorizontal),
        rows: Math.ceil((rows * verticalSampling) / this.maxVertical),
        blocksAcross,
        blocksDown,
        samples: plan.add(stride * blocksDown * 8),
        stride,
        coefficients: marker === Marker.SOF2 ? plan.add(blocksAcross * blocksDown * BLOCK_SIZE) : 0,
        fullRow: plan.add(columns * 2),
      };
    });
    this.blendedRow = plan.add(columns * 2);
    this.stripRows = Math.ceil(STRIP_PIXELS / 4 / columns);
    this.strip = plan.add(this.stripRows * columns * components.length * bytesFor(frame.precision));
  }

  /** The fewest blocks that the scans can hold. */
  get blockCount(): number {
    return this.planes.reduce((sum, { rows, columns }) => sum + Math.ceil(rows / 8) * Math.ceil(columns / 8), 0);
  }

  /** Makes the frame's pixels from the planes. With `toRgb`, they are 8-bit luma and chroma, and are converted. */
  assemble({ exports, heap }: Scratch<DctExports>, target: Uint8Array, toRgb: boolean): void {
    const { frame, planes, strip, stripRows } = this;
    const rowSize = target.length / frame.rows;
    const [{ samples, stride }] = planes;
    if (planes.length === 1 && stride === rowSize) {
      target.set(heap.subarray(samples, samples + target.length));
      return;
    }
    for (let first = 0; first < frame.rows; first += stripRows) {
      const count = Math.min(stripRows, frame.rows - first);
      for (let row = first, to = strip; row < first + count; row++, to += rowSize) {
        if (planes.length === 1) heap.copyWithin(to, samples + row * stride, samples + row * stride + rowSize);
        else this.interleave(exports, row, to, toRgb);
      }
      target.set(heap.subarray(strip, strip + count * rowSize), first * rowSize);
    }
  }

  private interleave(exports: DctExports, row: number, to: number, toRgb: boolean): void {
    const { frame, planes } = this;
    if (planes.length !== 3) {
      const size = bytesFor(frame.precision);
      planes.forEach((plane, i) => {
        exports.repeatSamples(
          this.upsample(exports, plane, row),
          to + i * size,
          planes.length * size,
          frame.columns,
          1,
          1,
        );
      });
      return;
    }
    const first = this.upsample(exports, planes[0], row);
    const second = this.upsample(exports, planes[1], row);
    const third = this.upsample(exports, planes[2], row);
    if (toRgb) exports.interleaveAsRgb(first, second, third, to, frame.columns);
    else exports.interleaveThree(first, second, third, to, frame.columns);
  }

  /** The address of a plane's row at full resolution. Which ratios are interpolated follows libjpeg-turbo. */
  private upsample(exports: DctExports, plane: Plane, row: number): number {
    const { maxHorizontal, maxVertical, blendedRow } = this;
    const { horizontalSampling, verticalSampling, columns, stride, fullRow } = plane;
    const across = maxHorizontal / horizontalSampling;
    const down = maxVertical / verticalSampling;
    const nearRow = Math.floor((row * verticalSampling) / maxVertical);
    const near = plane.samples + nearRow * stride;
    const farRow = down === 2 ? Math.min(Math.max(nearRow + (row % 2) * 2 - 1, 0), plane.rows - 1) : nearRow;
    const far = plane.samples + farRow * stride;
    if (across === 1) {
      if (down !== 2) return near;
      exports.blendRows(near, far, blendedRow, columns);
      exports.scaleRow(blendedRow, fullRow, columns, 1 + (row % 2));
    } else if (across === 2 && (down === 1 || down === 2) && columns > 2) {
      exports.blendRows(near, far, blendedRow, columns);
      exports.doubleRow(blendedRow, fullRow, columns, down === 2 ? 8 : 4, down === 2 ? 7 : 8);
    } else
      exports.repeatSamples(
        near,
        fullRow,
        bytesFor(this.frame.precision),
        this.frame.columns,
        horizontalSampling,
        maxHorizontal,
      );
    return fullRow;
  }
}
