// Sinks on the file system. Each file keeps its hidden name until the whole series is complete.
import type { FileHandle } from 'node:fs/promises';
import { extname } from 'node:path';
import { checkString } from '../../base/arguments.js';
import { toDicomError } from '../../base/dicom-error.js';
import { printable } from '../../base/printable.js';
import type { Sink, SinkOpener } from '../../write/streaming/sink.js';
import { fillWholeFile, type WholeFileOptions } from '../fs/whole-file.js';

/** Where a file writer writes: a path, or a function that gives the path of each instance, counted from 0. */
export type PathDestination = string | ((index: number) => string);

const BLOCK_SIZE = 1 << 20;
/** The file must be on the disk before it gets its name. Sending it there as it grows shortens the wait at the end. */
const SYNC_INTERVAL = 8 * BLOCK_SIZE;

/** A task that nothing awaits yet. Whoever awaits it later gets its failure. */
function inBackground(task: Promise<void>): Promise<void> {
  task.catch(() => undefined);
  return task;
}

async function writeAt(handle: FileHandle, position: number, bytes: Uint8Array): Promise<void> {
  for (let done = 0; done < bytes.length; ) {
    done += (await handle.write(bytes, done, bytes.length - done, position + done)).bytesWritten;
  }
}

/** Gathers bytes into blocks. The system writes one block while the caller makes the next. */
class BlockWriter {
  private block = new Uint8Array(BLOCK_SIZE);
  private spare = new Uint8Array(BLOCK_SIZE);
  private used = 0;
  private position = 0;
  private writing: Promise<void> = Promise.resolve();
  private syncing: Promise<void> = Promise.resolve();

  constructor(private readonly handle: FileHandle) {}

  async write(bytes: Uint8Array): Promise<void> {
    for (let at = 0; at < bytes.length; ) {
      const part = bytes.subarray(at, at + BLOCK_SIZE - this.used);
      this.block.set(part, this.used);
      this.used += part.length;
      at += part.length;
      if (this.used === BLOCK_SIZE) await this.startBlock();
    }
  }

  /** Settles once all that was given has been written. */
  async flush(): Promise<void> {
    await this.startBlock();
    await Promise.all([this.writing, this.syncing]);
  }

  private async startBlock(): Promise<void> {
    await this.writing;
    if (this.position > 0 && this.position % SYNC_INTERVAL === 0) {
      this.syncing = inBackground(this.syncing.then(() => this.handle.datasync()));
    }
    this.writing = inBackground(writeAt(this.handle, this.position, this.block.subarray(0, this.used)));
    this.position += this.used;
    this.used = 0;
    [this.block, this.spare] = [this.spare, this.block];
  }
}

async function openSink(path: string, options: WholeFileOptions): Promise<Sink> {
  checkString(path, 'the path of a file to write');
  let settle: { resolve(): void; reject(reason: unknown): void };
  let published: Promise<void>;
  const handle = await new Promise<FileHandle>((opened, refused) => {
    const fill = (draft: FileHandle): Promise<void> =>
      new Promise((resolve, reject) => {
        settle = { resolve, reject };
        opened(draft);
      });
    published = fillWholeFile(path, fill, options);
    published.catch(refused);
  });
  const failed = (error: unknown): never => {
    throw toDicomError(error, 'write-failed', `Cannot write ${printable(path)}`);
  };
  let blocks: BlockWriter | undefined = new BlockWriter(handle);
  return {
    write: async (bytes) => blocks?.write(bytes).catch(failed),
    async patch(position, bytes) {
      await blocks?.flush().catch(failed);
      await writeAt(handle, position, bytes).catch(failed);
    },
    async end() {
      await blocks?.flush().catch(failed);
      // A series keeps its sinks until its last file is complete.
      blocks = undefined;
    },
    publish() {
      settle.resolve();
      return published;
    },
    abort(reason) {
      settle.reject(reason);
      return published.catch(() => undefined);
    },
  };
}

/** `volume.dcm` becomes `volume-01.dcm` and so on, with as many digits as sort rightly. */
function numbered(path: string, index: number, count: number): string {
  const extension = extname(path);
  const number = String(index + 1).padStart(String(count).length, '0');
  return `${path.slice(0, path.length - extension.length)}-${number}${extension}`;
}

export function fileSinks(destination: PathDestination, options: WholeFileOptions): SinkOpener {
  return (index, count) => {
    if (typeof destination === 'function') return openSink(destination(index), options);
    return openSink(count === 1 ? destination : numbered(destination, index, count), options);
  };
}
