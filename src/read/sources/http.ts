import { joinBytes } from '../../base/bytes.js';
import { DicomError, raiseLimit } from '../../base/dicom-error.js';
import { callersHeaders, discard, type HttpOptions, placeOf } from '../http/request.js';
import { markAsPassing, withRetries } from '../http/retry.js';
import { bodyOf, send, statusFailure } from '../http/send.js';
import { DEFAULT_PLAN } from '../scanner.js';
import type { Reader } from './reader.js';
import { StreamReader } from './stream.js';

/** Asks a DICOMweb server for instances as they are stored (PS3.18 section 8.7.3.5.2). */
export const ACCEPT_INSTANCES = 'multipart/related; type="application/dicom"; transfer-syntax=*';
const WADO_INSTANCE = /^https?:[^?#]*\/studies\/[^/?#]+\/series\/[^/?#]+\/instances\/[\d.]+\/?([?#]|$)/i;

export const isInstanceUrl = (url: string): boolean => WADO_INSTANCE.test(url) && URL.canParse(url);

/** A whole-file response that nobody has read for this long is dropped, and asked for again if need be. */
const IDLE_MILLISECONDS = 2000;

/** Reads by range requests. Where the server ignores them, it reads the response as far as it must. */
export class HttpReader implements Reader {
  access: Reader['access'] = 'remote';
  size = 0;
  sizeIsFinal = false;
  contentType: string | undefined;
  private version: string | undefined;
  private download: StreamReader | undefined;
  private activeReads = 0;
  private idleTimer: ReturnType<typeof setTimeout> | undefined;
  /** A WADO-RS instance, until its server refuses to treat it as one. */
  private isInstance: boolean;
  /** Whether the answer is compressed in transit. A range would then be one of the compressed bytes. */
  private isEncoded = false;

  constructor(
    private readonly url: string,
    private readonly options: HttpOptions & { maxInflatedSize?: number },
  ) {
    this.isInstance = isInstanceUrl(url);
  }

  async read(offset: number, wanted: number, signal?: AbortSignal, least = wanted): Promise<Uint8Array> {
    const attempt = (): Promise<Uint8Array> => this.readOnce(offset, wanted, signal, least);
    // A multipart answer cannot be resumed, so `open` itself tries an instance again.
    const isResumable = !this.isInstance || (this.contentType !== undefined && !/^multipart/i.test(this.contentType));
    if (!isResumable) return attempt();
    try {
      return await withRetries(this.options, signal, attempt);
    } catch (error) {
      // Chromium refuses a compressed range before it shows any header, with an error that names no cause.
      const { cause } = error as DicomError;
      const isUnexplained = cause instanceof TypeError && cause.cause === undefined;
      if (!isUnexplained || this.size > 0 || this.isEncoded) throw error;
      this.askWhole();
      return attempt();
    }
  }

  private async readOnce(
    offset: number,
    wanted: number,
    signal: AbortSignal | undefined,
    least: number,
  ): Promise<Uint8Array> {
    const length = this.sizeIsFinal ? Math.min(wanted, this.size - offset) : wanted;
    if (length <= 0) return new Uint8Array(0);
    if (this.download && offset >= this.download.floor)
      return this.readDownload(this.download, offset, length, signal, least);
    const response = await this.request('GET', `bytes=${offset}-${offset + length - 1}`, signal);
    if (response.status === 416) return this.refuseRange(offset, response);
    this.checkVersion(response);
    if (response.status !== 206)
      return this.readDownload(this.startDownload(response, offset), offset, length, signal, least);
    const part = await this.readPart(response, offset, length, signal);
    if (part === undefined) return this.readOnce(offset, wanted, signal, least);
    // A server may cap the size of a range.
    const rest = Math.min(least, this.size - offset) - part.length;
    return rest > 0 ? joinBytes([part, await this.readOnce(offset + part.length, rest, signal, rest)]) : part;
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

  private async request(method: string, range: string | undefined, signal?: AbortSignal): Promise<Response> {
    const { url, options, isInstance } = this;
    const headers: Record<string, string> = range && !isInstance && !this.isEncoded ? { Range: range } : {};
    if (isInstance && !(await callersHeaders(options)).has('Accept')) headers.Accept = ACCEPT_INSTANCES;
    const response = await send({ url, method, headers, isPlainFile: !headers.Accept, signal }, options);
    if (response.ok || response.status === 416) return response;
    if (!headers.Accept || ![400, 406].includes(response.status)) throw statusFailure(response, url);
    discard(response);
    this.isInstance = false;
    return this.request(method, range, signal);
  }

  private changed(how: string, response?: Response): DicomError {
    if (response) discard(response);
    return new DicomError('source-changed', `${placeOf(this.url)} has changed since it was opened: ${how}`);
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
    this.contentType ??= response.headers.get('Content-Type') ?? undefined;
    if (version !== this.version) throw this.changed('its ETag or date is another', response);
  }

  private setSize(size: number, response?: Response): void {
    if (this.sizeIsFinal && size !== this.size)
      throw this.changed(`it had ${this.size} bytes and has ${size}`, response);
    this.size = size;
    this.sizeIsFinal = true;
  }

  /** The bytes of a 206 answer; undefined if the first shows that the file must be asked for whole. */
  private async readPart(
    response: Response,
    offset: number,
    length: number,
    signal?: AbortSignal,
  ): Promise<Uint8Array | undefined> {
    const [, first = offset, last, total] =
      /^bytes (\d+)-(\d+)\/(\d+)?/.exec(response.headers.get('Content-Range') ?? '') ?? [];
    const isFirst = this.size === 0 && !this.isEncoded;
    // Across origins the encoding is hidden, and shows only in a body that fails or has another length.
    const mayBeEncoded = isFirst && response.type === 'cors';
    const body = new StreamReader(bodyOf(response, this.url, this.options));
    try {
      if (isFirst && hasEncoding(response)) return this.askWhole();
      const size = total === undefined ? await this.askSize(signal) : Number(total);
      if (this.sizeIsFinal) this.setSize(size);
      const expected = Math.min(length, (last === undefined ? size : Number(last) + 1) - offset);
      const bytes = Number(first) === offset && expected > 0 ? await body.read(0, expected + 1, signal) : undefined;
      if (mayBeEncoded && bytes?.length !== expected) return this.askWhole();
      const message = `${placeOf(this.url)} did not give the range that was asked for, or its size`;
      if (!bytes) throw new DicomError('source-failed', message, { offset });
      if (bytes.length < expected) throw markAsPassing(new DicomError('source-failed', message, { offset }));
      this.setSize(size);
      return bytes.subarray(0, expected);
    } catch (error) {
      if (mayBeEncoded && (error as DicomError).cause instanceof TypeError) return this.askWhole();
      throw error;
    } finally {
      body.close();
    }
  }

  private askWhole(): undefined {
    this.isEncoded = true;
    this.version = undefined;
  }

  /** Across origins, Content-Range is hidden unless the server exposes it. */
  private async askSize(signal?: AbortSignal): Promise<number> {
    if (this.sizeIsFinal) return this.size;
    return Number((await this.request('HEAD', undefined, signal)).headers.get('Content-Length') ?? Number.NaN);
  }

  private startDownload(response: Response, offset: number): StreamReader {
    const length = response.headers.get('Content-Length');
    // The length of a compressed response is not the file's, and across origins its encoding is hidden.
    this.isEncoded ||= hasEncoding(response);
    const isExact = length !== null && !this.isEncoded && response.type !== 'cors';
    if (isExact) this.setSize(Number(length), response);
    if (this.activeReads === 0) this.close();
    this.access = 'forward';
    const body = bodyOf(response, this.url, this.options);
    this.download = new StreamReader(this.isEncoded ? this.bounded(body) : body);
    this.download.release(offset);
    return this.download;
  }

  /** Fetch inflates the body itself, with no limit. */
  private bounded(body: ReadableStream<Uint8Array>): ReadableStream<Uint8Array> {
    const limit = this.options.maxInflatedSize ?? DEFAULT_PLAN.maxInflatedSize;
    let size = 0;
    function transform(chunk: Uint8Array, controller: TransformStreamDefaultController<Uint8Array>): void {
      size += chunk.length;
      if (size <= limit) controller.enqueue(chunk);
      else
        throw new DicomError(
          'limit-exceeded',
          `The answer inflates to more than ${limit} bytes`,
          raiseLimit('maxInflatedSize', 'read it'),
        );
    }
    return body.pipeThrough(new TransformStream({ transform }));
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
      if (download === this.download && (this.activeReads === 1 || !signal?.aborted)) this.close();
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

function hasEncoding(response: Response): boolean {
  return !/^(identity)?$/i.test(response.headers.get('Content-Encoding') ?? '');
}
