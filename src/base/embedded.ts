// Binaries and tables travel inside scripts, deflated and in base64, so that no file has to be found beside them.
import { inflateSync } from 'fflate';
import { decodeBase64 } from './base64.js';
import { nativeZlib } from './zlib.js';

export function unpackEmbedded(packed: string): Uint8Array<ArrayBuffer> {
  const inflate = nativeZlib()?.inflateRawSync ?? inflateSync;
  return inflate(decodeBase64(packed)) as Uint8Array<ArrayBuffer>;
}
