// Lossless JPEG whose components have sampling factors, as old ultrasound files do. Each sample is repeated to full
// resolution, as DCMTK and GDCM do.
import type { BufferPlan, LosslessExports } from '../../../wasm/jpeg.js';
import { UNIT_DC_TABLE, UNIT_SIZE, UNITS } from '../../../wasm/jpeg-layout.js';
import type { Scratch } from '../../../wasm/kernel.js';
import { corrupt, type JpegHeader } from './markers.js';
import type { JpegScan, ScanReader } from './scans.js';

/** A lone component is never interleaved, so its sampling factors mean nothing. */
export const isSubsampled = ({ components }: JpegHeader): boolean =>
  components.length > 1 && components.some((one) => one.horizontalSampling * one.verticalSampling > 1);

/** The minimum coded units of a scan: their number, and the samples of each component across and down in one. */
interface Units {
  readonly across: number;
  readonly down: number;
  readonly shapes: readonly (readonly [wide: number, high: number])[];
}

export class SubsampledFrame {
  private readonly maxHorizontal: number;
  private readonly maxVertical: number;
  /** The addresses of a scan's differences, and of one component's samples. */
  private readonly differences: number;
  private readonly plane: number;

  constructor(
    private readonly frame: JpegHeader,
    plan: BufferPlan,
  ) {
    const { rows, columns, components } = frame;
    this.maxHorizontal = Math.max(...components.map((component) => component.horizontalSampling));
    this.maxVertical = Math.max(...components.map((component) => component.verticalSampling));
    const paddedSize = (rows + this.maxVertical) * (columns + this.maxHorizontal) * 2;
    this.differences = plan.add(paddedSize * components.length);
    this.plane = plan.add(paddedSize);
  }

  /** Decodes a scan's components into their places among the interleaved 16-bit samples at `target`. */
  decodeScan(scratch: Scratch<LosslessExports>, reader: ScanReader, scan: JpegScan, target: number): void {
    const { exports, heap } = scratch;
    const { across, down, shapes } = this.unitsOf(scan);
    if (reader.restartInterval % across !== 0)
      throw corrupt('has a restart interval that is not a whole number of rows');
    const tables = scan.components.flatMap(({ dcTable }, i) =>
      new Array<number>(shapes[i][0] * shapes[i][1]).fill(reader.loadTable(scratch, dcTable, false, 16)),
    );
    const view = new DataView(heap.buffer);
    for (const [i, table] of tables.entries()) view.setUint32(UNITS + i * UNIT_SIZE + UNIT_DC_TABLE, table, true);
    const count = tables.length;
    const intervalRows = reader.restartInterval / across || down;
    reader.check(
      exports.decodeDifferences(this.differences, across * down * count, intervalRows * across * count, count),
    );
    let from = this.differences;
    shapes.forEach(([wide, high], i) => {
      const stride = across * wide * 2;
      for (let sample = 0; sample < wide * high; sample++, from += 2) {
        const to = this.plane + Math.floor(sample / wide) * stride + (sample % wide) * 2;
        for (let row = 0; row < down; row++) {
          exports.copyComponent(from + row * across * count * 2, count * 2, to + row * high * stride, wide * 2, across);
        }
      }
      for (let row = 0; row < down; row += intervalRows) {
        const rows = Math.min(intervalRows, down - row) * high;
        exports.reconstruct(
          this.plane + row * high * stride,
          rows,
          stride,
          2,
          scan.start,
          this.frame.precision - scan.lowBit,
        );
      }
      this.spread(heap, scan.components[i].index, across * wide, scan.lowBit, target);
    });
  }

  private unitsOf({ components }: JpegScan): Units {
    const { frame, maxHorizontal, maxVertical } = this;
    const factors = components.map(({ index }) => frame.components[index]);
    const shapes = factors.map((one) => [one.horizontalSampling, one.verticalSampling] as const);
    // In a scan of one component, a unit is one sample.
    const [wide, high] = shapes.length > 1 ? [1, 1] : shapes[0];
    const across = Math.ceil((frame.columns * wide) / maxHorizontal);
    return {
      across,
      down: Math.ceil((frame.rows * high) / maxVertical),
      shapes: shapes.length > 1 ? shapes : [[1, 1]],
    };
  }

  private spread(heap: Uint8Array, index: number, width: number, pointTransform: number, target: number): void {
    const { rows, columns, components } = this.frame;
    const { horizontalSampling, verticalSampling } = components[index];
    const [plane, samples] = [this.plane, target].map((address) => new Uint16Array(heap.buffer, address));
    for (let y = 0, at = index; y < rows; y++) {
      const row = Math.floor((y * verticalSampling) / this.maxVertical) * width;
      for (let x = 0; x < columns; x++, at += components.length) {
        samples[at] = plane[row + Math.floor((x * horizontalSampling) / this.maxHorizontal)] << pointTransform;
      }
    }
  }
}
