// What a scan says about one file.

import type { WarningCode } from '../../base/codes.js';
import { DicomError, toDicomError } from '../../base/dicom-error.js';
import type { TaskOptions } from '../../base/task.js';
import type { Dataset } from '../../dataset/dataset.js';
import { isTruncated } from '../../dataset/store/load.js';
import type { ParseOptions } from '../../read/options.js';
import type { AttributeKey } from '../../standard/dictionary.js';
import { FIRST_ROOT_OFFSET, isMetaTag, PIXEL_DATA } from '../../standard/tag.js';
import { type Column, readCell } from './columns.js';

/** Progress counts files. */
export interface ScanOptions extends TaskOptions, Pick<ParseOptions, 'strict' | 'characterSet'> {
  /** Top-level or meta attributes to read besides the usual ones. */
  tags?: readonly AttributeKey[];
}

/** Values as the files spell them, by keyword or by the eight hex digits of the tag. */
export type IndexAttributes = Readonly<Record<string, string | undefined>>;

/** A DICOM file. */
export interface InstanceEntry {
  readonly kind: 'instance';
  readonly path: string;
  /** In bytes. */
  readonly size: number;
  readonly attributes: IndexAttributes;
  /** What had to be repaired or guessed, if anything. `truncated` means that the pixel data is cut off. */
  readonly warnings?: readonly WarningCode[];
  /** The File that was scanned, where it was not a path. */
  readonly file?: Blob;
}

/** A file or folder that could not be read. */
export interface UnreadableEntry {
  readonly kind: 'unreadable';
  readonly path: string;
  readonly code: DicomError['code'];
  readonly message: string;
}

/** What a scan found at one path. */
export type ScanEntry =
  InstanceEntry | UnreadableEntry | { readonly kind: 'dicomdir' | 'not-dicom'; readonly path: string };

/** A file's entry without its path and its names, which is cheap to send between threads. */
export type Finding =
  | [size: number, warnings: WarningCode[] | undefined, ...cells: string[]]
  | 'dicomdir'
  | 'not-dicom'
  | Pick<UnreadableEntry, 'code' | 'message'>;

export const FIRST_CELL = 2;

/** With the header of the pixel data, which shows whether the file is whole. */
export function headerOptions(columns: readonly Column[], { strict, characterSet }: ScanOptions): ParseOptions {
  return { strict, characterSet, tags: [FIRST_ROOT_OFFSET, PIXEL_DATA, ...columns.map(({ tag }) => tag)] };
}

export function findingOf(dataset: Dataset, size: number, columns: readonly Column[]): Finding {
  const isDirectory = dataset.has(FIRST_ROOT_OFFSET) && !dataset.has('SOPInstanceUID');
  if (isDirectory) return 'dicomdir';
  if (!dataset.has(PIXEL_DATA) && isTruncated(dataset))
    throw new DicomError('truncated', 'The file is cut off inside its header');
  const finding: Finding = [size, undefined];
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

export function findingOfFailure(thrown: unknown): 'not-dicom' | Pick<UnreadableEntry, 'code' | 'message'> {
  const { code, message } = toDicomError(thrown, 'source-failed', 'Cannot read the file');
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
  return warnings
    ? { kind: 'instance', path, size, attributes, warnings }
    : { kind: 'instance', path, size, attributes };
}
