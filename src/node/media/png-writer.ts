// Writes PNG files. Node's own zlib makes them many times as fast as fast-png, and the row filter makes them smaller.

import { constants, deflateSync, gzipSync } from 'node:zlib';
import { bytesOf, joinBytes } from '../../base/bytes.js';
import type { AnyPicture } from '../../display/picture.js';
import { flipBytes } from '../../wasm/swap.js';

export const PNG_SIGNATURE = [0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a];
export const HEADER_SIZE = 13;
/** By the samples in a pixel. */
const COLOR_TYPES = { 1: 0, 3: 2, 4: 6 };
/** The filter that stores each byte less the one above it. */
const UP_FILTER = 2;
/** A chunk may not reach 2 GiB, and some readers hold a whole one in memory. */
const LONGEST_CHUNK = 8 << 20;

/** Node 20 has no CRC function of its own, but a gzip stream ends with the same one, and then a length. */
export function crcOf(bytes: Uint8Array): number {
  const stream = gzipSync(bytes, { level: 0 });
  return stream.readUint32LE(stream.length - 8);
}

function chunkOf(type: string, data: Uint8Array): Uint8Array {
  const chunk = Buffer.alloc(data.length + 12);
  chunk.writeUint32BE(data.length);
  chunk.write(type, 4);
  chunk.set(data, 8);
  chunk.writeUint32BE(crcOf(chunk.subarray(4, -4)), chunk.length - 4);
  return chunk;
}

/** A file that is not interlaced, around its deflated rows. */
export function pngFile(width: number, height: number, depth: number, colorType: number, rows: Uint8Array): Uint8Array {
  const header = Buffer.alloc(HEADER_SIZE);
  header.writeUint32BE(width, 0);
  header.writeUint32BE(height, 4);
  header.set([depth, colorType], 8);
  const parts = [Uint8Array.from(PNG_SIGNATURE), chunkOf('IHDR', header)];
  for (let at = 0; at < rows.length; at += LONGEST_CHUNK) {
    parts.push(chunkOf('IDAT', rows.subarray(at, at + LONGEST_CHUNK)));
  }
  return joinBytes([...parts, chunkOf('IEND', new Uint8Array(0))]);
}

function filterRows(bytes: Uint8Array, height: number): Uint8Array {
  const length = bytes.length / height;
  const rows = new Uint8Array(bytes.length + height);
  // The first row has none above it, and no filter.
  rows.set(bytes.subarray(0, length), 1);
  for (let from = length, to = length + 1; from < bytes.length; ) {
    rows[to++] = UP_FILTER;
    for (const end = from + length; from < end; from++) rows[to++] = bytes[from] - bytes[from - length];
  }
  return rows;
}

export function encodePng({ data, width, height, channels }: AnyPicture): Uint8Array {
  const depth = 8 * data.BYTES_PER_ELEMENT;
  const rows = filterRows(depth === 8 ? bytesOf(data) : flipBytes(bytesOf(data), 1), height);
  // Gray noise has no repeats worth a search. Color often repeats a sample in all three channels.
  const options = channels === 1 ? { strategy: constants.Z_RLE } : { level: 3 };
  return pngFile(width, height, depth, COLOR_TYPES[channels], deflateSync(rows, options));
}
