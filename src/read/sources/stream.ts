import { bytesOf } from '../../base/bytes.js';
import { DicomError, toDicomError } from '../../base/dicom-error.js';
import { abortable, type Reader } from './reader.js';

/** A web stream, a Node stream, or any other asynchronous iterable of bytes. */
export type ByteStream = ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;

const PAGE_SIZE = 65536;

interface Puller {
  next(): Promise<{ done?: boolean; value?: unknown }>;
  stop(): unknown;
}

function pullerOf(stream: ByteStream): Puller {
  if ('getReader' in stream) {
    const reader = stream.getReader();
    return { next: () => reader.read(), stop: () => reader.cancel() };
  }
  const iterator = stream[Symbol.asyncIterator]();
  // A Node stream's iterator does not return while a read is waiting.
  const destroy = (): unknown => (stream as { destroy?(): unknown }).destroy?.();
  return { next: () => iterator.next(), stop: () => Promise.all([iterator.return?.(), destroy()]) };
}

/** The chunks of a web stream, which Safari cannot iterate. It is canceled when they are no longer wanted. */
export async function* chunksOf(stream: ReadableStream<Uint8Array>, signal?: AbortSignal): AsyncGenerator<Uint8Array> {
  const reader = stream.getReader();
  try {
    for (let next = await abortable(reader.read(), signal); !next.done; next = await abortable(reader.read(), signal))
      yield next.value;
  } finally {
    reader.cancel().catch(() => undefined);
  }
}

/** Holds what a stream has given, in pages, from the last released offset on. */
export class StreamReader implements Reader {
  readonly access = 'forward';
  size = 0;
  sizeIsFinal = false;
  /** What lies before this offset is gone. */
  floor = 0;
  private readonly pages = new Map<number, Uint8Array>();
  private readonly puller: Puller;
  private pulling: Promise<void> | undefined;
  private failure: DicomError | undefined;

  constructor(stream: ByteStream) {
    try {
      this.puller = pullerOf(stream);
    } catch (error) {
      throw toDicomError(error, 'source-failed', 'Cannot read the stream');
    }
  }

  async read(offset: number, length: number, signal?: AbortSignal, least = length): Promise<Uint8Array> {
    this.checkHeld(offset);
    while (this.size < offset + least && !this.sizeIsFinal) {
      if (this.failure) throw this.failure;
      this.pulling ??= this.pull().then(() => {
        this.pulling = undefined;
      });
      await abortable(this.pulling, signal);
    }
    this.checkHeld(offset);
    const bytes = new Uint8Array(Math.max(Math.min(length, this.size - offset), 0));
    for (let done = 0; done < bytes.length; ) {
      const within = (offset + done) % PAGE_SIZE;
      const part = this.pageAt(offset + done).subarray(within, within + bytes.length - done);
      bytes.set(part, done);
      done += part.length;
    }
    return bytes;
  }

  release(offset: number): void {
    this.floor = Math.max(this.floor, offset - (offset % PAGE_SIZE));
    for (const index of this.pages.keys()) {
      if (index * PAGE_SIZE >= this.floor) break;
      this.pages.delete(index);
    }
  }

  close(): void {
    if (this.sizeIsFinal) return;
    this.failure ??= new DicomError('source-consumed', 'The stream has been closed');
    // Nothing more is wanted from the stream, so its failure to close concerns nobody.
    Promise.resolve(this.puller.stop()).catch(() => undefined);
  }

  private checkHeld(offset: number): void {
    if (offset >= this.floor) return;
    const message = 'The stream has moved past these bytes';
    const remedy = 'read its frames in order, or await load(dataset) first';
    throw new DicomError('source-consumed', message, { offset, remedy });
  }

  private pageAt(offset: number): Uint8Array {
    const index = Math.floor(offset / PAGE_SIZE);
    const page = this.pages.get(index) ?? new Uint8Array(PAGE_SIZE);
    this.pages.set(index, page);
    return page;
  }

  private async pull(): Promise<void> {
    try {
      const { done, value } = await this.puller.next();
      if (done) this.sizeIsFinal = true;
      else if (ArrayBuffer.isView(value)) this.append(bytesOf(value));
      else throw new DicomError('invalid-argument', `The stream gives ${typeof value} values, not bytes`);
    } catch (error) {
      this.failure ??= toDicomError(error, 'source-failed', `The stream failed after ${this.size} bytes`);
    }
  }

  private append(chunk: Uint8Array): void {
    for (let done = 0; done < chunk.length; ) {
      const within = this.size % PAGE_SIZE;
      const part = chunk.subarray(done, done + PAGE_SIZE - within);
      if (this.size >= this.floor) this.pageAt(this.size).set(part, within);
      this.size += part.length;
      done += part.length;
    }
  }
}
