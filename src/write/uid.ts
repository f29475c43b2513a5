// New UIDs, and what changes when a dataset gets one.
import { DicomError } from '../base/dicom-error.js';
import { phrase, quote } from '../base/phrase.js';
import type { Dataset } from '../dataset/dataset.js';
import { hasUidForm } from '../standard/uid-name.js';

const LONGEST_UID = 64;
/** Leaves 24 random digits, about 80 bits. */
const LONGEST_ROOT = 39;

/** An object identifier starts with 0, 1 or 2, and none of its numbers has a leading zero. */
function isRoot(root: string): boolean {
  if (typeof root !== 'string' || root.length > LONGEST_ROOT || !hasUidForm(root)) return false;
  const numbers = root.split('.');
  return numbers.length > 1 && Number(numbers[0]) <= 2 && numbers.every((one) => one === String(BigInt(one)));
}

/**
 * A new unique identifier. Without a root it is a random UUID under `2.25` (PS3.5 section B.2); with an
 * organization's root, of at most 39 characters, it is that root and random digits.
 *
 * @throws A `DicomError` with the code `invalid-argument` if the root is not a UID or is too long.
 */
export function generateUid(root?: string): string {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  bytes[6] = (bytes[6] & 0x0f) | 0x40;
  bytes[8] = (bytes[8] & 0x3f) | 0x80;
  const view = new DataView(bytes.buffer);
  const uuid = (view.getBigUint64(0) << 64n) | view.getBigUint64(8);
  if (root === undefined) return `2.25.${uuid}`;
  if (isRoot(root)) return `${root}.${uuid % 10n ** BigInt(LONGEST_UID - root.length - 1)}`;
  const message = phrase`${quote(String(root))} is not a UID root of at most ${LONGEST_ROOT} characters`;
  throw new DicomError('invalid-argument', message);
}

/** Gives the dataset a new SOP Instance UID, and drops the signatures, which were made over the old one. */
export function renewInstance(dataset: Dataset, uid: string = generateUid()): void {
  dataset.set('SOPInstanceUID', uid);
  if (dataset.meta.has('MediaStorageSOPInstanceUID')) dataset.meta.set('MediaStorageSOPInstanceUID', uid);
  dataset.delete('DigitalSignaturesSequence');
  dataset.delete('MACParametersSequence');
}
