// Reads the inputs of `convert` that are not DICOM files.
import { lstat, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { DicomError } from '../../base/dicom-error.js';
import { printable } from '../../base/printable.js';
import type { Dataset } from '../../dataset/dataset.js';
import { loadBulkData } from '../../formats/bulk-data.js';
import { fromDicomJson } from '../../formats/from-json.js';
import { fromDicomXml } from '../../formats/from-xml.js';
import { type InputFormat, isMedia } from './convert-formats.js';

/** How JSON and XML are read. */
export interface TextInputOptions {
  readonly strict?: boolean;
  /** The syntax of compressed pixels in a document that names none. */
  readonly inputSyntax?: string;
  /** The folder that holds the values behind bulk data URIs. */
  readonly bulkData?: string;
  readonly bigEndianXml?: boolean;
}

/** Only the last part of a URI is used, and links are not followed, so a document cannot reach outside the folder. */
function bulkDataIn(folder: string): (uri: string) => Promise<Uint8Array> {
  const uris = new Map<string, string>();
  return async (uri) => {
    const segments = decodeURIComponent(uri.split(/[?#]/)[0]).split(/[/\\:]/);
    const path = join(folder, segments[segments.length - 1]);
    if ((uris.get(path) ?? uri) !== uri) throw new DicomError('malformed', 'another URI ends in the same name');
    uris.set(path, uri);
    if (!(await lstat(path)).isFile())
      throw new DicomError('source-failed', `${printable(path)} is not a regular file`);
    return readFile(path);
  };
}

export async function importFile(bytes: Uint8Array, format: InputFormat, given: TextInputOptions): Promise<Dataset> {
  if (isMedia(format)) return (await import('../media/index.js')).importMedia(bytes);
  const options = { strict: given.strict, transferSyntax: given.inputSyntax, bigEndian: given.bigEndianXml };
  const dataset = format === 'json' ? fromDicomJson(bytes, options) : await fromDicomXml(bytes, options);
  if (given.bulkData !== undefined) await loadBulkData(dataset, bulkDataIn(given.bulkData));
  return dataset;
}
