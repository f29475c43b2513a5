import { checkObject, isBytes, wrongArgument } from '../base/arguments.js';
import { type BytesInput, bytesOf } from '../base/bytes.js';
import { DicomError, toDicomError } from '../base/dicom-error.js';
import { phrase, quote } from '../base/phrase.js';
import { type TaskOptions, throwIfAborted } from '../base/task.js';
import type { Dataset } from '../dataset/dataset.js';
import { isPaused } from '../dataset/store/load.js';
import { OPTION_PAUSE_AT_FRAGMENTS, OPTION_PAUSE_AT_PIXELS } from '../wasm/scan-protocol.js';
import { explainNotDicom, wrapperOf } from './foreign.js';
import type { AnswerLimit } from './http/multipart.js';
import type { HttpOptions } from './http/request.js';
import { withRetries } from './http/retry.js';
import { bodyOf, statusFailure } from './http/send.js';
import { limitOf, type ParseOptions, planScan } from './options.js';
import { parse } from './parse.js';
import { SourceScan } from './source-scan.js';
import { HttpReader, isInstanceUrl } from './sources/http.js';
import { type ByteSource, type Reader, readerOfSource, sourceOfBlob } from './sources/reader.js';
import { type ByteStream, StreamReader } from './sources/stream.js';

/** What `open` reads. A string is a URL or, in Node, Bun and Deno, a path. */
export type Source = string | URL | Response | Blob | ByteStream | ByteSource | BytesInput | FileHandleSource;

/** An open `FileHandle` of `node:fs/promises`. It stays the caller's to close. */
export interface FileHandleSource {
  /** The file descriptor. */
  readonly fd: number;
  /** The file's size and kind. */
  stat(): Promise<unknown>;
}

/** The options of `open`: those of `parse`, and those for HTTP. Its progress is counted in bytes. */
export interface OpenOptions extends ParseOptions, HttpOptions, AnswerLimit, TaskOptions {
  /** Binary values of more bytes than this stay in the source. Default 65,536. */
  largeValueSize?: number;
}

const LARGE_VALUE_SIZE = 65536;
/** A stream that ends within this many bytes is read whole, so that its frames can be had in any order. */
const SHORT_STREAM = 4 << 20;

const WRAPPED_STEP = 1 << 20;

/** By its shape, since a library's or another realm's is not an instance of the global class. */
const isResponse = (source: object): source is Response => 'bodyUsed' in source && 'status' in source;

function readerOfResponse(response: Response, options: OpenOptions): Reader {
  const url = response.url || 'the file';
  if (!response.ok) throw statusFailure(response, url);
  if (response.bodyUsed || response.body?.locked)
    throw new DicomError('source-consumed', 'The body of the response has been read already');
  // The body of node-fetch is a Node stream.
  const body = response.body && !('getReader' in response.body) ? response.body : bodyOf(response, url, options);
  return Object.assign(new StreamReader(body), { contentType: response.headers.get('Content-Type') ?? undefined });
}

function readerOf(source: Source, options: OpenOptions): Reader {
  if (typeof source === 'string' || source instanceof URL) {
    const url = String(source);
    if (options.fetch || /^(https?|blob|data):/i.test(url) || globalThis.location) return new HttpReader(url, options);
    throw new DicomError('invalid-argument', phrase`${quote(url)} is not a URL, and this build cannot open paths`);
  }
  if (typeof source === 'object' && source !== null) {
    if (isResponse(source)) return readerOfResponse(source, options);
    if ('slice' in source && 'arrayBuffer' in source) return readerOfSource(sourceOfBlob(source));
    if ('getReader' in source || Symbol.asyncIterator in source) return new StreamReader(source as ByteStream);
    if ('read' in source && 'size' in source) return readerOfSource(source);
  }
  throw wrongArgument('a path, URL, Response, Blob, stream, buffer or { size, read } source', source);
}

