import { readFixedString } from './bytes.js';
import { keyOf, tagAt } from './tags.js';
import type { ByteArray, ByteArrayParser, Element } from './types.js';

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
  byteArrayParser: ByteArrayParser;
  byteArray: ByteArray;
  elements: { [tag: string]: Element };
  /** What was repaired. Only the top-level dataset has this. */
  declare warnings: string[];

  constructor(byteArrayParser: ByteArrayParser, byteArray: ByteArray, elements: { [tag: string]: Element }) {
    this.byteArrayParser = byteArrayParser;
    this.byteArray = byteArray;
    this.elements = elements;
  }

  /** For US. */
  uint16(tag: string, index = 0): number | undefined {
    return readNumber(this, tag, 'readUint16', index * 2);
  }

  /** For SS. */
  int16(tag: string, index = 0): number | undefined {
    return readNumber(this, tag, 'readInt16', index * 2);
  }

  /** For UL. */
  uint32(tag: string, index = 0): number | undefined {
    return readNumber(this, tag, 'readUint32', index * 4);
  }

  /** For SL. */
  int32(tag: string, index = 0): number | undefined {
    return readNumber(this, tag, 'readInt32', index * 4);
  }

  /** For FL. */
  float(tag: string, index = 0): number | undefined {
    return readNumber(this, tag, 'readFloat', index * 4);
  }

  /** For FD. */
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

  /** For DS; NaN if the value is no number. */
  floatString(tag: string, index = 0): number | undefined {
    const text = this.string(tag, index);
    return text === undefined ? undefined : Number.parseFloat(text);
  }

  /** For IS; NaN if the value is no number. */
  intString(tag: string, index = 0): number | undefined {
    const text = this.string(tag, index);
    return text === undefined ? undefined : Number.parseInt(text, 10);
  }

  /** For AT with one value: a key such as `x00181063`. */
  attributeTag(tag: string): string | undefined {
    const element = this.elements[tag];
    if (element?.length !== 4) return undefined;
    return keyOf(tagAt(element.parser ?? this.byteArrayParser, this.byteArray, element.dataOffset));
  }
}
