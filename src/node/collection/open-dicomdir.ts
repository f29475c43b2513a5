import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import { checkObject, checkString } from '../../base/arguments.js';
import { DicomError, toDicomError } from '../../base/dicom-error.js';
import { phrase, quote } from '../../base/phrase.js';
import { printable } from '../../base/printable.js';
import { type Dicomdir, type DicomdirFile, parseDicomdir } from '../../collection/dicomdir/dicomdir.js';
import { pathFinder, topDicomdir } from '../../collection/dicomdir/file-id.js';
import { report } from '../../dataset/report.js';
import type { ParseOptions } from '../../read/options.js';
import { FileSetFolder } from './file-set.js';
import { listInputs, readInput, zipPathOf } from './inputs.js';

/** The result of `openDicomdir`. */
export interface OpenedDicomdir {
  /** Where the DICOMDIR file is. */
  readonly path: string;
  /** The tree of records. */
  readonly dicomdir: Dicomdir;
  /** The files that it lists. `file` is the path to open, or undefined if it is missing or links out of the set. */
  readonly files: readonly (DicomdirFile & { readonly file: string | undefined })[];
}

/** A DICOMDIR, and how to find the files that it names. */
interface FileSet {
  readonly path: string;
  find(fileId: string): string | undefined;
  /** Whether a file that was found is inside the set, even when links are followed. */
  holds(file: string): boolean;
}

const noDicomdir = (input: string): DicomError =>
  new DicomError('source-failed', `There is no DICOMDIR in ${printable(input)}`);

function setInFolder(input: string): FileSet {
  const path = statSync(input).isFile() ? input : new FileSetFolder(input).find('DICOMDIR');
  if (path === undefined) throw noDicomdir(input);
  const folder = new FileSetFolder(dirname(path));
  return { path, find: (fileId) => folder.find(fileId), holds: (file) => folder.holds(file) };
}

/** A zip often has one folder around everything, so its DICOMDIR may lie at any depth. */
async function setInZip(input: string): Promise<FileSet> {
  const pathsIn = async (root: string) => Array.from(await listInputs(root), ({ path }) => path);
  const given = await pathsIn(input);
  const path = given[0] === input ? input : topDicomdir(given);
  if (path === undefined) throw noDicomdir(input);
  return { path, find: pathFinder(path, await pathsIn(dirname(path))), holds: () => true };
}

/**
 * Reads a DICOMDIR, or the one in a folder or a zip, and finds its files whatever the case of their names.
 *
 * @example
 * ```ts
 * for (const { file, record } of (await openDicomdir('/media/cdrom')).files) console.log(file, record.type);
 * ```
 * @throws DicomError `source-failed` if there is no DICOMDIR, and whatever `parseDicomdir` throws.
 */
export async function openDicomdir(
  fileOrFolder: string,
  options: Pick<ParseOptions, 'strict' | 'characterSet'> = {},
): Promise<OpenedDicomdir> {
  checkString(fileOrFolder, 'the path of a DICOMDIR, a folder or a zip');
  checkObject(options);
  try {
    const { path, find, holds } = zipPathOf(fileOrFolder) ? await setInZip(fileOrFolder) : setInFolder(fileOrFolder);
    const dicomdir = parseDicomdir(await readInput(path), options);
    const files = dicomdir.files().map((entry) => {
      const file = find(entry.path);
      if (file !== undefined && holds(file)) return { ...entry, file };
      const message = phrase`${quote(entry.path)} is ${file === undefined ? 'missing' : 'a link that leads out of the file set'}`;
      const offset = entry.record.dataset.element('ReferencedFileID')?.offset ?? 0;
      report(dicomdir.dataset.tape, { code: 'file-id', message, offset });
      return { ...entry, file: undefined };
    });
    return { path, dicomdir, files };
  } catch (error) {
    throw toDicomError(error, 'source-failed', 'Cannot open the DICOMDIR');
  }
}