async function* chunksFrom(reader: Reader, { signal, onProgress }: TaskOptions): AsyncGenerator<Uint8Array> {
  for (let offset = 0; ; ) {
    const chunk = await reader.read(offset, WRAPPED_STEP, signal);
    if (chunk.length === 0) return;
    offset += chunk.length;
    reader.release?.(offset);
    onProgress?.({ done: offset, total: reader.sizeIsFinal ? reader.size : undefined });
    yield chunk;
  }
}

/** The code is loaded on demand, since few files need it. */
async function unwrapped(
  wrapper: 'gzip' | 'multipart',
  source: AsyncIterable<Uint8Array> | Uint8Array,
  options: OpenOptions,
  contentType?: string,
): Promise<Dataset> {
  const { unwrap } = await import('./unwrap.js');
  const { maxInflatedSize } = planScan(options);
  return parse(await unwrap(wrapper, source, { ...options, maxInflatedSize, contentType }), options);
}

function openBytes(input: BytesInput, options: OpenOptions): Dataset | Promise<Dataset> {
  const wrapper = input.byteLength > 0 ? wrapperOf(bytesOf(input)) : undefined;
  return wrapper ? unwrapped(wrapper, bytesOf(input), options) : parse(input, options);
}

async function openReader(reader: Reader, options: OpenOptions): Promise<Dataset> {
  const plan = planScan(options);
  const { signal } = options;
  const isStream = reader instanceof StreamReader;
  const largeSize = isStream ? Infinity : limitOf('largeValueSize', options.largeValueSize, LARGE_VALUE_SIZE);
  const scan = new SourceScan(reader, options, largeSize);
  const first =
    isStream && !plan.partial ? await reader.read(0, SHORT_STREAM, signal) : await scan.readFirstWindow(signal);
  const { contentType } = reader;
  const wrapper = /^multipart\/.*boundary/i.test(contentType ?? '') ? 'multipart' : wrapperOf(first);
  if (wrapper) return unwrapped(wrapper, chunksFrom(reader, options), options, contentType);
  try {
    if (reader.sizeIsFinal && first.length === reader.size) return parse(first, options);
    const pause = { local: 0, remote: OPTION_PAUSE_AT_FRAGMENTS, forward: OPTION_PAUSE_AT_PIXELS }[reader.access];
    return await scan.run(plan, pause, options, first);
  } catch (error) {
    throw explainNotDicom(error, first, contentType);
  }
}

/** Each multipart answer has a boundary of its own, so a WADO-RS instance that breaks off is read again from its start. */
function openWithRetries(source: Source, options: OpenOptions): Promise<Dataset> {
  const isInstance = (typeof source === 'string' || source instanceof URL) && isInstanceUrl(String(source));
  if (!isInstance) return openOnce(source, options);
  return withRetries(options, options.signal, () => openOnce(source, options));
}

async function openOnce(source: Source, options: OpenOptions): Promise<Dataset> {
  const reader = readerOf(source, options);
  try {
    const dataset = await openReader(reader, options);
    // A paused stream is needed for its frames, but a URL can be asked for again.
    if (!(reader instanceof StreamReader && isPaused(dataset))) reader.close?.();
    options.onProgress?.({ done: reader.size, total: reader.size });
    return dataset;
  } catch (error) {
    reader.close?.();
    throw error instanceof RangeError ? toDicomError(error, 'limit-exceeded', 'A value is too large to hold') : error;
  }
}

/**
 * Reads a file's structure and small values. Pixel data and other large binary values stay in the source until
 * `decodeFrame`, `write` or `load` needs them. There is nothing to close. A file in a gzip or multipart wrapper, such as
 * a WADO-RS instance, is unwrapped and read whole.
 *
 * @example
 * ```ts
 * const dataset = await open('https://example.org/ct.dcm');
 * const frame = await decodeFrame(dataset, 0);
 * ```
 * @throws {DicomError} `source-failed` or `aborted`, and whatever `parse` throws.
 */
export async function open(source: Source, options: OpenOptions = {}): Promise<Dataset> {
  checkObject(options);
  throwIfAborted(options.signal);
  if (isBytes(source)) return openBytes(source, options);
  return openWithRetries(source, options);
}
