// Turns the rows of a tape into the objects that dicom-parser makes, its oddities included.
import { ITEM_HEADER_SIZE } from '../dataset/store/items.js';
import { VR_BY_NUMBER } from '../dataset/store/vr-numbers.js';
import { ITEM, ITEM_DELIMITER, PIXEL_DATA, SEQUENCE_DELIMITER, UNDEFINED_LENGTH } from '../standard/tag.js';
import {
  BLOCK_COUNT,
  BLOCK_KIND,
  BLOCK_LENGTH_LOW,
  ENTRY_INFO,
  ENTRY_LENGTH,
  ENTRY_OFFSET,
  ENTRY_TAG,
  FIRST_LONG_VR,
  INFO_BIG_ENDIAN,
  INFO_CONTAINER,
  INFO_CUT_OFF,
  INFO_IMPLICIT,
  INFO_UNDEFINED_LENGTH,
  INFO_VR_MASK,
  KIND_FRAGMENTS,
  ROW_WORDS,
  VR_NONE,
  VR_UN,
} from '../wasm/tape-layout.js';
import {
  type ByteArray,
  type ByteArrayParser,
  bigEndianByteArrayParser,
  littleEndianByteArrayParser,
} from './bytes.js';
import { DataSet, type Element, type Fragment } from './data-set.js';
import type { ScannedRange } from './scan-range.js';
import { ITEM_DELIMITER_KEY, ITEM_KEY, isPrivateTag, keyOf, tagAt } from './tags.js';

/** Gives the VR of a tag in implicit data, or undefined. */
export type VrCallback = (tag: string) => string | undefined;

export type Elements = DataSet['elements'];

const UNUSUAL = INFO_CONTAINER | INFO_UNDEFINED_LENGTH | INFO_CUT_OFF;

export function parserOf(info: number): ByteArrayParser {
  return info & INFO_BIG_ENDIAN ? bigEndianByteArrayParser : littleEndianByteArrayParser;
}

export class ElementBuilder {
  readonly words: Uint32Array;
  private readonly shift: number;
  /** The bytes that a cut-off value lacks. dicom-parser counts them into the open items around it. */
  private missing = 0;

  constructor(
    { words, shift }: ScannedRange,
    private readonly bytes: ByteArray,
    private readonly vrCallback: VrCallback | undefined,
  ) {
    // The callback might parse another file.
    this.words = vrCallback ? words.slice() : words;
    this.shift = shift;
  }

  /** Adds the elements of a block. `order` is the INFO_BIG_ENDIAN bit of their dataset. */
  addElements(elements: Elements, block: number, order: number): Elements {
    const { words, shift, vrCallback } = this;
    for (let row = block + ROW_WORDS, end = this.endOf(block); row < end; row += ROW_WORDS) {
      const tag = keyOf(words[row + ENTRY_TAG] | 0);
      const info = words[row + ENTRY_INFO];
      const number = info & INFO_VR_MASK;
      const element: Element = {
        tag,
        vr: number === VR_NONE ? vrCallback?.(tag) : VR_BY_NUMBER[number],
        length: words[row + ENTRY_LENGTH],
        dataOffset: words[row + ENTRY_OFFSET] + shift,
      };
      if (info & UNUSUAL) this.complete(element, row);
      else if (info & INFO_IMPLICIT && element.length === 0) this.markIfEmptySequence(element, info);
      if ((info & INFO_BIG_ENDIAN) !== order) element.parser = parserOf(info);
      elements[tag] = element;
    }
    return elements;
  }

  /** Gives the element of a row its true length, and its items or fragments. */
  complete(element: Element, row: number): void {
    const info = this.words[row + ENTRY_INFO];
    const block = info & INFO_CONTAINER ? this.words[row + ENTRY_LENGTH] : undefined;
    const isUndefined = (info & INFO_UNDEFINED_LENGTH) !== 0;
    element.length = this.lengthOf(row);
    if (isUndefined) element.hadUndefinedLength = true;
    else if (info & INFO_CUT_OFF) this.missing = element.dataOffset + element.length - this.bytes.length;
    if (block === undefined || this.words[block + BLOCK_KIND] === KIND_FRAGMENTS) {
      if (isUndefined) this.completeDelimited(element, row, block);
    } else if (info & INFO_IMPLICIT) {
      const isPrivate = isPrivateTag(element.tag);
      const isSequence = element.vr === undefined ? element.dataOffset + 4 <= this.bytes.length : element.vr === 'SQ';
      if (isSequence && isPrivate && isUndefined) element.items = undefined;
      else if (isSequence && !isPrivate) element.items = this.itemsOf(block);
    } else if (isUndefined || (info & INFO_VR_MASK) !== VR_UN) element.items = this.itemsOf(block);
  }

  endOf(block: number): number {
    return block + (this.words[block + BLOCK_COUNT] + 1) * ROW_WORDS;
  }

