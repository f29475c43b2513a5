import { isGroupLength } from '../standard/tag.js';
import type { Dataset } from './dataset.js';
import type { DataElement } from './element.js';
import type { Span } from './store/byte-store.js';
import { splitText } from './text/read-text.js';
import { littleEndianBytes } from './values/read-binary.js';

/** Equal but for the zero that pads an odd length. */
function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  const length = Math.max(a.length, b.length);
  if (Math.ceil(a.length / 2) !== Math.ceil(b.length / 2)) return false;
  for (let i = 0; i < length - 1; i++) if (a[i] !== b[i]) return false;
  return (a[length - 1] ?? 0) === (b[length - 1] ?? 0);
}

function sameLists<Item>(a: readonly Item[], b: readonly Item[], same: (a: Item, b: Item) => boolean): boolean {
  return a.length === b.length && a.every((item, i) => same(item, b[i]));
}

const bytesIn = ({ store, start, length }: Span): Uint8Array => store.require(start, length);

/** Values without the spellings that mean nothing: empty name groups at the end, and the sign of a decimal zero. */
function comparableValues(element: DataElement): readonly unknown[] {
  if (element.vr === 'PN') return (element.values as string[]).map((name) => name.replace(/={1,2}$/, ''));
  if (element.rule.kind !== 'decimal') return element.values;
  const texts = splitText(element, element.text);
  return (element.values as number[]).map((value, i) => (Number.isNaN(value) ? texts[i] : value + 0));
}

function sameElements(a: DataElement, b: DataElement): boolean {
  const { kind } = a.rule;
  if (a.tag !== b.tag || a.bulkDataUri !== b.bulkDataUri) return false;
  if (a.bulkDataUri !== undefined) return true;
  if (a.items || b.items) return !!a.items && !!b.items && sameLists(a.items, b.items, sameDatasets);
  if (a.fragments || b.fragments) {
    const sameSpans = (x: Span, y: Span): boolean => sameBytes(bytesIn(x), bytesIn(y));
    return !!a.fragments && !!b.fragments && sameLists(a.fragments.slice(1), b.fragments.slice(1), sameSpans);
  }
  // Implicit VR cannot tell OB from OW, nor a private element's VR at all.
  if (kind === 'binary' || b.rule.kind === 'binary') return sameBytes(littleEndianBytes(a), littleEndianBytes(b));
  if (kind !== b.rule.kind) return false;
  return sameLists(comparableValues(a), comparableValues(b), Object.is);
}

/** Group lengths describe an encoding, not the data. */
function comparableElements(dataset: Dataset): DataElement[] {
  return dataset.list().filter(({ tag }) => !isGroupLength(tag));
}

export function sameDatasets(a: Dataset, b: Dataset): boolean {
  return a === b || sameLists(comparableElements(a), comparableElements(b), sameElements);
}
