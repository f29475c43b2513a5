// Binary values as DICOM JSON and XML hold them: little endian, and encapsulated pixel data as its run of items.

import { encodeBase64 } from '../base/base64.js';
import { DicomError } from '../base/dicom-error.js';
import { phrase, quote } from '../base/phrase.js';
import type { Dataset } from '../dataset/dataset.js';
import type { DataElement } from '../dataset/element.js';
import type { Span } from '../dataset/store/byte-store.js';
import { littleEndianBytes } from '../dataset/values/read-binary.js';
import { ITEM, PIXEL_DATA } from '../standard/tag.js';
import { isEncapsulatedSyntax } from '../standard/transfer-syntax.js';
import { flipBytes } from '../wasm/swap.js';
import { assemble } from '../write/encoding/emit.js';
import { Layout } from '../write/encoding/layout.js';
import { isPixelElement, sampleBitsIn, storedPixelFlip } from '../write/encoding/native-pixels.js';

/** The options of `toDicomJson` and `toDicomXml`. */
export interface BulkDataOptions {
  /**
   * What becomes of binary values: `'inline'` (the default) gives base64, `'omit'` leaves the element empty, and a
   * function gives a URI for the value, or undefined to inline it.
   */
  bulkData?: 'inline' | 'omit' | ((element: DataElement, path: readonly number[]) => string | undefined);
}

/** A misspelled choice would otherwise put the pixels in a document that was meant to have none. */
export function checkBulkData({ bulkData = 'inline' }: BulkDataOptions): void {
  if (bulkData === 'inline' || bulkData === 'omit' || typeof bulkData === 'function') return;
  const given = quote(String(bulkData));
  throw new DicomError('invalid-argument', phrase`bulkData is inline, omit or a function, not ${given}`);
}

/** The items of encapsulated pixel data, without the closing delimiter. */
function joinFragments(fragments: readonly Span[], pads: boolean): Uint8Array {
  const layout = new Layout();
  for (const fragment of fragments) {
    const padding = pads ? fragment.length % 2 : 0;
    layout.header(ITEM, undefined, fragment.length + padding, 0);
    layout.value(fragment);
    if (padding) layout.byte(0);
  }
  return assemble(layout.pieces);
}

/** The bytes that JSON and XML give for a binary element, inline or behind a URI. They must not be changed. */
export function bulkDataBytes(element: DataElement): Uint8Array {
  const { fragments, owner } = element;
  // Frames that were set have no bytes of their own, and their offset table counts them as padded.
  if (fragments) return joinFragments(fragments, element.length === 0);
  const bits = element.offset !== undefined && isPixelElement(owner, element) && sampleBitsIn(owner, element);
  if (!bits) return littleEndianBytes(element);
  const flip = storedPixelFlip(element, bits);
  return flip === 0 ? element.bytes : flipBytes(element.bytes, flip);
}

/** What stands for a binary value or a bulk data URI in a document: a URI, base64, or neither. */
export function bulkDataOf(
  element: DataElement,
  { bulkData }: BulkDataOptions,
  path: readonly number[],
): { BulkDataURI?: string; InlineBinary?: string } {
  if (bulkData === 'omit' || (element.length === 0 && !element.fragments && element.bulkDataUri === undefined))
    return {};
  const uri =
    element.bulkDataUri ?? (typeof bulkData === 'function' ? bulkData(element, [...path, element.tag]) : undefined);
  return uri === undefined ? { InlineBinary: encodeBase64(bulkDataBytes(element)) } : { BulkDataURI: uri };
}

/** The transfer syntax, where the pixel data means nothing without it. It then goes ahead of the other elements. */
export function neededSyntaxOf(dataset: Dataset): string | undefined {
  const pixels = dataset.element(PIXEL_DATA);
  // Fragments may have come from a file in another syntax.
  if (pixels?.fragments) return pixels.owner.transferSyntax;
  return pixels && isEncapsulatedSyntax(dataset.transferSyntax) ? dataset.transferSyntax : undefined;
}
