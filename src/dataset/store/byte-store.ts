import { DicomError } from '../../base/dicom-error.js';

/** The remedy for a value that `open` left in its source. */
export const LOAD_FIRST = { remedy: 'await load(dataset) first' };

/** The part of a file that `open` left in its source. */
export interface Backing {
  /** Whether each read costs a round trip, or the source only moves forward. */
  readonly access: 'local' | 'remote' | 'forward';
  /** The bytes, if they are in memory. */
  resident(offset: number, length: number): Uint8Array | undefined;
  /** The bytes, or fewer where the file ends. They are not kept. */
  read(offset: number, length: number, signal?: AbortSignal): Promise<Uint8Array>;
  /** Keeps bytes that were read, so that `resident` finds them. */
  keep(offset: number, bytes: Uint8Array): void;
  /** Lets a forward source forget what lies before this offset. */
  release(offset: number): void;
}

/** Bytes addressed by file offset: a prefix in memory and, after `open`, a source behind it. */
export class ByteStore {
  constructor(
    public bytes: Uint8Array,
    readonly backing?: Backing,
  ) {}

  /** A view of the bytes, if they are in memory. */
  view(offset: number, length: number): Uint8Array | undefined {
    const { bytes } = this;
    if (offset + length <= bytes.length) return new Uint8Array(bytes.buffer, bytes.byteOffset + offset, length);
    return length === 0 ? new Uint8Array(0) : this.backing?.resident(offset, length);
  }

  /** The bytes, from memory or from the source. The result may be a view, and must not be changed. */
  async read(offset: number, length: number, signal?: AbortSignal): Promise<Uint8Array> {
    if (this.backing === undefined) return this.require(offset, length);
    const bytes = this.view(offset, length) ?? (await this.backing.read(offset, length, signal));
    if (bytes.length === length) return bytes;
    const message = `The source ended early: ${length} bytes were expected at offset ${offset}`;
    throw new DicomError('truncated', message, { offset: offset + bytes.length });
  }

  /** A view of bytes that must be in memory. */
  require(offset: number, length: number): Uint8Array {
    const bytes = this.view(offset, length);
    if (bytes !== undefined) return bytes;
    if (this.backing)
      throw new DicomError('not-loaded', 'This value is still in its source', { ...LOAD_FIRST, offset });
    throw new DicomError('source-changed', 'The buffer that was parsed has been transferred or has shrunk', { offset });
  }
}

/** A run of bytes in a store. */
export interface Span {
  readonly store: ByteStore;
  readonly start: number;
  readonly length: number;
}

export function spanOf(bytes: Uint8Array): Span {
  return { store: new ByteStore(bytes), start: 0, length: bytes.length };
}
