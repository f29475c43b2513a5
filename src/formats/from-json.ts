// Reads the DICOM JSON model of PS3.18 Annex F.

import { isBytes, wrongArgument } from '../base/arguments.js';
import type { BytesInput } from '../base/bytes.js';
import { DicomError } from '../base/dicom-error.js';
import { isJsonObject, type JsonObject } from '../base/fields.js';
import { phrase, quote } from '../base/phrase.js';
import { decodeTextFile, parseJsonFile } from '../base/text-file.js';
import { Dataset } from '../dataset/dataset.js';
import type { DicomJson } from '../dataset/json/json.js';
import { report } from '../dataset/report.js';
import type { VR } from '../standard/vr.js';
import { acceptPixels } from '../write/pixel-agreement.js';
import {
  type Attribute,
  type Content,
  type FromJsonOptions,
  inlineBytes,
  malformed,
  readModel,
} from './model-reader.js';
import { type ModelValue, NAME_GROUPS, type Note, tagOfHex } from './model-values.js';

const FORMAT = 'DICOM JSON';
const CONTENT_KEYS = ['Value', 'InlineBinary', 'BulkDataURI', 'DataFragment'];
const KNOWN_KEYS = ['vr', 'keyword'];

function kindOf(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  return typeof value === 'object' ? (Array.isArray(value) ? 'an array' : 'an object') : `a ${typeof value}`;
}

export function joinNameGroups(name: JsonObject): string {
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

/** dcm4che lists the items of compressed pixel data, with null for an empty one. */
function readFragments(given: unknown, note: Note): Content {
  if (!Array.isArray(given)) throw malformed(`DataFragment must be an array, not ${kindOf(given)}`);
  note('DataFragment is not part of the standard; it was read as the items of the pixel data');
  const uris = given.map((item) => item?.BulkDataURI).filter((uri) => uri !== undefined);
  if (uris.length > 0)
    throw new DicomError('unsupported', 'fragments with a BulkDataURI each cannot be read; have them inlined');
  const readItem = (item: unknown): Uint8Array =>
    item === null
      ? new Uint8Array(0)
      : inlineBytes(stringOf('InlineBinary', (item as JsonObject | undefined)?.InlineBinary));
  return { fragments: Array.from(given, readItem) };
}

function readContent(attribute: unknown, vr: VR, note: Note): Content {
  if (!isJsonObject(attribute)) throw malformed(`an attribute is an object with a "vr", not ${kindOf(attribute)}`);
  const [key, second] = CONTENT_KEYS.filter((name) => attribute[name] !== undefined && attribute[name] !== null);
  if (second) throw malformed(`it has both ${key} and ${second}`);
  if (key === undefined) {
    // A misspelled key would otherwise read as an empty value.
    const unknown = Object.keys(attribute).find(
      (name) => ![...KNOWN_KEYS, ...CONTENT_KEYS].includes(name) && !name.startsWith('_'),
    );
    if (unknown !== undefined)
      throw malformed(phrase`${quote(unknown)} is none of ${CONTENT_KEYS.slice(0, 3).join(', ')}`);
    return { values: [] };
  }
  const given = attribute[key];
  if (key === 'BulkDataURI') return { uri: stringOf(key, given) };
  if (key === 'InlineBinary') return { bytes: inlineBytes(stringOf(key, given)) };
  if (key === 'DataFragment') return readFragments(given, note);
  if (!Array.isArray(given)) note(`Value is ${kindOf(given)} and not an array; it was read as one value`);
  const values = Array.isArray(given) ? given : given === '' ? [] : [given];
  // A sequence that its writer's dictionary lacks may be called UN, as in XML.
  if (vr === 'SQ' || (vr === 'UN' && isJsonObject(values[0])))
    return { items: Array.from(values, (item) => () => attributesOf(item ?? {})) };
  return { values: Array.from(values, (value) => scalarOf(vr, value)) };
}

function attributesOf(json: unknown): Attribute[] {
  if (!isJsonObject(json)) throw malformed(`a dataset is an object keyed by tags, not ${kindOf(json)}`);
  return Object.entries(json).map(([key, attribute]) => {
    const tag = tagOfHex(key);
    if (tag === undefined) throw malformed(phrase`the key ${quote(key)} is not a tag of eight hex digits`);
    return {
      tag,
      vr: isJsonObject(attribute) ? attribute.vr : undefined,
      read: (vr, note) => readContent(attribute, vr, note),
    };
  });
}

/** Integers that a JavaScript number would round, and the NaN and Infinity that Python writes though JSON has none. */
const UNREADABLE_NUMBER = /[[,:]\s*(-?\d{16,}|NaN|-?Infinity)\s*[,\]}]/;

/** Puts quotes around those numbers. `onWord` is called for each that is not JSON. */
function quoteNumbers(text: string, onWord: () => void): string {
  let inString = false;
  return text.replace(/\\.|"|(?<![\d.eE+-])-?\d{16,}(?![\d.eE])|NaN|-?Infinity/g, (token) => {
    if (token === '"') inString = !inString;
    if (inString || token === '"' || Number.isSafeInteger(Number(token))) return token;
    if (/[NI]/.test(token)) onWord();
    return `"${token}"`;
  });
}

/** The value in JSON text or bytes, with no number rounded. `onWord` is called if it has NaN or Infinity. */
export function parseExactly(input: string | BytesInput, onWord: () => void = () => undefined): unknown {
  const text = decodeTextFile(input, FORMAT);
  return parseJsonFile(UNREADABLE_NUMBER.test(text) ? quoteNumbers(text, onWord) : text, FORMAT);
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
  if (input instanceof Promise || input instanceof Dataset)
    throw wrongArgument('DICOM JSON as an object, text or bytes', input);
  let hasWords = false;
  const noteWord = (): void => {
    hasWords = true;
  };
  const json: unknown = typeof input === 'string' || isBytes(input) ? parseExactly(input, noteWord) : input;
  if (Array.isArray(json) && json.length !== 1) {
    const message = `${FORMAT} is an array of ${json.length} datasets, not one`;
    throw new DicomError('invalid-argument', message, { remedy: 'convert each on its own' });
  }
  const dataset = readModel(FORMAT, () => attributesOf(Array.isArray(json) ? json[0] : json), options);
  const message = 'NaN and Infinity are not JSON; they were read as those numbers';
  if (hasWords) report(dataset.tape, { code: 'nonstandard-model', message, offset: 0 });
  acceptPixels(dataset);
  return dataset;
}
