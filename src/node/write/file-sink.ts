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

/** The most that one system call writes. */
const LONGEST_WRITE = 2 ** 30;

async function openSink(path: string, options: WholeFileOptions): Promise<Sink> {
  checkString(path, 'the path of a file to write');
  let settle: { resolve(): void; reject(reason: unknown): void };
  let published: Promise<void>;
  const handle = await new Promise<FileHandle>((opened, failed) => {
    const fill = (draft: FileHandle): Promise<void> =>
      new Promise((resolve, reject) => {
        settle = { resolve, reject };
        opened(draft);
      });
    published = fillWholeFile(path, fill, options);
    published.catch(failed);
  });
  let end = 0;
  const patch = async (position: number, bytes: Uint8Array): Promise<void> => {
    try {
      for (let done = 0; done < bytes.length; ) {
        const length = Math.min(bytes.length - done, LONGEST_WRITE);
        done += (await handle.write(bytes, done, length, position + done)).bytesWritten;
      }
    } catch (error) {
      throw toDicomError(error, 'write-failed', `Cannot write ${printable(path)}`);
    }
  };
  return {
    patch,
    write(bytes) {
      end += bytes.length;
      return patch(end - bytes.length, bytes);
    },
    end: async () => undefined,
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
