// Lists the files under a folder without holding the list.
import { isUtf8 } from 'node:buffer';
import {
  type Dir,
  type Dirent,
  existsSync,
  opendirSync,
  readdirSync,
  realpathSync,
  type Stats,
  statSync,
} from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { type DicomError, toDicomError } from '../../base/dicom-error.js';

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
const ESCAPE_BASE = 0xdc00;
const ESCAPED_BYTE = /([\udc80-\udcff])/u;

/** A name that is not UTF-8 keeps its high bytes as lone surrogates, as Python's file names do. */
function decodeName(name: Buffer): string {
  if (isUtf8(name)) return name.toString();
  return Array.from(name, (byte) => String.fromCharCode(byte < 0x80 ? byte : ESCAPE_BASE + byte)).join('');
}

/** What `node:fs` needs to reach a path from `walkFolder`, whose name may not be UTF-8. */
export function systemPath(path: string): string | Buffer {
  if (!ESCAPED_BYTE.test(path)) return path;
  const parts = path.split(ESCAPED_BYTE);
  return Buffer.concat(parts.map((part, i) => (i % 2 ? Buffer.of(part.charCodeAt(0) & 0xff) : Buffer.from(part))));
}

/** The inverse of `systemPath`. */
export function pathOfBytes(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  const names = bytes.toString('latin1').split(sep);
  return names.map((name) => decodeName(Buffer.from(name, 'latin1'))).join(sep);
}

/** The path with every link resolved. */
export function realPath(path: string): string {
  return pathOfBytes(Buffer.from(realpathSync.native(systemPath(path), 'buffer')));
}

/** The absolute path with links resolved, as far as it exists. */
export function resolvedPath(path: string): string {
  const absolute = resolve(path);
  if (existsSync(systemPath(absolute))) return realPath(absolute);
  return absolute === dirname(absolute) ? absolute : join(resolvedPath(dirname(absolute)), basename(absolute));
}

/** Undefined for whatever cannot be reached; the attempt to read or write it then names the cause. */
export function statsOf(path: string): Stats | undefined {
  try {
    return statSync(systemPath(path), { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export const isFolder = (path: string): boolean => statsOf(path)?.isDirectory() === true;
export const isRegularFile = (path: string): boolean => statsOf(path)?.isFile() === true;

/** Whether both paths lead to one file. */
export function isSameFile(first: string, second: string): boolean {
  try {
    const [a, b] = [first, second].map((path) => statSync(systemPath(path), { bigint: true, throwIfNoEntry: false }));
    return a !== undefined && a.ino === b?.ino && a.dev === b.dev;
  } catch {
    return false;
  }
}

const withSeparator = (folder: string): string => (folder.endsWith(sep) ? folder : folder + sep);

/** Whether a resolved path is a resolved folder or lies under it. */
export function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(withSeparator(folder));
}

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
