import { closeSync, fstatSync, openSync, read, readSync, type Stats, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { DicomError, toDicomError } from '../../base/dicom-error.js';
import type { ReadInto } from '../../collection/series/host.js';
import type { ByteSource } from '../../read/sources/reader.js';
import { LONGEST_READ } from '../fs/blocking-source.js';
import { systemPath } from '../fs/paths.js';

const readLater = /* @__PURE__ */ promisify(read);

/**
 * A file that is opened and closed with blocking calls, since trips through the thread pool would cost more than the
 * calls. So is its header read. Pixels are read in the pool, where the cost of touching new memory is shared by cores.
 */
export class SliceFile implements ByteSource {
  readonly size: number;
  private descriptor: number | undefined;

  constructor(
    private readonly path: string | Buffer,
    private readonly stats: Stats,
  ) {
    this.size = stats.size;
  }

  /** Keeps the file open during `work`. At other times each read opens it, so a dataset needs no closing. */
  async holdOpen<Result>(work: () => Promise<Result>): Promise<Result> {
    this.descriptor = this.open();
    try {
      return await work();
    } finally {
      closeSync(this.descriptor);
      this.descriptor = undefined;
    }
  }

  async read(offset: number, length: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(Buffer.allocUnsafeSlow(length).buffer);
    const done =
      this.descriptor === undefined ? 0 : readSync(this.descriptor, bytes, 0, Math.min(length, LONGEST_READ), offset);
    if (done < length) await this.readInto(bytes.subarray(done), offset + done);
    return bytes;
  }

  readonly readInto: ReadInto = async (target, offset) => {
    const descriptor = this.open();
    try {
      for (let done = 0; done < target.length; ) {
        const length = Math.min(target.length - done, LONGEST_READ);
        const { bytesRead } = await readLater(descriptor, target, done, length, offset + done);
        if (bytesRead === 0) throw changed();
        done += bytesRead;
      }
      const { ino, size, mtimeMs } = fstatSync(descriptor);
      if (ino !== this.stats.ino || size !== this.size || mtimeMs !== this.stats.mtimeMs) throw changed();
    } finally {
      closeSync(descriptor);
    }
  };

  private open(): number {
    try {
      return openSync(this.path, 'r');
    } catch (error) {
      throw toDicomError(error, 'source-failed', 'Cannot open the file');
    }
  }
}

const changed = (): DicomError => new DicomError('source-changed', 'The file has changed since it was opened');

/** Undefined for what `open` knows better: a pipe, an entry of a zip, or a path that it will find fault with. */
export function regularFile(given: string): SliceFile | undefined {
  try {
    const path = systemPath(resolve(given));
    const stats = statSync(path);
    return stats.isFile() ? new SliceFile(path, stats) : undefined;
  } catch {
    return undefined;
  }
}
