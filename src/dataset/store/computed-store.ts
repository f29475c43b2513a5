import { joinBytes } from '../../base/bytes.js';
import { DicomError } from '../../base/dicom-error.js';
import { type Backing, ByteStore } from './byte-store.js';

/** Parts of known lengths, end to end, each made when it is read. Reading in order makes each once. */
class ComputedParts implements Backing {
  readonly access = 'local';
  private index = 0;
  private start = 0;
  private part: Uint8Array | undefined = undefined;

  constructor(
    private readonly lengths: readonly number[],
    private readonly make: (index: number) => Promise<Uint8Array>,
  ) {}

  async read(offset: number, length: number): Promise<Uint8Array> {
    if (offset < this.start) this.moveTo(0, 0);
    const slices: Uint8Array[] = [];
    for (let at = offset; at < offset + length; ) {
      while (at >= this.start + this.lengths[this.index])
        this.moveTo(this.index + 1, this.start + this.lengths[this.index]);
      this.part ??= await this.make(this.index);
      if (this.part.length !== this.lengths[this.index]) {
        throw new DicomError('codec-failed', 'The codec gave different bytes for the same frame');
      }
      const slice = this.part.subarray(at - this.start, offset + length - this.start);
      slices.push(slice);
      at += slice.length;
    }
    return joinBytes(slices);
  }

  resident(): undefined {}

  keep(): void {}

  release(): void {}

  private moveTo(index: number, start: number): void {
    this.index = index;
    this.start = start;
    this.part = undefined;
  }
}

/** A store for pixels that are too many to hold, so that they can be laid out like any other value. */
export function computedStore(lengths: readonly number[], make: (index: number) => Promise<Uint8Array>): ByteStore {
  return new ByteStore(new Uint8Array(0), new ComputedParts(lengths, make));
}
