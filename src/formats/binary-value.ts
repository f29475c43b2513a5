// Binary values as DICOM JSON and XML hold them: little endian, and encapsulated pixel data as its run of items.
import { ByteStore, joinBytes, type Span } from '../dataset/byte-store.js';
import type { Dataset } from '../dataset/dataset.js';
import type { DataElement } from '../dataset/element.js';
import { littleEndianBytes } from '../dataset/read-binary.js';
import { pixelFlipOf } from '../pixels/native.js';
import { ITEM, makeTag, PIXEL_DATA, SEQUENCE_DELIMITER } from '../standard/tag.js';
import { isEncapsulatedSyntax } from '../standard/transfer-syntax.js';
import { flipBytes } from '../wasm/swap.js';
import { ITEM_HEADER_SIZE } from '../write/fragments.js';

function itemHeader(length: number): Uint8Array {
  return new Uint8Array(Uint32Array.of(makeTag(ITEM & 0xffff, ITEM >>> 16), length).buffer);
}

/** The items of encapsulated pixel data, without the closing delimiter. */
function joinFragments(fragments: readonly Span[], pads: boolean): Uint8Array {
  return joinBytes(
    fragments.flatMap(({ store, start, length }) => {
      const padding = new Uint8Array(pads ? length % 2 : 0);
      return [itemHeader(length + padding.length), store.require(start, length), padding];
    }),
  );
}

/** The items in a value, or undefined unless it consists of items alone. A closing delimiter is allowed. */
export function splitFragments(bytes: Uint8Array): Span[] | undefined {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const store = new ByteStore(bytes);
  const fragments: Span[] = [];
  for (let at = 0; at + ITEM_HEADER_SIZE <= bytes.length; ) {
    const tag = makeTag(view.getUint16(at, true), view.getUint16(at + 2, true));
    const start = at + ITEM_HEADER_SIZE;
    if (tag === SEQUENCE_DELIMITER && start === bytes.length && at > 0) return fragments;
    if (tag !== ITEM) break;
    const length = view.getUint32(at + 4, true);
    fragments.push({ store, start, length });
    at = start + length;
    if (at === bytes.length) return fragments;
  }
  return undefined;
}

/** The bytes that JSON and XML give for a binary element, inline or behind a URI. They must not be changed. */
export function binaryValueOf(element: DataElement): Uint8Array {
  const { fragments, owner } = element;
  // Frames that were set have no bytes of their own, and their offset table counts them as padded.
  if (fragments) return joinFragments(fragments, element.length === 0);
  if (element.tag !== PIXEL_DATA || element.offset === undefined) return littleEndianBytes(element);
  const format = { bitsAllocated: owner.get('BitsAllocated') ?? 8 };
  const flip = [8, 12, 16, 32, 64].includes(format.bitsAllocated)
    ? pixelFlipOf({ dataset: owner, element, format })
    : element.flip;
  return flip === 0 ? element.bytes : flipBytes(element.bytes, flip);
}

/** The transfer syntax, where the pixel data means nothing without it. It then goes ahead of the other elements. */
export function neededSyntaxOf(dataset: Dataset): string | undefined {
  const pixels = dataset.element(PIXEL_DATA);
  return pixels && (pixels.fragments || isEncapsulatedSyntax(dataset.transferSyntax))
    ? dataset.transferSyntax
    : undefined;
}
