import { DicomError, toDicomError } from '../../base/dicom-error.js';
import { throwIfAborted } from '../../base/task.js';
import type { Backing } from '../../dataset/store/byte-store.js';

/** A caller's own random-access source. */
export interface ByteSource {
  /** The file's size in bytes. */
  readonly size: number;
  /** Set where each read is slow, as over a network: `open` then reads ahead and does not walk the fragments. */
  readonly remote?: boolean;
  /** Exactly these bytes, in an array that is not used again. The range always lies inside the file. */
  read(offset: number, length: number, signal?: AbortSignal): Uint8Array | Promise<Uint8Array>;
}

/** Any source, as the scanner and the backing of a dataset see it. */
export interface Reader {
  readonly access: Backing['access'];
  /** Bytes known to exist. */
  readonly size: number;
  readonly sizeIsFinal: boolean;
  /** What a server called the file. */
  readonly contentType?: string;
  /** Up to `length` bytes, and at least `least` of them unless the file ends first. */
  read(offset: number, length: number, signal?: AbortSignal, least?: number): Promise<Uint8Array>;
  release?(offset: number): void;
  /** Ends the stream or connection that it holds. */
  close?(): void;
}

/** The outcome of `work`, or an `aborted` error as soon as the signal fires. */
export async function abortable<Result>(work: Promise<Result> | Result, signal?: AbortSignal): Promise<Result> {
  if (signal === undefined) return work;
  let stop = (): void => undefined;
  const aborted = new Promise<void>((resolve) => {
    stop = () => resolve();
    if (signal.aborted) resolve();
    signal.addEventListener('abort', stop);
  });
  try {
    return (await Promise.race([work, aborted])) as Result;
  } finally {
    signal.removeEventListener('abort', stop);
    throwIfAborted(signal);
  }
}

export function readerOfSource(source: ByteSource): Reader {
  const { size } = source;
  if (!Number.isSafeInteger(size) || size < 0)
    throw new DicomError('invalid-argument', `A source's size cannot be ${size}`);
  return {
    access: source.remote ? 'remote' : 'local',
    size,
    sizeIsFinal: true,
    async read(offset, wanted, signal) {
      const length = Math.min(wanted, size - offset);
      if (length <= 0) return new Uint8Array(0);
      throwIfAborted(signal);
      try {
        const bytes = await abortable(source.read(offset, length, signal), signal);
        if (bytes.length === length) return bytes;
        const message = `The source gave ${bytes.length} bytes where ${length} were asked for; has it changed?`;
        throw new DicomError('source-changed', message, { offset });
      } catch (error) {
        throw toDicomError(error, 'source-failed', `Cannot read ${length} bytes at offset ${offset}`);
      }
    },
  };
}

export function sourceOfBlob(blob: Blob): ByteSource {
  return {
    size: blob.size,
    async read(offset, length) {
      try {
        return new Uint8Array(await blob.slice(offset, offset + length).arrayBuffer());
      } catch (cause) {
        if ((cause as Error).name !== 'NotReadableError') throw cause;
        const message = 'The file has changed since it was chosen, or cannot be read';
        throw new DicomError('source-changed', message, { offset, cause });
      }
    },
  };
}
