import { deflateSync } from 'fflate';
import { nativeZlib } from './zlib.js';

/** A whole raw deflate stream (RFC 1951), by the runtime's own zlib where there is one. */
export function deflateRaw(bytes: Uint8Array): Uint8Array {
  const deflated = nativeZlib()?.deflateRawSync(bytes) ?? deflateSync(bytes);
  return new Uint8Array(deflated);
}
