// Finds the bytes of frames in encapsulated pixel data.
import { DicomError } from '../base/dicom-error.js';
import { ITEM_HEADER_SIZE } from '../dataset/store/items.js';
import { alloc, type ByteArray, sharedCopy } from './bytes.js';
import type { DataSet, Element, Fragment } from './data-set.js';
import { PIXEL_DATA_KEY } from './tags.js';

function fragmentsOf(element: Element | undefined, given: Fragment[] | undefined): Fragment[] {
  if (element?.tag !== PIXEL_DATA_KEY)
    throw new DicomError('invalid-argument', `Expected the element ${PIXEL_DATA_KEY}`);
  const fragments = element.encapsulatedPixelData && element.hadUndefinedLength && (given ?? element.fragments);
  if (!fragments) throw new DicomError('invalid-argument', 'The pixel data is not encapsulated');
  if (fragments.length === 0) throw new DicomError('no-pixel-data', 'The pixel data has no fragments');
  return fragments;
}

function requireIndex(index: number, count: number, noun: string): void {
  if (Number.isInteger(index) && index >= 0 && index < count) return;
  throw new DicomError('frame-out-of-range', `There is no ${noun} ${index}; there are ${count}, counted from 0`);
}

/** The bytes of `numFragments` fragments (default 1): a view for one, a joined copy for several. */
export function readEncapsulatedPixelDataFromFragments(
  dataSet: DataSet,
  pixelDataElement: Element,
  startFragmentIndex: number,
  numFragments?: number,
  fragments?: Fragment[],
): ByteArray {
  const all = fragmentsOf(pixelDataElement, fragments);
  const count = numFragments || 1;
  if (count < 0) throw new DicomError('invalid-argument', 'numFragments is negative');
  requireIndex(startFragmentIndex, all.length, 'fragment');
  requireIndex(startFragmentIndex + count - 1, all.length, 'fragment');
  const { byteArray, byteArrayParser } = dataSet;
  const { dataOffset } = pixelDataElement;
  // A caller's own list of fragments need have only offsets.
  const firstData = (): number =>
    dataOffset + byteArrayParser.readUint32(byteArray, dataOffset + 4) + 2 * ITEM_HEADER_SIZE;
  const parts = all
    .slice(startFragmentIndex, startFragmentIndex + count)
    .map(({ position, offset, length }) => sharedCopy(byteArray, position ?? firstData() + offset, length));
  if (count === 1) return parts[0];
  const size = parts.reduce((sum, part) => sum + part.length, 0);
  const joined = alloc(byteArray, size);
  let filled = 0;
  for (const part of parts) {
    joined.set(part, filled);
    filled += part.length;
  }
  return joined;
}

/** The bytes of a frame, by an offset table that is not empty: the element's, or the caller's. */
export function readEncapsulatedImageFrame(
  dataSet: DataSet,
  pixelDataElement: Element,
  frameIndex: number,
  basicOffsetTable?: number[],
  fragments?: Fragment[],
): ByteArray {
  const all = fragmentsOf(pixelDataElement, fragments);
  const offsets = basicOffsetTable ?? pixelDataElement.basicOffsetTable ?? [];
  if (offsets.length === 0) {
    throw new DicomError('invalid-argument', 'The offset table is empty', {
      remedy: 'make one with createJPEGBasicOffsetTable',
    });
  }
  requireIndex(frameIndex, offsets.length, 'frame');
  const fragmentOf = (frame: number): number => all.findIndex(({ offset }) => offset === offsets[frame]);
  const first = fragmentOf(frameIndex);
  const end = frameIndex + 1 === offsets.length ? all.length : fragmentOf(frameIndex + 1);
  if (first < 0 || end <= first) {
    const message = `The offset table does not match the fragments at frame ${frameIndex}`;
    throw new DicomError('corrupt-frame', message, { frame: frameIndex });
  }
  return readEncapsulatedPixelDataFromFragments(dataSet, pixelDataElement, first, end - first, all);
}

/**
 * The bytes of a frame; without an offset table, of all fragments.
 * @deprecated Use `readEncapsulatedImageFrame` or `readEncapsulatedPixelDataFromFragments`.
 */
export function readEncapsulatedPixelData(dataSet: DataSet, pixelDataElement: Element, frame: number): ByteArray {
  const { length } = fragmentsOf(pixelDataElement, undefined);
  if (pixelDataElement.basicOffsetTable?.length) return readEncapsulatedImageFrame(dataSet, pixelDataElement, frame);
  if (!(frame >= 0)) requireIndex(frame, 1, 'frame');
  return readEncapsulatedPixelDataFromFragments(dataSet, pixelDataElement, 0, length);
}

/** The offset of each frame. A frame ends with the fragment that ends in FF D9 and at most one more byte. */
export function createJPEGBasicOffsetTable(
  dataSet: DataSet,
  pixelDataElement: Element,
  fragments?: Fragment[],
): number[] {
  const bytes = dataSet.byteArray;
  const hasEndMarker = (end: number): boolean => bytes[end - 2] === 0xff && bytes[end - 1] === 0xd9;
  const endsFrame = ({ position, length }: Fragment): boolean =>
    hasEndMarker(position + length) || hasEndMarker(position + length - 1);
  return fragmentsOf(pixelDataElement, fragments)
    .filter((_, i, all) => i === 0 || endsFrame(all[i - 1]))
    .map(({ offset }) => offset);
}
