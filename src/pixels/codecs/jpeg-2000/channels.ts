// Makes pixels of components that the kernel cannot write as they are: subsampled ones, and indices into a palette.

import { bytesFor } from '../streams.js';
import { type Area, heightOf, intersect, isEmpty, widthOf } from './area.js';
import type { Palette } from './boxes.js';
import type { Raster } from './output.js';

const samplesIn = ({ buffer, byteOffset, length }: Uint8Array, size: number) =>
  new (size === 1 ? Uint8Array : size === 2 ? Uint16Array : Uint32Array)(
    buffer as ArrayBuffer,
    byteOffset,
    length / size,
  );

/** The part of a component's area that covers an area of pixels. A sample of it spans `ratio` pixels each way. */
export function coveringArea(pixels: Area, component: Area, [across, down]: readonly number[]): Area {
  if (isEmpty(component)) return component;
  const column = (x: number): number => Math.min(Math.max(Math.floor(x / across), component.x0), component.x1 - 1);
  const row = (y: number): number => Math.min(Math.max(Math.floor(y / down), component.y0), component.y1 - 1);
  const covering = {
    x0: column(pixels.x0),
    y0: row(pixels.y0),
    x1: column(pixels.x1 - 1) + 1,
    y1: row(pixels.y1 - 1) + 1,
  };
  return intersect(covering, component);
}

/** Repeats the samples of a raster of one component, to fill one channel of the pixels. */
export function spreadChannel(
  from: Raster,
  [across, down]: readonly number[],
  to: Raster,
  channel: number,
  precision: number,
): void {
  const [source, target] = [from, to].map(({ bytes }) => samplesIn(bytes, bytesFor(precision)));
  const nearest = (value: number, first: number, end: number): number =>
    Math.min(Math.max(Math.floor(value), first), end - 1) - first;
  const { x0, y0, x1, y1 } = from.area;
  const columns = Int32Array.from({ length: widthOf(to.area) }, (_, x) => nearest((to.area.x0 + x) / across, x0, x1));
  const count = to.components.length;
  for (let y = 0, at = channel; y < heightOf(to.area); y++) {
    const row = nearest((to.area.y0 + y) / down, y0, y1) * (x1 - x0);
    for (let x = 0; x < columns.length; x++, at += count) target[at] = source[row + columns[x]];
  }
}

/** An index past the palette's end takes its last entry. */
export function applyPalette(
  indices: Uint8Array,
  indexPrecision: number,
  { channels, precision }: Palette,
  pixels: Uint8Array,
): void {
  const source = samplesIn(indices, bytesFor(indexPrecision));
  const target = samplesIn(pixels, bytesFor(precision));
  channels.forEach((entries, channel) => {
    for (let i = 0; i < source.length; i++)
      target[i * channels.length + channel] = entries[Math.min(source[i], entries.length - 1)];
  });
}
