import {
  close,
  closeSync,
  fstat,
  fstatSync,
  open,
  openSync,
  read,
  readSync,
  type Stats,
  stat,
  statSync,
} from 'node:fs';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { DicomError, toDicomError } from '../../base/dicom-error.js';
import type { ReadInto } from '../../collection/series/host.js';
import type { ByteSource } from '../../read/sources/reader.js';
import { LONGEST_READ } from '../fs/blocking-source.js';
import { systemPath } from '../fs/paths.js';

const readLater = /* @__PURE__ */ promisify(read);

type Path = string | Buffer;

/** The calls that take no time on a local disk. */
interface Calls {
  stat(path: Path): Stats | Promise<Stats>;
  open(path: Path, flags: string): number | Promise<number>;
  fstat(descriptor: number): Stats | Promise<Stats>;
  close(descriptor: number): void | Promise<void>;
}

/** A trip through the thread pool costs more than any of these calls. */
const BLOCKING: Calls = { stat: statSync, open: openSync, fstat: fstatSync, close: closeSync };

const IN_POOL: Calls = {
  stat: /* @__PURE__ */ promisify(stat),
  open: /* @__PURE__ */ promisify(open),
  fstat: /* @__PURE__ */ promisify(fstat),
  close: /* @__PURE__ */ promisify(close),
};

/**
 * A file whose pixels can be read straight into a volume. They are read in the thread pool, where the cost of touching
 * new memory is shared by cores.
 */
export class SliceFile implements ByteSource {
  readonly size: number;
  private descriptor: number | undefined;

  constructor(
    private readonly path: Path,
    private readonly stats: Stats,
    private readonly calls: Calls,
  ) {
    this.size = stats.size;
  }

  /** During `work`, the file stays open and `read` blocks. At other times each read opens it, so nothing needs closing. */
  async holdOpen<Result>(work: () => Promise<Result>): Promise<Result> {
    const descriptor = await this.open();
    this.descriptor = descriptor;
    try {
      return await work();
    } finally {
      this.descriptor = undefined;
      await this.calls.close(descriptor);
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
    const descriptor = await this.open();
    try {
      for (let done = 0; done < target.length; ) {
        const length = Math.min(target.length - done, LONGEST_READ);
        const { bytesRead } = await readLater(descriptor, target, done, length, offset + done);
        if (bytesRead === 0) throw changed();
        done += bytesRead;
      }
      const { ino, size, mtimeMs } = await this.calls.fstat(descriptor);
      if (ino !== this.stats.ino || size !== this.size || mtimeMs !== this.stats.mtimeMs) throw changed();
    } finally {
      await this.calls.close(descriptor);
    }
  };

  private async open(): Promise<number> {
    try {
      return await this.calls.open(this.path, 'r');
    } catch (error) {
      throw toDicomError(error, 'source-failed', 'Cannot open the file');
    }
  }
}

const changed = (): DicomError => new DicomError('source-changed', 'The file has changed since it was opened');

/** Undefined for what `open` knows better: a pipe, an entry of a zip, or a path that it will find fault with. */
export async function regularFile(given: string, mayBlock: boolean): Promise<SliceFile | undefined> {
  const calls = mayBlock ? BLOCKING : IN_POOL;
  try {
    const path = systemPath(resolve(given));
    const stats = await calls.stat(path);
    return stats.isFile() ? new SliceFile(path, stats, calls) : undefined;
  } catch {
    return undefined;
  }
}
