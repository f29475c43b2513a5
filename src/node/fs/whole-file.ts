// Output files appear whole or not at all: each is written under a hidden name beside its place, then moved there.
import {
  closeSync,
  existsSync,
  linkSync,
  mkdirSync,
  openSync,
  renameSync,
  statSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { DicomError, toDicomError } from '../../base/dicom-error.js';
import { printable } from '../../base/printable.js';
import { throwIfAborted } from '../../base/task.js';
import { realPath, systemPath } from './walk-folder.js';

export interface WholeFileOptions {
  /** Replace a file that is already there. Without it, that is a `file-exists` error. */
  overwrite?: boolean;
  /** Stops the writing with an `aborted` error. */
  signal?: AbortSignal;
}

type Chunks = Iterable<Uint8Array | string> | AsyncIterable<Uint8Array | string>;

const drafts = new Set<string>();

function remove(draft: string): void {
  try {
    unlinkSync(systemPath(draft));
  } catch {
    // It was renamed or never made; and if it cannot be removed, the error that led here matters more.
  }
}

/** Removes the files that are still being written. For a process that is about to end. */
export function discardDrafts(): void {
  for (const draft of drafts) remove(draft);
}

/** Makes a folder for output, and any that are missing above it. Returns the path. */
export function makeFolder(path: string): string {
  try {
    mkdirSync(systemPath(path), { recursive: true });
    return path;
  } catch (error) {
    throw toDicomError(error, 'write-failed', 'Cannot make the output folder');
  }
}

export function fileExists(path: string): DicomError {
  const details = { option: 'overwrite', remedy: 'set overwrite to replace it' };
  return new DicomError('file-exists', `${printable(path)} exists`, details);
}

/** The hidden file that becomes `path`. */
class Draft {
  readonly path: string;
  /** A replaced file keeps its permissions, which may be what protects a patient's data. */
  readonly mode: number | undefined;
  private readonly target: string;

  constructor(
    target: string,
    private readonly overwrite: boolean,
  ) {
    const present = statSync(systemPath(target), { throwIfNoEntry: false });
    if (present && !overwrite) throw fileExists(target);
    if (present && !present.isFile())
      throw new DicomError('write-failed', `${printable(target)} is not a regular file`);
    this.target = present ? realPath(target) : target;
    this.mode = present && present.mode & 0o777;
    this.path = join(dirname(this.target), `.dicomet-${crypto.randomUUID()}.tmp`);
    drafts.add(this.path);
  }

  publish(): void {
    const [from, to] = [systemPath(this.path), systemPath(this.target)];
    if (!this.overwrite) {
      try {
        // Unlike a rename, a link fails if another process made the file meanwhile.
        linkSync(from, to);
        return;
      } catch {
        // FAT and some network file systems have no links.
        if (existsSync(to)) throw fileExists(this.target);
      }
    }
    renameSync(from, to);
  }

  discard(): void {
    remove(this.path);
    drafts.delete(this.path);
  }
}

function writeFailure(error: unknown, path: string): unknown {
  const isSystemError = typeof (error as NodeJS.ErrnoException)?.syscall === 'string';
  return isSystemError ? toDicomError(error, 'write-failed', `Cannot write ${printable(path)}`) : error;
}

/** Lets `fill` write a new file, flushes it to the disk, and only then gives it its name. */
export async function fillWholeFile(
  path: string,
  fill: (handle: FileHandle) => Promise<void>,
  options: WholeFileOptions = {},
): Promise<void> {
  let draft: Draft | undefined;
  try {
    draft = new Draft(path, options.overwrite === true);
    const handle = await open(systemPath(draft.path), 'wx', draft.mode);
    try {
      await fill(handle);
      await handle.datasync();
    } finally {
      await handle.close();
    }
    throwIfAborted(options.signal);
    draft.publish();
  } catch (error) {
    throw writeFailure(error, path);
  } finally {
    draft?.discard();
  }
}

export function writeWholeFile(
  path: string,
  content: Uint8Array | string | Chunks,
  options: WholeFileOptions = {},
): Promise<void> {
  const chunks = typeof content === 'string' || content instanceof Uint8Array ? [content] : content;
  const fill = async (handle: FileHandle): Promise<void> => {
    for await (const chunk of chunks) {
      throwIfAborted(options.signal);
      await handle.writeFile(chunk);
    }
  };
  return fillWholeFile(path, fill, options);
}

/** For many small files, where waiting on the thread pool and flushing each would cost more than the work. */
export function writeWholeFileSync(
  path: string,
  chunks: Iterable<Uint8Array | string>,
  options: WholeFileOptions = {},
): void {
  let draft: Draft | undefined;
  try {
    draft = new Draft(path, options.overwrite === true);
    const descriptor = openSync(systemPath(draft.path), 'wx', draft.mode);
    try {
      for (const chunk of chunks) writeFileSync(descriptor, chunk);
    } finally {
      closeSync(descriptor);
    }
    draft.publish();
  } catch (error) {
    throw writeFailure(error, path);
  } finally {
    draft?.discard();
  }
}
