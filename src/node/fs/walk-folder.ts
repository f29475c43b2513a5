// Lists the files under a folder without holding the list.
import { type Dir, type Dirent, opendirSync, readdirSync, statSync } from 'node:fs';
import { dirname, sep } from 'node:path';
import { type DicomError, toDicomError } from '../../base/dicom-error.js';
import { decodeName, isWithin, realPath, systemPath, withSeparator } from './paths.js';

/** A file that a walk found. With `error`, it is a folder or a link that could not be followed. */
export interface FoundFile {
  /** Begins with the root as it was given. Pass it through `systemPath` to open it. */
  readonly path: string;
  readonly error?: DicomError;
}

type Entry = Pick<Dirent, 'name' | 'isFile' | 'isDirectory' | 'isSymbolicLink'>;

/** A larger folder is sorted in runs of this many names. */
const SORTED_RUN = 32768;
/** The hidden name under which an output file is written until it is whole. */
export const DRAFT_NAME = /^\.dicomet-[\da-f-]{36}\.tmp$/;
/** The hidden folder in which an unfinished run keeps its state. */
export const STATE_FOLDER_NAME = /^\.dicomet-run-[\da-f]{16}$/;
const REPLACEMENT = '\ufffd';

function readRun(folder: Dir): Dirent[] {
  const run: Dirent[] = [];
  for (let entry = folder.readSync(); entry; entry = folder.readSync()) if (run.push(entry) === SORTED_RUN) break;
  return run.sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** The entries whose names are damaged when read as text. They are rare, so they get a pass of their own. */
function oddlyNamedEntries(path: string): Entry[] {
  const names = readdirSync(systemPath(path), { encoding: 'buffer' }).map((name) => Buffer.from(name));
  // Their kind is not known, so they are followed like links.
  const kind = { isFile: () => false, isDirectory: () => false, isSymbolicLink: () => true };
  return names
    .filter((name) => name.toString().includes(REPLACEMENT))
    .map((name) => ({ name: decodeName(name), ...kind }));
}

function* entriesOf(path: string): Generator<Entry> {
  const folder = opendirSync(systemPath(path), { bufferSize: 1024 });
  let hasOddNames = false;
  try {
    for (let isLast = false; !isLast; ) {
      const run = readRun(folder);
      isLast = run.length < SORTED_RUN;
      for (const entry of run) {
        if (entry.name.includes(REPLACEMENT)) hasOddNames = true;
        else yield entry;
      }
    }
  } finally {
    folder.closeSync();
  }
  if (hasOddNames) yield* oddlyNamedEntries(path);
}

class Walk {
  /** The resolved folders that are walked whole: the root, and those outside it that links lead to. */
  private readonly trees = new Set<string>();

  constructor(private readonly skipped: readonly string[]) {}

  *follow(path: string, realParent?: string): Generator<FoundFile> {
    const stats = statSync(systemPath(path));
    if (stats.isFile()) yield { path };
    if (!stats.isDirectory()) return;
    const real = realPath(path);
    const isOddlyNamedChild = real === withSeparator(realParent ?? '') + path.slice(path.lastIndexOf(sep) + 1);
    if (!isOddlyNamedChild || realParent === undefined) {
      if (this.isCovered(real) || (realParent !== undefined && isWithin(realParent, real))) return;
      this.trees.add(real);
    }
    yield* this.list(path, real);
  }

  private isCovered(real: string): boolean {
    for (let folder = real; !this.trees.has(folder); folder = dirname(folder))
      if (folder === dirname(folder)) return false;
    return true;
  }

  private *list(folder: string, real: string): Generator<FoundFile> {
    if (this.skipped.some((skipped) => isWithin(real, skipped))) return;
    const prefix = withSeparator(folder);
    for (const entry of entriesOf(folder)) {
      const path = prefix + entry.name;
      if (entry.isFile()) {
        // An output may be growing in this folder, or a killed run may have left half of one.
        if (!DRAFT_NAME.test(entry.name)) yield { path };
        continue;
      }
      try {
        const child = withSeparator(real) + entry.name;
        if (entry.isSymbolicLink()) yield* this.follow(path, real);
        else if (entry.isDirectory() && !this.trees.has(child) && !STATE_FOLDER_NAME.test(entry.name))
          yield* this.list(path, child);
      } catch (error) {
        const doing = entry.isDirectory() ? 'Cannot list the folder' : 'Cannot follow the link';
        yield { path, error: toDicomError(error, 'source-failed', doing) };
      }
    }
  }
}

/**
 * The regular files under `root`, in name order; a root that is a file gives itself. Links are followed, but no folder
 * is walked twice, nor one that a link leads back up to. Pipes, devices and our own drafts and state are passed over, as are
 * the `skip` folders, which must exist. Only a root that cannot be read is an error.
 */
export function* walkFolder(root: string, options: { skip?: readonly string[] } = {}): Generator<FoundFile> {
  try {
    yield* new Walk((options.skip ?? []).map(realPath)).follow(root);
  } catch (error) {
    throw toDicomError(error, 'source-failed', 'Cannot list the folder');
  }
}
