// The coefficients of a subband, row by row. Only one row of code-blocks is held at a time.
import type { Workspace } from '../../../wasm/jpeg-2000.js';
import { strideOf } from '../../../wasm/jpeg-2000.js';
import { MARGIN, MAX_PLANES, SEGMENTS } from '../../../wasm/jpeg-2000-layout.js';
import { align } from '../../../wasm/kernel.js';
import { unsupported } from '../packaged/samples.js';
import { type Area, cellsOver, heightOf, isEmpty } from './area.js';
import type { Packets } from './packets.js';
import { Block, blockAt, Chunk, segmentEnd } from './records.js';
import type { Band } from './tile.js';

/** Below this many bytes, a loop is quicker than making a view to copy. */
const SHORT_COPY = 48;

/** The rows of an area, from the top. */
export interface Rows {
  /** The address of the next row's first value. It holds until the next call, and its margins may be overwritten. */
  next(): number;
}

function copy(from: Uint8Array, start: number, length: number, heap: Uint8Array, to: number): void {
  if (length > SHORT_COPY) heap.set(from.subarray(start, start + length), to);
  else for (let i = 0; i < length; i++) heap[to + i] = from[start + i];
}

function putWord(heap: Uint8Array, at: number, value: number): void {
  for (let i = 0; i < 4; i++) heap[at + i] = value >> (8 * i);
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
      const isDecoded = band.records > 0 && this.decodeBlock(blockAt(band, column, row), target, width, height);
      if (!isDecoded) exports.clearBlock(target, stride, width, height);
    }
    const skipped = Math.max(0, wanted.y0 - top);
    this.address = this.strip + skipped * stride + 4 * (wanted.x0 - this.left);
    this.rowsLeft = height - skipped;
  }

  /** Returns false if the block has no pass. */
  private decodeBlock(block: number, target: number, width: number, height: number): boolean {
    const { packets, workspace } = this;
    const { words } = packets.records;
    const stated = words[block + Block.passes];
    if (stated === 0) return false;
    const planes = this.band.planes - words[block + Block.zeroPlanes];
    if (planes > MAX_PLANES) throw unsupported('JPEG 2000', `coefficients of ${planes} bits`);
    const passes = Math.min(stated, 3 * planes - 2);
    if (passes < stated) packets.warn('has a code-block with more coding passes than bit-planes');
    if (passes <= 0) return false;
    const firstChunk = words[block + Block.firstChunk];
    const size = align(this.byteCount(firstChunk) + MARGIN);
    const segments = this.gather(firstChunk, passes, workspace.reserve(2 * size));
    if (!workspace.exports.decodeBlock(workspace.end, workspace.end + size, segments, planes, target, width, height)) {
      packets.warn('has a damaged code-block, as its segmentation symbols show');
    }
    return true;
  }

  private byteCount(firstChunk: number): number {
    const { words } = this.packets.chunks;
    let count = 0;
    for (let chunk = firstChunk; chunk > 0; chunk = words[chunk + Chunk.next]) count += words[chunk + Chunk.length];
    return count;
  }

  /** Joins the chunks of the first `passes` after the workspace's rows, and lists their segments. Returns how many. */
  private gather(firstChunk: number, passes: number, heap: Uint8Array): number {
    const { words } = this.packets.chunks;
    let chunk = firstChunk;
    let to = this.workspace.end;
    let segments = 0;
    for (let pass = 0; pass < passes; segments++) {
      const end = Math.min(passes, segmentEnd(this.band.blockStyle, pass));
      const start = to;
      for (; chunk > 0 && words[chunk + Chunk.firstPass] < end; chunk = words[chunk + Chunk.next]) {
        copy(this.packets.data, words[chunk + Chunk.start], words[chunk + Chunk.length], heap, to);
        to += words[chunk + Chunk.length];
      }
      putWord(heap, SEGMENTS + 8 * segments, end - pass);
      putWord(heap, SEGMENTS + 8 * segments + 4, to - start);
      pass = end;
    }
    return segments;
  }
}
