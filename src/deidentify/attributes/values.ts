// The values that take the place of the originals.

import { startsWith } from '../../base/bytes.js';
import type { Dataset } from '../../dataset/dataset.js';
import { DataElement } from '../../dataset/element.js';
import { elementFromBytes, elementFromValue, encodeText, invalidValue } from '../../dataset/values/assign.js';
import { formatDate, parseDate, parseDateTime, parseTime } from '../../dataset/values/date-time.js';
import type { DictionaryEntry } from '../../standard/dictionary.js';
import { FLOAT_PIXEL_DATA, PIXEL_DATA } from '../../standard/tag.js';
import { hasUidForm } from '../../standard/uid-name.js';
import { isVr, type VR, VR_RULES } from '../../standard/vr.js';
import type { ReplacementValue } from '../rules/rules.js';
import { SHORTEST_UID } from '../search/patterns.js';

const DUMMY_TEXT = 'ANONYMIZED';
const DUMMIES: Partial<Record<VR, string>> = {
  AS: '000D',
  DA: '19000101',
  DS: '0',
  DT: '19000101000000',
  IS: '0',
  PN: `${DUMMY_TEXT}^`,
  TM: '000000',
  UR: 'urn:anonymized',
};
const DUMMY_BYTES = 8;
const TIMEZONE_OFFSET = 0x00080201;
const SPACE = 0x20;
const LONGEST_UID = 64;
const LOOSE_VRS = ['UN', 'LO', 'SH', 'ST', 'LT', 'UT', 'UC', 'CS', 'DS', 'IS'];
const ITEM_TAG_BYTES = [0xfe, 0xff, 0x00, 0xe0];

/** An element from text that is known to be valid. */
export const textElement = (owner: Dataset, tag: number, vr: VR, text: string): DataElement =>
  elementFromBytes(owner, tag, vr, encodeText(vr, text));

/** A value that is valid for the VR and tells nothing. Numbers keep their count, which other attributes may state. */
export function dummyOf(owner: Dataset, { tag, vr, rule }: DataElement, count: number): DataElement {
  if (tag === TIMEZONE_OFFSET) return textElement(owner, tag, vr, '+0000');
  if (rule.kind === 'text' || rule.kind === 'decimal')
    return textElement(owner, tag, vr, new Array(count).fill(DUMMIES[vr] ?? DUMMY_TEXT).join('\\'));
  return elementFromBytes(owner, tag, vr, new Uint8Array(rule.kind === 'binary' ? DUMMY_BYTES : count * rule.size));
}

/** A caller's value. Numbers may come as text, since a command line has nothing else. */
export function replacementOf(owner: Dataset, tag: number, vr: VR, value: ReplacementValue): DataElement {
  const { kind } = VR_RULES[vr];
  if (kind === 'sequence') throw invalidValue(tag, 'a sequence can be emptied or removed, not replaced');
  if (vr === 'UN' && typeof value === 'string') return elementFromBytes(owner, tag, vr, encodeText('LO', value));
  const isSpelled = kind === 'number' && typeof value === 'string' && /^[-+\d.eE\\]+$/.test(value);
  return elementFromValue(owner, tag, vr, isSpelled ? value.split('\\').map(Number) : value);
}

/** What equipment and earlier de-identifiers write for "no date". Anyone can guess it, and so read off the shift. */
const isPlaceholder = (year: number, month: number, day: number): boolean =>
  year < 1910 || year > 2199 || (year === 1970 && month === 1 && day === 1);

function shiftDay(year: number, month: number, day: number, daysBack: number): string | undefined {
  if (isPlaceholder(year, month, day)) return undefined;
  const date = new Date(Date.UTC(year, month - 1, day - daysBack));
  return formatDate({ year: date.getUTCFullYear(), month: date.getUTCMonth() + 1, day: date.getUTCDate() });
}

/**
 * One value moved back by whole days, or undefined if it is not a true date, a time or an offset from UTC. Times of day
 * stay, so they go on agreeing with those in private elements, which PET's uptake values can depend on.
 */
