import { statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { DicomError, toDicomError } from '../../base/dicom-error.js';
import { phrase, quote } from '../../base/phrase.js';
import { printable } from '../../base/printable.js';
import { type Dicomdir, type DicomdirFile, parseDicomdir } from '../../collection/dicomdir/dicomdir.js';
import { report } from '../../dataset/report.js';
import type { ParseOptions } from '../../read/options.js';
import { FileSetFolder } from './file-set.js';

/** The result of `openDicomdir`. */
export interface OpenedDicomdir {
  /** Where the DICOMDIR file is. */
  readonly path: string;
  /** The tree of records. */
  readonly dicomdir: Dicomdir;
  /** The files that it lists. `file` is the path to open, or undefined if it is missing or links out of the set. */
  readonly files: readonly (DicomdirFile & { readonly file: string | undefined })[];
}

function locate(path: string): string {
  const stats = statSync(path);
  if (stats.isFile()) return path;
  const found = stats.isDirectory() ? new FileSetFolder(path).find('DICOMDIR') : undefined;
  if (found === undefined) throw new DicomError('source-failed', `There is no DICOMDIR in ${printable(path)}`);
  return found;
}

/**
 * Reads a DICOMDIR, or the one in a folder, and finds its files whatever the case of their names.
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
  try {
    const path = locate(fileOrFolder);
    const dicomdir = parseDicomdir(await readFile(path), options);
    const folder = new FileSetFolder(dirname(path));
    const files = dicomdir.files().map((entry) => {
      const file = folder.find(entry.path);
      if (file !== undefined && folder.holds(file)) return { ...entry, file };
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
