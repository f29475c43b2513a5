// Which fragments make up each frame of encapsulated pixel data (PS3.5 Annex A.4).

import { startsWith } from '../base/bytes.js';
import { DicomError } from '../base/dicom-error.js';
import type { Span } from '../dataset/store/byte-store.js';
import { ITEM_HEADER_SIZE } from '../dataset/store/items.js';
import { isCutOff } from '../dataset/store/load.js';
import { littleEndianBytes } from '../dataset/values/read-binary.js';
import { syntaxOf } from '../standard/transfer-syntax.js';
import { type Image, warnAboutPixels } from './image.js';
import type { ReadSteps } from './reading.js';

/** Enough for the longest signature, that of a JP2 or JPEG XL container. */
export const HEAD_LENGTH = 12;
const TAIL_LENGTH = 10;

const framesByFragments = /* @__PURE__ */ new WeakMap<readonly Span[], { count: number; frames: Span[][] }>();

/** An RLE header counts its segments in one word, and says in the next that the first starts at 64. */
const RLE_AFTER_COUNT = [0, 0, 0, 64, 0, 0, 0];

/** Whether these bytes open a JPEG, JPEG-LS, JPEG 2000 or JPEG XL stream. */
function startsStream(head: Uint8Array): boolean {
  if (head[0] !== 0xff) return head[3] === 12 && ['jP  ', 'JXL '].includes(String.fromCharCode(...head.subarray(4, 8)));
  return startsWith(head, [0xff, 0xd8, 0xff]) || startsWith(head, [0xff, 0x4f, 0xff, 0x51]) || head[1] === 0x0a;
}

function endsStream(tail: Uint8Array): boolean {
  return tail.some((byte, i) => byte === 0xff && tail[i + 1] === 0xd9);
}

function startsRle(head: Uint8Array): boolean {
  return head[0] >= 1 && head[0] <= 15 && startsWith(head, RLE_AFTER_COUNT, 1);
}

export function startsFrame(head: Uint8Array): boolean {
  return startsStream(head) || startsRle(head);
}

const headOf = ({ store, start, length }: Span): Span => ({ store, start, length: Math.min(length, HEAD_LENGTH) });

function tailOf({ store, start, length }: Span): Span {
  const kept = Math.min(length, TAIL_LENGTH);
  return { store, start: start + length - kept, length: kept };
}

/** The numbers in an offset table, whose entries have `size` bytes. */
export function tableEntries(table: Uint8Array, size: 4 | 8): number[] {
  const view = new DataView(table.buffer, table.byteOffset, table.byteLength);
  const entryAt = (at: number): number => (size === 4 ? view.getUint32(at, true) : Number(view.getBigUint64(at, true)));
  return Array.from({ length: Math.floor(table.length / size) }, (_, i) => entryAt(i * size));
}

/** The fragment that each offset names, if there is one for each frame and all land on items, in order. */
function startsByOffsets(
  offsets: number[],
  fragments: readonly Span[],
  frames: number,
  isCut: boolean,
): number[] | undefined {
  if (offsets.length !== frames || offsets[0] !== 0) return undefined;
  const starts: number[] = [];
  let position = 0;
  fragments.forEach((fragment, index) => {
    if (offsets[starts.length] === position) starts.push(index);
    position += ITEM_HEADER_SIZE + fragment.length;
  });
  return starts.length === frames || (isCut && offsets[starts.length] >= position) ? starts : undefined;
}

function* startsByTable(
  image: Image,
  table: Span | undefined,
  fragments: readonly Span[],
): ReadSteps<number[] | undefined> {
  const extended = image.dataset.element('ExtendedOffsetTable');
  const source = table?.length ? table : extended;
  if (!source?.length) return undefined;
  const [bytes] = yield [source];
  const offsets =
    source === table ? tableEntries(bytes, 4) : tableEntries(extended?.flip ? littleEndianBytes(extended) : bytes, 8);
  const starts = startsByOffsets(offsets, fragments, image.frames, isCutOff(image.element));
  if (!starts) warnAboutPixels(image, 'offset-table', 'the offset table does not match the fragments, and was ignored');
  return starts;
}

