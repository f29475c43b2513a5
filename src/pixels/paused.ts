// Finds frames in encapsulated pixel data that `open` has not walked, since that would cost a request for each
// fragment or the whole of a stream. It knows only well-formed data; anything else takes a full scan.
import type { Span } from '../dataset/byte-store.js';
import type { Dataset } from '../dataset/dataset.js';
import { ITEM, makeTag, SEQUENCE_DELIMITER, UNDEFINED_LENGTH } from '../standard/tag.js';
import { HEAD_LENGTH, startsStream, tableEntries } from './fragments.js';
import type { Image } from './image.js';

interface Item {
  readonly tag: number;
  readonly value: Span;
  readonly opensStream: boolean;
}

interface Walk {
  /** File offsets of the frames' first items, as far as they are known. */
  readonly starts: number[];
  readonly hasTable: boolean;
}

const walks = /* @__PURE__ */ new WeakMap<Dataset, Walk>();

async function itemAt({ element: { store } }: Image, offset: number, signal?: AbortSignal): Promise<Item | undefined> {
  const bytes = await store.backing?.read(offset, 8 + HEAD_LENGTH, signal);
  if (bytes === undefined || bytes.length < 8) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const tag = makeTag(view.getUint16(0, true), view.getUint16(2, true));
  const value = { store, start: offset + 8, length: view.getUint32(4, true) };
  const isSound = tag === SEQUENCE_DELIMITER || (tag === ITEM && value.length !== UNDEFINED_LENGTH);
  return isSound ? { tag, value, opensStream: startsStream(bytes.subarray(8)) } : undefined;
}

async function beginWalk(image: Image, signal?: AbortSignal): Promise<Walk | undefined> {
  const table = await itemAt(image, image.element.start, signal);
  if (table?.tag !== ITEM || (table.value.length !== 0 && table.value.length !== image.frames * 4)) return undefined;
  const first = table.value.start + table.value.length;
  const source = table.value.length > 0 ? table.value : image.dataset.element('ExtendedOffsetTable');
  if (!source?.length) return { starts: [first], hasTable: false };
  const offsets = tableEntries(
    await source.store.read(source.start, source.length, signal),
    source === table.value ? 4 : 8,
  );
  const isSound =
    offsets.length === image.frames && offsets.every((offset, i) => (i === 0 ? offset === 0 : offset > offsets[i - 1]));
  return isSound ? { starts: offsets.map((offset) => first + offset), hasTable: true } : undefined;
}

/** The fragments from a frame's start to the next frame's, which is noted. */
async function walkFrame(image: Image, walk: Walk, index: number, signal?: AbortSignal): Promise<Span[] | undefined> {
  const isLast = index === image.frames - 1;
  const fragments: Span[] = [];
  let hasMarkers = false;
  for (let offset = walk.starts[index]; offset !== walk.starts[index + 1]; ) {
    const item = await itemAt(image, offset, signal);
    if (item === undefined || offset > walk.starts[index + 1]) return undefined;
    if (item.tag !== ITEM) return isLast && fragments.length > 0 ? fragments : undefined;
    if (fragments.length === 0) hasMarkers = item.opensStream;
    else if (!walk.hasTable && (hasMarkers ? item.opensStream : !isLast)) {
      if (isLast) return undefined;
      walk.starts[index + 1] = offset;
      break;
    }
    fragments.push(item.value);
    offset = item.value.start + item.value.length;
  }
  return fragments;
}

/** A frame's fragments, or undefined if only a full scan can tell. */
export async function findPausedFrame(image: Image, index: number, signal?: AbortSignal): Promise<Span[] | undefined> {
  const walk = walks.get(image.dataset) ?? (await beginWalk(image, signal));
  if (walk === undefined) return undefined;
  walks.set(image.dataset, walk);
  const { backing } = image.element.store;
  while (walk.starts.length <= index) {
    backing?.release(walk.starts[walk.starts.length - 1]);
    if (!(await walkFrame(image, walk, walk.starts.length - 1, signal))) return undefined;
  }
  backing?.release(walk.starts[index]);
  return walkFrame(image, walk, index, signal);
}
