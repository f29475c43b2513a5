// The inverse wavelet transform (T.800 F.3), as a chain of levels that each pull rows from the one below.
//
// A level works on the area that is wanted of it and a margin, as if that were all there is. What is mirrored at a
// false edge spoils one more sample with each lifting step, so the margin is the number of steps.
import { type Jpeg2000Exports, strideOf, type Workspace } from '../../../wasm/jpeg-2000.js';
import { HIGH_THROUGHPUT, LL } from '../../../wasm/jpeg-2000-layout.js';
import { type Area, heightOf, intersect, isEmpty, subbandOf, widen, widthOf } from './area.js';
import { BandRows, type Rows } from './band-rows.js';
import type { Packets } from './packets.js';
import type { Band, Resolution } from './tile.js';

/** K of table F.4. */
const LOW_SCALE = 1.230174104914001;
/** 2/K, which includes the subband's gain. */
const HIGH_SCALE = 2 / LOW_SCALE;
/** OpenJPEG's value of 2/K, which moves 16-bit samples by up to 4. Most toolkits read Part 1 with it, so we do too. */
const OPENJPEG_HIGH_SCALE = 13318 / 8192;

const stepsOf = (band: Band): number => (band.step === 0 ? 2 : 4);

/** One level. Its rows and columns are counted from an even position, so they start at 0 or 1. */
class LevelRows implements Rows {
  private readonly exports: Jpeg2000Exports;
  private readonly isReversible: boolean;
  private readonly highScale: number;
  private readonly steps: number;
  private readonly firstColumn: number;
  private readonly columnEnd: number;
  private readonly firstRow: number;
  private readonly rowEnd: number;
  private readonly stride: number;
  /** Holds the rows that are being lifted, and one on each side. */
  private readonly ring: number;
  /** From a row's address to the first column that is wanted. */
  private readonly offset: number;
  private nextRow: number;
  /** The odd row that comes in next. */
  private incoming = 1;

  /** `sources` are LL, HL, LH and HH, and `band` is any of the last three. */
  constructor(
    area: Area,
    wanted: Area,
    private readonly sources: readonly Rows[],
    band: Band,
    workspace: Workspace,
  ) {
    this.exports = workspace.exports;
    this.isReversible = band.step === 0;
    this.highScale = band.blockStyle & HIGH_THROUGHPUT ? HIGH_SCALE : OPENJPEG_HIGH_SCALE;
    this.steps = stepsOf(band);
    this.firstColumn = area.x0 & 1;
    this.columnEnd = (this.firstColumn + widthOf(area)) | 0;
    this.firstRow = area.y0 & 1;
    this.rowEnd = (this.firstRow + heightOf(area)) | 0;
    this.stride = strideOf(this.columnEnd);
    this.ring = workspace.addRows(this.steps + 2, this.stride);
    this.offset = (4 * (this.firstColumn + wanted.x0 - area.x0)) | 0;
    this.nextRow = (this.firstRow + wanted.y0 - area.y0) | 0;
  }

  next(): number {
    const row = this.nextRow++;
    // An even row is final once the odd row `steps - 1` below it has come in, and so is the odd row above it.
    while (this.incoming <= row + this.steps) this.advance();
    return this.addressOf(row) + this.offset;
  }

  private addressOf(row: number): number {
    return this.ring + (row % (this.steps + 2)) * this.stride;
  }

  /** Takes in two rows, and moves each of the rows above them one lifting step on. */
  private advance(): void {
    const { firstRow, rowEnd } = this;
    const odd = this.incoming;
    this.incoming += 2;
    if (odd > firstRow && odd <= rowEnd) this.synthesizeAcross(odd - 1);
    if (odd < rowEnd) this.synthesizeAcross(odd);
    if (odd < rowEnd && odd - this.steps > firstRow) this.liftInside(odd);
    else if (rowEnd - firstRow > 1) this.liftAtEdge(odd);
    else if (odd === firstRow && this.isReversible) this.exports.halveRow(this.addressOf(odd), this.columnEnd);
  }

  private liftInside(odd: number): void {
    const { exports, columnEnd } = this;
    const above = (count: number): number => this.addressOf(odd - count);
    if (this.isReversible) exports.liftFourRows(above(3), above(2), above(1), above(0), columnEnd);
    else exports.liftSixRows(above(5), above(4), above(3), above(2), above(1), above(0), columnEnd);
  }

  /** A neighbor beyond the edge is the one on the other side (F.3.7). */
  private liftAtEdge(odd: number): void {
    const { exports, firstRow, rowEnd, columnEnd } = this;
    for (let step = 0; step < this.steps; step++) {
      const row = odd - 1 - step;
      if (row < firstRow || row >= rowEnd) continue;
      const above = this.addressOf(row > firstRow ? row - 1 : row + 1);
      const below = this.addressOf(row + 1 < rowEnd ? row + 1 : row - 1);
      if (this.isReversible) exports.liftReversible(step, this.addressOf(row), above, below, columnEnd);
      else exports.liftIrreversible(step, this.addressOf(row), above, below, columnEnd);
    }
  }

  private synthesizeAcross(row: number): void {
    const { exports, firstColumn, columnEnd } = this;
    const low = this.sources[2 * (row & 1)].next() - 4 * firstColumn;
    const high = this.sources[2 * (row & 1) + 1].next();
    const target = this.addressOf(row);
    if (this.isReversible) exports.synthesizeReversible(low, high, target, firstColumn, columnEnd);
    else {
      // A single row or column is not scaled (F.3.6).
      const down = this.rowEnd - this.firstRow === 1 ? 1 : row & 1 ? this.highScale : LOW_SCALE;
      const isColumn = columnEnd - firstColumn === 1;
      const lowScale = isColumn ? down : down * LOW_SCALE;
      const highScale = isColumn ? down : down * this.highScale;
      exports.synthesizeIrreversible(low, high, target, firstColumn, columnEnd, lowScale, highScale);
    }
  }
}

/** The rows of an area of the last of `resolutions`. */
export function synthesize(
  resolutions: readonly Resolution[],
  wanted: Area,
  packets: Packets,
  workspace: Workspace,
): Rows {
  const { area: whole, bands } = resolutions[resolutions.length - 1];
  if (bands[0].kind === LL) return new BandRows(bands[0], wanted, packets, workspace);
  if (isEmpty(wanted)) {
    const margins = workspace.addRows(1, strideOf(0));
    return { next: () => margins };
  }
  const area = intersect(widen(wanted, stepsOf(bands[0])), whole);
  const sources = [
    synthesize(resolutions.slice(0, -1), subbandOf(area, LL), packets, workspace),
    ...bands.map((band) => new BandRows(band, subbandOf(area, band.kind), packets, workspace)),
  ];
  return new LevelRows(area, wanted, sources, bands[0], workspace);
}
