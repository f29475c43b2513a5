// Expands a segmented palette table (PS3.3 section C.7.9.2).
import type { DataElement } from '../../dataset/element.js';
import { warnAbout } from '../../dataset/report.js';
import { littleEndianBytes, readArray } from '../../dataset/values/read-binary.js';
import { type Descriptor, malformed } from './lookup-table.js';

const DISCRETE = 0;
const LINEAR = 1;
const INDIRECT = 2;

/** The standard does not say how to round; halves go to the even number, as in pydicom. */
function roundHalfEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 ? rounded - (rounded % 2) : rounded;
}

class Expansion {
  readonly entries: Uint16Array;
  /** Entries made so far, with those that found no room. */
  length = 0;
  /** Empty segments make no entries, so copies of them could go on for minutes. */
  private segmentsLeft: number;

  constructor(
    private readonly element: DataElement,
    private readonly data: Uint8Array | Uint16Array,
    count: number,
  ) {
    this.entries = new Uint16Array(count);
    this.segmentsLeft = data.length + count;
  }

  /** Expands the segment at `at`, and returns where the next one is. */
  segment(at: number, isCopy: boolean): number {
    const { data } = this;
    const [opcode, length] = [data[at], data[at + 1]];
    const size = opcode === DISCRETE ? length : opcode === LINEAR ? 1 : 4 / data.BYTES_PER_ELEMENT;
    const end = at + 2 + size;
    if (opcode > INDIRECT) throw malformed(this.element, `segment type ${opcode} is unknown`);
    if (!(end <= data.length)) throw malformed(this.element, 'a segment runs past the end of the table');
    if (--this.segmentsLeft < 0) throw malformed(this.element, 'it copies more segments than it has entries');
    if (opcode === DISCRETE) this.discrete(data.subarray(at + 2, end));
    else if (opcode === LINEAR) this.linear(length, data[at + 2]);
    else if (isCopy) throw malformed(this.element, 'an indirect segment copies another');
    else this.indirect(length, data.subarray(at + 2, end));
    return end;
  }

  private discrete(values: Uint8Array | Uint16Array): void {
    const room = this.entries.length - this.length;
    if (room > 0) this.entries.set(values.subarray(0, room), this.length);
    this.length += values.length;
  }

  private linear(length: number, last: number): void {
    if (this.length === 0) throw malformed(this.element, 'a linear segment has no entry to start from');
    const previous = this.entries[this.length - 1];
    for (let i = 0; i < length && this.length + i < this.entries.length; i++) {
      this.entries[this.length + i] = roundHalfEven(previous + ((last - previous) * (i + 1)) / length);
    }
    this.length += length;
  }

  private indirect(segments: number, pointer: Uint8Array | Uint16Array): void {
    const size = pointer.BYTES_PER_ELEMENT;
    const byteOffset = [...pointer].reduce((sum, part, i) => sum + part * 256 ** (size * i), 0);
    if (byteOffset % size !== 0) throw malformed(this.element, 'an indirect segment points into the middle of a word');
    for (let i = 0, at = byteOffset / size; i < segments; i++) at = this.segment(at, true);
  }
}

export function expandSegments(element: DataElement, { count, bits }: Descriptor): Uint16Array {
  const bytes = littleEndianBytes(element);
  // Under an 8-bit descriptor the second byte is a length; if it is zero, the writer used words all the same.
  const data = bits <= 8 && bytes[1] !== 0 ? bytes : (readArray(element, 'OW') as Uint16Array);
  const expansion = new Expansion(element, data, count);
  for (let at = 0; at + 1 < data.length; ) at = expansion.segment(at, false);
  const { entries, length } = expansion;
  if (length === 0) throw malformed(element, 'the table is empty');
  if (length !== count) warnAbout(element, 'lookup-table', `${length} entries where the descriptor has ${count}`);
  return entries.subarray(0, length);
}
