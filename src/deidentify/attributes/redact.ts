// Takes the file's own identifiers out of the values that the output keeps.

import { throwIfAborted } from '../../base/task.js';
import type { Dataset } from '../../dataset/dataset.js';
import type { DataElement } from '../../dataset/element.js';
import { decodeAs } from '../../dataset/text/decode-text.js';
import { textProblem } from '../../dataset/values/check-value.js';
import { entryOfTag } from '../../standard/dictionary.js';
import { isPrivateCreator, isPrivateTag } from '../../standard/tag.js';
import { isStandardUid } from '../../standard/uid-name.js';
import { safeElementsOf } from '../profile/safe-private.js';
import { isAscii } from '../search/fold.js';
import type { Search, TextKind } from '../search/search.js';
import type { Secret } from '../secret.js';
import type { Findings, KeptValue } from './findings.js';
import { creatorOf } from './private.js';
import { dummyOf, textElement, withTrueVr } from './values.js';

/** Their values have a fixed form, so nothing can be crossed out of them. */
const FORMAL_VRS = ['AS', 'DA', 'DS', 'DT', 'IS', 'TM', 'UI'];
/** Code strings that people choose. */
const LABELS = [0x00700002, 0x00700080];
/** A code's value, scheme and version are often long numbers and dates. */
const CODE_PARTS = [0x00080100, 0x00080102, 0x00080103, 0x00080119, 0x00080120];
const WAVEFORM_DATA = 0x54001010;
const LONGEST_BINARY_TEXT = 1 << 16;
const CHUNK_LENGTH = 1 << 20;
/** An identifier that straddles two chunks lies whole in one of them. */
const CHUNK_OVERLAP = 1024;

/** Whether a DS or IS has a letter, or enough digits in a row for an ID. Few do, and only those are read as text. */
function isOddNumber({ store, start, length }: DataElement): boolean {
  const isInPlace = start + length <= store.bytes.length;
  const bytes = isInPlace ? store.bytes : store.require(start, length);
  let digits = 0;
  for (let at = isInPlace ? start : 0, end = at + length; at < end; at++) {
    const byte = bytes[at];
    if (byte > 0x39 && byte !== 0x5c && (byte | 0x20) !== 0x65) return true;
    if (byte < 0x30 || byte > 0x39) digits = byte === 0x2e ? -length : 0;
    else if (++digits === 6) return true;
  }
  return false;
}

/** Whether an attribute of text is stored under the VR of a number. */
const isTextInDisguise = (element: DataElement): boolean =>
  element.length > 4 && withTrueVr(element, entryOfTag(element.tag)).rule.kind === 'text';

/** Vendors also store dates and IDs as binary numbers. In a standard attribute, such a number is a length or an offset. */
const isPrivateNumber = ({ tag, vr, rule }: DataElement): boolean =>
  (rule.kind === 'number' || rule.kind === 'bigint') && vr !== 'AT' && isPrivateTag(tag);

/**
 * Whether a number may have been chosen, as a series number is, and not measured or counted. Only there does an ID of
 * five digits count: among a series' exposures and instance numbers, one would often equal it by chance.
 */
function mayBeChosen(element: DataElement): boolean {
  const { tag, vr } = element;
  if (isPrivateTag(tag)) return element.vm === 1 && !safeElementsOf(creatorOf(tag, element.owner));
  return vr === 'IS' && element.length > 4 && /(?<!Instance|Frame)Number$/.test(element.keyword ?? '');
}

export class Redactor {
  constructor(
    private readonly input: Dataset,
    private readonly search: Search,
    private readonly secret: Secret,
    private readonly findings: Findings,
  ) {}

  /** Searches the text, and returns the binary values, which may have to be fetched first. */
  redactText(): KeptValue[] {
    const binary: KeptValue[] = [];
    for (const kept of this.findings.kept) {
      const { element } = kept;
      const { kind } = element.rule;
      if (kind === 'text' || (kind === 'decimal' && (isOddNumber(element) || mayBeChosen(element))))
        this.inText(element, kept);
      else if (isPrivateNumber(element)) this.inBinaryNumbers(kept);
      else if (kind === 'binary' || (kind !== 'decimal' && isTextInDisguise(element))) binary.push(kept);
    }
    return binary;
  }

  async redactBinary(values: readonly KeptValue[], signal: AbortSignal | undefined): Promise<void> {
    for (const kept of values) if (await this.isInBinary(kept, signal)) this.put(kept, undefined);
  }

