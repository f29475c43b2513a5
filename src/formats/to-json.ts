// Makes DICOM JSON, and decides for XML too what becomes of binary values.
import { checkObject } from '../base/arguments.js';
import { encodeBase64 } from '../base/base64.js';
import { DicomError } from '../base/dicom-error.js';
import { phrase, quote } from '../base/phrase.js';
import { checkDataset } from '../dataset/check-dataset.js';
import type { Dataset } from '../dataset/dataset.js';
import type { DataElement } from '../dataset/element.js';
import { bulkDataBytes } from '../dataset/json/bulk-bytes.js';
import { isCutOffMark, withCutOffMark } from '../dataset/json/cut-off-mark.js';
import { convertDocument, type DicomJson, type DicomJsonElement } from '../dataset/json/json.js';

/** The options of `toDicomJson` and `toDicomXml`. */
export interface BulkDataOptions {
  /**
   * What becomes of binary values: `'inline'` (the default) gives base64, `'omit'` leaves the element empty, and a
   * function gives a URI for the value, or undefined to inline it.
   */
  bulkData?: 'inline' | 'omit' | ((element: DataElement, path: readonly number[]) => string | undefined);
}

/** A misspelled choice would otherwise put the pixels in a document that was meant to have none. */
export function checkBulkData(options: BulkDataOptions): void {
  checkObject(options);
  const { bulkData = 'inline' } = options;
  if (bulkData === 'inline' || bulkData === 'omit' || typeof bulkData === 'function') return;
  const given = quote(String(bulkData));
  throw new DicomError('invalid-argument', phrase`bulkData is inline, omit or a function, not ${given}`);
}

/** What stands for a binary value or a bulk data URI in a document: a URI, base64, or neither. */
export function bulkDataOf(
  element: DataElement,
  { bulkData }: BulkDataOptions,
  path: readonly number[],
): DicomJsonElement {
  const { vr, bulkDataUri } = element;
  if (isCutOffMark(element)) return { vr, InlineBinary: encodeBase64(element.bytes) };
  if (bulkData === 'omit' || (element.length === 0 && !element.fragments && bulkDataUri === undefined)) return { vr };
  const uri = bulkDataUri ?? (typeof bulkData === 'function' ? bulkData(element, [...path, element.tag]) : undefined);
  return uri === undefined ? { vr, InlineBinary: encodeBase64(bulkDataBytes(element)) } : { vr, BulkDataURI: uri };
}

/**
 * The dataset as a DICOM JSON object (PS3.18 Annex F). The meta group is not part of it, except for the Transfer Syntax
 * UID where compressed pixel data needs it.
 *
 * @example
 * ```ts
 * const text = JSON.stringify(toDicomJson(dataset, { bulkData: 'omit' }));
 * ```
 * @throws {DicomError} `not-loaded` for a value to inline that `open` left in its source.
 */
export function toDicomJson(dataset: Dataset, options: BulkDataOptions = {}): DicomJson {
  checkDataset(dataset);
  checkBulkData(options);
  return convertDocument(
    withCutOffMark(dataset),
    (element, path) => bulkDataOf(element, options, path),
    options.bulkData !== 'omit',
  );
}
