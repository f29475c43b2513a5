/** Pieces of a file that are in memory, by offset. */
export class Segments {
  private readonly starts: number[] = [];
  private readonly pieces: Uint8Array[] = [];

  /** Adds a piece, in place of those that it covers. */
  add(offset: number, bytes: Uint8Array): void {
    if (bytes.length === 0 || this.view(offset, bytes.length)) return;
    const first = this.lastAtOrBefore(offset - 1) + 1;
    let end = first;
    while (end < this.starts.length && this.starts[end] + this.pieces[end].length <= offset + bytes.length) end++;
    this.starts.splice(first, end - first, offset);
    this.pieces.splice(first, end - first, bytes);
  }

  /** The bytes from `offset` to the end of the piece that holds it; none if no piece does. */
  from(offset: number): Uint8Array {
    const index = this.lastAtOrBefore(offset);
    return index < 0 ? new Uint8Array(0) : this.pieces[index].subarray(offset - this.starts[index]);
  }

  view(offset: number, length: number): Uint8Array | undefined {
    const bytes = this.from(offset);
    return bytes.length >= length ? bytes.subarray(0, length) : undefined;
  }

  /** Where the first piece after `offset` starts. */
  nextStart(offset: number): number {
    return this.starts[this.lastAtOrBefore(offset) + 1] ?? Infinity;
  }

  private lastAtOrBefore(offset: number): number {
    let low = 0;
    let high = this.starts.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.starts[middle] <= offset) low = middle + 1;
      else high = middle;
    }
    return low - 1;
  }
}
