// Reads the one input of `convert`, from a path, a URL or standard input.
import { joinBytes } from '../../../base/bytes.js';
import { amendError, DicomError, toDicomError } from '../../../base/dicom-error.js';
import type { Dataset } from '../../../dataset/dataset.js';
import { readInput } from '../../../node/collection/inputs.js';
import type { Conversion } from '../../../node/jobs/convert.js';
import { isMedia } from '../../../node/jobs/convert-formats.js';
import { importFile } from '../../../node/jobs/convert-input.js';
import { isDicom, parse } from '../../../read/parse.js';
import { HttpReader } from '../../../read/sources/http.js';
import { httpOptionsOf, isUrl, openInput, type ReadFlags } from '../../shared/arguments.js';

const DOWNLOAD_STEP = 16 * 1024 * 1024;
/** No string is longer. */
const LONGEST_TEXT = 2 ** 30;

async function download(url: string, flags: ReadFlags): Promise<Uint8Array> {
  const reader = new HttpReader(url, httpOptionsOf(flags));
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
    return await (input === '-'
      ? (await import('node:stream/consumers')).buffer(process.stdin)
      : isUrl(input)
        ? download(input, flags)
        : readInput(input));
  } catch (error) {
    throw toDicomError(error, 'source-failed', 'Cannot open the file');
  }
}

export async function openConvertible(input: string, job: Conversion, flags: ReadFlags): Promise<Dataset> {
  const { from = 'dicom' } = job;
  if (from !== 'dicom') {
    const bytes = await readWhole(input, flags);
    const { strict, characterSet } = job;
    // Some DICOM files have a picture's name.
    const isMisnamed =
      isMedia(from) && isDicom(bytes) && !(await import('../../../node/media/index.js')).mediaFormatOf(bytes);
    return isMisnamed ? parse(bytes, { strict, characterSet }) : importFile(bytes, from, job);
  }
  try {
    return await openInput(input, flags);
  } catch (cause) {
    if (!(cause instanceof DicomError) || cause.code !== 'not-dicom') throw cause;
    throw amendError(cause, { remedy: 'for JSON, XML, PNG, JPEG or PDF, pass --from' });
  }
}
