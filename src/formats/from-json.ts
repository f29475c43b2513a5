// Reads the DICOM JSON model of PS3.18 Annex F.

import { isBytes } from '../base/arguments.js';
import type { BytesInput } from '../base/bytes.js';
import { DicomError } from '../base/dicom-error.js';
import { isJsonObject, type JsonObject } from '../base/fields.js';
import { phrase, quote } from '../base/phrase.js';
import { decodeTextFile, parseJsonFile } from '../base/text-file.js';
import type { Dataset } from '../dataset/dataset.js';
import type { VR } from '../standard/vr.js';
import {
  type Attribute,
  type Content,
  type FromJsonOptions,
  inlineBytes,
  malformed,
  readModel,
} from './model-reader.js';
import { type ModelValue, NAME_GROUPS, tagOfHex } from './model-values.js';
import type { DicomJson } from './to-json.js';

const FORMAT = 'DICOM JSON';
const CONTENT_KEYS = ['Value', 'InlineBinary', 'BulkDataURI'];
const KNOWN_KEYS = ['vr', 'keyword', 'Value', 'InlineBinary', 'BulkDataURI'];

function kindOf(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  return typeof value === 'object' ? (Array.isArray(value) ? 'an array' : 'an object') : `a ${typeof value}`;
}

function joinNameGroups(name: JsonObject): string {
  const unknown = Object.keys(name).find((key) => !NAME_GROUPS.includes(key));
  if (unknown !== undefined)
    throw malformed(phrase`a name has Alphabetic, Ideographic and Phonetic, not ${quote(unknown)}`);
  const groups = NAME_GROUPS.map((key) => name[key] ?? '');
  if (groups.some((group) => typeof group !== 'string')) throw malformed('the groups of a name must be strings');
  return groups.slice(0, groups.findLastIndex(Boolean) + 1).join('=');
}

function scalarOf(vr: VR, value: unknown): ModelValue {
  if (value === null || value === undefined) return '';
  if (typeof value === 'string' || typeof value === 'number') return value;
  if (typeof value === 'bigint') return String(value);
  if (vr === 'PN' && isJsonObject(value)) return joinNameGroups(value);
  throw malformed(`a value of ${vr} cannot be ${kindOf(value)}`);
}

function stringOf(key: string, given: unknown): string {
  // Some writers follow an example of the standard that wraps it in an array.
  const value = Array.isArray(given) && given.length === 1 ? given[0] : given;
  if (typeof value !== 'string') throw malformed(`${key} must be a string, not ${kindOf(value)}`);
  return value;
}

function readContent(attribute: unknown, vr: VR): Content {
  if (!isJsonObject(attribute)) throw malformed(`an attribute is an object with a "vr", not ${kindOf(attribute)}`);
  const [key, second] = CONTENT_KEYS.filter((name) => attribute[name] !== undefined && attribute[name] !== null);
  if (second) throw malformed(`it has both ${key} and ${second}`);
  if (key === undefined) {
    // A misspelled key would otherwise read as an empty value.
    const unknown = Object.keys(attribute).find((name) => !KNOWN_KEYS.includes(name) && !name.startsWith('_'));
    if (unknown !== undefined) throw malformed(phrase`${quote(unknown)} is none of ${CONTENT_KEYS.join(', ')}`);
    return { values: [] };
  }
  const given = attribute[key];
  if (key === 'BulkDataURI') return { uri: stringOf(key, given) };
  if (key === 'InlineBinary') return { bytes: inlineBytes(stringOf(key, given)) };
  if (!Array.isArray(given)) throw malformed(`Value must be an array, not ${kindOf(given)}`);
  if (vr === 'SQ') return { items: Array.from(given, (item) => () => attributesOf(item ?? {})) };
  return { values: Array.from(given, (value) => scalarOf(vr, value)) };
}

function attributesOf(json: unknown): Attribute[] {
  if (!isJsonObject(json)) throw malformed(`a dataset is an object keyed by tags, not ${kindOf(json)}`);
  return Object.entries(json).map(([key, attribute]) => {
    const tag = tagOfHex(key);
    if (tag === undefined) throw malformed(phrase`the key ${quote(key)} is not a tag of eight hex digits`);
    return { tag, vr: isJsonObject(attribute) ? attribute.vr : undefined, read: (vr) => readContent(attribute, vr) };
  });
}

/** Puts quotes around the integers that a JavaScript number would round. */
function quoteLongIntegers(text: string): string {
  let inString = false;
  return text.replace(/\\.|"|(?<![\d.eE+-])-?\d{16,}(?![\d.eE])/g, (token) => {
    if (token === '"') inString = !inString;
    return inString || token === '"' || Number.isSafeInteger(Number(token)) ? token : `"${token}"`;
  });
}

function parseExactly(input: string | BytesInput): unknown {
  const text = decodeTextFile(input, FORMAT);
  const json = parseJsonFile(text, FORMAT);
  return /[[,]\s*-?\d{16,}\s*[,\]]/.test(text) ? JSON.parse(quoteLongIntegers(text)) : json;
}

/**
 * The dataset in a DICOM JSON object, or in its text or the bytes of its file. Group 0002 goes to `meta`.
 * A BulkDataURI is not followed; it becomes the element's `bulkDataUri`, for `loadBulkData`.
 *
 * @example
 * ```ts
 * const dataset = fromDicomJson({ '00100020': { vr: 'LO', Value: ['42'] } });
 * ```
 * @throws {DicomError} `malformed` or `invalid-value`, with the path of the attribute.
 */
export function fromDicomJson(
  input: DicomJson | readonly DicomJson[] | string | BytesInput,
  options: FromJsonOptions = {},
): Dataset {
  const json: unknown = typeof input === 'string' || isBytes(input) ? parseExactly(input) : input;
  if (Array.isArray(json) && json.length !== 1) {
    const message = `${FORMAT} is an array of ${json.length} datasets, not one`;
    throw new DicomError('invalid-argument', message, { remedy: 'convert each on its own' });
  }
  return readModel(FORMAT, () => attributesOf(Array.isArray(json) ? json[0] : json), options);
}
