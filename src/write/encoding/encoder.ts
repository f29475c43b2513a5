// Lays out the elements of a dataset (PS3.5 chapter 7). Runs of untouched elements become one piece.

import { DicomError, type ErrorDetails, FETCH_BULK_DATA } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import { ASSIGNED, type DataElement } from '../../dataset/element.js';
import { warnAbout } from '../../dataset/report.js';
import type { ByteStore, Span } from '../../dataset/store/byte-store.js';
import { isCutOff } from '../../dataset/store/load.js';
import { elementAt } from '../../dataset/store/stored-element.js';
import type { Tape } from '../../dataset/store/tape.js';
import { type CharacterSet, DEFAULT_CHARACTER_SET, parseCharacterSet, UTF8 } from '../../dataset/text/character-set.js';
import { storedCharacterSet } from '../../dataset/text/read-text.js';
import { elementFromBytes, encodeText } from '../../dataset/values/assign.js';
import { isPixelElement, sampleBitsIn, storedPixelFlip } from '../../dataset/values/pixel-element.js';
import { describeSyntax } from '../../pixels/codecs/registry.js';
import { describeTag } from '../../standard/dictionary.js';
import {
  ITEM,
  ITEM_DELIMITER,
  isMetaTag,
  isPrivateTag,
  PIXEL_DATA,
  SEQUENCE_DELIMITER,
  SPECIFIC_CHARACTER_SET,
  UNDEFINED_LENGTH,
} from '../../standard/tag.js';
import { isEncapsulatedSyntax } from '../../standard/transfer-syntax.js';
import { hasLongHeader, type VR, wordSize } from '../../standard/vr.js';
import {
  ENTRY_INFO,
  ENTRY_TAG,
  INFO_BIG_ENDIAN,
  INFO_IMPLICIT,
  INFO_UNDEFINED_LENGTH,
  INFO_VR_MASK,
  ROW_WORDS,
  VR_UN,
} from '../../wasm/tape-layout.js';
import { Counter, isCounter } from './counters.js';
import { addFragments, evenLength, mendedFragments, type Overrides } from './fragments.js';
import { type Layout, LONGEST_VALUE } from './layout.js';
import { writtenPixelFlip, writtenPixelVr } from './native-pixels.js';
import { fittedDecimals, textIn, warnOfUnconvertedText } from './text.js';
import { endOfRow, hasEncoding, isPristine, needsAttention, startOfRow } from './verbatim.js';

const LONGEST_SHORT_VALUE = 0xfffe;
const SPACE = 0x20;
const NO_TAG = 2 ** 32;

export interface EncoderOptions {
  /** The file's transfer syntax; none for a bare dataset, whose pixels are taken as they are. */
  readonly syntax?: string;
  /** Put all text in UTF-8, whatever the datasets declare. */
  readonly utf8: boolean;
  /** The element in this store is a placeholder for streamed pixels. It becomes one piece, with no header. */
  readonly gap?: ByteStore;
  /** Told where each item of a sequence starts. */
  readonly onItem?: (sequence: DataElement, position: number) => void;
}

function refusal(code: DicomError['code'], element: DataElement, problem: string, details?: ErrorDetails): DicomError {
  const { tag, offset } = element;
  return new DicomError(code, problem, {
    ...details,
    context: `Cannot write ${describeTag(tag)}`,
    offset,
    path: [tag],
  });
}

export class Encoder {
  /** Set once some text did not fit its declared character set. The layout is then of no use. */
  needsUtf8 = false;
  private checkedTape: Tape | undefined = undefined;
  private isTapePristine = false;

  constructor(
    private readonly layout: Layout,
    private readonly options: EncoderOptions,
  ) {}

  /** Adds a meta group, whose length is always counted afresh. */
  addMeta(meta: Dataset, overrides: Overrides): void {
    this.addElements(meta, overrides, 0, UTF8, false);
  }

  /** Adds a top-level dataset, with `overrides` in place of its edits. */
  addRoot(dataset: Dataset, overrides: Overrides, encoding: number): void {
    if (this.options.utf8) overrides.set(SPECIFIC_CHARACTER_SET, utf8Declaration(dataset));
    this.addDataset(dataset, overrides, encoding, DEFAULT_CHARACTER_SET);
  }

