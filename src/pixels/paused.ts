// Finds frames in encapsulated pixel data that `open` has not walked, since that would cost a request for each
// fragment or the whole of a stream. It knows only well-formed data; anything else takes a full scan.

import { DicomError } from '../base/dicom-error.js';
import type { Dataset } from '../dataset/dataset.js';
import type { ByteStore, Span } from '../dataset/store/byte-store.js';
import { ITEM_HEADER_SIZE, readItemHeader, splitItems } from '../dataset/store/items.js';
import { ITEM, SEQUENCE_DELIMITER } from '../standard/tag.js';
import { HEAD_LENGTH, startsFrame, tableEntries } from './fragments.js';
import type { Image } from './image.js';

interface Item {
  readonly tag: number;
  readonly value: Span;
  readonly opensStream: boolean;
}

/** An offset table may be wrong, so it is never the reason for a larger allocation than this. */
const LONGEST_SINGLE_READ = 256 << 20;

/** File offsets of the frames' first items, as far as they are known. */
const frameStarts = /* @__PURE__ */ new WeakMap<Dataset, number[]>();

async function itemAt(store: ByteStore, offset: number, signal?: AbortSignal): Promise<Item | undefined> {
  const length = ITEM_HEADER_SIZE + HEAD_LENGTH;
  const bytes = store.view(offset, length) ?? (await store.backing?.read(offset, length, signal)) ?? new Uint8Array(0);
  // A forward source cannot be scanned again. If it was cut off, reading its last fragment will say so.
  const endsStream = bytes.length < ITEM_HEADER_SIZE && store.backing?.access === 'forward';
  if (endsStream) return { tag: SEQUENCE_DELIMITER, value: { store, start: offset, length: 0 }, opensStream: false };
  const header = readItemHeader(bytes);
  if (header === undefined) return undefined;
  const value = { store, start: offset + ITEM_HEADER_SIZE, length: header.length };
  return { tag: header.tag, value, opensStream: startsFrame(bytes.subarray(ITEM_HEADER_SIZE)) };
}

async function readStarts(image: Image, signal?: AbortSignal): Promise<number[] | undefined> {
  const table = await itemAt(image.element.store, image.element.start, signal);
  if (table?.tag !== ITEM || (table.value.length !== 0 && table.value.length !== image.frames * 4)) return undefined;
  const first = table.value.start + table.value.length;
  const source = table.value.length > 0 ? table.value : image.dataset.element('ExtendedOffsetTable');
  if (!source?.length) return [first];
  const entries = await source.store.read(source.start, source.length, signal);
  const offsets = tableEntries(entries, source === table.value ? 4 : 8);
  const isSound =
    offsets.length === image.frames && offsets.every((offset, i) => (i === 0 ? offset === 0 : offset > offsets[i - 1]));
  return isSound ? offsets.map((offset) => first + offset) : undefined;
}

/** The fragments from a frame's start to the next frame's, which is noted. */
async function walkFrame(
  image: Image,
  starts: number[],
  index: number,
  signal?: AbortSignal,
): Promise<Span[] | undefined> {
  const { store } = image.element;
  const isLast = index === image.frames - 1;
  const fragments: Span[] = [];
  let hasMarkers = false;
  for (let offset = starts[index]; ; ) {
    const item = await itemAt(store, offset, signal);
    if (item === undefined) return undefined;
    if (item.tag !== ITEM)
      return fragments.length > 0 && (isLast || store.backing?.access === 'forward') ? fragments : undefined;
    if (fragments.length === 0) hasMarkers = item.opensStream;
    else if (hasMarkers ? item.opensStream : !isLast) {
      starts[index + 1] = offset;
      return isLast ? undefined : fragments;
    }
    fragments.push(item.value);
    offset = item.value.start + item.value.length;
  }
}

/** A frame's fragments, or undefined if only a full scan can tell. */
export async function findPausedFrame(image: Image, index: number, signal?: AbortSignal): Promise<Span[] | undefined> {
  const starts = frameStarts.get(image.dataset) ?? (await readStarts(image, signal));
  if (starts === undefined) return undefined;
  frameStarts.set(image.dataset, starts);
  const { store } = image.element;
  while (starts.length <= index) {
    const known = starts.length;
    store.backing?.release(starts[known - 1]);
    if (!(await walkFrame(image, starts, known - 1, signal))) return undefined;
    if (starts.length === known)
      throw new DicomError('truncated', `the stream ends after ${known} of its ${image.frames} frames`);
  }
  store.backing?.release(starts[index]);
  const end = starts[index + 1];
  const isBounded = index < image.frames - 1 && end - starts[index] <= LONGEST_SINGLE_READ;
  if (!isBounded) return walkFrame(image, starts, index, signal);
  return splitItems(await store.read(starts[index], end - starts[index], signal));
}
