// Finds the files of a file set on disk.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { foldPath } from '../../collection/dicomdir/file-id.js';
import { isWithin, realPath } from '../fs/walk-folder.js';

interface Listing {
  readonly exact: Set<string>;
  readonly folded: Map<string, string>;
}

/** Looks paths up in any letter case, listing each folder once. */
export class FileSetFolder {
  private readonly listings = new Map<string, Listing>();
  private readonly real: string;

  constructor(readonly path: string) {
    this.real = realPath(path);
  }

  /** Whether a path is under the folder even when its links are resolved. */
  holds(path: string): boolean {
    return isWithin(realPath(path), this.real);
  }

  /** The regular file at a relative path with slashes. Only names that the folders list are followed. */
  find(relative: string): string | undefined {
    try {
      let path = this.path;
      for (const name of relative.split('/')) {
        const { exact, folded } = this.list(path);
        const found = exact.has(name) ? name : folded.get(foldPath(name));
        if (found === undefined) return undefined;
        path = join(path, found);
      }
      return statSync(path).isFile() ? path : undefined;
    } catch {
      // A folder that cannot be listed, or a link to nothing, holds no file that could be opened.
      return undefined;
    }
  }

  private list(folder: string): Listing {
    let listing = this.listings.get(folder);
    if (listing === undefined) {
      const names = readdirSync(folder);
      listing = { exact: new Set(names), folded: new Map(names.map((name) => [foldPath(name), name])) };
      this.listings.set(folder, listing);
    }
    return listing;
  }
}
