// Hands one code-block to the kernel. Only its own bytes are copied in, so the kernel never holds the whole stream.
import type { Workspace } from '../../../wasm/jpeg-2000.js';
import { HIGH_THROUGHPUT, MARGIN, MAX_PLANES, SEGMENTS } from '../../../wasm/jpeg-2000-layout.js';
import { align } from '../../../wasm/kernel.js';
import { unsupported } from '../streams.js';
import { damaged } from './codestream.js';
import { NAME } from './frame.js';
import type { Packets } from './packets.js';
import { Block, Chunk, segmentEnd } from './records.js';
import type { Band } from './tile.js';

/** Below this many bytes, a loop is quicker than making a view to copy. */
const SHORT_COPY = 48;

/** A block, and where its coefficients go. */
export interface BlockTask {
  /** Its record. */
  readonly block: number;
  readonly band: Band;
  readonly target: number;
  readonly width: number;
  readonly height: number;
}

/** Copies a chunk to `to`, and returns where it ends. */
function copyChunk({ data, chunks: { words } }: Packets, chunk: number, heap: Uint8Array, to: number): number {
  const start = words[chunk + Chunk.start];
  const length = words[chunk + Chunk.length];
  if (length > SHORT_COPY) heap.set(data.subarray(start, start + length), to);
  else for (let i = 0; i < length; i++) heap[to + i] = data[start + i];
  return to + length;
}

/** Room for the chunks from this one on. The kernel needs as much again, to unstuff them. */
function roomFor({ chunks: { words } }: Packets, first: number): number {
  let size = 2 * MARGIN;
  for (let chunk = first; chunk > 0; chunk = words[chunk + Chunk.next]) size += words[chunk + Chunk.length];
  return align(size);
}

function putWord(heap: Uint8Array, at: number, value: number): void {
  for (let i = 0; i < 4; i++) heap[at + i] = value >> (8 * i);
}

/** How many of a block's passes fit in its bit-planes. */
function passesWithin(planes: number, stated: number, packets: Packets): number {
  if (planes > MAX_PLANES) throw unsupported(NAME, `coefficients of ${planes} bits`);
  if (stated > 3 * planes - 2) packets.warn('has a code-block with more coding passes than bit-planes');
  return Math.min(stated, 3 * planes - 2);
}

function decodePartOne(
  { block, band, target, width, height }: BlockTask,
  packets: Packets,
  workspace: Workspace,
): boolean {
  const [blocks, chunks] = [packets.records.words, packets.chunks.words];
  const planes = band.planes - blocks[block + Block.zeroPlanes];
  const passes = passesWithin(planes, blocks[block + Block.passes], packets);
  if (passes < 1) return false;
  let chunk = blocks[block + Block.firstChunk];
  const room = roomFor(packets, chunk);
  const heap = workspace.reserve(2 * room);
  let segments = 0;
  for (let pass = 0, to = workspace.end; pass < passes; segments++) {
    const end = Math.min(passes, segmentEnd(band.blockStyle, pass));
    const start = to;
    for (; chunk > 0 && chunks[chunk + Chunk.firstPass] < end; chunk = chunks[chunk + Chunk.next]) {
      to = copyChunk(packets, chunk, heap, to);
    }
    putWord(heap, SEGMENTS + 8 * segments, end - pass);
    putWord(heap, SEGMENTS + 8 * segments + 4, to - start);
    pass = end;
  }
  if (!workspace.exports.decodeBlock(workspace.end, workspace.end + room, segments, planes, target, width, height)) {
    packets.warn('has a damaged code-block, as its segmentation symbols show');
  }
  return true;
}

/** Each cleanup pass that has bytes holds all the planes above it, so only the last one counts (T.814 B.3). */
function lastCleanup({ chunks: { words } }: Packets, first: number): number {
  let last = first;
  for (let chunk = first; chunk > 0; chunk = words[chunk + Chunk.next]) {
    if (words[chunk + Chunk.firstPass] % 3 === 0 && words[chunk + Chunk.length] > 0) last = chunk;
  }
  return last;
}

function decodeHighThroughput(
  { block, band, target, width, height }: BlockTask,
  packets: Packets,
  workspace: Workspace,
): boolean {
  const [blocks, chunks] = [packets.records.words, packets.chunks.words];
  let chunk = lastCleanup(packets, blocks[block + Block.firstChunk]);
  const [first, length] = [chunks[chunk + Chunk.firstPass], chunks[chunk + Chunk.length]];
  const room = roomFor(packets, chunk);
  const heap = workspace.reserve(2 * room);
  const data = workspace.end;
  let to = data;
  for (; chunk > 0 && chunks[chunk + Chunk.firstPass] < first + 3; chunk = chunks[chunk + Chunk.next]) {
    to = copyChunk(packets, chunk, heap, to);
  }
  const extra = to - data - length;
  const planes = band.planes - blocks[block + Block.zeroPlanes] - first / 3;
  // Refinement passes without bytes are placeholders too.
  const passes = passesWithin(planes, extra > 0 ? Math.min(3, blocks[block + Block.passes] - first) : 1, packets);
  if (passes < 1) return false;
  const { decodeHtBlock } = workspace.exports;
  if (decodeHtBlock(data, data + room, length, extra, passes, band.planes, planes - 1, target, width, height))
    return true;
  // An HT block does not say beforehand how large its values are.
  if (band.planes >= MAX_PLANES) throw unsupported(NAME, `coefficients of ${band.planes} bits`);
  throw damaged('has a damaged HT code-block');
}

/** Decodes a block of the band that the kernel has selected. Returns false, and writes nothing, if it has no pass. */
export function decodeBlock(task: BlockTask, packets: Packets, workspace: Workspace): boolean {
  const { block, band } = task;
  if (band.records === 0 || packets.records.words[block + Block.firstChunk] === 0) return false;
  return (band.blockStyle & HIGH_THROUGHPUT ? decodeHighThroughput : decodePartOne)(task, packets, workspace);
}