  offsetOf(row: number): number {
    return this.words[row + ENTRY_OFFSET] + this.shift;
  }

  /** The length without a delimiter; for a value that is cut off, the one that its header states. */
  lengthOf(row: number): number {
    const { words, bytes } = this;
    const info = words[row + ENTRY_INFO];
    const offset = this.offsetOf(row);
    if ((info & (INFO_CUT_OFF | INFO_UNDEFINED_LENGTH)) === INFO_CUT_OFF && offset >= 4) {
      const number = info & INFO_VR_MASK;
      const isShort = number !== VR_NONE && number < FIRST_LONG_VR;
      return isShort ? parserOf(info).readUint16(bytes, offset - 2) : parserOf(info).readUint32(bytes, offset - 4);
    }
    return info & INFO_CONTAINER ? words[words[row + ENTRY_LENGTH] + BLOCK_LENGTH_LOW] : words[row + ENTRY_LENGTH];
  }

  /** Whether this item tag or delimiter is at an offset. */
  hasTagAt(offset: number, tag: number, info: number): boolean {
    return offset + 4 <= this.bytes.length && tagAt(parserOf(info), this.bytes, offset) === tag;
  }

  /** dicom-parser takes an implicit element for a sequence by the tag that follows its header. */
  private markIfEmptySequence(element: Element, info: number): void {
    const { vr, dataOffset, tag } = element;
    const isSequence =
      vr === undefined
        ? this.hasTagAt(dataOffset, ITEM, info) || this.hasTagAt(dataOffset, SEQUENCE_DELIMITER, info)
        : vr === 'SQ';
    if (isSequence && !isPrivateTag(tag)) element.items = [];
  }

  itemsOf(block: number): Element[] {
    const { words, bytes } = this;
    const items: Element[] = [];
    for (let row = block + ROW_WORDS, end = this.endOf(block); row < end; row += ROW_WORDS) {
      const info = words[row + ENTRY_INFO];
      const elements = this.addElements({}, words[row + ENTRY_LENGTH], info & INFO_BIG_ENDIAN);
      const dataSet = new DataSet(parserOf(info), bytes, elements);
      const dataOffset = this.offsetOf(row);
      const length = this.lengthOf(row);
      if (info & INFO_UNDEFINED_LENGTH) {
        const beyond = info & INFO_CUT_OFF ? this.missing : this.addItemDelimiter(elements, dataOffset + length, info);
        items.push({ tag: ITEM_KEY, length: length + beyond, dataOffset, hadUndefinedLength: true, dataSet });
      } else items.push({ tag: ITEM_KEY, length, dataOffset, dataSet });
    }
    return items;
  }

  /** dicom-parser lists an item's delimiter among its elements. Returns the bytes that it takes. */
  private addItemDelimiter(elements: Elements, offset: number, info: number): number {
    if (!this.hasTagAt(offset, ITEM_DELIMITER, info)) return 0;
    const vr = info & INFO_IMPLICIT ? this.vrCallback?.(ITEM_DELIMITER_KEY) : '';
    const delimiter: Element = { tag: ITEM_DELIMITER_KEY, vr, length: 0, dataOffset: offset + ITEM_HEADER_SIZE };
    if (info & INFO_IMPLICIT) this.markIfEmptySequence(delimiter, info);
    elements[ITEM_DELIMITER_KEY] = delimiter;
    return ITEM_HEADER_SIZE;
  }

  /** Unlike that of a sequence, this length includes the delimiter. */
  private completeDelimited(element: Element, row: number, block: number | undefined): void {
    const { words, bytes } = this;
    const info = words[row + ENTRY_INFO];
    const end = element.dataOffset + element.length;
    const isClosed = this.hasTagAt(end, SEQUENCE_DELIMITER, info);
    if (isClosed) element.length += ITEM_HEADER_SIZE;
    if (block === undefined || words[row + ENTRY_TAG] !== PIXEL_DATA) return;
    if (!isClosed && end >= bytes.length) element.length = UNDEFINED_LENGTH;
    const table: number[] = [];
    const fragments: Fragment[] = [];
    const tableRow = block + ROW_WORDS;
    const lastRow = this.endOf(block) - ROW_WORDS;
    if (tableRow <= lastRow) {
      const tableEnd = this.offsetOf(tableRow) + words[tableRow + ENTRY_LENGTH];
      for (let at = this.offsetOf(tableRow); at + 4 <= tableEnd; at += 4)
        table.push(parserOf(info).readUint32(bytes, at));
      for (let child = tableRow + ROW_WORDS; child <= lastRow; child += ROW_WORDS) {
        const position = this.offsetOf(child);
        fragments.push({ offset: position - ITEM_HEADER_SIZE - tableEnd, position, length: this.lengthOf(child) });
      }
    }
    element.encapsulatedPixelData = true;
    element.basicOffsetTable = table;
    element.fragments = fragments;
  }
}
