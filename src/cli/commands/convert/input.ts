// Reads the input of `convert`, in any of its formats.

import { lstat, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { joinBytes } from '../../../base/bytes.js';
import { amendError, DicomError, toDicomError } from '../../../base/dicom-error.js';
import { printable } from '../../../base/printable.js';
import type { Dataset } from '../../../dataset/dataset.js';
import { loadBulkData } from '../../../formats/bulk-data.js';
import { fromDicomJson } from '../../../formats/from-json.js';
import { fromDicomXml } from '../../../formats/from-xml.js';
import { HttpReader } from '../../../read/sources/http.js';
import { isUrl, openInput, type ReadFlags, refuse } from '../../shared/arguments.js';

export const TEXT_FORMATS = ['json', 'xml'] as const;
export type TextFormat = (typeof TEXT_FORMATS)[number];

export interface InputFlags extends ReadFlags {
  from?: TextFormat | 'dicom';
  inputSyntax?: string;
  bulkData?: string;
  bigEndianXml?: boolean;
}

const DOWNLOAD_STEP = 16 * 1024 * 1024;
/** No string is longer. */
const LONGEST_TEXT = 2 ** 30;

/** The text format that the extension of a path or URL names. */
export function formatOfName(name: string): TextFormat | undefined {
  const path = (isUrl(name) ? name.replace(/[?#].*/s, '') : name).toLowerCase();
  return TEXT_FORMATS.find((format) => path.endsWith(`.${format}`));
}

async function download(url: string, { header: headers }: ReadFlags): Promise<Uint8Array> {
  const reader = new HttpReader(url, { headers });
  const parts: Uint8Array[] = [];
  try {
    for (let offset = 0; offset < LONGEST_TEXT; offset += DOWNLOAD_STEP) {
      const part = await reader.read(offset, DOWNLOAD_STEP);
      parts.push(part);
      if (part.length < DOWNLOAD_STEP) return joinBytes(parts);
    }
    throw new DicomError('limit-exceeded', 'The download is too long to be read as text');
  } finally {
    reader.close();
  }
}

async function readWhole(input: string, flags: ReadFlags): Promise<Uint8Array> {
  try {
    return await (input === '-' ? buffer(process.stdin) : isUrl(input) ? download(input, flags) : readFile(input));
  } catch (error) {
    throw toDicomError(error, 'source-failed', 'Cannot open the file');
  }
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

async function openDicom(input: string, flags: InputFlags): Promise<Dataset> {
  if (flags.inputSyntax || flags.bulkData || flags.bigEndianXml)
    refuse('--input-syntax, --bulk-data and --big-endian-xml are for JSON or XML input');
  try {
    return await openInput(input, flags);
  } catch (cause) {
    if (!(cause instanceof DicomError) || cause.code !== 'not-dicom') throw cause;
    throw amendError(cause, { remedy: 'for JSON or XML, pass --from' });
  }
}

export async function readInput(input: string, flags: InputFlags): Promise<Dataset> {
  const format = flags.from ?? formatOfName(input) ?? 'dicom';
  if (format === 'dicom') return openDicom(input, flags);
  if (flags.characterSet) refuse('--character-set is for DICOM input');
  const bytes = await readWhole(input, flags);
  const options = { strict: flags.strict, transferSyntax: flags.inputSyntax, bigEndian: flags.bigEndianXml };
  const dataset = format === 'json' ? fromDicomJson(bytes, options) : await fromDicomXml(bytes, options);
  if (flags.bulkData !== undefined) await loadBulkData(dataset, bulkDataIn(flags.bulkData));
  return dataset;
}
