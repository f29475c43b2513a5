import { Deflate } from 'fflate';

/** Raw deflate (PS3.5 Annex A.5), a chunk at a time. Each call gives the output that is ready. */
export class Deflater {
  private ready: Uint8Array[] = [];
  private length = 0;
  private readonly stream = new Deflate((chunk) => {
    if (chunk.length > 0) this.ready.push(chunk);
    this.length += chunk.length;
  });

  push(chunk: Uint8Array): Uint8Array[] {
    this.stream.push(chunk);
    return this.ready.splice(0);
  }

  /** The rest, padded: archives refuse a stream of odd length. */
  end(): Uint8Array[] {
    this.stream.push(new Uint8Array(0), true);
    if (this.length % 2) this.ready.push(new Uint8Array(1));
    return this.ready.splice(0);
  }
}
