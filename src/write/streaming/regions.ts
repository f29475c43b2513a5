import { DicomError } from '../../base/dicom-error.js';
import type { Rectangle } from '../../pixels/frame.js';

interface Row {
  readonly bytes: Uint8Array;
  /** The first column and the end of each run that has come. */
  readonly runs: [number, number][];
  missing: number;
}

/** Collects rectangles into rows. Rows are numbered on through all the frames, and leave in order. */
export class RowCollector {
  /** The first row that has not left. */
  next = 0;
  private readonly rows = new Map<number, Row>();

  constructor(
    private readonly columns: number,
    private readonly pixelSize: number,
  ) {}

  get isEmpty(): boolean {
    return this.rows.size === 0;
  }

  /** The rectangle's `y` is a row's number. */
  add({ x, y, width, height }: Rectangle, samples: Uint8Array): void {
    const length = width * this.pixelSize;
    for (let i = 0; i < height; i++) {
      const row = this.rows.get(y + i) ?? this.newRow(y + i);
      if (y + i < this.next || row.runs.some(([start, end]) => x < end && start < x + width)) {
        throw new DicomError('invalid-argument', 'The rectangle overlaps pixels that have been written');
      }
      row.bytes.set(samples.subarray(i * length, (i + 1) * length), x * this.pixelSize);
      row.runs.push([x, x + width]);
      row.missing -= width;
    }
  }

  /** How many rows could leave now, up to `most`. */
  ready(most: number): number {
    let count = 0;
    while (count < most && this.rows.get(this.next + count)?.missing === 0) count++;
    return count;
  }

  take(count: number): Uint8Array[] {
    return Array.from({ length: count }, () => {
      const { bytes } = this.rows.get(this.next) as Row;
      this.rows.delete(this.next++);
      return bytes;
    });
  }

  private newRow(number: number): Row {
    const row = { bytes: new Uint8Array(this.columns * this.pixelSize), runs: [], missing: this.columns };
    this.rows.set(number, row);
    return row;
  }
}
