// Pixel data that is made from the source's as it is read, so that a file of any size passes in little memory.
import { joinBytes } from '../../base/bytes.js';
import { type Backing, ByteStore, type Span } from '../../dataset/store/byte-store.js';

/** Makes one piece: a frame, or a run of samples. It must give the same bytes each time. */
export type PieceMaker = (index: number, signal?: AbortSignal) => Promise<Uint8Array>;

class DerivedBacking implements Backing {
  readonly access = 'local';
  private readonly kept: { offset: number; bytes: Uint8Array }[] = [];
  private last: { index: number; bytes: Uint8Array } | undefined;

  constructor(
    private readonly pieceLength: number,
    private readonly make: PieceMaker,
  ) {}

  resident(offset: number, length: number): Uint8Array | undefined {
    const found = this.kept.find((run) => offset >= run.offset && offset + length <= run.offset + run.bytes.length);
    return found?.bytes.subarray(offset - found.offset, offset - found.offset + length);
  }

  async read(offset: number, length: number, signal?: AbortSignal): Promise<Uint8Array> {
    const { pieceLength } = this;
    const parts: Uint8Array[] = [];
    for (let index = Math.floor(offset / pieceLength); index * pieceLength < offset + length; index++) {
      const piece = this.last?.index === index ? this.last : { index, bytes: await this.make(index, signal) };
      const start = offset - index * pieceLength;
      const end = Math.min(start + length, pieceLength);
      // Holding a piece that has been read to its end would, over many fragments, hold the whole file.
      this.last = end < piece.bytes.length ? piece : undefined;
      parts.push(piece.bytes.subarray(Math.max(start, 0), end));
    }
    return joinBytes(parts);
  }

  keep(offset: number, bytes: Uint8Array): void {
    this.kept.push({ offset, bytes });
  }

  release(): void {}
}

/** `length` bytes in pieces of `pieceLength`. They are made at once if their source is in memory anyway. */
export async function derivedSpan(
  source: ByteStore,
  length: number,
  pieceLength: number,
  make: PieceMaker,
): Promise<Span> {
  const backing = new DerivedBacking(pieceLength, make);
  const store = source.backing
    ? new ByteStore(new Uint8Array(0), backing)
    : new ByteStore(await backing.read(0, length));
  return { store, start: 0, length };
}

/** One fragment that has been made to learn its length. It is kept only if its source is in memory. */
export function derivedFragment(source: ByteStore, bytes: Uint8Array, make: PieceMaker): Span {
  const { length } = bytes;
  const store = source.backing
    ? new ByteStore(new Uint8Array(0), new DerivedBacking(length, make))
    : new ByteStore(bytes);
  return { store, start: 0, length };
}
