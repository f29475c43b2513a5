// Tells zips from other files. The rest of this folder is loaded when the first zip is met.
import { startsWith } from '../../base/bytes.js';
import type { ErrorDetails } from '../../base/dicom-error.js';

export const LOCAL_HEADER = [0x50, 0x4b, 3, 4];
/** How many of a file's first bytes `startsAsZip` needs. */
export const SIGNATURE_SIZE = 132;
export const UNPACK_FIRST: ErrorDetails = { remedy: 'unpack it first' };

/** The start of an ordinary zip, of an empty one, and of one that was made to be split. */
const SIGNATURES = [LOCAL_HEADER, [0x50, 0x4b, 5, 6], [0x50, 0x4b, 7, 8]];
const DICM = [0x44, 0x49, 0x43, 0x4d];

/** A DICOM file's preamble may hold anything, a zip's signature included. A zip has a name where DICM would be. */
export function startsAsZip(start: Uint8Array): boolean {
  return SIGNATURES.some((signature) => startsWith(start, signature)) && !startsWith(start, DICM, 128);
}

/** Whether a Blob is a zip. One that cannot be read is not; the attempt to open it then names the cause. */
export async function isZip(blob: Blob): Promise<boolean> {
  try {
    return startsAsZip(new Uint8Array(await blob.slice(0, SIGNATURE_SIZE).arrayBuffer()));
  } catch {
    return false;
  }
}
