import { ByteStore, type Span } from '../../dataset/store/byte-store.js';
import { hasLongHeader, type VR } from '../../standard/vr.js';
import { INFO_BIG_ENDIAN, INFO_IMPLICIT } from '../../wasm/tape-layout.js';

/** The longest value that a 32-bit length can state; one more is odd, and two more mean "undefined". */
export const LONGEST_VALUE = 0xfffffffe;

const FIRST_CAPACITY = 512;
/** Up to this length, copying a value now costs less than remembering where it is. */
const SHORT_VALUE = 96;

/** A run of output bytes. */
export interface Piece extends Span {
  length: number;
  /** What `flipBytes` must do to them. */
  readonly flip: number;
}

/** Output as a list of pieces: new headers in a buffer of its own, and values wherever they already are. */
export class Layout {
  readonly pieces: Piece[] = [];
  length = 0;
  private readonly own = new ByteStore(new Uint8Array(FIRST_CAPACITY));
  private used = 0;
  private last: Piece | undefined = undefined;

  /** Adds bytes by reference. Neighbors in a store become one piece. */
  refer(store: ByteStore, start: number, length: number, flip = 0): void {
    const { last } = this;
    this.length += length;
    if (last?.store === store && last.start + last.length === start && (flip | last.flip) === 0) {
      last.length += length;
      return;
    }
    this.last = { store, start, length, flip };
    this.pieces.push(this.last);
  }

  /** Adds a value, with each byte's index XORed by `flip`. */
  value({ store, start, length }: Span, flip = 0): void {
    if (
      length > SHORT_VALUE ||
      start + length > store.bytes.length ||
      (flip !== 0 && length % 8 > 0 && length !== flip + 1)
    ) {
      if (length > 0) this.refer(store, start, length, flip);
      return;
    }
    const at = this.zeros(length);
    const source = store.bytes;
    const target = this.own.bytes;
    for (let i = 0; i < length; i++) target[at + i] = source[start + (i ^ flip)];
  }

  /** Adds zeros, and returns their place for `setUint32`. */
  zeros(length: number): number {
    const at = this.used;
    this.used += length;
    if (this.used > this.own.bytes.length) {
      const larger = new Uint8Array(this.used * 4);
      larger.set(this.own.bytes);
      this.own.bytes = larger;
    }
    this.refer(this.own, at, length);
    return at;
  }

  byte(value: number): void {
    const at = this.zeros(1);
    this.own.bytes[at] = value;
  }

  /** Adds an element's header, or with no VR an item's or a delimiter's. Returns the place of a 32-bit length. */
  header(tag: number, vr: VR | undefined, length: number, encoding: number): number {
    const isExplicit = vr !== undefined && !(encoding & INFO_IMPLICIT);
    const isLong = isExplicit && hasLongHeader(vr);
    const at = this.zeros(isLong ? 12 : 8);
    this.setUint16(at, tag >>> 16, encoding);
    this.setUint16(at + 2, tag, encoding);
    const lengthAt = at + (isLong ? 8 : 4);
    if (isExplicit && !isLong) this.setUint16(at + 6, length, encoding);
    else this.setUint32(lengthAt, length, encoding);
    if (isExplicit) this.setUint16(at + 4, vr.charCodeAt(0) | (vr.charCodeAt(1) << 8), 0);
    return lengthAt;
  }

  setUint32(at: number, value: number, encoding: number): void {
    const lowAt = encoding & INFO_BIG_ENDIAN ? 2 : 0;
    this.setUint16(at + lowAt, value, encoding);
    this.setUint16(at + 2 - lowAt, value >>> 16, encoding);
  }

  private setUint16(at: number, value: number, encoding: number): void {
    const lowAt = encoding & INFO_BIG_ENDIAN ? 1 : 0;
    this.own.bytes[at + lowAt] = value;
    this.own.bytes[at + 1 - lowAt] = value >>> 8;
  }
}
