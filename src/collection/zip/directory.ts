// Lists a zip's files. zip.js reads the central directory, with Zip64 and the encodings of names.
import { startsWith } from '../../base/bytes.js';
import { DicomError, messageOf, toDicomError } from '../../base/dicom-error.js';
import { phrase, quote } from '../../base/phrase.js';
import type { ByteSource } from '../../read/sources/reader.js';
import { UNPACK_FIRST } from './signature.js';

/** Where a file lies in a zip. The library's own entries take 7 kB each, so they are not kept. */
export interface ZipRecord {
  /** A relative path with slashes. It is safe to join to a folder on any system, and no other record has it. */
  readonly name: string;
  /** Of the file's local header. */
  readonly offset: number;
  readonly packedSize: number;
  readonly size: number;
  readonly crc32: number;
  readonly method: number;
  readonly isEncrypted: boolean;
}

export const LOCAL_HEADER_SIZE = 30;
const CENTRAL_HEADER = [0x50, 0x4b, 1, 2];
const CENTRAL_HEADER_SIZE = 46;
/** Where macOS puts the Finder's attributes of the other files. */
const FINDER_FOLDER = '__MACOSX/';
const UNSAFE_CHARACTERS = /[\p{Cc}:*?"<>|]/gu;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)/i;

/** Windows drops the dots and spaces at the end of a name, so `.. ` would lead up as `..` does. */
function safeSegment(segment: string): string {
  const plain = /^[. ]+$/.test(segment) ? '_' : segment.replace(UNSAFE_CHARACTERS, '_');
  return WINDOWS_DEVICE.test(plain) ? `_${plain}` : plain;
}

function safeName(stored: string): string {
  const segments = stored.split(/[\\/]/).filter((segment) => segment !== '' && segment !== '.');
  return segments.map(safeSegment).join('/') || '_';
}

/** Puts records in the order of a walk through folders, and numbers those whose name is taken. */
function withDistinctNames(records: ZipRecord[]): ZipRecord[] {
  const sorted = records
    .map((record) => ({ record, key: record.name.replaceAll('/', '\0') }))
    .sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key));
  const isUsed = (key: string): boolean => {
    let low = 0;
    for (let high = sorted.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (sorted[middle].key < key) low = middle + 1;
      else high = middle;
    }
    return low < sorted.length && namesOrHolds(key, sorted[low].key);
  };
  let number = 1;
  return sorted.map(({ record, key }, i) => {
    if (key !== sorted[i - 1]?.key) number = 1;
    if (i + 1 === sorted.length || !namesOrHolds(key, sorted[i + 1].key)) return record;
    do number++;
    while (isUsed(`${key}~${number}`));
    return { ...record, name: `${record.name}~${number}` };
  });
}

const namesOrHolds = (key: string, other: string): boolean => other === key || other.startsWith(`${key}\0`);

/** Files that share their data would let a small zip stand for any amount of work. */
function checkPlaces(records: readonly ZipRecord[], zipSize: number): void {
  let end = 0;
  for (const { name, offset, packedSize } of [...records].sort((a, b) => a.offset - b.offset)) {
    const overlaps = offset < end;
    end = offset + LOCAL_HEADER_SIZE + packedSize;
    if (overlaps || end > zipSize)
      throw new DicomError('malformed', phrase`The zip is damaged: ${quote(name)} overlaps another file or the end`);
  }
}

async function readRecords(source: ByteSource): Promise<ZipRecord[]> {
  const library = await import('../../libraries/zip.js');
  // The library may ask for more than there is.
  const readUint8Array = async (offset: number, length: number): Promise<Uint8Array> =>
    offset < 0 || offset >= source.size || length <= 0
      ? new Uint8Array(0)
      : source.read(offset, Math.min(length, source.size - offset));
  const reader = new library.ZipReader({ size: source.size, readUint8Array } as never);
  const records: ZipRecord[] = [];
  let listed = 0;
  try {
    for await (const entry of reader.getEntriesGenerator({ filenameValidation: 'tolerant' })) {
      const { filename, offset, compressedSize: packedSize, uncompressedSize: size, compressionMethod: method } = entry;
      listed += CENTRAL_HEADER_SIZE + entry.rawFilename.length + entry.rawExtraField.length + entry.rawComment.length;
      // The last byte of a name in Shift JIS may read as a backslash.
      const isFolder = size === 0 && (entry.directory || filename.endsWith('\\'));
      if (isFolder || entry.symlink || filename.startsWith(FINDER_FOLDER)) continue;
      const crc32 = entry.crc32 ?? 0;
      records.push({ name: safeName(filename), offset, packedSize, size, crc32, method, isEncrypted: entry.encrypted });
    }
    // The library stops at the stated number of files, and only notes that there are more.
    if (startsWith(await readUint8Array((reader.directoryOffset ?? 0) + listed, CENTRAL_HEADER.length), CENTRAL_HEADER))
      throw new DicomError('malformed', 'The zip is damaged: it has more files than it says');
    // In a zip that is cut off, it may find the directory of another zip that is stored inside.
    const reasons = reader.warnings?.map(({ reason }) => reason) ?? [];
    if (reasons.includes(library.WARNING_PREPENDED_DATA) && reasons.includes(library.WARNING_APPENDED_DATA))
      throw cutOff();
    return records;
  } catch (error) {
    // The library's errors have no codes; it exports their messages for comparison.
    switch (messageOf(error)) {
      case library.ERR_EOCDR_NOT_FOUND:
        throw cutOff();
      case library.ERR_SPLIT_ZIP_FILE:
        throw new DicomError('unsupported', 'The zip is split over several files', UNPACK_FIRST);
      case library.ERR_ENCRYPTED_CENTRAL_DIRECTORY:
        throw encrypted('The zip');
      default:
        throw toDicomError(error, 'malformed', 'The zip is damaged');
    }
  }
}

const cutOff = (): DicomError => new DicomError('truncated', 'The zip is cut off: it has no directory at its end');

export const encrypted = (what: string): DicomError =>
  new DicomError('unsupported', `${what} is encrypted`, { remedy: 'unpack it with its password first' });

/** The regular files of a zip, in name order. */
export async function readZipDirectory(source: ByteSource): Promise<ZipRecord[]> {
  const records = await readRecords(source);
  const filled = records.filter(({ size }) => size > 0);
  if (filled.length > 0 && filled.every(({ isEncrypted }) => isEncrypted)) throw encrypted('The zip');
  checkPlaces(records, source.size);
  return withDistinctNames(records);
}
