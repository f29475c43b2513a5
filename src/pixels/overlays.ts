// Overlay planes, groups 6000 to 601E (PS3.3 sections C.9.2 and C.9.3).

import { checkObject } from '../base/arguments.js';
import type { Dataset } from '../dataset/dataset.js';
import type { DataElement } from '../dataset/element.js';
import { warnAbout } from '../dataset/report.js';
import { fetchBulkData, isOnServer } from '../dataset/store/load.js';
import { littleEndianBytes } from '../dataset/values/read-binary.js';
import { makeTag } from '../standard/tag.js';
import { decodeImageFrame } from './decode.js';
import { checkFrameIndex, datasetOfFrame, frameCount, pixelElementOf } from './image.js';
import { unpackBits } from './samples.js';
import { fetchImage, imageOfFrame } from './stored-frame.js';
import { isInFragments, loadValue, type SignalOptions } from './tables/lookup-table.js';

export const overlayGroups = (): number[] => Array.from({ length: 16 }, (_, i) => 0x6000 + 2 * i);

// The element numbers within each group.
export const ROWS = 0x0010;
export const COLUMNS = 0x0011;
export const FRAMES = 0x0015;
const DESCRIPTION = 0x0022;
export const TYPE = 0x0040;
const ORIGIN = 0x0050;
export const FIRST_FRAME = 0x0051;
export const BITS_ALLOCATED = 0x0100;
export const BIT_POSITION = 0x0102;
export const LOCATION = 0x0200;
const LABEL = 0x1500;
export const DATA = 0x3000;

/** One overlay plane, as it lies over one frame. */
export interface Overlay {
  /** The group of its elements, from `0x6000` to `0x601e`. */
  readonly group: number;
  /** 1 or 0 for each pixel, row by row. */
  readonly data: Uint8Array;
  /** Height in pixels. */
  readonly rows: number;
  /** Width in pixels. */
  readonly columns: number;
  /** The image column of its top left pixel, counted from 0. It can be negative. */
  readonly x: number;
  /** The image row of its top left pixel, counted from 0. It can be negative. */
  readonly y: number;
  /** Whether it is a drawing or a region of interest. */
  readonly type: 'graphics' | 'roi';
  /** Overlay Label. */
  readonly label?: string;
  /** Overlay Description. */
  readonly description?: string;
}

/** The attributes of one group. */
class Plane {
  readonly rows: number;
  readonly columns: number;

  constructor(
    readonly dataset: Dataset,
    readonly group: number,
  ) {
    this.rows = this.number(ROWS) ?? 0;
    this.columns = this.number(COLUMNS) ?? 0;
  }

  element(number: number): DataElement | undefined {
    const element = this.dataset.element(makeTag(this.group, number));
    return element?.length ? element : undefined;
  }

  number(number: number, position = 0): number | undefined {
    const value = this.element(number)?.value;
    const chosen = Array.isArray(value) ? value[position] : value;
    return Number.isInteger(chosen) ? (chosen as number) : undefined;
  }

  /** The origin counts from 1, and some writers store a negative one as US. */
  origin(position: number): number {
    return (((this.number(ORIGIN, position) ?? 1) << 16) >> 16) - 1;
  }

  ignore(problem: string): undefined {
    const element = this.element(DATA) ?? this.element(ROWS);
    if (element) warnAbout(element, 'invalid-overlay', `${problem}; the overlay was ignored`);
    return undefined;
  }

  /** Which of its frames lies over a frame of the image. Without the multi-frame attributes, its only one always does. */
  frameOver(index: number): number | undefined {
    const [frames, first] = [this.number(FRAMES), this.number(FIRST_FRAME)];
    if (!frames && !first) return 0;
    const frame = index - ((first || 1) - 1);
    return frame >= 0 && frame < (frames || 1) ? frame : undefined;
  }
}

async function separateBits(
  plane: Plane,
  element: DataElement,
  frame: number,
  options: SignalOptions,
): Promise<Uint8Array | undefined> {
  const count = plane.rows * plane.columns;
  const allocated = plane.number(BITS_ALLOCATED) ?? 1;
  const bit = frame * count;
  await loadValue(element, options);
  if (isInFragments(element)) return plane.ignore('it is in fragments');
  if (element.length * 8 < bit + count) return plane.ignore(`too short for ${plane.columns}x${plane.rows} pixels`);
  const bytes = littleEndianBytes(element);
  const data = new Uint8Array(count);
  // ACR-NEMA allowed a byte or a word for each pixel. Later writers state the image's depth, and pack bits anyway.
  if (allocated > 1 && bytes.length * 8 >= (bit + count) * allocated) {
    for (let i = 0, at = bit * allocated + (plane.number(BIT_POSITION) ?? 0); i < count; i++, at += allocated) {
      data[i] = (bytes[Math.floor(at / 8)] >> (at % 8)) & 1;
    }
  } else unpackBits(bytes.subarray(Math.floor(bit / 8)), bit % 8, data);
  return data;
}

