import { flipBytes } from '../../assembly/pixels/swap';

/** The length must be a multiple of 32. */
export function swap16(bytes: Uint8Array): Uint8Array {
  flipBytes(bytes.dataStart, bytes.length, 1);
  return bytes;
}
