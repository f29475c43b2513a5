// Lists files on disk in a DICOMDIR.

import { closeSync, existsSync, mkdirSync, openSync, readdirSync, readSync, statSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { checkObject, checkString } from '../../base/arguments.js';
import { DicomError, toDicomError } from '../../base/dicom-error.js';
import { foreign } from '../../base/phrase.js';
import { printable } from '../../base/printable.js';
import { type TaskOptions, throwIfAborted } from '../../base/task.js';
import { Dicomdir, type DicomdirOptions } from '../../collection/dicomdir/dicomdir.js';
import { tagsForRecords } from '../../collection/dicomdir/make-record.js';
import { writeDicomdir } from '../../collection/dicomdir/write.js';
import { findingOfFailure, isDicomdir, type ScanOptions, type UnreadableEntry } from '../../collection/scan/entry.js';
import type { Dataset } from '../../dataset/dataset.js';
import { report } from '../../dataset/report.js';
import { isTruncated } from '../../dataset/store/load.js';
import type { ParseOptions } from '../../read/options.js';
import { FIRST_ROOT_OFFSET, PIXEL_DATA } from '../../standard/tag.js';
import { systemPath } from '../fs/paths.js';
import { type FoundFile, walkFolder } from '../fs/walk-folder.js';
import { fileExists, writeWholeFile, writeWholeFileSync } from '../fs/whole-file.js';
import { FileSetFolder } from './file-set.js';
import { listInputs, zipEntryAt, zipPathOf } from './inputs.js';
import { HeaderReader } from './read-header.js';

/** Options for `createDicomdir`. Progress counts files. */
export interface CreateDicomdirOptions extends DicomdirOptions, TaskOptions, Pick<ParseOptions, 'characterSet'> {
  /** Make the file set in this new or empty folder, of copies with conforming names. */
  copyTo?: string;
  /** Replace a DICOMDIR that is already there. */
  overwrite?: boolean;
  /** @internal As for a scan. */
  remedies?: ScanOptions['remedies'];
}

/** The outcome of `createDicomdir`. */
export interface CreatedDicomdir {
  /** Where the DICOMDIR file is. */
  readonly path: string;
  /** The records that were written. */
  readonly dicomdir: Dicomdir;
  /** The files that could not be listed, and why. Those that are not DICOM are not among them. */
  readonly skipped: readonly Omit<UnreadableEntry, 'kind'>[];
}

type Skipped = Omit<UnreadableEntry, 'kind'>[];

const FILES_PER_TURN = 64;
const COPIES_PER_FOLDER = 1000;
const COPY_CHUNK = 1 << 20;

/**
 * Calls `add` with the header of each whole DICOM file, and returns what could not be added. If it is given, `copy`
 * then gets the file's bytes, and its failure ends the work.
 */
async function addEach(
  found: Iterable<FoundFile>,
  options: CreateDicomdirOptions,
  add: (path: string, header: Dataset) => void,
  copy?: (chunks: Iterable<Uint8Array>) => void,
): Promise<Skipped> {
  const { characterSet, strict, signal, onProgress } = options;
  const reader = new HeaderReader({ characterSet, strict, tags: [FIRST_ROOT_OFFSET, PIXEL_DATA, ...tagsForRecords()] });
  const skipped: Skipped = [];
  const buffer = new Uint8Array(COPY_CHUNK);
  const addOne = async ({ path, error }: FoundFile): Promise<Iterable<Uint8Array> | undefined> => {
    try {
      if (error) throw error;
      // A zipped file is unpacked first, so that one which fails its checksum gets no record.
      const unpacked = copy && (await (await zipEntryAt(path))?.bytes());
      return await reader.read(path, (header) => {
        if (isDicomdir(header)) return undefined;
        if (isTruncated(header)) throw new DicomError('truncated', 'The file is cut off');
        add(path, header);
        return unpacked ? [unpacked] : chunksOfFile(path, buffer);
      });
    } catch (thrown) {
      const finding = findingOfFailure(thrown, options);
      if (finding !== 'not-dicom') skipped.push({ path, ...finding });
      return undefined;
    }
  };
  let done = 0;
  for (const file of found) {
    if (done % FILES_PER_TURN === 0 || copy) await nextTurn();
    throwIfAborted(signal);
    const chunks = await addOne(file);
    if (chunks) copy?.(chunks);
    onProgress?.({ done: ++done });
  }
  return skipped;
}

/** Adds files that lie in the file set's folder, under their own names. */
export function addFiles(
  dicomdir: Dicomdir,
  folder: string,
  found: Iterable<FoundFile>,
  options: CreateDicomdirOptions,
): Promise<Skipped> {
  const fileSet = new FileSetFolder(folder);
  return addEach(found, options, (path, header) => {
    if (!fileSet.holds(path)) throw new DicomError('file-id', 'The file, or what it links to, is outside the file set');
    const name = relative(folder, path).split(sep).join('/');
    if (name.includes('\\')) throw new DicomError('file-id', 'A File ID cannot hold a backslash');
    const isLowerCase = name !== name.toUpperCase();
    const message = 'Names with small letters are listed in capitals, where readers that heed case will not find them';
    if (isLowerCase && options.strict) throw new DicomError('file-id', message);
    dicomdir.add(name, header);
    if (isLowerCase) report(dicomdir.dataset.tape, { code: 'file-id', message, offset: 0 });
  });
}

function* chunksOfFile(path: string, buffer: Uint8Array): Generator<Uint8Array> {
  const descriptor = openSync(systemPath(path), 'r');
  try {
    for (let count = readSync(descriptor, buffer); count > 0; count = readSync(descriptor, buffer))
      yield buffer.subarray(0, count);
  } finally {
    closeSync(descriptor);
  }
}

async function addCopies(
  dicomdir: Dicomdir,
  from: string,
  to: string,
  options: CreateDicomdirOptions,
): Promise<Skipped> {
  if (existsSync(to) && readdirSync(to).length > 0)
    throw new DicomError('invalid-argument', `${printable(to)} is not empty`, { remedy: 'name a new folder' });
  const found = await listInputs(from, { skip: [to] });
  mkdirSync(to, { recursive: true });
  const padded = (number: number): string => String(number).padStart(7, '0');
  let count = 0;
  const nextName = (): string => `DICOM/D${padded(Math.floor(count / COPIES_PER_FOLDER))}/I${padded(count)}`;
  const copy = (chunks: Iterable<Uint8Array>): void => {
    const target = join(to, nextName());
    if (count++ % COPIES_PER_FOLDER === 0) mkdirSync(dirname(target), { recursive: true });
    writeWholeFileSync(target, chunks);
  };
  return addEach(found, options, (_, header) => dicomdir.add(nextName(), header), copy);
}

/**
 * Writes a DICOMDIR file, which appears whole or not at all.
 *
 * @throws DicomError `file-exists` unless `overwrite` is set, or `write-failed`.
 */
export async function writeDicomdirFile(
  path: string,
  dicomdir: Dicomdir,
  options: { overwrite?: boolean; signal?: AbortSignal } = {},
): Promise<void> {
  checkString(path, 'the path to write to');
  checkObject(options);
  await writeWholeFile(path, writeDicomdir(dicomdir), options);
}

/**
 * Writes the DICOMDIR of all the DICOM files under a folder or, with `copyTo`, in a zip.
 *
 * @example
 * ```ts
 * const { path, skipped } = await createDicomdir('exported', { copyTo: 'disc', fileSetId: 'STUDY1' });
 * ```
 * @throws DicomError `file-exists` unless `overwrite` is set. If no file can be listed, the first one's error.
 */
export async function createDicomdir(folder: string, options: CreateDicomdirOptions = {}): Promise<CreatedDicomdir> {
  checkString(folder, 'the path of a folder or a zip');
  const dicomdir = new Dicomdir(options);
  const { copyTo } = options;
  if (copyTo !== undefined) checkString(copyTo, 'a path as copyTo');
  const isZipped = zipPathOf(folder) !== undefined;
  if (isZipped && copyTo === undefined) {
    const details = { option: 'copyTo', remedy: 'set copyTo to make a file set of its files' };
    throw new DicomError('invalid-argument', 'A DICOMDIR cannot be written into a zip', details);
  }
  try {
    if (!isZipped && !statSync(folder).isDirectory())
      throw new DicomError('invalid-argument', `${printable(folder)} is not a folder`);
    const present = copyTo === undefined ? new FileSetFolder(folder).find('DICOMDIR') : undefined;
    if (present && !options.overwrite) throw fileExists(present);
    const skipped = await (copyTo === undefined
      ? addFiles(dicomdir, folder, walkFolder(folder), options)
      : addCopies(dicomdir, folder, copyTo, options));
    if (dicomdir.records.length === 0 && skipped.length > 0) {
      const [{ path, code, message }] = skipped;
      throw new DicomError(code, foreign(message), { context: `No file can be listed. ${printable(path)}` });
    }
    const path = present ?? join(copyTo ?? folder, 'DICOMDIR');
    if (present) new FileSetFolder(folder).checkHolds(present);
    await writeDicomdirFile(path, dicomdir, options);
    return { path, dicomdir, skipped };
  } catch (error) {
    throw toDicomError(error, 'source-failed', 'Cannot create the DICOMDIR');
  }
}
