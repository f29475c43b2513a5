// Walks the well-formed items of encapsulated pixel data (PS3.5 Annex A.4). Anything else is for the scanner.
import { ITEM, makeTag, SEQUENCE_DELIMITER, UNDEFINED_LENGTH } from '../../standard/tag.js';
import { ByteStore, type Span } from './byte-store.js';

/** A tag and a 32-bit length. */
export const ITEM_HEADER_SIZE = 8;

/** The item tag, little endian. Alone at the end of a value, it shows that the value is cut off. */
export const OPEN_ITEM = [0xfe, 0xff, 0x00, 0xe0];

/** The header at an offset, if it is that of an item of defined length or of a sequence delimiter. */
export function readItemHeader(bytes: Uint8Array, offset = 0): { tag: number; length: number } | undefined {
  if (offset + ITEM_HEADER_SIZE > bytes.length) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset + offset, ITEM_HEADER_SIZE);
  const tag = makeTag(view.getUint16(0, true), view.getUint16(2, true));
  const length = view.getUint32(4, true);
  return tag === SEQUENCE_DELIMITER || (tag === ITEM && length !== UNDEFINED_LENGTH) ? { tag, length } : undefined;
}

/** The values of the items in these bytes, or undefined unless items alone fill them. A delimiter may close them. */
export function splitItems(bytes: Uint8Array): Span[] | undefined {
  const store = new ByteStore(bytes);
  const items: Span[] = [];
  for (let offset = 0; ; ) {
    const header = readItemHeader(bytes, offset);
    const start = offset + ITEM_HEADER_SIZE;
    if (header?.tag !== ITEM) return header && start === bytes.length && offset > 0 ? items : undefined;
    items.push({ store, start, length: header.length });
    offset = start + header.length;
    if (offset === bytes.length) return items;
  }
}

/** Values that are in memory as a run of items, with no closing delimiter. `pads` makes odd lengths even. */
export function joinItems(values: readonly Span[], pads: boolean): Uint8Array {
  const lengths = values.map(({ length }) => length + (pads ? length % 2 : 0));
  const bytes = new Uint8Array(lengths.reduce((sum, length) => sum + ITEM_HEADER_SIZE + length, 0));
  const view = new DataView(bytes.buffer);
  let offset = 0;
  values.forEach(({ store, start, length }, i) => {
    bytes.set(OPEN_ITEM, offset);
    view.setUint32(offset + OPEN_ITEM.length, lengths[i], true);
    bytes.set(store.require(start, length), offset + ITEM_HEADER_SIZE);
    offset += ITEM_HEADER_SIZE + lengths[i];
  });
  return bytes;
}
