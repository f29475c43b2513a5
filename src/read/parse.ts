import { checkBytes } from '../base/arguments.js';
import { type BytesInput, bytesOf } from '../base/bytes.js';
import { DicomError, raiseLimit } from '../base/dicom-error.js';
import { Dataset } from '../dataset/dataset.js';
import { isLibido } from '../dataset/file-kind.js';
import { report } from '../dataset/report.js';
import type { Tape } from '../dataset/store/tape.js';
import { COLUMNS, ROWS } from '../standard/tag.js';
import { OPTION_INFLATED, STATUS_DEFLATED } from '../wasm/scan-protocol.js';
import {
  ENTRY_INFO,
  FILE_FLAGS,
  FILE_HAS_META,
  FILE_ROOT_BLOCK,
  FILE_TRUNCATED,
  ROW_WORDS,
} from '../wasm/tape-layout.js';
import { explainNotDicom } from './foreign.js';
import { hasZlibHeader, inflate } from './inflate.js';
import { type ParseOptions, planScan } from './options.js';
import { DEFAULT_PLAN, reportedOffset, type ScanPlan, scanBuffer } from './scanner.js';
import { takeTape } from './take-tape.js';

const NO_OPTIONS: ParseOptions = {};

function toBytes(input: BytesInput): Uint8Array {
  if (input instanceof Uint8Array) return input;
  checkBytes(input, 'await open(source) reads a path, URL, Blob, Response or stream');
  return input.byteLength === 0 ? new Uint8Array(0) : bytesOf(input);
}

export function emptyInput(): DicomError {
  return new DicomError('empty-input', 'The input is empty', { offset: 0 });
}

export function inflatesTooFar({ maxInflatedSize }: ScanPlan, offset: number): DicomError {
  const message = `The data set inflates to more than ${maxInflatedSize} bytes`;
  return new DicomError('limit-exceeded', message, { ...raiseLimit('maxInflatedSize', 'read it'), offset });
}

/** Scans a file whose data set, from `bodyOffset` on, is deflated. */
export function scanDeflated(bytes: Uint8Array, bodyOffset: number, plan: ScanPlan, options: ParseOptions): Tape {
  const isWrapped = hasZlibHeader(bytes.subarray(bodyOffset));
  const stream = bytes.subarray(bodyOffset + (isWrapped ? 2 : 0));
  const checkSize = (size: number): void => {
    if (size > plan.maxInflatedSize) throw inflatesTooFar(plan, bodyOffset);
  };
  const inflated = inflate(stream, bytes.subarray(0, bodyOffset), 'malformed', checkSize, plan.maxInflatedSize);
  scanBuffer(inflated.bytes, { ...plan, flags: plan.flags | OPTION_INFLATED });
  const tape = takeTape(inflated.bytes, undefined, options);
  if (inflated.complete && !isWrapped) tape.deflated = bytes.subarray(bodyOffset);
  if (isWrapped)
    report(tape, { code: 'zlib-header', message: 'The deflated data has a zlib header', offset: bodyOffset });
  if (!inflated.complete && !(tape.flags & FILE_TRUNCATED)) {
    tape.words[tape.base + FILE_FLAGS] |= FILE_TRUNCATED;
    report(tape, { code: 'truncated', message: 'The deflated data is cut off', offset: inflated.bytes.length });
  }
  return tape;
}

/** LibIDO stores Rows under the tag of Columns, and the reverse. */
function exchangeRowsAndColumns({ tape, block }: Dataset): void {
  const rows = tape.find(block, ROWS);
  const columns = tape.find(block, COLUMNS);
  if (rows < 0 || columns < 0) return;
  const held = tape.words.slice(rows + ENTRY_INFO, rows + ROW_WORDS);
  tape.words.copyWithin(rows + ENTRY_INFO, columns + ENTRY_INFO, columns + ROW_WORDS);
  tape.words.set(held, columns + ENTRY_INFO);
  const message = 'Rows and Columns were exchanged, as LibIDO stores them';
  report(tape, { code: 'exchanged-rows-columns', message, offset: tape.offsetOf(columns), tag: ROWS });
}

/** The top-level dataset of a scanned file whose small values are in memory. */
export function datasetOf(tape: Tape, plan: ScanPlan): Dataset {
  const dataset = new Dataset(undefined, tape, tape.topBlock(FILE_ROOT_BLOCK));
  tape.partial = plan.partial;
  if (!(tape.flags & FILE_HAS_META) && isLibido(dataset)) exchangeRowsAndColumns(dataset);
  return dataset;
}

/** Scans a file in memory. */
export function scanBytes(bytes: Uint8Array, plan: ScanPlan, options: ParseOptions): Tape {
  if (bytes.length === 0) throw emptyInput();
  try {
    if (scanBuffer(bytes, plan) === STATUS_DEFLATED) return scanDeflated(bytes, reportedOffset(), plan, options);
  } catch (error) {
    throw explainNotDicom(error, bytes);
  }
  return takeTape(bytes, undefined, options);
}

/**
 * Reads a file in memory. The dataset is a view of these bytes, so they must not change while it is in use.
 *
 * @example
 * ```ts
 * const dataset = parse(bytes);
 * console.log(dataset.get('PatientName'), dataset.warnings);
 * ```
 * @throws {DicomError} `empty-input`, `not-dicom` or `limit-exceeded`; with `strict`, the code of the first repair.
 */
export function parse(input: BytesInput, options?: ParseOptions): Dataset {
  // `files.map(parse)` passes an index.
  const plan = options && typeof options !== 'number' ? planScan(options) : DEFAULT_PLAN;
  return datasetOf(scanBytes(toBytes(input), plan, options ?? NO_OPTIONS), plan);
}

/** Whether bytes start a DICOM or ACR-NEMA file. The first kilobyte is enough for nearly all files. */
export function isDicom(input: BytesInput): boolean {
  try {
    scanBuffer(toBytes(input), { ...DEFAULT_PLAN, stopTag: 0 });
    return true;
  } catch (error) {
    if (error instanceof DicomError && error.code === 'not-dicom') return false;
    throw error;
  }
}
