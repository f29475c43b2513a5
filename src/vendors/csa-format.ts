// The bytes of a Siemens CSA header: a list of named fields, each with items of text. It is always little endian.
import { joinBytes, startsWith } from '../base/bytes.js';
import { DicomError } from '../base/dicom-error.js';

/** One field, with its items as they are spelled. */
export interface CsaField {
  readonly name: string;
  readonly vm: number;
  readonly vr: string;
  /** Siemens's own number for the type. */
  readonly syngoType: number;
  /** Without the empty items that pad the list. */
  readonly items: readonly string[];
}

/** "SV10", which marks the second version of the format, and four bytes that never change. */
const SIGNATURE = [0x53, 0x56, 0x31, 0x30, 4, 3, 2, 1];
const NAME_SIZE = 64;
const ITEM_HEADER_SIZE = 16;
const CHECK_WORD = 77;
/** Real headers have about a hundred fields. The longest lists, of slice times, have a few hundred items. */
const MOST_FIELDS = 1024;
const MOST_ITEMS = 8192;

const padded = (length: number): number => Math.ceil(length / 4) * 4;

/** A position in a header that cannot pass its end. */
class Cursor {
  private readonly view: DataView;
  private readonly decoder = new TextDecoder('latin1');

  constructor(
    private readonly bytes: Uint8Array,
    private offset: number,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  skip(length: number): number {
    const start = this.offset;
    if (length < 0 || length > this.bytes.length - start) throw damaged(`a value at byte ${start} passes its end`);
    // Some writers leave out the padding of the last item.
    this.offset = Math.min(start + padded(length), this.bytes.length);
    return start;
  }

  word(): number {
    return this.view.getInt32(this.skip(4), true);
  }

  count(things: string, most: number): number {
    const count = this.word();
    if (count < 0 || count > most) throw damaged(`it claims ${count} ${things}, and the most is ${most}`);
    return count;
  }

  /** What follows the first zero byte is whatever the scanner's memory held. */
  text(length: number): string {
    const start = this.skip(length);
    const bytes = this.bytes.subarray(start, start + length);
    const end = bytes.indexOf(0);
    return length === 0 ? '' : this.decoder.decode(end < 0 ? bytes : bytes.subarray(0, end)).trim();
  }
}

const damaged = (problem: string): DicomError => new DicomError('malformed', `The CSA header is damaged: ${problem}`);

/** An item begins with four words. The second is its length in both versions; the first is offset in the older. */
function readItem(cursor: Cursor): string {
  cursor.word();
  const length = cursor.word();
  cursor.skip(ITEM_HEADER_SIZE - 8);
  return cursor.text(length);
}

function readField(cursor: Cursor): CsaField {
  const [name, vm, vr, syngoType] = [cursor.text(NAME_SIZE), cursor.word(), cursor.text(4), cursor.word()];
  const count = cursor.count('items in a field', MOST_ITEMS);
  cursor.word();
  const items: string[] = [];
  while (items.length < count) items.push(readItem(cursor));
  while (items.at(-1) === '') items.pop();
  return { name, vm, vr, syngoType, items };
}

/** The fields of a header of either version. Anything else is a `malformed` error. */
export function parseCsa(bytes: Uint8Array): CsaField[] {
  const cursor = new Cursor(bytes, startsWith(bytes, SIGNATURE.slice(0, 4)) ? SIGNATURE.length : 0);
  const count = cursor.count('fields', MOST_FIELDS);
  cursor.word();
  return Array.from({ length: count }, () => readField(cursor));
}

const wordBytes = (...words: number[]): Uint8Array => new Uint8Array(Int32Array.from(words).buffer);

function textBytes(text: string, size: number): Uint8Array {
  return Uint8Array.from({ length: size }, (_, i) => (i < Math.min(text.length, size - 1) ? text.charCodeAt(i) : 0));
}

function fieldBytes({ name, vm, vr, syngoType, items }: CsaField): Uint8Array[] {
  const itemBytes = (item: string): Uint8Array[] => {
    const length = item.length + 1;
    return [wordBytes(length, length, CHECK_WORD, length), textBytes(item, padded(length))];
  };
  const head = [textBytes(name, NAME_SIZE), wordBytes(vm), textBytes(vr, 4)];
  // Scanners fill each list up to a multiple of six with empty items, and dcm2niix reads on into them.
  const fillers = new Array(Math.ceil(items.length / 6) * 6 - items.length).fill(wordBytes(0, 0, CHECK_WORD, 0));
  const count = wordBytes(syngoType, items.length + fillers.length, CHECK_WORD);
  return [...head, count, ...items.flatMap(itemBytes), ...fillers];
}

/** A header of the second version that holds these fields and nothing else. Their text must be ASCII. */
export function encodeCsa(fields: readonly CsaField[]): Uint8Array {
  return joinBytes([Uint8Array.from(SIGNATURE), wordBytes(fields.length, CHECK_WORD), ...fields.flatMap(fieldBytes)]);
}