function* startsByMarkers(fragments: readonly Span[], frames: number): ReadSteps<number[]> {
  const heads = yield fragments.map(headOf);
  const opens = startsStream(heads[0]) ? startsStream : startsRle;
  const starts = fragments.map((_, i) => i).filter((i) => i === 0 || opens(heads[i]));
  if (starts.length <= frames || opens === startsRle) return starts;
  // Compressed data can look like a start by chance, or hold a thumbnail.
  const tails = yield starts.slice(1).map((i) => tailOf(fragments[i - 1]));
  return starts.filter((_, n) => n === 0 || endsStream(tails[n - 1]));
}

function* groupWithoutTable(image: Image, all: readonly Span[]): ReadSteps<Span[][]> {
  const fragments = all.filter(({ length }) => length > 0);
  const isCut = isCutOff(image.element);
  if (fragments.length === 0) return [];
  if (fragments.length === image.frames && !isCut) return fragments.map((fragment) => [fragment]);
  if (fragments.length === 1) return [fragments];
  let starts = yield* startsByMarkers(fragments, image.frames);
  if (image.frames === 1 && starts.length === 1) return [fragments];
  // Deflated and uncompressed frames have no markers, and always one fragment each.
  if (starts.length === 1 && !syntaxOf(image.dataset.transferSyntax).marksFrames) starts = fragments.map((_, i) => i);
  if (starts.length > image.frames || (starts.length < image.frames && !isCut)) {
    const counts = `the fragments hold ${starts.length} frames, and the header says ${image.frames}`;
    warnAboutPixels(image, 'frame-count', counts);
  }
  return split(fragments, starts);
}

function split(fragments: readonly Span[], starts: number[]): Span[][] {
  return starts.map((start, i) => fragments.slice(start, starts[i + 1]));
}

/** The fragments, without the Basic Offset Table. Some writers leave that item out. */
export function* separateTable(
  image: Image,
  items: readonly Span[],
): ReadSteps<{ table?: Span; fragments: readonly Span[] }> {
  const [first, ...fragments] = items;
  if (first === undefined || first.length === 0) return { fragments };
  const [head] = yield [headOf(first)];
  const isFrame = fragments.length === 0 ? !isCutOff(image.element) : startsFrame(head);
  if (!isFrame) return { table: first, fragments };
  warnAboutPixels(image, 'offset-table', 'the Basic Offset Table item is missing');
  return { fragments: items };
}

function* groupFragments(image: Image, items: readonly Span[]): ReadSteps<Span[][]> {
  const { table, fragments } = yield* separateTable(image, items);
  const isCut = isCutOff(image.element);
  if (!isCut && fragments.some(({ length }) => length === 0))
    warnAboutPixels(image, 'empty-fragment', 'an empty fragment was ignored');
  const starts = yield* startsByTable(image, table, fragments);
  return starts ? split(fragments, starts) : yield* groupWithoutTable(image, fragments);
}

/** The fragments of each frame that the file holds. They are worked out once for each element. */
export function* fragmentsByFrame(image: Image, items: readonly Span[]): ReadSteps<Span[][]> {
  const known = framesByFragments.get(items);
  if (known?.count === image.frames) return known.frames;
  const frames = yield* groupFragments(image, items);
  framesByFragments.set(items, { count: image.frames, frames });
  return frames;
}

export function* fragmentsOfFrame(image: Image, items: readonly Span[], index: number): ReadSteps<Span[]> {
  const frames = yield* fragmentsByFrame(image, items);
  const { element } = image;
  const last = frames[index]?.at(-1);
  if (isCutOff(element) && (last === undefined || last.start + last.length === element.start + element.length)) {
    throw new DicomError('truncated', 'the file is cut off before the end of this frame');
  }
  if (last !== undefined) return frames[index];
  throw new DicomError('malformed', `the pixel data holds only ${frames.length} of its ${image.frames} frames`);
}
