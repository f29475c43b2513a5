// Finds frames in encapsulated pixel data that `open` has not walked, since that would cost a request for each
// fragment or the whole of a stream. It knows only well-formed data; anything else takes a full scan.

import { DicomError } from '../base/dicom-error.js';
import type { Dataset } from '../dataset/dataset.js';
import { ByteStore, type Span } from '../dataset/store/byte-store.js';
import { ITEM, makeTag, SEQUENCE_DELIMITER, UNDEFINED_LENGTH } from '../standard/tag.js';
import { HEAD_LENGTH, ITEM_HEADER, startsFrame, tableEntries } from './fragments.js';
import type { Image } from './image.js';

interface Item {
  readonly tag: number;
  readonly value: Span;
  readonly opensStream: boolean;
}

interface Walk {
  /** File offsets of the frames' first items, as far as they are known. */
  readonly starts: number[];
}

/** A table is not trusted with a larger allocation than this. */
const LONGEST_SINGLE_READ = 256 << 20;

const walks = /* @__PURE__ */ new WeakMap<Dataset, Walk>();

function itemIn(bytes: Uint8Array, store: ByteStore, offset: number): Item | undefined {
  if (bytes.length < ITEM_HEADER) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const tag = makeTag(view.getUint16(0, true), view.getUint16(2, true));
  const value = { store, start: offset + ITEM_HEADER, length: view.getUint32(4, true) };
  const isSound = tag === SEQUENCE_DELIMITER || (tag === ITEM && value.length !== UNDEFINED_LENGTH);
  return isSound ? { tag, value, opensStream: startsFrame(bytes.subarray(ITEM_HEADER)) } : undefined;
}

async function itemAt(store: ByteStore, offset: number, signal?: AbortSignal): Promise<Item | undefined> {
  const length = ITEM_HEADER + HEAD_LENGTH;
  const bytes = store.view(offset, length) ?? (await store.backing?.read(offset, length, signal)) ?? new Uint8Array(0);
  // A full scan could not go back to tell how a stream ends; reading the last fragment will.
  const endsStream = bytes.length < ITEM_HEADER && store.backing?.access === 'forward';
  if (endsStream) return { tag: SEQUENCE_DELIMITER, value: { store, start: offset, length: 0 }, opensStream: false };
  return itemIn(bytes, store, offset);
}

/** The fragments that fill the range between two entries of a table, in one read. */
async function readBetween(
  source: ByteStore,
  start: number,
  end: number,
  signal?: AbortSignal,
): Promise<Span[] | undefined> {
  const store = new ByteStore(await source.read(start, end - start, signal));
  const fragments: Span[] = [];
  for (let offset = 0; offset !== store.bytes.length; ) {
    const item = itemIn(store.bytes.subarray(offset), store, offset);
    if (item?.tag !== ITEM) return undefined;
    fragments.push(item.value);
    offset = item.value.start + item.value.length;
  }
  return fragments;
}

async function beginWalk(image: Image, signal?: AbortSignal): Promise<Walk | undefined> {
  const table = await itemAt(image.element.store, image.element.start, signal);
  if (table?.tag !== ITEM || (table.value.length !== 0 && table.value.length !== image.frames * 4)) return undefined;
  const first = table.value.start + table.value.length;
  const source = table.value.length > 0 ? table.value : image.dataset.element('ExtendedOffsetTable');
  if (!source?.length) return { starts: [first] };
  const offsets = tableEntries(
    await source.store.read(source.start, source.length, signal),
    source === table.value ? 4 : 8,
  );
  const isSound =
    offsets.length === image.frames && offsets.every((offset, i) => (i === 0 ? offset === 0 : offset > offsets[i - 1]));
  return isSound ? { starts: offsets.map((offset) => first + offset) } : undefined;
}

/** The fragments from a frame's start to the next frame's, which is noted. */
async function walkFrame(image: Image, walk: Walk, index: number, signal?: AbortSignal): Promise<Span[] | undefined> {
  const { store } = image.element;
  const isLast = index === image.frames - 1;
  const fragments: Span[] = [];
  let hasMarkers = false;
  for (let offset = walk.starts[index]; ; ) {
    const item = await itemAt(store, offset, signal);
    if (item === undefined) return undefined;
    if (item.tag !== ITEM)
      return fragments.length > 0 && (isLast || store.backing?.access === 'forward') ? fragments : undefined;
    if (fragments.length === 0) hasMarkers = item.opensStream;
    else if (hasMarkers ? item.opensStream : !isLast) {
      walk.starts[index + 1] = offset;
      return isLast ? undefined : fragments;
    }
    fragments.push(item.value);
    offset = item.value.start + item.value.length;
  }
}

/** A frame's fragments, or undefined if only a full scan can tell. */
export async function findPausedFrame(image: Image, index: number, signal?: AbortSignal): Promise<Span[] | undefined> {
  const walk = walks.get(image.dataset) ?? (await beginWalk(image, signal));
  if (walk === undefined) return undefined;
  walks.set(image.dataset, walk);
  const { store } = image.element;
  const { starts } = walk;
  while (starts.length <= index) {
    const known = starts.length;
    store.backing?.release(starts[known - 1]);
    if (!(await walkFrame(image, walk, known - 1, signal))) return undefined;
    if (starts.length === known)
      throw new DicomError('truncated', `the stream ends after ${known} of its ${image.frames} frames`);
  }
  store.backing?.release(starts[index]);
  const end = starts[index + 1];
  const isBounded = index < image.frames - 1 && end - starts[index] <= LONGEST_SINGLE_READ;
  return isBounded ? readBetween(store, starts[index], end, signal) : walkFrame(image, walk, index, signal);
}
