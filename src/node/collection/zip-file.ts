// A zip on disk. Each thread remembers the directories of the last few, since files are asked for by path.
import { closeSync, fstatSync, openSync, readSync, type Stats, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { gunzipSync, constants as zlib } from 'node:zlib';
import { bytesOf, joinBytes } from '../../base/bytes.js';
import { DicomError, toDicomError } from '../../base/dicom-error.js';
import { readZipDirectory, type ZipRecord } from '../../collection/zip/directory.js';
import type { Gunzip } from '../../collection/zip/gzip.js';
import { ZipEntry, type ZipOptions } from '../../collection/zip/zip.js';
import type { ByteSource } from '../../read/sources/reader.js';
import { systemPath } from '../fs/paths.js';

export interface ZipFile {
  /** By name, in name order. */
  readonly records: ReadonlyMap<string, ZipRecord>;
  /** The file of this name, which is known by `path`. */
  entry(path: string, name: string, options?: ZipOptions): ZipEntry | undefined;
}

const REMEMBERED_ZIPS = 4;
/** The most that one system call reads. */
const LONGEST_READ = 2 ** 30;

const remembered = /* @__PURE__ */ new Map<string, { stats: Stats; file: Promise<ZipFile> }>();

const isSameFile = (a: Stats, b: Stats): boolean => a.ino === b.ino && a.size === b.size && a.mtimeMs === b.mtimeMs;

/** With one byte to spare, zlib fills a single buffer and sees the end without asking for a second. */
const gunzip: Gunzip = (parts, size) =>
  bytesOf(gunzipSync(joinBytes(parts), { maxOutputLength: size, chunkSize: Math.max(size + 1, zlib.Z_MIN_CHUNK) }));

/** The zip is open only during a read, so there is nothing to close. */
function sourceOfZip(path: string, stats: Stats): ByteSource {
  function read(offset: number, length: number): Uint8Array {
    const descriptor = openSync(systemPath(path), 'r');
    try {
      const bytes = new Uint8Array(length);
      let done = 0;
      for (let count = -1; done < length && count !== 0; done += count)
        count = readSync(descriptor, bytes, done, Math.min(length - done, LONGEST_READ), offset + done);
      if (done === length && isSameFile(fstatSync(descriptor), stats)) return bytes;
      throw new DicomError('source-changed', 'The zip has changed since it was opened');
    } finally {
      closeSync(descriptor);
    }
  }
  return {
    size: stats.size,
    read(offset, length) {
      try {
        return read(offset, length);
      } catch (error) {
        throw toDicomError(
          error,
          error instanceof RangeError ? 'limit-exceeded' : 'source-failed',
          'Cannot read the zip',
        );
      }
    },
  };
}

async function readZipFile(path: string, stats: Stats): Promise<ZipFile> {
  const source = sourceOfZip(path, stats);
  const records = new Map((await readZipDirectory(source)).map((record) => [record.name, record]));
  return {
    records,
    entry(entryPath, name, options) {
      const record = records.get(name);
      return record && new ZipEntry(entryPath, { source, gunzip }, record, options);
    },
  };
}

export function openZipFile(given: string): Promise<ZipFile> {
  const path = resolve(given);
  const stats = statSync(systemPath(path));
  const known = remembered.get(path);
  if (known && isSameFile(known.stats, stats)) return known.file;
  const file = readZipFile(path, stats);
  remembered.set(path, { stats, file });
  // A failure may be a passing one, such as too many open files.
  file.catch(() => remembered.delete(path));
  const [oldest] = remembered.keys();
  if (remembered.size > REMEMBERED_ZIPS) remembered.delete(oldest);
  return file;
}
