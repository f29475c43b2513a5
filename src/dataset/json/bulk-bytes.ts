// Binary values as DICOM JSON and XML hold them: little endian, and encapsulated pixel data as its run of items.
import { wrongArgument } from '../../base/arguments.js';
import { joinBytes } from '../../base/bytes.js';
import { PIXEL_DATA } from '../../standard/tag.js';
import { isEncapsulatedSyntax } from '../../standard/transfer-syntax.js';
import { flipBytes } from '../../wasm/swap.js';
import { INFO_CUT_OFF } from '../../wasm/tape-layout.js';
import type { Dataset } from '../dataset.js';
import type { DataElement } from '../element.js';
import { joinItems, OPEN_ITEM } from '../store/items.js';
import { isPixelElement, sampleBitsIn, storedPixelFlip } from '../values/pixel-element.js';
import { littleEndianBytes } from '../values/read-binary.js';

/** The bytes that JSON and XML give for a binary element, inline or behind a URI. They must not be changed. */
export function bulkDataBytes(element: DataElement): Uint8Array {
  if (element?.owner === undefined) throw wrongArgument('an element, such as dataset.element(keyword)', element);
  const { fragments, owner } = element;
  if (fragments) {
    // Frames that were set have no bytes of their own, and their offset table counts them as padded.
    const items = joinItems(fragments, element.length === 0);
    // The items of a file that is cut off must not look whole.
    return element.info & INFO_CUT_OFF ? joinBytes([items, Uint8Array.from(OPEN_ITEM)]) : items;
  }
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
