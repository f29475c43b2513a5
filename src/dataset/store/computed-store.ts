// Bytes that are made when they are read, so that pixels of any size pass through in little memory.
import { joinBytes } from '../../base/bytes.js';
import { DicomError } from '../../base/dicom-error.js';
import { type Backing, ByteStore, type Span, spanOf } from './byte-store.js';

/** Makes one part, such as a frame. It must give the same bytes each time. */
export type PartMaker = (index: number, signal?: AbortSignal) => Promise<Uint8Array>;

/** Parts of known lengths, end to end. Reading in order makes each part once. */
class ComputedParts implements Backing {
  readonly access = 'local';
  private readonly kept: { offset: number; bytes: Uint8Array }[] = [];
  /** Where the last read ended: the part, its offset, and its bytes if some of them are still unread. */
  private cursor: { index: number; start: number; bytes?: Uint8Array } = { index: 0, start: 0 };

  constructor(
    private readonly lengths: readonly number[],
    private readonly make: PartMaker,
  ) {}

  async read(offset: number, length: number, signal?: AbortSignal): Promise<Uint8Array> {
    const end = offset + length;
    const slices: Uint8Array[] = [];
    let { index, start, bytes } = offset < this.cursor.start ? { index: 0, start: 0, bytes: undefined } : this.cursor;
    for (; start < end && index < this.lengths.length; start += this.lengths[index++], bytes = undefined) {
      if (start + this.lengths[index] <= offset) continue;
      bytes ??= await this.make(index, signal);
      if (bytes.length !== this.lengths[index]) {
        throw new DicomError('codec-failed', 'The codec gave different bytes for the same frame');
      }
      slices.push(bytes.subarray(Math.max(offset - start, 0), end - start));
      this.cursor = { index, start, bytes: end < start + bytes.length ? bytes : undefined };
    }
    return joinBytes(slices);
  }

  resident(offset: number, length: number): Uint8Array | undefined {
    const found = this.kept.find((run) => offset >= run.offset && offset + length <= run.offset + run.bytes.length);
    return found?.bytes.subarray(offset - found.offset, offset - found.offset + length);
  }

  keep(offset: number, bytes: Uint8Array): void {
    this.kept.push({ offset, bytes });
  }

  release(): void {}
}

/** The lengths of the parts of `length` bytes, where all but the last have `partLength`. */
export function partLengths(length: number, partLength: number): number[] {
  return Array.from({ length: Math.ceil(length / partLength) }, (_, i) =>
    Math.min(partLength, length - i * partLength),
  );
}

/** Parts of these lengths as one span, which can be read, loaded and written like a value in a file. */
export function computedSpan(lengths: readonly number[], make: PartMaker): Span {
  const store = new ByteStore(new Uint8Array(0), new ComputedParts(lengths, make));
  return { store, start: 0, length: lengths.reduce((sum, length) => sum + length, 0) };
}

/** The same bytes as `computedSpan` gives, made now and held in memory. */
export async function heldSpan(lengths: readonly number[], make: PartMaker, signal?: AbortSignal): Promise<Span> {
  if (lengths.length === 1) return spanOf(await make(0, signal));
  const bytes = allocateBytes(lengths.reduce((sum, length) => sum + length, 0));
  for (let index = 0, at = 0; index < lengths.length; at += lengths[index++]) bytes.set(await make(index, signal), at);
  return spanOf(bytes);
}

/** A new array for output that is held whole. */
export function allocateBytes(length: number): Uint8Array<ArrayBuffer> {
  try {
    return new Uint8Array(length);
  } catch (cause) {
    const remedy = 'use writeStream or writeFile';
    throw new DicomError('limit-exceeded', `${length} bytes do not fit one array`, { remedy, cause });
  }
}
