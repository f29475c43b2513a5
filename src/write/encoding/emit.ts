// Turns pieces into bytes: all at once, or in chunks of bounded size.

import type { OwnBytes } from '../../base/bytes.js';
import { type TaskOptions, throwIfAborted } from '../../base/task.js';
import type { Span } from '../../dataset/store/byte-store.js';
import { allocateBytes } from '../../dataset/store/computed-store.js';
import { readSpans } from '../../pixels/reading.js';
import { flipBytes } from '../../wasm/swap.js';
import { Deflater } from './deflate.js';
import type { FileLayout } from './file-layout.js';
import type { Piece } from './layout.js';

/** A multiple of every word size. */
const CHUNK_SIZE = 2 << 20;

const inMemory = ({ store, start, length }: Span): Uint8Array => store.require(start, length);

/** One new array of all the pieces, given their bytes as stored. */
export function assemble(pieces: readonly Piece[], parts: readonly Uint8Array[] = pieces.map(inMemory)): OwnBytes {
  const bytes = allocateBytes(pieces.reduce((sum, { length }) => sum + length, 0));
  let offset = 0;
  pieces.forEach(({ length, flip }, i) => {
    if (flip === 0) bytes.set(parts[i], offset);
    else flipBytes(parts[i], flip, bytes.subarray(offset, offset + length));
    offset += length;
  });
  return bytes;
}

/** Groups of pieces that make a chunk each. Long pieces are cut. */
function* batchesOf(pieces: readonly Piece[]): Generator<Piece[]> {
  let batch: Piece[] = [];
  let size = 0;
  for (const { store, start, length: whole, flip } of pieces) {
    for (let done = 0; done < whole; done += CHUNK_SIZE) {
      const length = Math.min(whole - done, CHUNK_SIZE);
      if (size + length > CHUNK_SIZE) {
        yield batch;
        batch = [];
        size = 0;
      }
      batch.push({ store, start: start + done, length, flip });
      size += length;
    }
  }
  if (size > 0) yield batch;
}

async function readBatch(batch: Piece[], signal: AbortSignal | undefined): Promise<Uint8Array> {
  const views = batch.map(({ store, start, length }) => store.view(start, length));
  const absent = batch.filter((_, i) => views[i] === undefined);
  const read = (await readSpans(absent, signal)).reverse();
  const parts = views.map((view) => view ?? (read.pop() as Uint8Array));
  return assemble(batch, parts);
}

/** New arrays that make up the pieces, read from their sources as they are needed. */
export async function* readPieces(pieces: readonly Piece[], signal?: AbortSignal): AsyncGenerator<Uint8Array> {
  for (const batch of batchesOf(pieces)) {
    throwIfAborted(signal);
    yield await readBatch(batch, signal);
  }
}

/** The file in new arrays. Progress counts bytes, before any deflating. */
export async function* emitFile(layout: FileLayout, task: TaskOptions): AsyncGenerator<Uint8Array> {
  const { header, body, isDeflated } = layout;
  const total = header.length + body.length;
  const deflater = isDeflated ? new Deflater() : undefined;
  let done = deflater ? header.length : 0;
  if (deflater) yield* readPieces(header.pieces, task.signal);
  for await (const chunk of readPieces(deflater ? body.pieces : [...header.pieces, ...body.pieces], task.signal)) {
    done += chunk.length;
    yield* deflater?.push(chunk) ?? [chunk];
    task.onProgress?.({ done, total });
  }
  yield* deflater?.end() ?? [];
}

/** The same bytes as `emitFile` gives, for a file that is in memory. Long values are views, not copies. */
export function chunksOf({ header, body, isDeflated }: FileLayout): Uint8Array[] {
  const chunkOf = (batch: Piece[]): Uint8Array =>
    batch.length === 1 && batch[0].flip === 0 ? inMemory(batch[0]) : assemble(batch);
  if (!isDeflated) return Array.from(batchesOf([...header.pieces, ...body.pieces]), chunkOf);
  const deflater = new Deflater();
  const deflated = Array.from(batchesOf(body.pieces), (batch) => deflater.push(chunkOf(batch)));
  return [assemble(header.pieces), ...deflated.flat(), ...deflater.end()];
}
