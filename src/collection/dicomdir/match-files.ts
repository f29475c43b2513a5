import { pathOfFile } from '../scan/scan.js';
import type { Dicomdir, DicomdirFile } from './dicomdir.js';
import { foldPath } from './file-id.js';

/**
 * Pairs a DICOMDIR's entries with the Files of the folder that holds it, in any letter case. The Files need their
 * `webkitRelativePath`, or that path as their name. `file` is undefined where one is missing.
 */
export function matchDicomdirFiles<Picked extends Blob>(
  dicomdir: Dicomdir,
  files: Iterable<Picked>,
): (DicomdirFile & { readonly file: Picked | undefined })[] {
  const exact = new Map(Array.from(files, (file) => [pathOfFile(file), file]));
  const folded = new Map(Array.from(exact, ([path, file]) => [foldPath(path), file]));
  const [own = ''] = [...exact.keys()]
    .filter((path) => /(^|\/)DICOMDIR$/.test(foldPath(path)))
    .sort((a, b) => a.length - b.length);
  const root = own.slice(0, own.lastIndexOf('/') + 1);
  return dicomdir
    .files()
    .map((entry) => ({ ...entry, file: exact.get(root + entry.path) ?? folded.get(foldPath(root + entry.path)) }));
}