  private addDataset(dataset: Dataset, edits: Overrides | undefined, encoding: number, inherited: CharacterSet): void {
    const declared = dataset.element(SPECIFIC_CHARACTER_SET);
    const characterSet = this.options.utf8 ? UTF8 : declared ? declaredSet(declared) : inherited;
    const overrides =
      declared && this.options.utf8 ? new Map(edits).set(declared.tag, utf8Declaration(dataset)) : edits;
    if (dataset.tape !== this.checkedTape) {
      this.checkedTape = dataset.tape;
      this.isTapePristine = isPristine(dataset.tape);
    }
    const isVerbatim = this.isTapePristine && storedCharacterSet(dataset).terms === characterSet.terms;
    this.addElements(dataset, overrides, encoding, characterSet, isVerbatim);
  }

  private addElements(
    dataset: Dataset,
    edits: Overrides | undefined,
    encoding: number,
    characterSet: CharacterSet,
    isVerbatim: boolean,
  ): void {
    const { layout } = this;
    const { tape, containers } = dataset;
    const { words } = tape;
    const editedTags = edits ? [...edits.keys()].sort((a, b) => a - b) : [];
    const end = tape.endOf(dataset.block);
    let counters: Counter[] = [];
    for (let row = dataset.block + ROW_WORDS, next = 0; row < end || next < editedTags.length; ) {
      const storedTag = row < end ? words[row + ENTRY_TAG] : NO_TAG;
      const isEdited = next < editedTags.length && editedTags[next] <= storedTag;
      const tag = isEdited ? editedTags[next++] : storedTag;
      const edit = isEdited ? edits?.get(tag) : undefined;
      const current = row;
      if (tag === storedTag) row += ROW_WORDS;
      if (edit === null) continue;
      if (counters.length > 0) counters = closeCounters(counters, tag);
      const isAsStored = isVerbatim && !isEdited && hasEncoding(words[current + ENTRY_INFO], encoding);
      if (isCounter(tag)) {
        counters.push(new Counter(layout, tag, encoding, isAsStored ? dataset : undefined));
        continue;
      }
      // A sequence that has been asked for may have been edited through its items.
      if (isAsStored && !containers?.has(tag) && !needsAttention(tape, current)) {
        const rowEnd = endOfRow(tape, current);
        if (rowEnd <= tape.bytes.length) {
          const start = startOfRow(tape, current);
          layout.refer(tape, start, rowEnd - start);
          continue;
        }
      }
      this.addElement(dataset, edit ?? elementAt(dataset, current), encoding, characterSet);
    }
    closeCounters(counters, NO_TAG);
  }

  private addElement(dataset: Dataset, element: DataElement, encoding: number, characterSet: CharacterSet): void {
    const isAbsent = element.bulkDataUri !== undefined;
    if (isAbsent) throw refusal('not-loaded', element, 'its value is not in memory', FETCH_BULK_DATA);
    if (isCutOff(element)) throw refusal('truncated', element, 'its file is cut off inside it');
    if (element.items) this.addSequence(element, element.items, encoding, characterSet);
    else if (element.fragments) this.addEncapsulated(element, element.fragments, encoding);
    else if (element.store === this.options.gap) this.layout.refer(element.store, 0, element.length);
    else if (element.vr === 'DS' && element.offset === undefined)
      this.addValue(element, fittedDecimals(element), encoding);
    else if (followsCharacterSet(element)) {
      const text = textIn(element, characterSet);
      if (text) this.addValue(element, text, encoding);
      else this.needsUtf8 = true;
    } else {
      if (element.vr === 'UN') warnOfUnconvertedText(element, characterSet);
      const bits = isPixelElement(dataset, element) ? sampleBitsIn(dataset, element) : undefined;
      this.addValue(element, element, encoding, bits);
    }
  }

  /** `sampleBits` is given for uncompressed pixels, whose VR and byte order follow from it. */
  private addValue(element: DataElement, value: Span, encoding: number, sampleBits?: number): void {
    let vr = statedVr(element, value.length, encoding);
    let storedFlip = element.flip;
    let flip = encoding & INFO_BIG_ENDIAN ? wordSize(vr) - 1 : 0;
    if (sampleBits !== undefined) {
      vr = writtenPixelVr(element, vr, sampleBits, encoding);
      storedFlip = storedPixelFlip(element, sampleBits);
      flip = writtenPixelFlip(sampleBits, vr, encoding, this.options.syntax);
    }
    const { layout } = this;
    const { store, start, length } = value;
    if (length > LONGEST_VALUE) {
      throw refusal('limit-exceeded', element, `its ${length} bytes are more than a 32-bit length can state`);
    }
    if (storedFlip !== flip && length % wordSize(vr) > 1) {
      warnAbout(element, 'value-length', 'the last bytes are no whole value, so their byte order was not changed');
    }
    layout.header(element.tag, vr, evenLength(length), encoding);
    if (length % 2 === 0) layout.value(value, storedFlip ^ flip);
    else if (flip === 1) {
      // The padding is the upper half of the last word.
      layout.value({ store, start, length: length - 1 }, storedFlip ^ flip);
      layout.byte(0);
      layout.value({ store, start: start + length - 1, length: 1 });
    } else {
      layout.value(value, storedFlip ^ flip);
      const { kind } = element.rule;
      layout.byte((kind === 'text' || kind === 'decimal') && element.vr !== 'UI' ? SPACE : 0);
    }
  }

