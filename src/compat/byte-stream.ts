import { DicomError } from '../base/dicom-error.js';
import { type ByteArray, type ByteArrayParser, readFixedString, requireByteArray, sharedCopy } from './bytes.js';
import type { Element } from './data-set.js';
import { ITEM_KEY, keyOf, tagAt } from './tags.js';

/** A position in a byte array, which each read moves on. */
export class ByteStream {
  /** Reads numbers in the byte order of the stream. */
  byteArrayParser: ByteArrayParser;
  /** All the bytes, those already read too. */
  byteArray: ByteArray;
  /** The offset of the next byte to read. */
  position: number;
  /** What the readers have repaired. */
  warnings: string[] = [];

  /** A stream over `byteArray` that starts at `position`. */
  constructor(byteArrayParser: ByteArrayParser, byteArray: ByteArray, position = 0) {
    if (byteArrayParser === undefined) throw new DicomError('invalid-argument', 'A ByteStream needs a byteArrayParser');
    requireByteArray(byteArray, 'byteArray');
    if (position < 0 || position > byteArray.length) {
      throw new DicomError('invalid-argument', `The position ${position} is outside the ${byteArray.length} bytes`);
    }
    this.byteArrayParser = byteArrayParser;
    this.byteArray = byteArray;
    this.position = position || 0;
  }

  /** Moves by `offset` bytes from the present position. */
  seek(offset: number): void {
    if (this.position + offset < 0) throw new DicomError('invalid-argument', 'Cannot seek to before the first byte');
    this.position += offset;
  }

  /** The length of the whole array. */
  getSize(): number {
    return this.byteArray.length;
  }

  /** A stream over the next `numBytes` bytes. */
  readByteStream(numBytes: number): ByteStream {
    const part = sharedCopy(this.byteArray, this.position, numBytes);
    return moved(this, numBytes, new ByteStream(this.byteArrayParser, part));
  }

  /** Reads an unsigned 16-bit integer. */
  readUint16(): number {
    return moved(this, 2, this.byteArrayParser.readUint16(this.byteArray, this.position));
  }

  /** Reads an unsigned 32-bit integer. */
  readUint32(): number {
    return moved(this, 4, this.byteArrayParser.readUint32(this.byteArray, this.position));
  }

  /** The next `length` bytes as text, up to the first NUL. */
  readFixedString(length: number): string {
    return moved(this, length, readFixedString(this.byteArray, this.position, length));
  }
}

function moved<Value>(stream: ByteStream, size: number, value: Value): Value {
  stream.position += size;
  return value;
}

/** Reads a tag, as a key such as `x00100010`. */
export function readTag(byteStream: ByteStream): string {
  return moved(byteStream, 4, keyOf(tagAt(byteStream.byteArrayParser, byteStream.byteArray, byteStream.position)));
}

/** Reads the eight bytes that open an item; anything else is an error. */
export function readSequenceItem(byteStream: ByteStream): Pick<Element, 'tag' | 'length' | 'dataOffset'> {
  const offset = byteStream.position;
  const tag = readTag(byteStream);
  const length = byteStream.readUint32();
  if (tag === ITEM_KEY) return { tag, length, dataOffset: byteStream.position };
  throw new DicomError('malformed', `Expected an item (FFFE,E000) at offset ${offset}, but found ${tag}`, { offset });
}
