// The descriptor and data that palettes and the gray lookup tables share (PS3.3 sections C.7.6.3.1.5 and C.11.1.1.1).

import { DicomError } from '../../base/dicom-error.js';
import type { TaskOptions } from '../../base/task.js';
import type { Dataset } from '../../dataset/dataset.js';
import type { DataElement } from '../../dataset/element.js';
import { warnAbout } from '../../dataset/report.js';
import { littleEndianBytes, readArray } from '../../dataset/values/read-binary.js';
import { describeTag } from '../../standard/dictionary.js';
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
export async function loadValue({ store, start, length }: DataElement, { signal }: SignalOptions): Promise<void> {
  if (!store.view(start, length)) store.backing?.keep(start, await store.read(start, length, signal));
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
  const isBytes = data.length === count + (count % 2) || data.length === count;
  const areBytes = data.length < 2 * count ? isBytes || bits <= 8 : count === 1 && bits <= 8;
  const entries = areBytes ? littleEndianBytes(data) : (readArray(data, 'OW') as Uint16Array);
  if (entries.length === 0) throw malformed(data, 'the table is empty');
  if (!isBytes && entries.length !== count) {
    warnAbout(data, 'lookup-table', `${entries.length} entries where the descriptor has ${count}`);
  }
  return entries.slice(0, count);
}

/** The table in an item of a Modality, VOI or Presentation LUT Sequence. */
export async function readLookupTable(
  item: Dataset,
  signed: boolean,
  options: SignalOptions,
): Promise<LookupTable | undefined> {
  const [described, data] = [item.element('LUTDescriptor'), item.element('LUTData')];
  if (!described?.length || !data?.length) return undefined;
  await loadValue(data, options);
  const descriptor = readDescriptor(described, signed);
  const entries = readEntries(data, descriptor);
  const needed = Math.max(32 - Math.clz32(rangeOf(entries)[1]), 8);
  const fits = descriptor.bits >= needed && descriptor.bits <= entries.BYTES_PER_ELEMENT * 8;
  if (!fits) warnAbout(described, 'lookup-table', `the entries have ${needed} bits, not ${descriptor.bits}`);
  const { firstValue } = descriptor;
  return { firstValue, bits: fits ? descriptor.bits : needed, entries, explanation: item.get('LUTExplanation') };
}

export function entryFor({ firstValue, entries }: LookupTable, value: number): number {
  return entries[Math.min(Math.max(Math.floor(value) - firstValue, 0), entries.length - 1)];
}
