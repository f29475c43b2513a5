import { Inflate } from 'fflate';
import { joinBytes } from '../base/bytes.js';
import type { ErrorCode } from '../base/codes.js';
import { toDicomError } from '../base/dicom-error.js';

/** Deflate expands at most 1,032 times, so one step of this size gives at most 17 MB. */
const STEP = 16384;
/** Past this much output, the rest is first only counted, so that a bomb is refused before it is held. */
const HELD_UNCOUNTED = 32 * 1024 * 1024;

export interface Inflated {
  /** The prefix, then what inflated. */
  readonly bytes: Uint8Array;
  /** False if the stream ends before its last block does. */
  readonly complete: boolean;
}

/** Whether a stream starts with an RFC 1950 header. DICOM wants none, but some writers add it. */
export function hasZlibHeader(stream: Uint8Array): boolean {
  return (stream[0] & 0x8f) === 8 && (stream[1] & 0x20) === 0 && ((stream[0] << 8) | stream[1]) % 31 === 0;
}

/** Returns whether the stream was whole. */
function inflateInSteps(stream: Uint8Array, take: (part: Uint8Array) => void): boolean {
  const inflater = new Inflate(take);
  for (let start = 0; start < stream.length; start += STEP) inflater.push(stream.subarray(start, start + STEP));
  try {
    inflater.push(new Uint8Array(0), true);
    return true;
  } catch (error) {
    if ((error as { code?: unknown }).code !== 0) throw error;
    return false;
  }
}

/**
 * Inflates a raw deflate stream behind `prefix`; damage is an error with the code `damaged`.
 * `checkSize` sees the size so far, and throws to refuse it.
 */
export function inflate(
  stream: Uint8Array,
  prefix: Uint8Array,
  damaged: ErrorCode,
  checkSize: (size: number) => void,
): Inflated {
  try {
    const parts = [prefix];
    let size = 0;
    const complete = inflateInSteps(stream, (part) => {
      size += part.length;
      checkSize(size);
      if (size <= HELD_UNCOUNTED) parts.push(part);
    });
    if (size <= HELD_UNCOUNTED) return { bytes: joinBytes(parts), complete };
    const bytes = new Uint8Array(prefix.length + size);
    let filled = 0;
    const append = (part: Uint8Array): void => {
      bytes.set(part, filled);
      filled += part.length;
    };
    append(prefix);
    inflateInSteps(stream, append);
    return { bytes, complete };
  } catch (error) {
    throw toDicomError(error, damaged, 'The deflated data is damaged');
  }
}
