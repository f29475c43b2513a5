// Finds the files of a file set on disk.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { DicomError } from '../../base/dicom-error.js';
import { printable } from '../../base/printable.js';
import { foldPath } from '../../collection/dicomdir/file-id.js';
import { isWithin, realPath } from '../fs/paths.js';

/** Looks paths up in any letter case, listing each folder once. */
export class FileSetFolder {
  private readonly listings = new Map<string, Map<string, string>>();
  private readonly real: string;

  constructor(readonly path: string) {
    this.real = realPath(path);
  }

  /** Whether a path is under the folder even when its links are resolved. */
  holds(path: string): boolean {
    return isWithin(realPath(path), this.real);
  }

  /** Refuses to rewrite a DICOMDIR that is a link to a file elsewhere. */
  checkHolds(path: string): void {
    if (!this.holds(path))
      throw new DicomError('file-id', `${printable(path)} is a link that leads out of the file set`);
  }

  /** The regular file at a relative path with slashes. Only names that the folders list are followed. */
  find(relative: string): string | undefined {
    try {
      let path = this.path;
      for (const name of relative.split('/')) {
        const names = this.list(path);
        const found = names.get(name) ?? names.get(foldPath(name));
        if (found === undefined) return undefined;
        path = join(path, found);
      }
      return statSync(path).isFile() ? path : undefined;
    } catch {
      // A folder that cannot be listed, or a link to nothing, holds no file that could be opened.
      return undefined;
    }
  }

  /** The names in a folder, by their own spelling and by their folded one. */
  private list(folder: string): Map<string, string> {
    const known = this.listings.get(folder);
    if (known) return known;
    const names = readdirSync(folder);
    const listing = new Map(names.map((name) => [foldPath(name), name]));
    for (const name of names) listing.set(name, name);
    this.listings.set(folder, listing);
    return listing;
  }
}
