// The DICOM JSON model of PS3.18 Annex F.
import { encodeBase64 } from '../../base/base64.js';
import { isGroupLength, tagToHex } from '../../standard/tag.js';
import type { VR } from '../../standard/vr.js';
import type { Dataset } from '../dataset.js';
import type { DataElement } from '../element.js';
import { splitText } from '../text/read-text.js';
import { bulkDataBytes, neededSyntaxOf } from './bulk-bytes.js';

/** A person name in DICOM JSON. */
export interface DicomJsonName {
  /** The name in its usual spelling, such as `Doe^Jane`. */
  Alphabetic?: string;
  /** The name in ideographic characters. */
  Ideographic?: string;
  /** The name in phonetic characters. */
  Phonetic?: string;
}

/** An element in DICOM JSON. An empty one has only its VR. */
export interface DicomJsonElement {
  /** The value representation. */
  vr: VR;
  /** The values, or the items of a sequence. An empty value among others is null. */
  Value?: (string | number | null | DicomJsonName | DicomJson)[];
  /** A binary value as base64, little endian. */
  InlineBinary?: string;
  /** Where the value can be fetched. */
  BulkDataURI?: string;
}

/** A dataset in DICOM JSON, keyed by eight hex digits. */
export interface DicomJson {
  [tag: string]: DicomJsonElement;
}

/** Gives what stands for a binary value, or for one behind a URI. `path` leads to its dataset. */
type BulkDataWriter = (element: DataElement, path: readonly number[]) => DicomJsonElement;

/** Stands for a value that is still in its source, so that the document does not pass it off as empty. */
const NOT_LOADED = 'about:not-loaded';
const MOST_CACHED_KEYS = 16384;
const keys = /* @__PURE__ */ new Map<number, string>();

function cachedHex(tag: number): string {
  let key = keys.get(tag);
  if (key === undefined) {
    if (keys.size >= MOST_CACHED_KEYS) keys.clear();
    key = tagToHex(tag);
    keys.set(tag, key);
  }
  return key;
}

function splitNameGroups(text: string): DicomJsonName | null {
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
    if (vr === 'PN') return texts.map(splitNameGroups);
    return texts.length > 1 ? texts.map((text) => text || null) : texts;
  }
  if (vr === 'AT') return (values as number[]).map(tagToHex);
  if (kind !== 'bigint') return withExactNumbers(element, values as number[]);
  return (values as bigint[]).map((value) => (Number.isSafeInteger(Number(value)) ? Number(value) : String(value)));
}

export function convertElement(element: DataElement, bulkDataOf: BulkDataWriter, path: number[]): DicomJsonElement {
  const { vr, items } = element;
  if (element.rule.kind === 'binary' || element.bulkDataUri !== undefined) return bulkDataOf(element, path);
  const Value =
    items?.map((item, index) => {
      path.push(element.tag, index);
      const json = convertDataset(item, bulkDataOf, path);
      path.length -= 2;
      return json;
    }) ?? valuesOf(element);
  return Value.length === 0 ? { vr } : { vr, Value };
}

function convertDataset(dataset: Dataset, bulkDataOf: BulkDataWriter, path: number[]): DicomJson {
  const json: DicomJson = {};
  for (const element of dataset.list()) {
    // Group lengths are not part of the model (PS3.18 section F.2.2).
    if (!isGroupLength(element.tag)) json[cachedHex(element.tag)] = convertElement(element, bulkDataOf, path);
  }
  return json;
}

/** Inlines what is in memory. It cannot wait for the rest, and a logger's `JSON.stringify` should not throw. */
export function bulkDataInMemory(element: DataElement): DicomJsonElement {
  const { vr, bulkDataUri } = element;
  if (bulkDataUri !== undefined) return { vr, BulkDataURI: bulkDataUri };
  if (element.length === 0 && !element.fragments) return { vr };
  const isLoaded = (element.fragments ?? [element]).every(({ store, start, length }) => store.view(start, length));
  return isLoaded ? { vr, InlineBinary: encodeBase64(bulkDataBytes(element)) } : { vr, BulkDataURI: NOT_LOADED };
}

/** A whole document. `namesSyntax` adds the Transfer Syntax UID where compressed pixel data needs it. */
export function convertDocument(dataset: Dataset, bulkDataOf: BulkDataWriter, namesSyntax: boolean): DicomJson {
  const json = convertDataset(dataset, bulkDataOf, []);
  const syntax = namesSyntax ? neededSyntaxOf(dataset) : undefined;
  return syntax === undefined ? json : { '00020010': { vr: 'UI', Value: [syntax] }, ...json };
}