  private addEncapsulated(element: DataElement, fragments: readonly Span[], encoding: number): void {
    const { syntax } = this.options;
    const isPixelData = element.tag === PIXEL_DATA;
    const stored = element.owner.transferSyntax;
    if (isPixelData && syntax !== undefined && syntax !== stored && isEncapsulatedSyntax(stored)) {
      const problem = `it is in ${describeSyntax(stored)} and the file in ${describeSyntax(syntax)}`;
      throw refusal('unsupported', element, problem, { remedy: 'transcode it first' });
    }
    if (fragments.some(({ length }) => length > LONGEST_VALUE)) {
      throw refusal('limit-exceeded', element, 'a fragment is longer than a 32-bit length can state');
    }
    addFragments(this.layout, element.tag, isPixelData ? mendedFragments(element) : fragments, encoding);
  }

  private addSequence(element: DataElement, items: Dataset[], encoding: number, characterSet: CharacterSet): void {
    const { layout } = this;
    const { tag, info } = element;
    const vr = statedVr(element, 0, encoding);
    // The contents of UN are implicit little endian in every transfer syntax (PS3.5 section 6.2.2).
    const inner = vr === 'UN' ? INFO_IMPLICIT : encoding;
    // Once its VR is gone, only an undefined length tells a reader that a private element is a sequence.
    const losesVr = encoding & INFO_IMPLICIT && !(info & INFO_IMPLICIT) && isPrivateTag(tag);
    const lengthAt = layout.header(tag, vr, UNDEFINED_LENGTH, encoding);
    const start = layout.length;
    for (const item of items) {
      this.options.onItem?.(element, layout.length);
      const itemLengthAt = layout.header(ITEM, undefined, UNDEFINED_LENGTH, inner);
      const itemStart = layout.length;
      this.addDataset(item, item.edits, inner, characterSet);
      const length = layout.length - itemStart;
      if (item.undefinedLength || length > LONGEST_VALUE) layout.header(ITEM_DELIMITER, undefined, 0, inner);
      else layout.setUint32(itemLengthAt, length, inner);
    }
    const length = layout.length - start;
    if (info & INFO_UNDEFINED_LENGTH || losesVr || length > LONGEST_VALUE) {
      layout.header(SEQUENCE_DELIMITER, undefined, 0, inner);
    } else layout.setUint32(lengthAt, length, encoding);
  }
}

/** Fills in the counters that end before a tag, and returns the others. */
function closeCounters(counters: Counter[], tag: number): Counter[] {
  if (counters.every(({ lastTag }) => tag <= lastTag)) return counters;
  for (const counter of counters) if (tag > counter.lastTag) counter.close();
  return counters.filter(({ lastTag }) => tag <= lastTag);
}

/** The VR to write: UN for what was stored as UN, or is too long for a 16-bit length (PS3.5 section 6.2.2). */
function statedVr({ vr, info }: DataElement, length: number, encoding: number): VR {
  if (encoding & INFO_IMPLICIT) return vr;
  const wasUnknown = !(info & ASSIGNED) && (info & INFO_VR_MASK) === VR_UN;
  return wasUnknown || (length > LONGEST_SHORT_VALUE && !hasLongHeader(vr)) ? 'UN' : vr;
}

function declaredSet(declared: DataElement): CharacterSet {
  const isAsRead = declared.offset !== undefined && declared.owner.tape.options.characterSet === undefined;
  return isAsRead ? storedCharacterSet(declared.owner) : parseCharacterSet(declared.withVr('CS').text);
}

function followsCharacterSet({ rule, tag, offset }: DataElement): boolean {
  // JSON and XML can bring other text into a VR that should be ASCII, and it is read back in the character set.
  const isNewText = offset === undefined && rule.kind === 'text';
  return (rule.localized || isNewText) && !isMetaTag(tag);
}

function utf8Declaration(dataset: Dataset): DataElement {
  return elementFromBytes(dataset, SPECIFIC_CHARACTER_SET, 'CS', encodeText('CS', UTF8.terms));
}
