// A run's inputs: their names in the mirrored tree, and whether its outputs are safely apart from them.
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import { DicomError, toDicomError } from '../../base/dicom-error.js';
import { printable } from '../../base/printable.js';
import { diskPathOf, holdsFiles, listInputs } from '../collection/inputs.js';
import { isFolder, isWithin, resolvedPath, systemPath } from '../fs/paths.js';
import { type Input, refusal } from './job.js';

/** The deepest folder that holds them all. */
function commonFolder(folders: readonly string[]): string {
  let common = folders[0] ?? resolve();
  for (const folder of folders) {
    while (!isWithin(folder, common)) {
      if (common === dirname(common)) throw refusal('The inputs must be on one drive');
      common = dirname(common);
    }
  }
  return common;
}

export class Inputs {
  /** The absolute folder, or zip, that names are relative to. */
  readonly base: string;
  private readonly roots: readonly { readonly given: string; readonly absolute: string; readonly isTree: boolean }[];

  constructor(paths: readonly string[], base?: string) {
    const roots = new Map(paths.map((given) => [resolve(given), given]));
    // To open each file of a long list, in case it is a zip by another name, would delay the start.
    const isTree = (path: string): boolean =>
      paths.length === 1 || /\.zip\b/i.test(path) ? holdsFiles(path) : isFolder(path);
    const all = Array.from(roots, ([absolute, given]) => ({ given, absolute, isTree: isTree(given) }));
    const trees = new Set(all.filter(({ isTree }) => isTree).map(({ absolute }) => absolute));
    const isCovered = (path: string): boolean =>
      path !== dirname(path) && (trees.has(dirname(path)) || isCovered(dirname(path)));
    // A list from `find` names folders and their files, and no file may be done twice.
    this.roots = trees.size === 0 ? all : all.filter(({ absolute }) => !isCovered(absolute));
    const common = commonFolder(this.roots.map(({ absolute, isTree }) => (isTree ? absolute : dirname(absolute))));
    this.base = base === undefined ? common : resolve(base);
    if (paths.length > 0 && !isWithin(common, this.base)) throw refusal('The base folder must hold all the inputs');
    if (paths.length === 1 && !existsSync(systemPath(diskPathOf(paths[0]))))
      throw new DicomError('source-failed', `${printable(paths[0])} does not exist`);
  }

  /** The folder that the first input is, or lies in. */
  get firstFolder(): string {
    const first = this.roots[0]?.absolute ?? this.base;
    return isFolder(first) ? first : dirname(diskPathOf(first));
  }

  /** The same for the same inputs, from whichever folder they are named. */
  digest(): string {
    const hash = createHash('sha256').update(this.base);
    for (const { absolute } of this.roots) hash.update(`\0${absolute}`);
    return hash.digest('hex');
  }

  /** An output folder may lie in an input, where it is not walked, unless the two must be kept `apart`. */
  checkOutput(folder: string, apart: boolean): void {
    const to = resolvedPath(folder);
    for (const from of this.resolved(apart)) {
      if (isWithin(from, to) || (apart && isWithin(to, from)))
        throw refusal(`The output folder must not ${apart ? 'be, hold or lie in' : 'be or hold'} the input`);
    }
  }

  holds(path: string): boolean {
    const place = resolvedPath(path);
    return this.resolved(existsSync(systemPath(place))).some((root) => isWithin(place, root));
  }

  /** The files in order. The `skip` folders are passed over. */
  async *list(skip: readonly string[]): AsyncGenerator<Input> {
    const options = { skip: skip.filter((folder) => existsSync(systemPath(folder))) };
    for (const { given, absolute, isTree } of this.roots) {
      const prefix = relative(this.base, absolute);
      const start = given.length + (given.endsWith(sep) ? 0 : 1);
      const nameOfPath = (path: string): string =>
        path === given ? prefix : (prefix && prefix + sep) + path.slice(start);
      try {
        for (const { path, error } of isTree ? await listInputs(given, options) : [{ path: given, error: undefined }])
          yield { path, name: nameOfPath(path), error };
      } catch (error) {
        if (this.roots.length === 1) throw error;
        yield { path: given, name: prefix, error: toDicomError(error, 'source-failed') };
      }
    }
  }

  private resolved(withFiles: boolean): string[] {
    return this.roots.filter(({ isTree }) => isTree || withFiles).map(({ absolute }) => resolvedPath(absolute));
  }
}
