// The helpers that take values apart or spell them.

import { DicomError } from '../base/dicom-error.js';
import { phrase, quote } from '../base/phrase.js';
import { isVr, VR_RULES } from '../standard/vr.js';
import type { DataSet, Element } from './data-set.js';
import { isPrivateTag } from './tags.js';

/** What `explicitDataSetToJS` gives for each tag: text, the items, or where the value lies. */
export interface PlainDataSet {
  [tag: string]: string | PlainDataSet[] | { dataOffset: number; length: number };
}

const NUMBER_METHODS = { US: 'uint16', SS: 'int16', UL: 'uint32', SL: 'int32', FL: 'float', FD: 'double' } as const;

// As in dicom-parser's declarations, the types below leave out that the result can be undefined.
const ABSENT = undefined as never;

/** Whether values of this VR are text; undefined for UN and for what is no VR. */
export function isStringVr(vr: string): boolean {
  if (!isVr(vr) || vr === 'UN') return ABSENT;
  return VR_RULES[vr].kind === 'text' || VR_RULES[vr].kind === 'decimal';
}

/** The components of a name such as `Doe^Jane`; undefined for undefined. */
export function parsePN(personName: string | undefined): {
  familyName?: string;
  givenName?: string;
  middleName?: string;
  prefix?: string;
  suffix?: string;
} {
  if (personName === undefined) return ABSENT;
  const [familyName, givenName, middleName, prefix, suffix] = personName.split('^');
  return { familyName, givenName, middleName, prefix, suffix };
}

function invalid(vr: string, text: string | undefined): DicomError {
  // dicom-parser quotes with apostrophes.
  const quoted = quote(String(text));
  return new DicomError('invalid-value', phrase`invalid ${vr} '${{ ...quoted, text: quoted.text.slice(1, -1) }}'`);
}

function digitsAt(text: string, start: number, count: number): number {
  return Number.parseInt(text.slice(start, start + count), 10);
}

/** A date from eight characters, else undefined. With `validate`, anything but a real date is an error. */
export function parseDA(date: string | undefined, validate = false): { year: number; month: number; day: number } {
  if (date?.length !== 8) {
    if (validate) throw invalid('DA', date);
    return ABSENT;
  }
  const [year, month, day] = [digitsAt(date, 0, 4), digitsAt(date, 4, 2), digitsAt(date, 6, 2)];
  if (validate) {
    // A day that its month does not have rolls over into another month.
    const probe = new Date(0);
    probe.setUTCFullYear(year, month - 1, day);
    if (probe.getUTCMonth() + 1 !== month) throw invalid('DA', date);
  }
  return { year, month, day };
}

/** A time, with its fraction in microseconds; undefined without hours. With `validate`, a bad time is an error. */
export function parseTM(
  time: string | undefined,
  validate = false,
): { hours: number; minutes?: number; seconds?: number; fractionalSeconds?: number } {
  if (time === undefined || time.length < 2) {
    if (validate) throw invalid('TM', time);
    return ABSENT;
  }
  const [minutes, seconds] = [2, 4].map((start) => (time.length < start + 2 ? undefined : digitsAt(time, start, 2)));
  const hours = digitsAt(time, 0, 2);
  const places = Math.min(time.length - 7, 6);
  const fractionalSeconds = places > 0 ? digitsAt(time, 7, places) * 10 ** (6 - places) : undefined;
  const isUnder = (limit: number, value = 0): boolean => value >= 0 && value < limit;
  const isValid = isUnder(24, hours) && isUnder(60, minutes) && isUnder(60, seconds) && isUnder(1e6, fractionalSeconds);
  if (validate && !isValid) throw invalid('TM', time);
  return { hours, minutes, seconds, fractionalSeconds };
}

/** An element that has a VR as text, with `/` between numbers; undefined for binary values and sequences. */
export function explicitElementToString(dataSet: DataSet, element: Element): string {
  const { tag, vr, length } = element;
  if (vr === undefined) throw new DicomError('invalid-argument', `${tag} is implicit, so its value cannot be spelled`);
  if (isStringVr(vr)) return dataSet.string(tag) ?? ABSENT;
  if (vr === 'AT') return length === 0 ? ABSENT : `x${dataSet.uint32(tag)?.toString(16).toUpperCase()}`;
  if (!Object.hasOwn(NUMBER_METHODS, vr)) return ABSENT;
  const known = vr as keyof typeof NUMBER_METHODS;
  const count = Math.ceil(Math.min(length, dataSet.byteArray.length) / VR_RULES[known].size);
  return Array.from({ length: count }, (_, index) => dataSet[NUMBER_METHODS[known]](tag, index)).join('/');
}

/** An explicit dataset as a plain object. The first option is misspelled, as it is in dicom-parser. */
export function explicitDataSetToJS(
  dataSet: DataSet,
  options?: { omitPrivateAttibutes?: boolean; maxElementLength?: number },
): PlainDataSet {
  const { omitPrivateAttibutes, maxElementLength = 0 } = options ?? {
    omitPrivateAttibutes: true,
    maxElementLength: 128,
  };
  const plain: PlainDataSet = {};
  for (const [tag, element] of Object.entries(dataSet.elements)) {
    if (omitPrivateAttibutes && isPrivateTag(tag)) continue;
    const { items, dataOffset, length } = element;
    const text = !items && length < maxElementLength ? explicitElementToString(dataSet, element) : undefined;
    plain[tag] = items?.map((item) => explicitDataSetToJS(item.dataSet as DataSet, options)) ??
      text ?? { dataOffset, length };
  }
  return plain;
}