export function shiftValue(vr: VR, text: string, daysBack: number): string | undefined {
  if (vr === 'TM') return parseTime(text) && text;
  if (vr === 'SH') return /^[+-]\d{4}$/.test(text) ? text : undefined;
  const parts = vr === 'DA' ? parseDate(text) : vr === 'DT' ? parseDateTime(text) : undefined;
  const shifted = parts && shiftDay(parts.year, parts.month ?? 1, parts.day ?? 1, daysBack);
  if (vr === 'DA' || shifted === undefined) return shifted;
  const digits = parts?.day ? 8 : parts?.month ? 6 : 4;
  return shifted.slice(0, digits) + text.slice(digits);
}

/**
 * The VR of a private value by its look, if that is a date or a UID. Vendors store them as text and as numbers, and a
 * file may state no VR, so the stated one cannot decide.
 */
export function vrByLook(element: DataElement): VR {
  const { vr, store, start, length } = element;
  const bytes =
    LOOSE_VRS.includes(vr) && length <= LONGEST_UID && !element.items ? store.view(start, length) : undefined;
  const text = String.fromCharCode(...(bytes ?? [])).replace(/[ \0]+$/, '');
  if (/^(19|20)\d{6}/.test(text) && parseDateTime(text)) return text.length === 8 ? 'DA' : 'DT';
  const isUid = hasUidForm(text) && (text.startsWith('2.25.') || (text[0] <= '2' && text.split('.').length > 4));
  // Under the VR of text, a short one is the version of some software.
  return isUid && (vr === 'UN' || text.length >= SHORTEST_UID) ? 'UI' : vr;
}

export const isPixelTag = (tag: number): boolean => tag >= FLOAT_PIXEL_DATA && tag <= PIXEL_DATA;

/** Whether the element is, or is meant to be, a sequence whose contents cannot be seen. */
export function isUnreadable(element: DataElement, entry: DictionaryEntry | undefined): boolean {
  if (element.items) return entry !== undefined && entry.vr !== 'SQ';
  if (element.length === 0 || isPixelTag(element.tag)) return false;
  if (entry) return entry.vr === 'SQ' || element.fragments !== undefined;
  if (element.vr !== 'UN') return false;
  const head = element.store.view(element.start, 4);
  if (head) return startsWith(head, ITEM_TAG_BYTES);
  return element.owner.warnings.some(({ code, tag }) => code === 'opaque-sequence' && tag === element.tag);
}

/** Text and numbers under a false VR are read as the dictionary says. */
export function withTrueVr(element: DataElement, entry: DictionaryEntry | undefined): DataElement {
  return entry && entry.vr !== element.vr && isVr(entry.vr) && !element.items ? element.withVr(entry.vr) : element;
}

/** The start of a value. */
function shortened({ owner, tag, vr, rule, store, start, info }: DataElement, length: number): DataElement {
  return new DataElement(owner, tag, vr, rule, store, start, length, info);
}

/** Where text ends if a NUL has more than padding behind it. */
function hiddenTailStart({ store, start, length }: DataElement): number {
  const isInPlace = start + length <= store.bytes.length;
  const bytes = isInPlace ? store.bytes : store.require(start, length);
  const from = isInPlace ? start : 0;
  let end = from + length;
  while (end > from && (bytes[end - 1] & ~SPACE) === 0) end--;
  for (let at = from; at < end; at++) if (bytes[at] === 0) return at - from;
  return length;
}

/** Old writers store a palette, which is one OW value, as many US values; its multiplicity says nothing of those. */
const countsValuesOf = (entry: DictionaryEntry, vr: VR): boolean =>
  Number(entry.vm) > 0 && entry.vr.includes(vr) && !entry.vr.includes('OW');

/**
 * A kept value without what lies behind its end: the rest of a C writer's buffer, or the elements that a wrong length
 * has swallowed.
 */
export function withoutTail(element: DataElement, entry: DictionaryEntry | undefined): DataElement {
  const { length, rule } = element;
  if (rule.kind === 'binary') return element;
  let end = length;
  if (rule.kind === 'text' || rule.kind === 'decimal') end = hiddenTailStart(element);
  else if (entry && length > rule.size && countsValuesOf(entry, element.vr))
    end = Math.min(length, Number(entry.vm) * rule.size);
  return end === length ? element : shortened(element, end);
}
