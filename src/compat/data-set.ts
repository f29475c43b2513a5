import { type ByteArray, type ByteArrayParser, readFixedString } from './bytes.js';
import { keyOf, tagAt } from './tags.js';

/** One item of encapsulated pixel data. */
export interface Fragment {
  /** The offset of its item tag, from the end of the Basic Offset Table. */
  offset: number;
  /** The offset of its data in the dataset's `byteArray`. */
  position: number;
  /** Bytes in its data. */
  length: number;
}

/** Where an element or an item lies. */
export interface Element {
  /** `x` and eight lower-case hex digits. */
  tag: string;
  /** Undefined in implicit VR, unless `vrCallback` gave one. */
  vr?: string;
  /** Bytes in the value. */
  length: number;
  /** The offset of the value in the dataset's `byteArray`. */
  dataOffset: number;
  /** The items of a sequence. */
  items?: Element[];
  /** The contents of an item. */
  dataSet?: DataSet;
  /** The byte order, where it may differ from the dataset's. */
  parser?: ByteArrayParser;
  /** Whether the file closes it with a delimiter, in place of stating its length. */
  hadUndefinedLength?: boolean;
  /** Whether it is Pixel Data in fragments. */
  encapsulatedPixelData?: boolean;
  /** The offset of each frame, as encapsulated pixel data lists them. It may be empty. */
  basicOffsetTable?: number[];
  /** The fragments of encapsulated pixel data. */
  fragments?: Fragment[];
  /** The transfer syntax that the caller gave for a file with no header. */
  Value?: string;
}

// Cornerstone derives datasets with `Object.create` and gives them other elements, so every read starts from
// `this.elements`, and nothing is kept anywhere else.

function readNumber(dataSet: DataSet, tag: string, method: keyof ByteArrayParser, offset: number): number | undefined {
  const element = dataSet.elements[tag];
  if (!element || element.length === 0) return undefined;
  return (element.parser ?? dataSet.byteArrayParser)[method](dataSet.byteArray, element.dataOffset + offset);
}

function readText(dataSet: DataSet, element: Element | undefined, index: number | undefined): string | undefined {
  if (!element || !(element.length > 0)) return undefined;
  const text = readFixedString(dataSet.byteArray, element.dataOffset, element.length);
  if (index === undefined || !(index >= 0)) return text;
  let start = 0;
  for (let skipped = 0; skipped < index; skipped++) {
    start = text.indexOf('\\', start) + 1;
    if (start === 0) return undefined;
  }
  const end = text.indexOf('\\', start);
  return text.slice(start, end < 0 ? text.length : end);
}

/**
 * The elements of a file or an item. Numbers are read at an index whatever the VR; text is one character for each
 * byte. An absent or empty element gives undefined.
 */
export class DataSet {
  /** Reads numbers in the byte order of the dataset. */
  byteArrayParser: ByteArrayParser;
  /** The bytes of the whole file, inflated if need be. */
  byteArray: ByteArray;
  /** The elements, by keys such as `x00100010`. */
  elements: { [tag: string]: Element };
  /** What was repaired. Only the top-level dataset has this. */
  declare warnings: string[];

  /** A dataset of elements that lie in `byteArray`. */
  constructor(byteArrayParser: ByteArrayParser, byteArray: ByteArray, elements: { [tag: string]: Element }) {
    this.byteArrayParser = byteArrayParser;
    this.byteArray = byteArray;
    this.elements = elements;
  }

  /** The value at `index` of an element whose VR is US. */
  uint16(tag: string, index = 0): number | undefined {
    return readNumber(this, tag, 'readUint16', index * 2);
  }

  /** The value at `index` of an element whose VR is SS. */
  int16(tag: string, index = 0): number | undefined {
    return readNumber(this, tag, 'readInt16', index * 2);
  }

  /** The value at `index` of an element whose VR is UL. */
  uint32(tag: string, index = 0): number | undefined {
    return readNumber(this, tag, 'readUint32', index * 4);
  }

  /** The value at `index` of an element whose VR is SL. */
  int32(tag: string, index = 0): number | undefined {
    return readNumber(this, tag, 'readInt32', index * 4);
  }

  /** The value at `index` of an element whose VR is FL. */
  float(tag: string, index = 0): number | undefined {
    return readNumber(this, tag, 'readFloat', index * 4);
  }

  /** The value at `index` of an element whose VR is FD. */
  double(tag: string, index = 0): number | undefined {
    return readNumber(this, tag, 'readDouble', index * 8);
  }

  /** How many values the backslashes separate. */
  numStringValues(tag: string): number | undefined {
    return readText(this, this.elements[tag], undefined)?.split('\\').length;
  }

  /** One value or, without an index, all of them; trimmed at both ends. */
  string(tag: string, index?: number): string | undefined {
    const element = this.elements[tag];
    return element?.Value || readText(this, element, index)?.trim();
  }

  /** Like `string`, but only trailing spaces are removed. For LT, ST and UT. */
  text(tag: string, index?: number): string | undefined {
    const text = readText(this, this.elements[tag], index);
    let end = text?.length ?? 0;
    while (text?.[end - 1] === ' ') end--;
    return text?.slice(0, end);
  }

  /** The value at `index` of a DS element; NaN if it is no number. */
  floatString(tag: string, index = 0): number | undefined {
    const text = this.string(tag, index);
    return text === undefined ? undefined : Number.parseFloat(text);
  }

  /** The value at `index` of an IS element; NaN if it is no number. */
  intString(tag: string, index = 0): number | undefined {
    const text = this.string(tag, index);
    return text === undefined ? undefined : Number.parseInt(text, 10);
  }

  /** The one value of an AT element, as a key such as `x00181063`. */
  attributeTag(tag: string): string | undefined {
    const element = this.elements[tag];
    if (element?.length !== 4) return undefined;
    return keyOf(tagAt(element.parser ?? this.byteArrayParser, this.byteArray, element.dataOffset));
  }
}
