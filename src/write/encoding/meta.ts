// The preamble and the meta group (PS3.10 section 7.1).

import { DicomError } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import { spanOf } from '../../dataset/store/byte-store.js';
import { elementFromBytes, encodeText } from '../../dataset/values/assign.js';
import {
  DIRECTORY_RECORD_SEQUENCE,
  IMPLEMENTATION_CLASS_UID,
  IMPLEMENTATION_VERSION_NAME,
  isMetaTag,
  META_GROUP_LENGTH,
  META_VERSION,
  TRANSFER_SYNTAX_UID,
} from '../../standard/tag.js';
import type { VR } from '../../standard/vr.js';
import { generateUid } from '../uid.js';
import { Encoder } from './encoder.js';
import type { Overrides } from './fragments.js';
import type { Layout } from './layout.js';

/** Identifies this library as the writer of a file. */
const IMPLEMENTATION_UID = '2.25.43342540187508261539708749277337637525';
const IMPLEMENTATION_NAME = 'DICOMET';

const PREAMBLE_SIZE = 128;
/** `DICM` as a little-endian word. */
const PREFIX = 0x4d434944;
const MEDIA_CLASS_UID = 0x00020002;
const MEDIA_INSTANCE_UID = 0x00020003;
const DIRECTORY_CLASS = '1.2.840.10008.1.3.10';
/** Each Media Storage UID, and the element of the data set that it repeats. */
const REPEATED_UIDS = [
  [MEDIA_CLASS_UID, 0x00080016],
  [MEDIA_INSTANCE_UID, 0x00080018],
] as const;

function metaOverrides(dataset: Dataset, syntax: string): Overrides {
  const { meta } = dataset;
  const overrides: Overrides = new Map(meta.edits);
  for (const [tag, element] of dataset.edits ?? []) if (isMetaTag(tag)) overrides.set(tag, element);
  for (const tag of overrides.keys()) {
    if (isMetaTag(tag) || !overrides.get(tag)) continue;
    throw new DicomError('invalid-value', 'The meta group holds an element that is not of group 0002', { path: [tag] });
  }
  const put = (tag: number, vr: VR, bytes?: Uint8Array): unknown =>
    overrides.set(tag, elementFromBytes(meta, tag, vr, bytes));
  const putText = (tag: number, vr: VR, text: string): unknown => put(tag, vr, encodeText(vr, text));
  const statedText = (tag: number): string | undefined =>
    (overrides.has(tag) ? overrides.get(tag) : meta.storedElement(tag))?.text;
  put(META_GROUP_LENGTH, 'UL');
  if (!meta.element(META_VERSION)?.length) put(META_VERSION, 'OB', Uint8Array.of(0, 1));
  for (const [tag, repeated] of REPEATED_UIDS) {
    const stated = statedText(tag);
    if (stated && !dataset.edits?.has(repeated) && !dataset.parent) continue;
    const uid = dataset.element(repeated)?.text ?? '';
    if (uid !== (stated ?? '')) putText(tag, 'UI', uid);
  }
  // Only its meta group names the class and instance of a DICOMDIR, and JSON and XML leave that group out.
  if (dataset.has(DIRECTORY_RECORD_SEQUENCE) && !statedText(MEDIA_CLASS_UID)) {
    putText(MEDIA_CLASS_UID, 'UI', DIRECTORY_CLASS);
    if (!statedText(MEDIA_INSTANCE_UID)) putText(MEDIA_INSTANCE_UID, 'UI', generateUid());
  }
  if (statedText(TRANSFER_SYNTAX_UID) !== syntax) putText(TRANSFER_SYNTAX_UID, 'UI', syntax);
  const isEncodedAnew = meta.storedElement(TRANSFER_SYNTAX_UID)?.text !== syntax;
  if (!statedText(IMPLEMENTATION_CLASS_UID) || (isEncodedAnew && !overrides.has(IMPLEMENTATION_CLASS_UID))) {
    putText(IMPLEMENTATION_CLASS_UID, 'UI', IMPLEMENTATION_UID);
    if (!overrides.has(IMPLEMENTATION_VERSION_NAME)) putText(IMPLEMENTATION_VERSION_NAME, 'SH', IMPLEMENTATION_NAME);
  }
  return overrides;
}

/** Adds all that comes before the data set of a Part 10 file. What is there and still true is kept. */
export function addFileHeader(layout: Layout, dataset: Dataset, syntax: string, preamble = dataset.preamble): void {
  if (preamble === undefined) layout.zeros(PREAMBLE_SIZE);
  else if (preamble.length === PREAMBLE_SIZE && ArrayBuffer.isView(preamble) && preamble.BYTES_PER_ELEMENT === 1) {
    layout.value(spanOf(preamble));
  } else throw new DicomError('invalid-argument', `The preamble must be a Uint8Array of ${PREAMBLE_SIZE} bytes`);
  layout.setUint32(layout.zeros(4), PREFIX, 0);
  new Encoder(layout, { utf8: false }).addMeta(dataset.meta, metaOverrides(dataset, syntax));
}
