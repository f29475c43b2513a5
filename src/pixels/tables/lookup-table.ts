// The descriptor and data that palettes and the gray lookup tables share (PS3.3 sections C.7.6.3.1.5 and C.11.1.1.1).

import { DicomError } from '../../base/dicom-error.js';
import type { TaskOptions } from '../../base/task.js';
import type { Dataset } from '../../dataset/dataset.js';
import type { DataElement } from '../../dataset/element.js';
import { warnAbout } from '../../dataset/report.js';
import { readItemHeader, splitItems } from '../../dataset/store/items.js';
import { fetchBulkData } from '../../dataset/store/load.js';
import { littleEndianBytes, readArray } from '../../dataset/values/read-binary.js';
import { describeTag, tagOfKey } from '../../standard/dictionary.js';
import { ITEM, RED_PALETTE_DATA } from '../../standard/tag.js';
import { rangeOf } from '../sample-values.js';

/** A Modality, VOI or Presentation LUT. Values outside it take the entry at the nearer end. */
export interface LookupTable {
  /** The value that the first entry is for. */
  readonly firstValue: number;
  /** The depth of the entries: they run from 0 to 2^bits - 1. */
  readonly bits: number;
  /** The output for `firstValue`, and for each value after it. */
  readonly entries: Uint8Array | Uint16Array;
  /** LUT Explanation, a name to show in a menu. */
  readonly explanation?: string;
}

export interface Descriptor {
  readonly count: number;
  readonly firstValue: number;
  readonly bits: number;
}

/** The options of a function that may have to read from the source: a signal that stops it. */
export type SignalOptions = Pick<TaskOptions, 'signal'>;

const WORD_VALUES = 65536;

export function malformed(element: DataElement, problem: string): DicomError {
  const { tag, offset, owner } = element;
  const path = offset === undefined ? [tag] : owner.tape.pathTo(offset, tag);
  return new DicomError('malformed', `${describeTag(tag)}: ${problem}`, { offset, path });
}

/** Brings in a value that `open` left in the source. Unlike `load`, it does not walk the whole dataset. */
export async function loadValue(element: DataElement, { signal }: SignalOptions): Promise<void> {
  const { store, start, length } = element;
  if (!store.view(start, length)) store.backing?.keep(start, await store.read(start, length, signal));
}

/** Some writers compress other values as they do Pixel Data, but nothing says how. The value must be in memory. */
export function isInFragments(element: DataElement): boolean {
  return (
    element.fragments !== undefined ||
    (readItemHeader(element.bytes)?.tag === ITEM && splitItems(element.bytes) !== undefined)
  );
}

/** `signed` says whether the table's input can be negative, which decides how its first value is meant. */
export function readDescriptor(element: DataElement, signed: boolean): Descriptor {
  const values = element.value;
  if (!Array.isArray(values) || values.length < 3 || !values.every(Number.isInteger)) {
    throw malformed(element, 'a descriptor must have three whole numbers');
  }
  const [stated, first, bits] = values as number[];
  const count = stated & 0xffff || WORD_VALUES;
  if (signed && first >= WORD_VALUES / 2) return { count, firstValue: first - WORD_VALUES, bits };
  return { count, firstValue: !signed && first + count <= 0 ? first + WORD_VALUES : first, bits };
}

/** The entries of a plain table. Their width follows from the length, since writers disagree about 8-bit ones. */
export function readEntries(data: DataElement, { count, bits }: Descriptor): Uint8Array | Uint16Array {
  if (isInFragments(data)) throw malformed(data, 'it is in fragments');
  const isBytes = data.length === count + (count % 2) || data.length === count;
  const areBytes = data.length < 2 * count ? isBytes || bits <= 8 : count === 1 && bits <= 8;
  const entries = areBytes ? littleEndianBytes(data) : (readArray(data, 'OW') as Uint16Array);
  if (entries.length === 0) throw malformed(data, 'the table is empty');
  if (!isBytes && entries.length !== count) {
    warnAbout(data, 'lookup-table', `${entries.length} entries where the descriptor has ${count}`);
  }
  return entries.slice(0, count);
}

/**
 * The depth of a table's entries. Some writers state 16 bits for entries of 12, which would show nearly black. A table
 * that is only a little dim is taken at its word, and so is a Modality LUT, whose entries are not brightness.
 */
function depthOf(entries: Uint8Array | Uint16Array, stated: number, isBrightness: boolean): number {
  const [, greatest] = rangeOf(entries);
  const needed = Math.max(32 - Math.clz32(greatest), 8);
  const isOverstated = isBrightness && greatest > 0 && (needed <= stated - 2 || greatest === 2 ** needed - 1);
  return isOverstated || !(stated >= needed && stated <= entries.BYTES_PER_ELEMENT * 8) ? needed : stated;
}

/** Fills in the palettes and gray tables that a DICOMweb server left out of an instance's metadata. */
export function fetchTables(dataset: Dataset, { signal }: SignalOptions): Promise<void> {
  return fetchBulkData(dataset, (tag) => tag >>> 16 === RED_PALETTE_DATA >>> 16, signal);
}

/** Brings in the data of the tables in a sequence, for `readLookupTables`. */
export async function loadLookupTables(sequence: DataElement, options: SignalOptions): Promise<void> {
  for (const item of sequence.items ?? []) {
    const data = item.element('LUTData');
    if (data?.length) await loadValue(data, options);
  }
}

/** The tables of a Modality, VOI or Presentation LUT Sequence. */
export function readLookupTables(sequence: DataElement | undefined, signed: boolean): LookupTable[] {
  if (!sequence?.items) return [];
  return sequence.items.flatMap((item) => {
    const [described, data] = [item.element('LUTDescriptor'), item.element('LUTData')];
    if (data?.bulkDataUri !== undefined && item.tape.server) {
      throw new DicomError('not-loaded', 'The table is still on its server', { remedy: 'use readDisplaySettings' });
    }
    if (!described?.length || !data?.length) {
      warnAbout(sequence, 'lookup-table', 'an item without descriptor or data was ignored');
      return [];
    }
    const descriptor = readDescriptor(described, signed);
    const entries = readEntries(data, descriptor);
    const bits = depthOf(entries, descriptor.bits, sequence.tag !== tagOfKey('ModalityLUTSequence'));
    if (bits !== descriptor.bits)
      warnAbout(described, 'lookup-table', `the entries have ${bits} bits, not ${descriptor.bits}`);
    return { firstValue: descriptor.firstValue, bits, entries, explanation: item.get('LUTExplanation') };
  });
}

export function entryFor({ firstValue, entries }: LookupTable, value: number): number {
  return entries[Math.min(Math.max(Math.floor(value) - firstValue, 0), entries.length - 1)];
}
