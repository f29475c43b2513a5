// Changes a file's transfer syntax or format.
import { DicomError } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import { completeScan, load } from '../../dataset/store/load.js';
import { toDicomJson } from '../../formats/to-json.js';
import { xmlLines } from '../../formats/to-xml.js';
import { planScan } from '../../read/options.js';
import { checkComplete } from '../../write/completeness.js';
import type { WriteOptions } from '../../write/options.js';
import { syntaxUid } from '../../write/syntax.js';
import { transcode } from '../../write/transcode/transcode.js';
import type { Job, JobFile } from '../runner/job.js';
import {
  FORMATS_IN,
  FORMATS_OUT,
  formatOfName,
  type InputFormat,
  isText,
  type OutputFormat,
} from './convert-formats.js';
import { readText, type TextInputOptions } from './convert-input.js';
import { jsonText } from './json-text.js';
import { type FileResult, isDicomdir, type JobReadOptions, stemOfFile, written } from './written.js';

/** Changes the transfer syntax or the format of each file, as `dicomet convert` does. */
export interface ConvertJob
  extends JobReadOptions,
    Pick<WriteOptions, 'transferSyntax' | 'lossy' | 'quality' | 'maxError' | 'paletteToRgb' | 'allowIncomplete'> {
  /** Names the job. */
  name: 'convert';
  /** Default `dicom`. With another format, only the files that have its extension are taken. */
  from?: InputFormat;
  /** Default `dicom`, which is a Part 10 file. */
  to?: OutputFormat;
  /** Leave pixel data and other binary values out of JSON or XML. */
  omitBinary?: boolean;
}

/** With the options that only the command has. */
export type Conversion = ConvertJob & TextInputOptions;

const BATCH_LENGTH = 65536;

/** Joins short pieces of text, since each write costs a trip to the system. */
export function* joinPieces(pieces: Iterable<string>): Generator<string> {
  let batch = '';
  for (const piece of pieces) {
    batch += piece;
    if (batch.length < BATCH_LENGTH) continue;
    yield batch;
    batch = '';
  }
  yield batch;
}

export function writeOptionsOf(job: Conversion): WriteOptions {
  const { to, transferSyntax, lossy, quality, maxError, paletteToRgb, allowIncomplete } = job;
  const format = to === 'raw' || to === 'acr-nema' || to === 'libido' ? to : 'part10';
  return { format, transferSyntax, lossy, quality, maxError, paletteToRgb, allowIncomplete };
}

/** The output in a format that is not DICOM. */
export async function* exportedChunks(
  source: Dataset,
  { to, omitBinary }: Conversion,
  options: WriteOptions,
): AsyncGenerator<string | Uint8Array> {
  await completeScan(source);
  checkComplete(source, options);
  const { transferSyntax = options.paletteToRgb ? 'explicit' : undefined } = options;
  const dataset = transferSyntax === undefined ? source : await transcode(source, transferSyntax, options);
  if (!omitBinary) await load(dataset);
  const choice = { bulkData: omitBinary ? 'omit' : 'inline' } as const;
  yield* joinPieces(to === 'json' ? jsonText(toDicomJson(dataset, choice)) : xmlLines(dataset, choice));
  // A transcoded copy has warnings of its own.
  for (const warning of dataset.warnings) source.tape.warningLog.add(warning);
}

function checkJob({ from = 'dicom', to = 'dicom', transferSyntax, strict, characterSet }: Conversion): void {
  planScan({ strict, characterSet });
  if (transferSyntax !== undefined) syntaxUid(transferSyntax);
  if (!FORMATS_IN.includes(from))
    throw new DicomError('invalid-argument', `from must be one of ${FORMATS_IN.join(', ')}`);
  if (!FORMATS_OUT.includes(to))
    throw new DicomError('invalid-argument', `to must be one of ${FORMATS_OUT.join(', ')}`);
}

async function read(file: JobFile, job: Conversion): Promise<Dataset> {
  const { from = 'dicom', strict, characterSet } = job;
  return from === 'dicom' ? file.open({ strict, characterSet }) : readText(await file.bytes(), from, job);
}

export const convertJob: Job<Conversion, FileResult> = {
  name: 'convert',
  prepare(job, { checkPath }) {
    checkJob(job);
    if (job.bulkData !== undefined) checkPath(job.bulkData);
    const { from = 'dicom', to = 'dicom' } = job;
    const options = writeOptionsOf(job);
    return async (file, output, signal) => {
      if (from !== 'dicom' && formatOfName(file.name) !== from) return { kind: 'skipped', reason: 'other-format' };
      const dataset = await read(file, job);
      if (isText(to)) {
        const chunks = exportedChunks(dataset, job, { ...options, signal });
        return written([await output.writeStream(`${stemOfFile(file)}.${to}`, chunks)], dataset);
      }
      if (isDicomdir(dataset)) return { kind: 'skipped', reason: 'dicomdir' };
      const name = from === 'dicom' ? file.name : `${stemOfFile(file)}.dcm`;
      return written([await output.writeDataset(name, dataset, options)], dataset);
    };
  },
};
