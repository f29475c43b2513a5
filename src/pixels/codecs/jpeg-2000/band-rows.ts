// The coefficients of a subband, row by row. Only one row of code-blocks is held at a time.
import { strideOf, type Workspace } from '../../../wasm/jpeg-2000.js';
import { type Area, cellsOver, heightOf, isEmpty } from './area.js';
import { decodeBlock } from './blocks.js';
import type { Packets } from './packets.js';
import { blockAt } from './records.js';
import type { Band } from './tile.js';

/** The rows of an area, from the top. */
export interface Rows {
  /** The address of the next row's first value. It holds until the next call, and its margins may be overwritten. */
  next(): number;
}

/** Decodes the blocks that `wanted` touches, as their rows are asked for. */
export class BandRows implements Rows {
  private readonly blocks: Area;
  /** The first column that those blocks hold. */
  private readonly left: number;
  private readonly stride: number;
  private readonly strip: number;
  private blockRow: number;
  private address = 0;
  private rowsLeft = 0;

  constructor(
    private readonly band: Band,
    private readonly wanted: Area,
    private readonly packets: Packets,
    private readonly workspace: Workspace,
  ) {
    const { area, blockWidth, blockHeight } = band;
    this.blocks = cellsOver(wanted, blockWidth, blockHeight);
    this.blockRow = this.blocks.y0;
    this.left = Math.max(area.x0, this.blocks.x0 * blockWidth);
    this.stride = strideOf(Math.max(0, Math.min(area.x1, this.blocks.x1 * blockWidth) - this.left));
    // The kernel writes whole stripes of four rows.
    this.strip = workspace.addRows(Math.min(blockHeight, heightOf(area)) + 3, this.stride);
  }

  next(): number {
    if (this.rowsLeft === 0) {
      if (isEmpty(this.wanted)) return this.strip;
      this.decodeStrip(this.blockRow++);
    } else this.address += this.stride;
    this.rowsLeft--;
    return this.address;
  }

  private decodeStrip(row: number): void {
    const { band, wanted, stride } = this;
    const { area, blockWidth, blockHeight } = band;
    const { exports } = this.workspace;
    const top = Math.max(area.y0, row * blockHeight);
    const height = Math.min(area.y1, (row + 1) * blockHeight) - top;
    exports.selectBand(band.kind, band.blockStyle, band.step, band.roiShift, stride);
    for (let column = this.blocks.x0; column < this.blocks.x1; column++) {
      const left = Math.max(area.x0, column * blockWidth);
      const width = Math.min(area.x1, (column + 1) * blockWidth) - left;
      const target = this.strip + 4 * (left - this.left);
      const task = { block: blockAt(band, column, row), band, target, width, height };
      if (!decodeBlock(task, this.packets, this.workspace)) exports.clearBlock(target, stride, width, height);
    }
    const skipped = Math.max(0, wanted.y0 - top);
    this.address = (this.strip + skipped * stride + 4 * (wanted.x0 - this.left)) | 0;
    this.rowsLeft = (height - skipped) | 0;
  }
}
