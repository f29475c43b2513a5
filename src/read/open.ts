import { isBytes } from '../base/arguments.js';
import type { BytesInput } from '../base/bytes.js';
import { DicomError, toDicomError } from '../base/dicom-error.js';
import { phrase, quote } from '../base/phrase.js';
import { type TaskOptions, throwIfAborted } from '../base/task.js';
import type { Dataset } from '../dataset/dataset.js';
import { isPaused } from '../dataset/store/load.js';
import { OPTION_PAUSE_AT_FRAGMENTS, OPTION_PAUSE_AT_PIXELS } from '../wasm/scan-protocol.js';
import { limitOf, type ParseOptions, planScan } from './options.js';
import { parse } from './parse.js';
import { SourceScan } from './source-scan.js';
import { type HttpOptions, HttpReader } from './sources/http.js';
import { type ByteSource, type Reader, readerOfSource, sourceOfBlob } from './sources/reader.js';
import { type ByteStream, StreamReader } from './sources/stream.js';

/** What `open` reads. A string is a URL or, in Node, Bun and Deno, a path. */
export type Source = string | URL | Blob | ByteStream | ByteSource | BytesInput | FileHandleSource;

/** An open `FileHandle` of `node:fs/promises`. It stays the caller's to close. */
export interface FileHandleSource {
  /** The file descriptor. */
  readonly fd: number;
  /** The file's size and kind. */
  stat(): Promise<unknown>;
}

/** The options of `open`: those of `parse`, and those for HTTP. Its progress is counted in bytes. */
export interface OpenOptions extends ParseOptions, HttpOptions, TaskOptions {
  /** Binary values of more bytes than this stay in the source. Default 65,536. */
  largeValueSize?: number;
}

const LARGE_VALUE_SIZE = 65536;
/** A stream that ends within this many bytes is read whole, so that its frames can be had in any order. */
const SHORT_STREAM = 4 << 20;

function readerOf(source: Source, options: OpenOptions): Reader {
  if (typeof source === 'string' || source instanceof URL) {
    const url = String(source);
    if (options.fetch || /^(https?|blob|data):/i.test(url) || globalThis.location) return new HttpReader(url, options);
    throw new DicomError('invalid-argument', phrase`${quote(url)} is not a URL, and this build cannot open paths`);
  }
  if (typeof source === 'object' && source !== null) {
    if ('slice' in source && 'arrayBuffer' in source) return readerOfSource(sourceOfBlob(source));
    if ('getReader' in source || Symbol.asyncIterator in source) return new StreamReader(source as ByteStream);
    if ('read' in source && 'size' in source) return readerOfSource(source);
  }
  throw new DicomError('invalid-argument', 'Expected a path, URL, Blob, stream, buffer or { size, read } source');
}

async function openReader(reader: Reader, options: OpenOptions): Promise<Dataset> {
  const plan = planScan(options);
  const { signal } = options;
  const isStream = reader instanceof StreamReader;
  const largeSize = isStream ? Infinity : limitOf('largeValueSize', options.largeValueSize, LARGE_VALUE_SIZE);
  const scan = new SourceScan(reader, options, largeSize);
  const first =
    isStream && !plan.partial ? await reader.read(0, SHORT_STREAM, signal) : await scan.readFirstWindow(signal);
  if (reader.sizeIsFinal && first.length === reader.size) return parse(first, options);
  const pause = { local: 0, remote: OPTION_PAUSE_AT_FRAGMENTS, forward: OPTION_PAUSE_AT_PIXELS }[reader.access];
  return scan.run(plan, pause, options, first);
}

/**
 * Reads a file's structure and small values. Pixel data and other large binary values stay in the source until
 * `decodeFrame`, `write` or `load` needs them. There is nothing to close.
 *
 * @example
 * ```ts
 * const dataset = await open('https://example.org/ct.dcm');
 * const frame = await decodeFrame(dataset, 0);
 * ```
 * @throws {DicomError} `source-failed` or `aborted`, and whatever `parse` throws.
 */
export async function open(source: Source, options: OpenOptions = {}): Promise<Dataset> {
  throwIfAborted(options.signal);
  if (isBytes(source)) return parse(source, options);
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
