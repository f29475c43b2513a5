// Takes a file out of the wrapper that it was stored or sent in: gzip, or a multipart answer.
import { joinBytes } from '../base/bytes.js';
import { DicomError, raiseLimit, toDicomError } from '../base/dicom-error.js';
import { throwIfAborted } from '../base/task.js';
import { nativeZlib } from '../base/zlib.js';
import { wrapperOf } from './foreign.js';
import { type AnswerLimit, collect, parameterOf, readParts } from './http/multipart.js';
import { HELD_UNCOUNTED } from './inflate.js';
import { chunksOf } from './sources/stream.js';

export interface UnwrapOptions extends AnswerLimit {
  readonly maxInflatedSize: number;
  /** What the server called it, if it came from one. */
  readonly contentType?: string;
  readonly signal?: AbortSignal;
}

/** Deflate expands at most 1,032 times, and a browser inflates all that it is given at once. */
const STEP = 16384;
/** A multipart answer of a gzip file, itself saved as gzip. */
const MOST_WRAPPERS = 3;

/** The runtime checks the CRC, so damage never passes. */
function inflateGzip(packed: Uint8Array): AsyncIterable<Uint8Array> {
  const zlib = nativeZlib();
  if (zlib) return zlib.createGunzip({ chunkSize: 16 * STEP }).end(packed);
  let offset = 0;
  function pull(controller: ReadableStreamDefaultController<BufferSource>): void {
    controller.enqueue(packed.slice(offset, offset + STEP));
    offset += STEP;
    if (offset >= packed.length) controller.close();
  }
  return chunksOf(new ReadableStream({ pull }).pipeThrough(new DecompressionStream('gzip')));
}

function gzipTooLarge(limit: number): DicomError {
  return new DicomError(
    'limit-exceeded',
    `The gzip data inflates to more than ${limit} bytes`,
    raiseLimit('maxInflatedSize', 'read it'),
  );
}

/** A large file is first only counted, so that a bomb is refused before it is held. */
async function gunzip(packed: Uint8Array, { maxInflatedSize, signal }: UnwrapOptions): Promise<Uint8Array> {
  const held: Uint8Array[] = [new Uint8Array(0)];
  let size = 0;
  for await (const chunk of inflateGzip(packed)) {
    throwIfAborted(signal);
    size += chunk.length;
    if (size > maxInflatedSize) throw gzipTooLarge(maxInflatedSize);
    if (size <= HELD_UNCOUNTED) held.push(chunk);
  }
  if (size <= HELD_UNCOUNTED) return joinBytes(held);
  const bytes = new Uint8Array(size);
  let filled = 0;
  for await (const chunk of inflateGzip(packed)) {
    bytes.set(chunk, filled);
    filled += chunk.length;
  }
  return bytes;
}

async function unwrapGzip(chunks: AsyncIterable<Uint8Array>, options: UnwrapOptions): Promise<Uint8Array> {
  // Deflate adds at most a few bytes to each stored block.
  const longest = options.maxInflatedSize * 1.001 + 65536;
  const packed = await collect(chunks, { maxAnswerSize: longest }).catch((error) => {
    throw error.option === 'maxAnswerSize' ? gzipTooLarge(options.maxInflatedSize) : error;
  });
  return gunzip(packed, options).catch((cause) => {
    if (cause?.code === 'Z_BUF_ERROR') throw new DicomError('truncated', 'The gzip data is cut off', { cause });
    throw toDicomError(
      cause,
      cause instanceof RangeError ? 'limit-exceeded' : 'malformed',
      'Cannot inflate the gzip data',
    );
  });
}

async function unwrapMultipart(chunks: AsyncIterable<Uint8Array>, options: UnwrapOptions): Promise<Uint8Array> {
  let bytes: Uint8Array | undefined;
  for await (const { body } of readParts(chunks, parameterOf(options.contentType ?? '', 'boundary'))) {
    const remedy = 'name one instance, or retrieve them all by DICOMweb';
    if (bytes) throw new DicomError('unsupported', 'The multipart answer holds more than one file', { remedy });
    bytes = await collect(body, options);
  }
  return bytes ?? new Uint8Array(0);
}

async function* only(bytes: Uint8Array): AsyncGenerator<Uint8Array> {
  yield bytes;
}

/** The whole file inside one or more wrappers. */
export async function unwrap(
  wrapper: 'gzip' | 'multipart',
  source: AsyncIterable<Uint8Array> | Uint8Array,
  options: UnwrapOptions,
  depth = 1,
): Promise<Uint8Array> {
  const chunks = source instanceof Uint8Array ? only(source) : source;
  const bytes = await (wrapper === 'gzip' ? unwrapGzip : unwrapMultipart)(chunks, options);
  const inner = depth < MOST_WRAPPERS ? wrapperOf(bytes) : undefined;
  return inner ? unwrap(inner, bytes, { ...options, contentType: undefined }, depth + 1) : bytes;
}
