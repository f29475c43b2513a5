// The codes that packet headers are written in (T.800 B.10).
import { damaged } from './codestream.js';

/** Reads bytes, or bits with a zero stuffed after each FF (B.10.1). */
export class HeaderBits {
  /** The next byte. */
  at = 0;
  private byte = 0;
  private left = 0;

  constructor(readonly bytes: Uint8Array) {}

  bit(): number {
    if (this.left === 0) {
      if (this.at >= this.bytes.length) throw damaged('has a tile that ends inside a packet header');
      this.left = this.byte === 0xff ? 7 : 8;
      this.byte = this.bytes[this.at++];
    }
    return (this.byte >> --this.left) & 1;
  }

  bits(count: number): number {
    let value = 0;
    for (let i = 0; i < count; i++) value = 2 * value + this.bit();
    return value;
  }

  /** Skips to the end of a header, which is never an FF. */
  finish(): void {
    if (this.byte === 0xff) this.at++;
    this.byte = 0;
    this.left = 0;
  }

  /** Skips `size` bytes if they start with a marker. Returns whether they did. */
  skipMarker(marker: number, size: number): boolean {
    const isThere =
      this.at + size <= this.bytes.length && ((this.bytes[this.at] << 8) | this.bytes[this.at + 1]) === marker;
    if (isThere) this.at += size;
    return isThere;
  }

  /** The number of coding passes (table B.4). */
  passCount(): number {
    if (!this.bit()) return 1;
    if (!this.bit()) return 2;
    const few = this.bits(2);
    if (few < 3) return 3 + few;
    const more = this.bits(5);
    return more < 31 ? 6 + more : 37 + this.bits(7);
  }

  /**
   * The value of a leaf of a tag tree (B.10.2), if it is below `threshold`. If not, the complement of the level whose
   * node showed that, where leaves are level 0. A node is twice its lower bound, plus 1 once that is its value.
   */
  tag(nodes: Int32Array, tree: number, width: number, height: number, x: number, y: number, threshold: number): number {
    let value = 0;
    for (let level = rootLevel(width, height), start = tree; level >= 0; level--) {
      const across = nodesAlong(width, level);
      const node = start + (y >> level) * across + (x >> level);
      let isKnown = nodes[node] & 1;
      value = Math.max(value, nodes[node] >> 1);
      while (!isKnown && value < threshold) {
        isKnown = this.bit();
        value += 1 - isKnown;
      }
      nodes[node] = 2 * value + isKnown;
      if (!isKnown) return ~level;
      start += across * nodesAlong(height, level);
    }
    return value;
  }
}

const nodesAlong = (leaves: number, level: number): number => ((leaves - 1) >> level) + 1;
export const rootLevel = (width: number, height: number): number => 32 - Math.clz32(Math.max(width, height) - 1);

/** The nodes of a tag tree. */
export function treeSize(width: number, height: number): number {
  let size = 0;
  for (let level = rootLevel(width, height); level >= 0; level--)
    size += nodesAlong(width, level) * nodesAlong(height, level);
  return size;
}
