// Fills closed outlines by the nonzero rule, which fonts with overlapping contours need.

import { DicomError } from '../base/dicom-error.js';
import type { Size } from '../display/picture.js';

export type Point = readonly [x: number, y: number];
export type Contour = readonly Point[];

/** How much ink covers each pixel, from 0 to 255. Every edge of the rectangle has some. */
interface Mask extends Size {
  readonly coverage: Uint8Array;
}

/** Where an outline crosses a horizontal line, and whether it runs down (1) or up (-1) there. */
type Crossing = readonly [x: number, direction: number];

/** Coverage is exact along a row, and sampled this many times down it. */
const LINES_PER_ROW = 8;
const MOST_PIXELS = 2 ** 26;

function boundsOf(contours: readonly Contour[]): Size & { left: number; top: number } {
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of contours.flat()) {
    [left, top, right, bottom] = [Math.min(left, x), Math.min(top, y), Math.max(right, x), Math.max(bottom, y)];
  }
  [left, top] = [Math.floor(left), Math.floor(top)];
  return { left, top, width: Math.floor(right) + 1 - left, height: Math.floor(bottom) + 1 - top };
}

function crossingsOf(contours: readonly Contour[], left: number, top: number, height: number): Crossing[][] {
  const lines = Array.from({ length: height * LINES_PER_ROW }, (): Crossing[] => []);
  const lineOf = (y: number): number => (y - top) * LINES_PER_ROW - 0.5;
  for (const contour of contours) {
    for (const [i, [x0, y0]] of contour.entries()) {
      const [x1, y1] = contour[(i + 1) % contour.length];
      const [from, to] = [lineOf(y0), lineOf(y1)];
      for (let line = Math.ceil(Math.min(from, to)); line < Math.max(from, to); line++) {
        lines[line].push([x0 - left + ((x1 - x0) * (line - from)) / (to - from), Math.sign(to - from)]);
      }
    }
  }
  return lines;
}

function addLine(crossings: Crossing[], row: Float32Array): void {
  let winding = 0;
  let start = 0;
  for (const [end, direction] of crossings.sort((a, b) => a[0] - b[0])) {
    if (winding !== 0) {
      for (let x = Math.floor(start); x < end; x++) row[x] += Math.min(end, x + 1) - Math.max(start, x);
    }
    winding += direction;
    start = end;
  }
}

/** Cuts off the rows and columns that have no ink. */
function trimmed({ coverage, width }: Mask): Mask | undefined {
  let [left, top, right, bottom] = [Infinity, Infinity, -1, -1];
  for (let at = 0; at < coverage.length; at++) {
    if (coverage[at] === 0) continue;
    bottom = Math.floor(at / width);
    top = Math.min(top, bottom);
    left = Math.min(left, at % width);
    right = Math.max(right, at % width);
  }
  if (bottom < 0) return undefined;
  const size = { width: right - left + 1, height: bottom - top + 1 };
  const inked = new Uint8Array(size.width * size.height);
  for (let y = top; y <= bottom; y++)
    inked.set(coverage.subarray(y * width + left, y * width + right + 1), (y - top) * size.width);
  return { ...size, coverage: inked };
}

/** Undefined if no pixel gets any ink. */
export function rasterize(contours: readonly Contour[], antialias: boolean): Mask | undefined {
  if (contours.length === 0) return undefined;
  const { left, top, width, height } = boundsOf(contours);
  if (!(width * height <= MOST_PIXELS && height <= 65536)) {
    throw new DicomError('limit-exceeded', `A text of ${width}x${height} pixels is too large to draw`);
  }
  const lines = crossingsOf(contours, left, top, height);
  const coverage = new Uint8Array(width * height);
  const row = new Float32Array(width);
  for (let y = 0; y < height; y++) {
    row.fill(0);
    for (let line = 0; line < LINES_PER_ROW; line++) addLine(lines[y * LINES_PER_ROW + line], row);
    for (let x = 0; x < width; x++) {
      const share = row[x] / LINES_PER_ROW;
      coverage[y * width + x] = Math.round(255 * (antialias ? share : Math.round(share)));
    }
  }
  return trimmed({ coverage, width, height });
}
