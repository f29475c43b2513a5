import { toDicomError } from '../../base/dicom-error.js';

/** Where one file goes. Once a call has settled, the sink no longer needs the bytes that it was given. */
export interface Sink {
  write(bytes: Uint8Array): Promise<void>;
  /** Replaces bytes that were written. It is called only after the last `write`. */
  patch?(position: number, bytes: Uint8Array): Promise<void>;
  /** The file is complete. */
  end(): Promise<void>;
  /** All the files of its series are complete, so it may appear under its name. */
  publish?(): Promise<void>;
  abort(reason: unknown): Promise<void>;
}

/** Opens the sink of each instance in turn. */
export type SinkOpener = (index: number, count: number) => Promise<Sink>;

function failed(error: unknown): never {
  throw toDicomError(error, 'write-failed', 'Cannot write to the stream');
}

export function sinkOfStream(stream: WritableStream<Uint8Array>): Sink {
  let writer: WritableStreamDefaultWriter<Uint8Array | WriteParams>;
  try {
    writer = stream.getWriter();
  } catch (error) {
    failed(error);
  }
  const patch: Sink['patch'] = (position, data) =>
    writer.write({ type: 'write', position, data: new Uint8Array(data) }).catch(failed);
  return {
    // A stream may keep its chunks, and the caller may fill its array again.
    write: (bytes) => writer.write(new Uint8Array(bytes)).catch(failed),
    // The stream of a FileSystemFileHandle can write at a position.
    patch: 'seek' in stream ? patch : undefined,
    end: () => writer.close().catch(failed),
    // A write that never settles would hold up the abort, and the error that caused it is the one to report.
    abort: async (reason) => void writer.abort(reason).catch(() => undefined),
  };
}
