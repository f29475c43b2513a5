// The attributes that an index holds, and how each is read as text.

import { wrongArgument } from '../../base/arguments.js';
import { DicomError } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import type { DataElement } from '../../dataset/element.js';
import { decodeAs } from '../../dataset/text/decode-text.js';
import { type AttributeKey, describeTag, entryOfTag, type Keyword, tagOfKey } from '../../standard/dictionary.js';
import { isMetaTag, TRANSFER_SYNTAX_UID, tagToHex, UNDEFINED_LENGTH } from '../../standard/tag.js';

/** What one row of an exported index stands for. */
export type IndexLevel = 'study' | 'series' | 'instance';

export const INDEX_LEVELS: readonly IndexLevel[] = ['study', 'series', 'instance'];

export const DEFAULT_COLUMNS = {
  patient: ['PatientID', 'PatientName', 'PatientBirthDate', 'PatientSex'],
  study: ['StudyInstanceUID', 'StudyDate', 'StudyTime', 'AccessionNumber', 'StudyDescription'],
  series: ['SeriesInstanceUID', 'SeriesNumber', 'Modality', 'SeriesDescription'],
  instance: [
    'SOPInstanceUID',
    'SOPClassUID',
    'TransferSyntaxUID',
    'InstanceNumber',
    'Rows',
    'Columns',
    'NumberOfFrames',
  ],
} as const satisfies Record<string, readonly Keyword[]>;

export interface Column {
  /** The keyword or, where the tag has none of its own, its eight hex digits. */
  readonly name: string;
  readonly tag: number;
  /** Whether the caller added it. */
  readonly isExtra: boolean;
}

const LONGEST_VALUE = 1 << 24;
const PLAIN_TEXT = /^[ -~]*\0?$/;

export function columnName(key: AttributeKey): string {
  const tag = tagOfKey(key);
  const keyword = entryOfTag(tag)?.keyword;
  // The groups of overlays and curves share their keywords.
  return keyword && tagOfKey(keyword) === tag ? keyword : tagToHex(tag);
}

export function defaultColumnNames(): Keyword[] {
  return Object.values(DEFAULT_COLUMNS).flat();
}

export function columnsFor(extra: readonly AttributeKey[] = []): Column[] {
  if (!Array.isArray(extra)) throw wrongArgument('a list as tags', extra);
  const usual = defaultColumnNames().map(tagOfKey);
  const tags = new Set([...usual, ...extra.map(tagOfKey)]);
  return [...tags].map((tag) => ({ name: columnName(tag), tag, isExtra: !usual.includes(tag) }));
}

function cellText(element: DataElement): string {
  const { items, length, tag } = element;
  if (items) return `(${items.length} ${items.length === 1 ? 'item' : 'items'})`;
  if (element.rule.kind !== 'binary') {
    if (length <= LONGEST_VALUE) return element.text;
    throw new DicomError('limit-exceeded', `${describeTag(tag)} has ${length} bytes, too many for an index`);
  }
  if (length === 0) return '';
  // In an implicit file, private text has no VR.
  const text = element.vr === 'UN' && length <= 1024 ? decodeAs('latin1', element.bytes) : undefined;
  if (text !== undefined && PLAIN_TEXT.test(text)) return text.replace('\0', '').trim();
  return element.fragments || length === UNDEFINED_LENGTH ? '(encapsulated)' : `(${length} bytes)`;
}

/** The value as the file spells it; empty where it is absent. */
export function readCell(dataset: Dataset, tag: number): string {
  if (tag === TRANSFER_SYNTAX_UID) return dataset.transferSyntax;
  const element = (isMetaTag(tag) ? dataset.meta : dataset).storedElement(tag);
  return element === undefined ? '' : cellText(element);
}
