import { Deflate } from 'fflate';
import { joinBytes } from '../../base/bytes.js';
import { nativeZlib } from '../../base/zlib.js';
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

/** Each block is deflated on its own. At this size, that makes a stream less than 1% longer. */
const BLOCK_SIZE = 1 << 20;

/** Raw deflate (PS3.5 Annex A.5), a chunk at a time. Each call gives the output that is ready. */
export class Deflater {
  private readonly ready: Uint8Array[] = [];
  private length = 0;
  private readonly waiting: Uint8Array[] = [];
  private waitingLength = 0;
  private fallback: Deflate | undefined = undefined;

  /** The chunk may be changed afterwards. How the input is cut into chunks does not change the output. */
  push(chunk: Uint8Array): Uint8Array[] {
    for (let at = 0; at < chunk.length; ) {
      const part = chunk.subarray(at, at + BLOCK_SIZE - this.waitingLength);
      at += part.length;
      this.waitingLength += part.length;
      this.waiting.push(new Uint8Array(part));
      if (this.waitingLength === BLOCK_SIZE) this.deflateBlock(false);
    }
    return this.ready.splice(0);
  }

  /** The rest, padded: archives refuse a stream of odd length. */
  end(): Uint8Array[] {
    this.deflateBlock(true);
    if (this.length % 2) this.ready.push(new Uint8Array(1));
    return this.ready.splice(0);
  }

  private deflateBlock(isLast: boolean): void {
    const block = joinBytes(this.waiting.splice(0));
    this.waitingLength = 0;
    const zlib = nativeZlib();
    if (zlib) {
      // A flush ends on a byte and leaves the stream open, so the next block can follow it.
      const { Z_FINISH, Z_SYNC_FLUSH } = zlib.constants;
      this.add(new Uint8Array(zlib.deflateRawSync(block, { finishFlush: isLast ? Z_FINISH : Z_SYNC_FLUSH })));
      return;
    }
    this.fallback ??= new Deflate((chunk) => this.add(chunk));
    this.fallback.push(block, isLast);
  }

  private add(chunk: Uint8Array): void {
    if (chunk.length > 0) this.ready.push(chunk);
    this.length += chunk.length;
  }
}
