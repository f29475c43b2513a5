// What a scan says about one file.

import type { WarningCode } from '../../base/codes.js';
import { amendError, DicomError, toDicomError } from '../../base/dicom-error.js';
import type { TaskOptions } from '../../base/task.js';
import type { Dataset } from '../../dataset/dataset.js';
import { isTruncated } from '../../dataset/store/load.js';
import type { ParseOptions } from '../../read/options.js';
import type { ByteSource } from '../../read/sources/reader.js';
import type { AttributeKey } from '../../standard/dictionary.js';
import { FIRST_ROOT_OFFSET, isMetaTag, PIXEL_DATA, SOP_INSTANCE_UID } from '../../standard/tag.js';
import { type Column, readCell } from './columns.js';

/** Options for `scan` and `scanEntries`. Progress counts files. */
export interface ScanOptions extends TaskOptions, Pick<ParseOptions, 'strict' | 'characterSet' | 'maxInflatedSize'> {
  /** Top-level or meta attributes to read besides the usual ones. */
  tags?: readonly AttributeKey[];
  /** @internal The command's remedies, by option, to be given in place of the library's. */
  remedies?: Readonly<Record<string, string>>;
}

/** Attribute values as the files spell them, by keyword or by the eight hex digits of the tag. */
export type IndexAttributes = Readonly<Record<string, string | undefined>>;

/** A DICOM file that a scan found. */
export interface InstanceEntry {
  /** Tells the kinds of `ScanEntry` apart. */
  readonly kind: 'instance';
  /** The path, which starts with the folder as it was given. For a File, its relative path or its name. */
  readonly path: string;
  /** The size of the file in bytes. */
  readonly size: number;
  /** The usual columns of an index that have a value, and all those of `tags`. */
  readonly attributes: IndexAttributes;
  /** What had to be repaired or guessed, if anything. `truncated` means that the pixel data is cut off. */
  readonly warnings?: readonly WarningCode[];
  /** The File that was scanned, where it was not a path. */
  readonly file?: Blob;
  /** For a file in a zip that was given as a File or Blob, what to pass to `open`. */
  readonly source?: ByteSource;
}

/** A file or folder that a scan could not read. */
export interface UnreadableEntry {
  /** Tells the kinds of `ScanEntry` apart. */
  readonly kind: 'unreadable';
  /** The path of the file or folder. */
  readonly path: string;
  /** Why it could not be read, as the code of a `DicomError`. */
  readonly code: DicomError['code'];
  /** The cause in words. */
  readonly message: string;
}

/** What a scan found at one path. */
export type ScanEntry =
  InstanceEntry | UnreadableEntry | { readonly kind: 'dicomdir' | 'not-dicom'; readonly path: string };

type Failure = 'not-dicom' | Pick<UnreadableEntry, 'code' | 'message'>;

/** A file's entry without its path and the names of its columns, which is cheap to send, and plain JSON. */
export type Finding = [size: number, warnings: WarningCode[] | null, ...cells: string[]] | 'dicomdir' | Failure;

export const FIRST_CELL = 2;

/** Reads the columns, and the header of the pixel data, which shows whether the file is whole. */
export function headerOptions(columns: readonly Column[], options: ScanOptions): ParseOptions {
  const { strict, characterSet, maxInflatedSize } = options;
  return {
    strict,
    characterSet,
    maxInflatedSize,
    tags: [FIRST_ROOT_OFFSET, PIXEL_DATA, ...columns.map(({ tag }) => tag)],
  };
}

export const isDicomdir = (header: Dataset): boolean => header.has(FIRST_ROOT_OFFSET) && !header.has(SOP_INSTANCE_UID);

export function findingOf(dataset: Dataset, size: number, columns: readonly Column[]): Finding {
  if (isDicomdir(dataset)) return 'dicomdir';
  if (!dataset.has(PIXEL_DATA) && isTruncated(dataset))
    throw new DicomError('truncated', 'The file is cut off inside its header');
  const finding: Finding = [size, null];
  let isBlank = true;
  for (const { tag } of columns) {
    const cell = readCell(dataset, tag);
    if (cell !== '' && !isMetaTag(tag)) isBlank = false;
    finding.push(cell);
  }
  const { warnings } = dataset;
  if (warnings.length > 0) finding[1] = [...new Set(warnings.map(({ code }) => code))];
  const junk = isBlank && warnings.find(({ code }) => code === 'trailing-junk' || code === 'trailing-padding');
  if (junk) throw new DicomError('malformed', `Nothing can be read from offset ${junk.offset} on`);
  return finding;
}

export function findingOfFailure(thrown: unknown, { remedies }: Pick<ScanOptions, 'remedies'> = {}): Failure {
  const error = toDicomError(thrown, 'source-failed', 'Cannot read the file');
  const { code, message } = remedies && error.option ? amendError(error, { remedy: remedies[error.option] }) : error;
  return code === 'not-dicom' || code === 'empty-input' ? 'not-dicom' : { code, message };
}

/** An empty value is left out unless it was asked for, so that stored entries show which tags were read. */
export function entryOf(path: string, finding: Finding, columns: readonly Column[]): ScanEntry {
  if (typeof finding === 'string') return { kind: finding, path };
  if (!Array.isArray(finding)) return { kind: 'unreadable', path, code: finding.code, message: finding.message };
  const attributes: Record<string, string> = {};
  for (let i = 0; i < columns.length; i++) {
    const cell = finding[FIRST_CELL + i] as string;
    if (cell !== '' || columns[i].isExtra) attributes[columns[i].name] = cell;
  }
  const [size, warnings] = finding;
  const entry: InstanceEntry = { kind: 'instance', path, size, attributes };
  return warnings ? { ...entry, warnings } : entry;
}
