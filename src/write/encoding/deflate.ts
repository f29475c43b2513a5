import { Deflate } from 'fflate';
import { spanOf } from '../../dataset/store/byte-store.js';
import type { Tape } from '../../dataset/store/tape.js';
import { FILE_BODY_OFFSET } from '../../wasm/tape-layout.js';
import { Layout } from './layout.js';

/** The file's own deflate stream, if it inflates to just this body. No two deflaters give the same bytes. */
export function storedStreamFor(body: Layout, tape: Tape): Layout | undefined {
  let at = tape.words[tape.base + FILE_BODY_OFFSET];
  if (tape.deflated === undefined || at + body.length !== tape.bytes.length) return undefined;
  for (const { store, start, length, flip } of body.pieces) {
    const isInPlace = store.bytes === tape.bytes && start === at;
    if (flip !== 0 || !(isInPlace || store.view(start, length)?.every((byte, i) => byte === tape.bytes[at + i])))
      return undefined;
    at += length;
  }
  const stream = new Layout();
  stream.value(spanOf(tape.deflated));
  if (stream.length % 2) stream.byte(0);
  return stream;
}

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
