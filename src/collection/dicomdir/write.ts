import { joinBytes } from '../../base/bytes.js';
import { DicomError } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import { elementFromBytes } from '../../dataset/values/assign.js';
import { parse } from '../../read/parse.js';
import {
  DIRECTORY_RECORD_SEQUENCE,
  FILE_SET_CONSISTENCY_FLAG,
  FIRST_ROOT_OFFSET,
  LAST_ROOT_OFFSET,
  LOWER_OFFSET,
  NEXT_OFFSET,
  RECORD_IN_USE_FLAG,
} from '../../standard/tag.js';
import { encodeFile } from '../../write/encoding/encode.js';
import { checkDicomdir, type Dicomdir } from './dicomdir.js';
import { leadsOutside, staysInside, storedPath } from './file-id.js';
import { type DirectoryRecord, recordPositions } from './record.js';

const LARGEST_OFFSET = 0xffffffff;
export const CREATE_AFRESH = { remedy: 'create the DICOMDIR afresh' };

function checkRecord({ dataset }: DirectoryRecord): void {
  const path = storedPath(dataset);
  if (path !== '' && !staysInside(path))
    throw new DicomError('file-id', leadsOutside(path), { remedy: 'remove its record' });
  if (dataset.get('MRDRDirectoryRecordOffset'))
    throw new DicomError('unsupported', 'The DICOMDIR has retired multi-referenced records', CREATE_AFRESH);
}

/** The file with all its offsets zero. */
function encodeUnlinked(directory: Dataset, records: readonly DirectoryRecord[]): Uint8Array {
  const zero = (tag: number) => elementFromBytes(directory, tag, 'UL', new Uint8Array(4));
  const inUse = elementFromBytes(directory, RECORD_IN_USE_FLAG, 'US', Uint8Array.of(0xff, 0xff));
  const links = [zero(NEXT_OFFSET), inUse, zero(LOWER_OFFSET)];
  const items = records.map(({ dataset }) => dataset);
  for (const item of items) for (const link of links) item.edit(link.tag, link);
  for (const tag of [FIRST_ROOT_OFFSET, LAST_ROOT_OFFSET]) directory.edit(tag, zero(tag));
  if (!directory.has('FileSetID')) directory.set('FileSetID', null);
  directory.set(FILE_SET_CONSISTENCY_FLAG, 0);
  const sequence = elementFromBytes(directory, DIRECTORY_RECORD_SEQUENCE, 'SQ', undefined, { items });
  directory.edit(sequence.tag, sequence);
  // A copy, since the chunks may be views of the bytes that were read.
  const chunks = encodeFile(directory, { transferSyntax: 'explicit' });
  return chunks.length === 1 ? new Uint8Array(chunks[0]) : joinBytes(chunks);
}

/**
 * Makes the bytes of a DICOMDIR file, in Explicit VR Little Endian as PS3.10 requires.
 *
 * @throws DicomError `file-id` if a record's path leads out of the file set.
 */
export function writeDicomdir(dicomdir: Dicomdir): Uint8Array {
  checkDicomdir(dicomdir);
  const records = [...dicomdir.walk()];
  records.forEach(checkRecord);
  const bytes = encodeUnlinked(dicomdir.dataset, records);
  if (bytes.length > LARGEST_OFFSET) throw new DicomError('limit-exceeded', 'A DICOMDIR cannot be larger than 4 GiB');
  // Reading it back shows where each record and each offset has come to lie.
  const written = parse(bytes, { maxElements: Infinity, maxDepth: Infinity });
  const items = written.get('DirectoryRecordSequence') ?? [];
  const positions = recordPositions(written);
  const indices = new Map(records.map((record, i) => [record, i]));
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const link = (from: Dataset, tag: number, to: DirectoryRecord | undefined): void => {
    if (to) view.setUint32(from.element(tag)?.offset as number, positions[indices.get(to) as number], true);
  };
  const chain = (siblings: readonly DirectoryRecord[]): void => {
    for (const [i, record] of siblings.entries())
      link(items[indices.get(record) as number], NEXT_OFFSET, siblings[i + 1]);
  };
  link(written, FIRST_ROOT_OFFSET, dicomdir.records[0]);
  link(written, LAST_ROOT_OFFSET, dicomdir.records.at(-1));
  chain(dicomdir.records);
  for (const [i, { children }] of records.entries()) {
    link(items[i], LOWER_OFFSET, children[0]);
    chain(children);
  }
  return bytes;
}
