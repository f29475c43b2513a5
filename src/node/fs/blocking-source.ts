// For a thread that has nothing else to do: each trip through Node's thread pool takes longer than reading a frame.
import { closeSync, fstatSync, openSync, readSync, type Stats } from 'node:fs';
import { DicomError } from '../../base/dicom-error.js';
import type { ByteSource } from '../../read/sources/reader.js';
import { statsOf, systemPath } from './paths.js';

/** The most that one system call reads. */
export const LONGEST_READ = 2 ** 30;

/** Fills `bytes` from this offset, or up to the end of the file, and gives the count. */
export function readInto(descriptor: number, bytes: Uint8Array, offset: number): number {
  let done = 0;
  for (let count = 1; count > 0 && done < bytes.length; done += count)
    count = readSync(descriptor, bytes, done, Math.min(bytes.length - done, LONGEST_READ), offset + done);
  return done;
}

function readUnchanged(path: string, before: Stats, offset: number, length: number): Uint8Array {
  const bytes = new Uint8Array(Buffer.allocUnsafeSlow(length).buffer);
  const descriptor = openSync(systemPath(path), 'r');
  try {
    const done = readInto(descriptor, bytes, offset);
    const { ino, size, mtimeMs } = fstatSync(descriptor);
    if (done === length && ino === before.ino && size === before.size && mtimeMs === before.mtimeMs) return bytes;
  } finally {
    closeSync(descriptor);
  }
  throw new DicomError('source-changed', 'The file has changed since it was opened', { offset });
}

/** What to give `open`: a source with blocking reads for a regular file, and otherwise the path or URL itself. */
export function blockingSource(path: string): ByteSource | string {
  const stats = statsOf(path);
  if (!stats?.isFile()) return path;
  return { size: stats.size, read: async (offset, length) => readUnchanged(path, stats, offset, length) };
}
