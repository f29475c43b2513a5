// The keys of `elements`: `x` and eight lower-case hex digits.

import { DicomError } from '../base/dicom-error.js';
import { phrase, quote } from '../base/phrase.js';
import type { ByteArray, ByteArrayParser } from './bytes.js';

export const ITEM_KEY = 'xfffee000';
export const ITEM_DELIMITER_KEY = 'xfffee00d';
export const PIXEL_DATA_KEY = 'x7fe00010';

const SLOT_BITS = 14;
let slotTags: Int32Array | undefined;
let slotKeys: (string | undefined)[] = [];

function remember(slot: number, tag: number): string {
  if (slotTags === undefined) {
    slotTags = new Int32Array(1 << SLOT_BITS);
    slotKeys = new Array(1 << SLOT_BITS);
  }
  // A string that has been a property name is interned, so that later it is found by its address.
  const [key] = Object.keys({ __proto__: null, [`x${(tag >>> 0).toString(16).padStart(8, '0')}`]: 0 });
  slotTags[slot] = tag;
  slotKeys[slot] = key;
  return key;
}

/** The key of a tag. Making these is most of dicom-parser's time, so they are kept, in a table of fixed size. */
export function keyOf(tag: number): string {
  const slot = Math.imul(tag, 0x9e3779b1) >>> (32 - SLOT_BITS);
  return (slotTags?.[slot] === (tag | 0) && slotKeys[slot]) || remember(slot, tag);
}

/** The tag of a key, or undefined if no element can have this key. */
export function parseKey(key: unknown): number | undefined {
  return typeof key === 'string' && /^x[\da-f]{8}$/.test(key) ? Number.parseInt(key.slice(1), 16) : undefined;
}

export function tagAt(parser: ByteArrayParser, bytes: ByteArray, position: number): number {
  return parser.readUint16(bytes, position) * 0x10000 + parser.readUint16(bytes, position + 2);
}

/** Whether the group of a key such as `x00091001` is odd. */
export function isPrivateTag(tag: string): boolean {
  const digit = Number.parseInt(tag[4], 16);
  if (Number.isNaN(digit))
    throw new DicomError('invalid-argument', phrase`${quote(tag)} is not a tag such as x00100010`);
  return digit % 2 === 1;
}