  private put({ element: { tag }, place }: KeptValue, element: DataElement | undefined): void {
    place.target.edit(tag, element ?? null);
    this.findings.noteLater(this.input, [...place.path, tag], 'redacted');
    this.findings.flags.add('identifier-found');
  }

  private kindOf({ element: { tag, vr }, isTyped, isRetained }: KeptValue): TextKind {
    if (vr === 'CS') return LABELS.includes(tag) ? 'text' : 'code';
    if (isRetained) return 'retained';
    return isTyped && !CODE_PARTS.includes(tag) ? 'typed' : 'text';
  }

  private inBinaryNumbers(kept: KeptValue): void {
    const { element, place } = kept;
    if (this.search.inNumbers(element.text, mayBeChosen(element)))
      this.put(kept, dummyOf(place.target, element, element.vm));
  }

  private inText(element: DataElement, kept: KeptValue): void {
    const { tag, vr, text } = element;
    const { target } = kept.place;
    if (FORMAL_VRS.includes(vr)) {
      if (!this.isInFormal(element, text, kept)) return;
      const uids = (): string => text.replace(/[^\\]+/g, (uid) => this.secret.uid(uid));
      const count = text.split('\\').length;
      this.put(kept, vr === 'UI' ? textElement(target, tag, vr, uids()) : dummyOf(target, element, count));
      return;
    }
    if (isPrivateCreator(tag) && safeElementsOf(text)) return;
    const result = this.search.inText(text, this.kindOf(kept));
    if (result.isDoubtful) this.findings.flags.add('possible-identifier');
    if (!isAscii(result.text) && this.isMisread(element, text, result.text))
      this.put(kept, dummyOf(target, element, 1));
    else if (result.text !== text) this.put(kept, textElement(target, tag, vr, result.text));
  }

  /** Whether the bytes spell a name in UTF-8 or Latin-1 although the file declares another character set. */
  private isMisread({ bytes }: DataElement, text: string, redacted: string): boolean {
    const countLeft = (cleaned: string): number => cleaned.replace(/[\0-\x7f]/g, '').length;
    // A hit in the ASCII part alone is one that has been crossed out already.
    return ['utf-8', 'latin1'].some((label) => {
      const other = decodeAs(label, bytes).trimEnd();
      const hasOtherHit = other !== text && countLeft(this.search.inText(other, 'text').text) < countLeft(other);
      return hasOtherHit && countLeft(redacted) === countLeft(text);
    });
  }

  private isInFormal(element: DataElement, text: string, { place }: KeptValue): boolean {
    const { vr, rule } = element;
    const { search } = this;
    if (vr === 'UI' && isStandardUid(text)) return false;
    const isValid = text.split('\\').every((value) => textProblem(vr, value.trim()) === undefined);
    if (vr === 'UI' || rule.kind === 'decimal') {
      if (vr === 'UI' ? search.inUid(text) : search.inNumbers(text, mayBeChosen(element))) return true;
      if (isValid || !/[^\d.,\\+eE -]/.test(text)) return false;
    }
    // A date that an option keeps is no leak, unless a report gives the birth date under a name of its own.
    if (isValid) return place.within === 'structured-content' && search.hasDate(text);
    return search.inText(text, 'code').text !== text;
  }

  private async isInBinary(kept: KeptValue, signal: AbortSignal | undefined): Promise<boolean> {
    const { element } = kept;
    const { tag, vr, store, start, length } = element;
    const holdsSamples = (vr !== 'OB' && vr !== 'UN') || tag === WAVEFORM_DATA;
    for (let at = 0; at < length; at += CHUNK_LENGTH) {
      throwIfAborted(signal);
      const bytes = await store.read(start + at, Math.min(CHUNK_LENGTH + CHUNK_OVERLAP, length - at), signal);
      if (length <= LONGEST_BINARY_TEXT && !holdsSamples && this.isInPlainBytes(bytes, kept)) return true;
      if (this.search.binary.findsIn(bytes, element.characterSet, holdsSamples)) return true;
    }
    return false;
  }

  /** A value of unknown VR is often plain text, in which short names count too. */
  private isInPlainBytes(bytes: Uint8Array, kept: KeptValue): boolean {
    const text = decodeAs('latin1', bytes).replace(/\0$/, '');
    if (/[^\t\n\r -~]/.test(text)) return false;
    const result = this.search.inText(text, /[a-df-z/]|\d-\d/i.test(text) ? this.kindOf(kept) : 'text');
    if (result.isDoubtful) this.findings.flags.add('possible-identifier');
    return result.text !== text;
  }
}
