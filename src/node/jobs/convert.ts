// Changes a file's transfer syntax or format.
import { DicomError } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import { completeScan, isTruncated, load } from '../../dataset/store/load.js';
import { toDicomJson } from '../../formats/to-json.js';
import { xmlLines } from '../../formats/to-xml.js';
import { pixelElementOf } from '../../pixels/image.js';
import { planScan } from '../../read/options.js';
import { checkComplete } from '../../write/completeness.js';
import type { WriteOptions } from '../../write/options.js';
import { syntaxUid } from '../../write/syntax.js';
import type { RecodeRunner } from '../../write/transcode/frame-tasks.js';
import { transcode } from '../../write/transcode/transcode.js';
import type { Job, JobFile } from '../runner/job.js';
import { type AttributeChange, parseChanges } from './changes.js';
import {
  extensionOf,
  FORMATS_IN,
  FORMATS_OUT,
  formatOfName,
  type InputFormat,
  isForeign,
  isMedia,
  type OutputFormat,
} from './convert-formats.js';
import { importFile, type TextInputOptions } from './convert-input.js';
import { editDataset } from './edit.js';
import { jsonText } from './json-text.js';
import {
  type FileResult,
  isDicomdir,
  type JobReadOptions,
  type SkipReason,
  stemOfFile,
  unwrappedName,
  written,
} from './written.js';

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
  /** Edits to make on the way, such as a patient for a picture. */
  changes?: readonly AttributeChange[];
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

export function writeOptionsOf(job: Conversion, workers: number | undefined): WriteOptions {
  const { to, transferSyntax, lossy, quality, maxError, paletteToRgb, allowIncomplete } = job;
  const runTasks: RecodeRunner = async function* (tasks) {
    yield* (await import('../workers/recode.js')).recodeOnThreads(tasks, workers);
  };
  const format = to === 'raw' || to === 'acr-nema' || to === 'libido' ? to : 'part10';
  return {
    format,
    transferSyntax,
    lossy,
    quality,
    maxError,
    paletteToRgb,
    allowIncomplete,
    runTasks: workers === 0 ? undefined : runTasks,
  };
}

/** The output in a format that is not DICOM. */
export async function* exportedChunks(
  source: Dataset,
  { to = 'json', omitBinary, quality }: Conversion,
  options: WriteOptions,
): AsyncGenerator<string | Uint8Array> {
  if (isMedia(to)) return yield await (await import('../media/index.js')).exportMedia(source, to, { quality });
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
  return from === 'dicom' ? file.open({ strict, characterSet }) : importFile(await file.bytes(), from, job);
}

function reasonToSkip(dataset: Dataset, to: OutputFormat): SkipReason | undefined {
  if (!isForeign(to)) return isDicomdir(dataset) ? 'dicomdir' : undefined;
  if (!isMedia(to) || isTruncated(dataset)) return undefined;
  if (to === 'pdf') return dataset.has('EncapsulatedDocument') ? undefined : 'no-document';
  return pixelElementOf(dataset) ? undefined : 'no-pixel-data';
}

export const convertJob: Job<Conversion, FileResult> = {
  name: 'convert',
  prepare(job, { checkPath, workers }) {
    checkJob(job);
    if (job.bulkData !== undefined) checkPath(job.bulkData);
    const { from = 'dicom', to = 'dicom' } = job;
    const options = writeOptionsOf(job, workers);
    const changes = parseChanges(job.changes ?? []);
    return async (file, output, signal) => {
      if (from !== 'dicom' && formatOfName(file.name) !== from) return { kind: 'skipped', reason: 'other-format' };
      const dataset = await read(file, job);
      const reason = reasonToSkip(dataset, to);
      if (reason) return { kind: 'skipped', reason };
      const warnings = changes.length > 0 ? (await editDataset(dataset, changes)).warnings : [];
      const name =
        isForeign(from) || isForeign(to) ? (await stemOfFile(file)) + extensionOf(to) : await unwrappedName(file);
      const path = isForeign(to)
        ? await output.writeStream(name, exportedChunks(dataset, job, { ...options, signal }))
        : await output.writeDataset(name, dataset, options);
      return written([path], dataset, warnings);
    };
  },
};
