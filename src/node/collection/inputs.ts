// The one way to list and open inputs: files, folders and zips. A zip is treated as a folder, so a file in it has an
// ordinary path, such as exam.zip/DICOM/IM1, which any thread or machine can open.
import { closeSync, constants, openSync, readFileSync, readSync } from 'node:fs';
import { dirname, relative, sep } from 'node:path';
import { DicomError, inContext, toDicomError } from '../../base/dicom-error.js';
import { printable } from '../../base/printable.js';
import { SIGNATURE_SIZE, startsAsZip } from '../../collection/zip/signature.js';
import type { ZipEntry, ZipOptions } from '../../collection/zip/zip.js';
import { isFolder, statsOf, systemPath } from '../fs/paths.js';
import { type FoundFile, walkFolder } from '../fs/walk-folder.js';
import type { ZipFile } from './zip-file.js';

/** False for whatever cannot be read; the attempt to use it then names the cause. */
function isZipFile(path: string): boolean {
  if (!statsOf(path)?.isFile()) return false;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(systemPath(path), constants.O_RDONLY);
    const start = new Uint8Array(SIGNATURE_SIZE);
    readSync(descriptor, start, 0, start.length, 0);
    return startsAsZip(start);
  } catch {
    return false;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** For a path that leads into a zip, that zip; otherwise the path itself. Links and roots are checked on this. */
export function diskPathOf(path: string): string {
  // Resolving a path drops a last separator, but the file system does not.
  let nearest = path.length > 1 && path.endsWith(sep) && !isFolder(path) ? path.slice(0, -1) : path;
  while (statsOf(nearest) === undefined && dirname(nearest) !== nearest) nearest = dirname(nearest);
  return nearest !== path && isZipFile(nearest) ? nearest : path;
}

/** The zip that a path names or leads into. */
export function zipPathOf(path: string): string | undefined {
  const onDisk = diskPathOf(path);
  return onDisk !== path || isZipFile(path) ? onDisk : undefined;
}

/** Whether an input is a folder or a zip. Inside a zip, only a last separator shows without reading it. */
export function holdsFiles(path: string): boolean {
  return isFolder(path) || isZipFile(path) || (path.endsWith(sep) && diskPathOf(path) !== path);
}

/** The library for zips is loaded when the first is met. */
async function openZip(path: string): Promise<ZipFile> {
  try {
    return await (await import('./zip-file.js')).openZipFile(path);
  } catch (error) {
    throw inContext(toDicomError(error, 'source-failed'), `Cannot read ${printable(path)}`);
  }
}

const nameInZip = (zipPath: string, path: string): string => relative(zipPath, path).split(sep).join('/');

const notInZip = (path: string): DicomError => new DicomError('source-failed', `${printable(path)} is not in the zip`);

/**
 * The files of an input, in name order, as `walkFolder` gives those of a folder. A zip that lies in a folder or in
 * another zip is only a file.
 */
export async function listInputs(
  root: string,
  options: { skip?: readonly string[] } = {},
): Promise<Iterable<FoundFile>> {
  const zipPath = zipPathOf(root);
  if (zipPath === undefined) return walkFolder(root, options);
  const { records } = await openZip(zipPath);
  const inner = nameInZip(zipPath, root);
  if (records.has(inner)) return [{ path: root }];
  const folder = inner && `${inner}/`;
  const names = [...records.keys()].filter((name) => name.startsWith(folder));
  if (folder && names.length === 0) throw notInZip(root);
  const prefix = root.endsWith(sep) ? root : root + sep;
  return names.map((name) => ({ path: prefix + name.slice(folder.length).replaceAll('/', sep) }));
}

/** The zipped file at a path, or undefined if the path does not lead into a zip. */
export async function zipEntryAt(path: string, options?: ZipOptions): Promise<ZipEntry | undefined> {
  const zipPath = diskPathOf(path);
  if (zipPath === path) return undefined;
  const entry = (await openZip(zipPath)).entry(path, nameInZip(zipPath, path), options);
  if (entry === undefined) throw notInZip(path);
  return entry;
}

/** All the bytes of a file, which may lie in a zip. */
export async function readInput(path: string, options?: ZipOptions): Promise<Uint8Array> {
  try {
    return await ((await zipEntryAt(path, options))?.bytes() ?? readFileSync(systemPath(path)));
  } catch (error) {
    throw toDicomError(error, 'source-failed', 'Cannot read the file');
  }
}
