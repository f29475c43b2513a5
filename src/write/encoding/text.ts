// Text values on their way out: in the character set that the file declares, and no longer than their VR allows.

import { DicomError } from '../../base/dicom-error.js';
import { phrase, quote } from '../../base/phrase.js';
import type { DataElement } from '../../dataset/element.js';
import { warnAbout } from '../../dataset/report.js';
import { type Span, spanOf } from '../../dataset/store/byte-store.js';
import type { CharacterSet } from '../../dataset/text/character-set.js';
import { REPLACEMENT } from '../../dataset/text/decode-text.js';
import { storedCharacterSet } from '../../dataset/text/read-text.js';
import { encodeText } from '../../dataset/values/assign.js';
import { formatDecimal } from '../../dataset/values/check-value.js';
import { describeTag } from '../../standard/dictionary.js';
import { ESCAPE, encodeInCharacterSet } from './encode-text.js';

const BACKSLASH = 0x5c;
const LONGEST_DECIMAL = 16;

/** JSON and XML can bring numbers with more digits than DS holds. Those are rounded. */
export function fittedDecimals(element: DataElement): Span {
  if (element.length <= LONGEST_DECIMAL) return element;
  const values = element.text.split('\\');
  const isTooLong = (value: string): boolean =>
    value.length > LONGEST_DECIMAL && value.trim() !== '' && Number.isFinite(Number(value));
  if (!values.some(isTooLong)) return element;
  return spanOf(
    encodeText('DS', values.map((value) => (isTooLong(value) ? formatDecimal(Number(value)) : value)).join('\\')),
  );
}

/** Whether the bytes mean the same in every set. In free text, JIS X 0201 reads a backslash as a yen sign. */
function isUniversal(element: DataElement): boolean {
  const { store, start, length, rule } = element;
  // Making a view costs more than reading a short value where it lies.
  const isInPlace = start + length <= store.bytes.length;
  const bytes = isInPlace ? store.bytes : element.bytes;
  for (let i = isInPlace ? start : 0, end = i + length; i < end; i++) {
    if (bytes[i] > 0x7f || bytes[i] === ESCAPE || (bytes[i] === BACKSLASH && rule.freeText)) return false;
  }
  return true;
}

/** A text value in the target set, or undefined if it does not fit. */
export function textIn(element: DataElement, target: CharacterSet): Span | undefined {
  const source = element.characterSet;
  if (source === target || isUniversal(element)) return element;
  const isStored = element.offset !== undefined;
  // New text is not put under a misspelled or unknown term, which other readers may not understand.
  if (source.terms === target.terms && (isStored || !target.fault)) return element;
  const { text, tag, offset } = element;
  const isAscii = !/\P{ASCII}/u.test(text);
  const isUnknown = source.fault === 'unknown-character-set' && !isAscii;
  if (isUnknown || (text.includes(REPLACEMENT) && isStored)) {
    const remedy = 'read the file with the right characterSet option, or set the value';
    const message = `${describeTag(tag)} cannot be read as text, so it cannot move to another character set`;
    throw new DicomError('invalid-text', message, { option: 'characterSet', remedy, offset, path: [tag] });
  }
  const bytes = target.fault && !isAscii ? undefined : encodeInCharacterSet(text, target, element.vr);
  return bytes && spanOf(bytes);
}

/** Whether bytes of unknown VR could be text that depends on its character set. */
function mayBeLocalText(bytes: Uint8Array): boolean {
  const unpadded = bytes.at(-1) === 0 ? bytes.subarray(0, -1) : bytes;
  const isText = unpadded.every((byte) => byte >= 0x20 || byte === ESCAPE || (byte >= 0x09 && byte <= 0x0d));
  return isText && unpadded.some((byte) => byte > 0x7f || byte === ESCAPE);
}

/** A value of unknown VR keeps its bytes, so any text in it is misread once the file declares another set. */
export function warnOfUnconvertedText(element: DataElement, target: CharacterSet): void {
  const { owner, offset, store, start, length } = element;
  if (offset === undefined) return;
  const { terms } = storedCharacterSet(owner);
  const bytes = terms === target.terms ? undefined : store.view(start, length);
  if (bytes === undefined || !mayBeLocalText(bytes)) return;
  const problem = phrase`its VR is unknown, so if it is text it stays in ${quote(terms)} while the rest moves`;
  warnAbout(element, 'invalid-text', phrase`${problem} to ${quote(target.terms)}`);
}
