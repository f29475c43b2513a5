import type { Stats } from 'node:fs';
import { type FileHandle, open, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DicomError } from '../../base/dicom-error.js';
import { printable } from '../../base/printable.js';
import type { Source } from '../../read/open.js';
import type { ByteSource } from '../../read/sources/reader.js';
import { LONGEST_READ } from './blocking-source.js';
import { systemPath } from './paths.js';

async function readUnchanged(handle: FileHandle, before: Stats, offset: number, length: number): Promise<Uint8Array> {
  const bytes = new Uint8Array(Buffer.allocUnsafeSlow(length).buffer);
  let done = 0;
  while (done < length) {
    const { bytesRead } = await handle.read(bytes, done, Math.min(length - done, LONGEST_READ), offset + done);
    if (bytesRead === 0) break;
    done += bytesRead;
  }
  const now = await handle.stat();
  if (done === length && now.ino === before.ino && now.size === before.size && now.mtimeMs === before.mtimeMs)
    return bytes;
  throw new DicomError('source-changed', 'The file has changed since it was opened', { offset });
}

function sourceOfHandle(handle: FileHandle, stats: Stats): ByteSource {
  return { size: stats.size, read: (offset, length) => readUnchanged(handle, stats, offset, length) };
}

/** The file is open only during a burst of reads, so a dataset holds no descriptor and needs no closing. */
function sourceOfPath(path: string | Buffer, stats: Stats): ByteSource {
  let opening: Promise<FileHandle> | undefined;
  let activeReads = 0;

  function closeIfIdle(): void {
    if (activeReads > 0) return;
    // A failure to open has been reported by the read, and closing a read-only file loses nothing.
    opening?.then((handle) => handle.close()).catch(() => undefined);
    opening = undefined;
  }

  return {
    size: stats.size,
    async read(offset, length) {
      activeReads++;
      try {
        opening ??= open(path, 'r');
        return await readUnchanged(await opening, stats, offset, length);
      } finally {
        activeReads--;
        setImmediate(closeIfIdle);
      }
    },
  };
}

/** A regular file is read where it is needed; a pipe or a device can only be streamed. */
export async function sourceOfFile(file: string | URL | FileHandle): Promise<Source> {
  if (typeof file === 'object' && 'fd' in file) {
    const stats = await file.stat();
    return stats.isFile() ? sourceOfHandle(file, stats) : file.createReadStream({ autoClose: false });
  }
  const path = systemPath(String(file).startsWith('file:') ? fileURLToPath(file) : resolve(String(file)));
  const stats = await stat(path);
  if (stats.isDirectory())
    throw new DicomError('invalid-argument', `${printable(String(file))} is a folder, not a file`);
  return stats.isFile() ? sourceOfPath(path, stats) : (await open(path, 'r')).createReadStream();
}
