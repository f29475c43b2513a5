// Binary values as DICOM JSON and XML hold them: little endian, and encapsulated pixel data as its run of items.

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

/** The transfer syntax, where the pixel data means nothing without it. It then goes ahead of the other elements. */
export function neededSyntaxOf(dataset: Dataset): string | undefined {
  const pixels = dataset.element(PIXEL_DATA);
  // Fragments may have come from a file in another syntax.
  if (pixels?.fragments) return pixels.owner.transferSyntax;
  return pixels && isEncapsulatedSyntax(dataset.transferSyntax) ? dataset.transferSyntax : undefined;
}
