// On the usual volumes of macOS and Windows, and on FAT and SMB, names that differ only by case lead to one file.
import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { decodeName, isSameFile, systemPath } from './paths.js';

/** Tells whether files are stored under the very names by which they are reached. It lists each folder once. */
export class Spellings {
  private readonly listings = new Map<string, Set<string>>();

  /** For a path that exists. Only its part below `root` is looked at. */
  isExact(path: string, root: string): boolean {
    const [folder, name] = [dirname(path), basename(path)];
    if (path === root || path === folder) return true;
    const otherCase = name === name.toUpperCase() ? name.toLowerCase() : name.toUpperCase();
    const mayDiffer = otherCase !== name && isSameFile(join(folder, otherCase), path);
    return (!mayDiffer || this.namesIn(folder).has(name.normalize())) && this.isExact(folder, root);
  }

  /** Some volumes store accents apart from their letters, whatever they are given. */
  private namesIn(folder: string): Set<string> {
    const list = (): string[] =>
      readdirSync(systemPath(folder), 'buffer').map((name) => decodeName(Buffer.from(name)).normalize());
    const names = this.listings.get(folder) ?? new Set(list());
    this.listings.set(folder, names);
    return names;
  }
}
