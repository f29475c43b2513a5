// File IDs: the paths of a file set (PS3.10 section 8.2).

import { DicomError } from '../../base/dicom-error.js';
import { type Phrase, phrase, quote } from '../../base/phrase.js';
import type { Dataset } from '../../dataset/dataset.js';

const CONFORMING = /^[A-Z\d_]{1,8}(\/[A-Z\d_]{1,8}){0,7}$/;
/** Windows drops trailing dots and spaces, reads a colon as a drive or a stream, and keeps some names for devices. */
const UNSAFE_NAME = /^[. ]*$|[:\p{Cc}]|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/iu;

/** A record's File ID as a path with slashes, just as it is stored; empty if it has none. */
export function storedPath(record: Dataset): string {
  const names = record.element('ReferencedFileID')?.text.split(/[\\/]/) ?? [];
  // Some writers end the ID with a separator, or start it with a dot.
  return names
    .map((name) => name.trim())
    .filter((name, i) => name !== '.' && (name !== '' || i === 0))
    .join('/');
}

/** Whether a path names something under the DICOMDIR's folder on every system. */
export function staysInside(path: string): boolean {
  return !path.split('/').some((name) => UNSAFE_NAME.test(name));
}

export const leadsOutside = (path: string): Phrase =>
  phrase`The File ID ${quote(path)} does not name a file inside the file set`;

/** One spelling for all those of a path. A CD that is mounted plainly shows `IM1` as `im1`, `IM1.` or `IM1.;1`. */
export function foldPath(path: string): string {
  return path
    .replaceAll('\\', '/')
    .replace(/\.?(;1)?(?=\/|$)/g, '')
    .normalize()
    .toUpperCase();
}

/** The File ID for a path, whose letters may be of either case. */
export function fileIdOf(path: string): string {
  const id = path.replaceAll('\\', '/').replace(/[a-z]/g, (letter) => letter.toUpperCase());
  if (CONFORMING.test(id) && staysInside(id)) return id;
  const rule = 'at most 8 names, each of 1 to 8 letters, digits or underscores';
  throw new DicomError('file-id', phrase`${quote(path)} cannot be a File ID, which is ${rule}`);
}

/** The DICOMDIR that lies nearest the top, of a list of paths. */
export function topDicomdir(paths: Iterable<string>): string | undefined {
  const found = [...paths].filter((path) => /(^|\/)DICOMDIR$/.test(foldPath(path)));
  return found.sort((a, b) => a.length - b.length)[0];
}

/** Looks up the File IDs of the DICOMDIR at `own` in a list of paths, in any letter case. */
export function pathFinder(own: string, paths: readonly string[]): (fileId: string) => string | undefined {
  const root = own.slice(0, Math.max(own.lastIndexOf('/'), own.lastIndexOf('\\')) + 1);
  const exact = new Set(paths);
  const folded = new Map(paths.map((path) => [foldPath(path), path]));
  return (fileId) => (exact.has(root + fileId) ? root + fileId : folded.get(foldPath(root + fileId)));
}