/** The retired form, in a bit of Pixel Data that the image does not use. */
async function embeddedBits(plane: Plane, index: number, { signal }: SignalOptions): Promise<Uint8Array | undefined> {
  const isEmbedded = Number(plane.number(BITS_ALLOCATED)) > 1 && pixelElementOf(plane.dataset);
  if (!isEmbedded) return plane.ignore('there is no Overlay Data');
  const [stated] = imageOfFrame(plane.dataset, index);
  const [image, indexInImage] = isOnServer(stated.element) ? await fetchImage(stated, index, signal) : [stated, index];
  const { bitsAllocated, bitsStored, highBit, samplesPerPixel } = image.format;
  const position = plane.number(BIT_POSITION) ?? 0;
  const isUnused = position < Math.min(bitsAllocated, 32) && (position > highBit || position <= highBit - bitsStored);
  if (!isUnused || samplesPerPixel > 1 || bitsAllocated > 32) return plane.ignore(`bit ${position} is not a spare one`);
  const format = { ...image.format, bitsStored: bitsAllocated, highBit: bitsAllocated - 1, signed: false };
  const { data: words, rows, columns } = await decodeImageFrame({ ...image, format }, indexInImage, { signal });
  if (plane.rows > rows || plane.columns > columns) return plane.ignore('it is larger than the image that holds it');
  const data = new Uint8Array(plane.rows * plane.columns);
  const [left, top] = [plane.origin(1), plane.origin(0)];
  for (let y = Math.max(top, 0); y < Math.min(top + plane.rows, rows); y++) {
    for (let x = Math.max(left, 0); x < Math.min(left + plane.columns, columns); x++) {
      data[(y - top) * plane.columns + x - left] = ((words[y * columns + x] as number) >> position) & 1;
    }
  }
  return data;
}

async function readPlane(plane: Plane, index: number, options: SignalOptions): Promise<Overlay | undefined> {
  const { group, rows, columns } = plane;
  if (rows <= 0 || columns <= 0) return plane.element(DATA) && plane.ignore('it has no rows or columns');
  const frame = plane.frameOver(index);
  if (frame === undefined) return undefined;
  const element = plane.element(DATA);
  const data = await (element ? separateBits(plane, element, frame, options) : embeddedBits(plane, index, options));
  if (data === undefined) return undefined;
  const type = plane.element(TYPE)?.text === 'R' ? 'roi' : 'graphics';
  const [label, description] = [plane.element(LABEL)?.text, plane.element(DESCRIPTION)?.text];
  return { group, data, rows, columns, x: plane.origin(1), y: plane.origin(0), type, label, description };
}

/** The overlays that lie over a frame, counted from 0. One that cannot be read is left out, with a warning. */
export async function readOverlays(dataset: Dataset, index = 0, options: SignalOptions = {}): Promise<Overlay[]> {
  const [holder, indexInImage] = datasetOfFrame(dataset, index);
  checkObject(options);
  // A presentation state has overlays and no frames.
  checkFrameIndex(indexInImage, frameCount(holder) || Infinity);
  await fetchBulkData(dataset, (tag) => overlayGroups().includes(tag >>> 16), options.signal);
  const overlays: Overlay[] = [];
  for (const group of overlayGroups()) {
    if (!holder.has(makeTag(group, ROWS)) && !holder.has(makeTag(group, DATA))) continue;
    const overlay = await readPlane(new Plane(holder, group), indexInImage, options);
    if (overlay) overlays.push(overlay);
  }
  return overlays;
}

/** An overlay as it lies over a reduced frame. A pixel is set if any that it stands for is, so thin lines stay. */
export function reduceOverlay(overlay: Overlay, halvings: number): Overlay {
  const [x, y] = [overlay.x >> halvings, overlay.y >> halvings];
  const columns = ((overlay.x + overlay.columns - 1) >> halvings) - x + 1;
  const rows = ((overlay.y + overlay.rows - 1) >> halvings) - y + 1;
  const data = new Uint8Array(rows * columns);
  for (let at = overlay.data.indexOf(1); at >= 0; at = overlay.data.indexOf(1, at + 1)) {
    const row = overlay.y + Math.floor(at / overlay.columns);
    const column = overlay.x + (at % overlay.columns);
    data[((row >> halvings) - y) * columns + (column >> halvings) - x] = 1;
  }
  return { ...overlay, data, rows, columns, x, y };
}
