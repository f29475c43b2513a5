// Encapsulated pixel data on its way out (PS3.5 Annex A.4).

import { bytesOf } from '../../base/bytes.js';
import type { Dataset } from '../../dataset/dataset.js';
import type { DataElement } from '../../dataset/element.js';
import { type Span, spanOf } from '../../dataset/store/byte-store.js';
import { ITEM_HEADER_SIZE } from '../../dataset/store/items.js';
import { elementFromBytes, elementFromFragments } from '../../dataset/values/assign.js';
import { startsFrame, tableEntries } from '../../pixels/fragments.js';
import {
  EXTENDED_OFFSET_TABLE,
  EXTENDED_OFFSET_TABLE_LENGTHS,
  ITEM,
  PIXEL_DATA,
  SEQUENCE_DELIMITER,
  TOTAL_LENGTH,
  UNDEFINED_LENGTH,
} from '../../standard/tag.js';
import { acceptPixels } from '../pixel-agreement.js';
import { isBareStream } from '../syntax.js';
import type { Layout } from './layout.js';

/** Elements to write in place of a dataset's own, and null for those to leave out. */
export type Overrides = Map<number, DataElement | null>;

export const evenLength = (length: number): number => length + (length % 2);

const emptyTable = (): Span => spanOf(new Uint8Array(0));

/** The offset of each item from the first, once they are padded. */
export function offsetsOf(lengths: readonly number[]): number[] {
  let next = 0;
  return lengths.map((length) => {
    const offset = next;
    next += ITEM_HEADER_SIZE + evenLength(length);
    return offset;
  });
}

export function basicTable(offsets: readonly number[]): Uint8Array {
  return bytesOf(Uint32Array.from(offsets));
}

export function extendedTable(values: readonly number[]): Uint8Array {
  return bytesOf(BigUint64Array.from(values, BigInt));
}

export function exceedsBasicTable(lengths: readonly number[]): boolean {
  return lengths.reduce((sum, length) => sum + ITEM_HEADER_SIZE + evenLength(length), 0) > UNDEFINED_LENGTH;
}

/** Gives a dataset one fragment, of even length, for each frame, under the offset table that their size calls for. */
export function setFragments(dataset: Dataset, frames: readonly Span[], asksExtended = false): void {
  const lengths = frames.map(({ length }) => length);
  const offsets = offsetsOf(lengths);
  const isExtended = asksExtended || exceedsBasicTable(lengths);
  const table = isExtended ? emptyTable() : spanOf(basicTable(offsets));
  dataset.edit(PIXEL_DATA, elementFromFragments(dataset, PIXEL_DATA, [table, ...frames]));
  acceptPixels(dataset);
  if (!isExtended) return;
  dataset.edit(EXTENDED_OFFSET_TABLE, elementFromBytes(dataset, EXTENDED_OFFSET_TABLE, 'OV', extendedTable(offsets)));
  const tag = EXTENDED_OFFSET_TABLE_LENGTHS;
  dataset.edit(tag, elementFromBytes(dataset, tag, 'OV', extendedTable(lengths)));
}

/** The table with each entry moved to where its item will be. If an entry points at no item, the table is emptied. */
function mendedTable(table: Span, fragments: readonly Span[]): Span {
  if (table.length === 0) return table;
  const moves = new Map<number, number>();
  let stored = 0;
  let written = 0;
  for (const { length } of fragments) {
    moves.set(stored, written);
    stored += ITEM_HEADER_SIZE + length;
    if (length > 0) written += ITEM_HEADER_SIZE + evenLength(length);
  }
  const bytes = table.store.require(table.start, table.length);
  const offsets = tableEntries(bytes, 4).map((offset) => moves.get(offset) ?? Number.NaN);
  const isSound = offsets.every((offset, i) => (i === 0 ? offset === 0 : offset > offsets[i - 1] && offset < written));
  return isSound && offsets[offsets.length - 1] < UNDEFINED_LENGTH ? spanOf(basicTable(offsets)) : emptyTable();
}

/** Pixel Data's items as they will be written: with an offset table that is true, and none of them empty. */
export function mendedFragments({ fragments = [] }: DataElement): Span[] {
  const [table = emptyTable(), ...rest] = fragments;
  // Some writers leave the table's item out, so that the first item is a frame.
  const isFrame =
    table.length > 0 && (rest.length === 0 || startsFrame(table.store.require(table.start, table.length)));
  const frames = isFrame ? fragments : rest;
  return [isFrame ? emptyTable() : mendedTable(table, rest), ...frames.filter(({ length }) => length > 0)];
}

export function addFragments(layout: Layout, tag: number, fragments: readonly Span[], encoding: number): void {
  layout.header(tag, 'OB', UNDEFINED_LENGTH, encoding);
  for (const fragment of fragments) {
    layout.header(ITEM, undefined, evenLength(fragment.length), encoding);
    layout.value(fragment);
    if (fragment.length % 2) layout.byte(0);
  }
  layout.header(SEQUENCE_DELIMITER, undefined, 0, encoding);
}

function hasStaleTable(table: DataElement, pixels: DataElement): boolean {
  const fragments = pixels.fragments?.slice(1) ?? [];
  const [one, other] = [pixels, table].map(({ store }) => store.backing ?? store.bytes);
  if (pixels.offset !== undefined && one === other) return fragments.some(({ length }) => length === 0 || length % 2);
  const bytes = table.store.view(table.start, table.length);
  const offsets = offsetsOf(fragments.map(({ length }) => length));
  return !bytes || table.length !== offsets.length * 8 || tableEntries(bytes, 8).some((at, i) => at !== offsets[i]);
}

/** Wraps a bare compressed stream in items, and leaves out an Extended Offset Table that describes other pixels. */
export function mendEncapsulation(dataset: Dataset, overrides: Overrides): void {
  const pixels = dataset.element(PIXEL_DATA);
  if (pixels === undefined) return;
  if (isBareStream(dataset, pixels)) {
    overrides.set(PIXEL_DATA, elementFromFragments(pixels.owner, PIXEL_DATA, [emptyTable(), pixels]));
  }
  const table = dataset.element(EXTENDED_OFFSET_TABLE);
  if (table && hasStaleTable(table, pixels)) {
    overrides.set(EXTENDED_OFFSET_TABLE, null).set(EXTENDED_OFFSET_TABLE_LENGTHS, null);
  }
  if (pixels.offset === undefined && !dataset.edits?.has(TOTAL_LENGTH)) overrides.set(TOTAL_LENGTH, null);
}
