import { joinBytes } from '../../base/bytes.js';
import { DicomError, messageOf } from '../../base/dicom-error.js';
import { printable } from '../../base/printable.js';
import { throwIfAborted } from '../../base/task.js';
import { abortable, type Reader } from './reader.js';
import { StreamReader } from './stream.js';

/** How requests are made. */
export interface HttpOptions {
  /** Used in place of the global `fetch`. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
  /** Sent with every request. */
  headers?: RequestInit['headers'];
}

/** A whole-file response that nobody has read for this long is dropped, and asked for again if need be. */
const IDLE_MILLISECONDS = 2000;

/** Reads by range requests. Where the server ignores them, it reads the response as far as it must. */
export class HttpReader implements Reader {
  access: Reader['access'] = 'remote';
  size = 0;
  sizeIsFinal = false;
  private version: string | undefined;
  private download: StreamReader | undefined;
  private activeReads = 0;
  private idleTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly url: string,
    private readonly options: HttpOptions,
  ) {}

  async read(offset: number, wanted: number, signal?: AbortSignal, least = wanted): Promise<Uint8Array> {
    const length = this.sizeIsFinal ? Math.min(wanted, this.size - offset) : wanted;
    if (length <= 0) return new Uint8Array(0);
    if (this.download && offset >= this.download.floor)
      return this.readDownload(this.download, offset, length, signal, least);
    const response = await this.request({ range: `bytes=${offset}-${offset + length - 1}`, signal });
    if (response.status === 416) return this.refuseRange(offset, response);
    this.checkVersion(response);
    if (response.status !== 206)
      return this.readDownload(this.startDownload(response, offset), offset, length, signal, least);
    const part = await this.readPart(response, offset, length, signal);
    // A server may cap the size of a range.
    const rest = Math.min(least, this.size - offset) - part.length;
    return rest > 0 ? joinBytes([part, await this.read(offset + part.length, rest, signal)]) : part;
  }

  release(offset: number): void {
    this.download?.release(offset);
  }

  /** Drops a whole-file response. A later read asks for it again. */
  close(): void {
    clearTimeout(this.idleTimer);
    this.download?.close();
    this.download = undefined;
  }

  /** Credentials and signatures in a URL stay out of messages. */
  private get place(): string {
    return printable(this.url.replace(/[?#].*/s, '').replace(/\/\/[^/]*@/, '//'));
  }

  private async request({ range, signal }: { range?: string; signal?: AbortSignal }): Promise<Response> {
    throwIfAborted(signal);
    // The body may outlive this call, so the caller's signal governs only the wait for the headers.
    const controller = new AbortController();
    let response: Response;
    try {
      const headers = new Headers(this.options.headers);
      if (range) headers.set('Range', range);
      const send = this.options.fetch ?? fetch;
      response = await abortable(
        send(this.url, { method: range ? 'GET' : 'HEAD', headers, signal: controller.signal }),
        signal,
      );
    } catch (cause) {
      controller.abort();
      throwIfAborted(signal);
      const reason = messageOf((cause as Error)?.cause ?? cause).replaceAll(this.url, this.place);
      throw new DicomError('source-failed', `Cannot fetch ${this.place}: ${reason}`, { cause });
    }
    if (response.ok || response.status === 416) return response;
    discard(response);
    throw new DicomError(
      'source-failed',
      `Cannot fetch ${this.place}: HTTP ${response.status} ${printable(response.statusText)}`,
    );
  }

  private changed(how: string, response?: Response): DicomError {
    if (response) discard(response);
    return new DicomError('source-changed', `${this.place} has changed since it was opened: ${how}`);
  }

  private refuseRange(offset: number, response: Response): Uint8Array {
    if (offset > 0 || this.sizeIsFinal) throw this.changed('it is shorter', response);
    discard(response);
    this.sizeIsFinal = true;
    return new Uint8Array(0);
  }

  private checkVersion(response: Response): void {
    const version = response.headers.get('ETag') ?? response.headers.get('Last-Modified') ?? '';
    this.version ??= version;
    if (version !== this.version) throw this.changed('its ETag or date is another', response);
  }

  private setSize(size: number, response?: Response): void {
    if (this.sizeIsFinal && size !== this.size)
      throw this.changed(`it had ${this.size} bytes and has ${size}`, response);
    this.size = size;
    this.sizeIsFinal = true;
  }

  private async readPart(
    response: Response,
    offset: number,
    length: number,
    signal?: AbortSignal,
  ): Promise<Uint8Array> {
    const [, first = offset, last, total] =
      /^bytes (\d+)-(\d+)\/(\d+)?/.exec(response.headers.get('Content-Range') ?? '') ?? [];
    if (total !== undefined) this.setSize(Number(total), response);
    const body = new StreamReader(bodyOf(response));
    try {
      // Across origins, Content-Range is hidden unless the server exposes it.
      if (!this.sizeIsFinal)
        this.setSize(Number((await this.request({ signal })).headers.get('Content-Length') ?? Number.NaN));
      const expected = Math.min(length, (last === undefined ? this.size : Number(last) + 1) - offset);
      const bytes = Number(first) === offset && expected > 0 ? await body.read(0, expected + 1, signal) : undefined;
      if (bytes && bytes.length >= expected) return bytes.subarray(0, expected);
      throw new DicomError('source-failed', `${this.place} did not give the range that was asked for, or its size`, {
        offset,
      });
    } finally {
      body.close();
    }
  }

  private startDownload(response: Response, offset: number): StreamReader {
    const length = response.headers.get('Content-Length');
    // The length of a compressed response is not the file's, and across origins its encoding is hidden.
    const isExact = length !== null && !response.headers.has('Content-Encoding') && response.type !== 'cors';
    if (isExact) this.setSize(Number(length), response);
    if (this.activeReads === 0) this.close();
    this.access = 'forward';
    this.download = new StreamReader(bodyOf(response));
    this.download.release(offset);
    return this.download;
  }

  private async readDownload(
    download: StreamReader,
    offset: number,
    length: number,
    signal: AbortSignal | undefined,
    least: number,
  ): Promise<Uint8Array> {
    clearTimeout(this.idleTimer);
    this.activeReads++;
    try {
      const bytes = await download.read(offset, length, signal, Math.min(least, length));
      if (download.sizeIsFinal) this.setSize(download.size);
      else if (!this.sizeIsFinal) this.size = Math.max(this.size, download.size);
      return bytes;
    } catch (error) {
      if (download === this.download && this.activeReads === 1) this.close();
      throw error;
    } finally {
      if (download !== this.download) download.close();
      if (--this.activeReads === 0) this.closeWhenIdle();
    }
  }

  private closeWhenIdle(): void {
    this.idleTimer = setTimeout(() => this.close(), IDLE_MILLISECONDS);
    (this.idleTimer as { unref?(): void }).unref?.();
  }
}

function bodyOf(response: Response): ReadableStream<Uint8Array> {
  return response.body ?? new Blob([]).stream();
}

function discard(response: Response): void {
  response.body?.cancel().catch(() => undefined);
}
