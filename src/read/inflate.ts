import { Inflate } from 'fflate';
import { joinBytes } from '../base/bytes.js';
import type { ErrorCode } from '../base/codes.js';
import { toDicomError } from '../base/dicom-error.js';
import { nativeZlib } from '../base/zlib.js';

/** Deflate expands at most 1,032 times, so one step of this size gives at most 17 MB. */
const STEP = 16384;
/** Past this much output, the rest is first only counted, so that a bomb is refused before it is held. */
export const HELD_UNCOUNTED = 32 * 1024 * 1024;
/** Images seldom deflate by more than this, and bombs always do. */
const ORDINARY_RATIO = 8;
const NATIVE_CHUNK = 256 * 1024;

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

/** What a sound stream of ordinary size inflates to. Anything else is left to fflate, which can tell what is wrong. */
function inflateNatively(stream: Uint8Array, limit: number): Uint8Array | undefined {
  const maxOutputLength = Math.floor(
    Math.min(Math.max(HELD_UNCOUNTED, stream.length * ORDINARY_RATIO), limit, 2 ** 31),
  );
  try {
    return nativeZlib()?.inflateRawSync(stream, { maxOutputLength, chunkSize: NATIVE_CHUNK });
  } catch {
    return undefined;
  }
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
 * `checkSize` sees the size so far, and throws to refuse it. `limit` is the most that it may accept, if that is known.
 */
export function inflate(
  stream: Uint8Array,
  prefix: Uint8Array,
  damaged: ErrorCode,
  checkSize: (size: number) => void,
  limit = HELD_UNCOUNTED,
): Inflated {
  try {
    const whole = inflateNatively(stream, limit);
    if (whole) {
      checkSize(whole.length);
      return { bytes: joinBytes([prefix, whole]), complete: true };
    }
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
