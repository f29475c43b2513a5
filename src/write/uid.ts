import { DicomError } from '../base/dicom-error.js';
import { phrase, quote } from '../base/phrase.js';

const LONGEST_UID = 64;
/** Leaves 24 random digits, about 80 bits. */
const LONGEST_ROOT = 39;

/**
 * A new unique identifier. Without a root it is a random UUID under `2.25` (PS3.5 section B.2); with an
 * organization's root, of at most 39 characters, it is that root and random digits.
 */
export function generateUid(root?: string): string {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  bytes[6] = (bytes[6] & 0x0f) | 0x40;
  bytes[8] = (bytes[8] & 0x3f) | 0x80;
  const view = new DataView(bytes.buffer);
  const uuid = (view.getBigUint64(0) << 64n) | view.getBigUint64(8);
  if (root === undefined) return `2.25.${uuid}`;
  if (!/^[0-2](\.(0|[1-9]\d*))+$/.test(root) || root.length > LONGEST_ROOT) {
    const message = phrase`${quote(String(root))} is not a UID root of at most ${LONGEST_ROOT} characters`;
    throw new DicomError('invalid-argument', message);
  }
  return `${root}.${uuid % 10n ** BigInt(LONGEST_UID - root.length - 1)}`;
}
