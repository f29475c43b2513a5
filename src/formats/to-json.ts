// The DICOM JSON model of PS3.18 Annex F.

import { encodeBase64 } from '../base/base64.js';
import { DicomError } from '../base/dicom-error.js';
import { phrase, quote } from '../base/phrase.js';
import { checkDataset } from '../dataset/check-dataset.js';
import type { Dataset } from '../dataset/dataset.js';
import type { DataElement } from '../dataset/element.js';
import { splitText } from '../dataset/text/read-text.js';
import { isGroupLength, tagToHex } from '../standard/tag.js';
import type { VR } from '../standard/vr.js';
import { bulkDataBytes, neededSyntaxOf } from './binary-value.js';

/** A person name in DICOM JSON. */
export interface DicomJsonName {
  Alphabetic?: string;
  Ideographic?: string;
  Phonetic?: string;
}

/** An element in DICOM JSON. An empty one has only its VR. */
export interface DicomJsonElement {
  vr: VR;
  Value?: (string | number | null | DicomJsonName | DicomJson)[];
  InlineBinary?: string;
  BulkDataURI?: string;
}

/** A dataset in DICOM JSON, keyed by eight hex digits. */
export interface DicomJson {
  [tag: string]: DicomJsonElement;
}

/** The options of `toDicomJson` and `toDicomXml`. */
export interface BulkDataOptions {
  /**
   * What becomes of binary values: `'inline'` (the default) gives base64, `'omit'` leaves the element empty, and a
   * function gives a URI for the value, or undefined to inline it.
   */
  bulkData?: 'inline' | 'omit' | ((element: DataElement, path: readonly number[]) => string | undefined);
}

/** A misspelled choice would otherwise put the pixels in a document that was meant to have none. */
export function checkBulkData({ bulkData = 'inline' }: BulkDataOptions): void {
  if (bulkData === 'inline' || bulkData === 'omit' || typeof bulkData === 'function') return;
  throw new DicomError(
    'invalid-argument',
    phrase`bulkData is inline, omit or a function, not ${quote(String(bulkData))}`,
  );
}

const MOST_CACHED_KEYS = 16384;
const keys = /* @__PURE__ */ new Map<number, string>();

function keyOf(tag: number): string {
  let key = keys.get(tag);
  if (key === undefined) {
    if (keys.size >= MOST_CACHED_KEYS) keys.clear();
    key = tagToHex(tag);
    keys.set(tag, key);
  }
  return key;
}

function nameOf(text: string): DicomJsonName | null {
  if (!text.includes('=')) return text === '' ? null : { Alphabetic: text };
  const [Alphabetic, Ideographic, ...rest] = text.split('=');
  const Phonetic = rest.join('=');
  return { ...(Alphabetic && { Alphabetic }), ...(Ideographic && { Ideographic }), ...(Phonetic && { Phonetic }) };
}

/** A number that JSON cannot hold exactly goes as a string (PS3.18 section F.2.3.1). */
function withExactNumbers(element: DataElement, numbers: number[]): (number | string | null)[] {
  const isDecimal = element.rule.kind === 'decimal';
  const most = isDecimal ? Number.MAX_SAFE_INTEGER : Number.MAX_VALUE;
  let texts: string[] | undefined;
  const values: (number | string | null)[] = numbers;
  for (let i = 0; i < numbers.length; i++) {
    if (Math.abs(numbers[i]) <= most) continue;
    texts ??= splitText(element, element.text);
    if (!isDecimal || !/e/i.test(texts[i]) || Number.isNaN(numbers[i])) values[i] = texts[i] || null;
  }
  return values;
}

function valuesOf(element: DataElement): NonNullable<DicomJsonElement['Value']> {
  const { vr, values } = element;
  const { kind } = element.rule;
  if (kind === 'text') {
    const texts = values as string[];
    if (vr === 'PN') return texts.map(nameOf);
    return texts.length > 1 ? texts.map((text) => text || null) : texts;
  }
  if (vr === 'AT') return (values as number[]).map(tagToHex);
  if (kind !== 'bigint') return withExactNumbers(element, values as number[]);
  return (values as bigint[]).map((value) => (Number.isSafeInteger(Number(value)) ? Number(value) : String(value)));
}

function binaryOf(element: DataElement, { bulkData }: BulkDataOptions, path: number[]): DicomJsonElement {
  const { vr } = element;
  if (bulkData === 'omit' || (element.length === 0 && !element.fragments)) return { vr };
  const BulkDataURI = typeof bulkData === 'function' ? bulkData(element, [...path, element.tag]) : undefined;
  return BulkDataURI === undefined ? { vr, InlineBinary: encodeBase64(bulkDataBytes(element)) } : { vr, BulkDataURI };
}

function convertElement(element: DataElement, options: BulkDataOptions, path: number[]): DicomJsonElement {
  const { vr, items } = element;
  if (element.bulkDataUri !== undefined && options.bulkData !== 'omit') return { vr, BulkDataURI: element.bulkDataUri };
  if (element.rule.kind === 'binary') return binaryOf(element, options, path);
  const Value =
    items?.map((item, index) => {
      path.push(element.tag, index);
      const json = convertDataset(item, options, path);
      path.length -= 2;
      return json;
    }) ?? valuesOf(element);
  return Value.length === 0 ? { vr } : { vr, Value };
}

function convertDataset(dataset: Dataset, options: BulkDataOptions, path: number[]): DicomJson {
  const json: DicomJson = {};
  for (const element of dataset.list()) {
    // Group lengths are not part of the model (PS3.18 section F.2.2).
    if (!isGroupLength(element.tag)) json[keyOf(element.tag)] = convertElement(element, options, path);
  }
  return json;
}

/**
 * The dataset as a DICOM JSON object. The meta group is not part of it, except for the Transfer Syntax UID where
 * compressed pixel data needs it.
 */
export function toDicomJson(dataset: Dataset, options: BulkDataOptions = {}): DicomJson {
  checkDataset(dataset);
  checkBulkData(options);
  const json = convertDataset(dataset, options, []);
  const syntax = options.bulkData === 'omit' ? undefined : neededSyntaxOf(dataset);
  return syntax === undefined ? json : { '00020010': { vr: 'UI', Value: [syntax] }, ...json };
}
