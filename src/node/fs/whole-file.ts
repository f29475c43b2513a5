// Output files appear whole or not at all: each is written under a hidden name beside its place, then moved there.
import {
  closeSync,
  existsSync,
  fdatasyncSync,
  linkSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  statSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { DicomError, toDicomError } from '../../base/dicom-error.js';
import { printable } from '../../base/printable.js';
import { throwIfAborted } from '../../base/task.js';
import { isFolder, isSameFile, realPath, systemPath } from './paths.js';
import { DRAFT_NAME } from './walk-folder.js';

export interface WholeFileOptions {
  /** Replace a file that is already there. Without it, that is a `file-exists` error. */
  overwrite?: boolean;
  /** Stops the writing with an `aborted` error. */
  signal?: AbortSignal;
  /** Makes the blocking writers wait for the disk too, as they should where the only copy is replaced. */
  flush?: boolean;
  /** Is told of the draft before it is made. Publishing or removing a finished draft is then up to the caller. */
  keepDraft?: (draft: DraftPlace) => void;
  /** From `newDraftFamily`. It begins the draft's name. */
  draftFamily?: string;
}

/** A hidden file, and the name that it gets when it is whole. */
export interface DraftPlace {
  readonly path: string;
  readonly target: string;
  /** Whether it may take the place of another file. */
  readonly replaces: boolean;
}

type Chunks = Iterable<Uint8Array | string> | AsyncIterable<Uint8Array | string>;

/** The drafts that this thread is writing. */
const unfinished = new Set<DraftPlace>();

/** Loading Web Crypto would delay every command. A name need not be secret, since a draft never opens a file that exists. */
const randomDigits = (): string =>
  Math.floor(Math.random() * 2 ** 48)
    .toString(16)
    .padStart(12, '0');

/** A start for the names of drafts, by which all of them can be found after a kill. */
export const newDraftFamily = (): string => `.dicomet-${randomDigits()}${randomDigits()}`;

export function removeDraft({ path }: Pick<DraftPlace, 'path'>): void {
  try {
    if (DRAFT_NAME.test(basename(path))) unlinkSync(systemPath(path));
  } catch {
    // It was renamed or never made; and if it cannot be removed, the error that led here matters more.
  }
}

export function removeDraftFamily(folder: string, family: string): void {
  try {
    for (const name of isFolder(folder) ? readdirSync(systemPath(folder)) : [])
      if (name.startsWith(family)) removeDraft({ path: join(folder, name) });
  } catch (error) {
    throw writeFailure(error, folder);
  }
}

/** Removes the files that are still being written. For a process that is about to end. */
export function discardDrafts(): void {
  unfinished.forEach(removeDraft);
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

/** Unlike a rename, a link fails if another process made the file meanwhile. FAT and some network drives have none. */
function tryToLink(from: string | Buffer, to: string | Buffer): boolean {
  try {
    linkSync(from, to);
    return true;
  } catch {
    return false;
  }
}

/** Gives a whole draft its name. It also finishes a call that a kill interrupted. */
export function publishDraft(draft: DraftPlace): void {
  const [from, to] = [systemPath(draft.path), systemPath(draft.target)];
  if (!draft.replaces && tryToLink(from, to)) removeDraft(draft);
  else if (draft.replaces || !existsSync(to)) renameSync(from, to);
  else if (isSameFile(draft.path, draft.target) || !existsSync(from)) removeDraft(draft);
  else throw fileExists(draft.target);
}

/** Where the file for a path goes, with the permissions of the one that it replaces. Throws if that may not be done. */
function targetOf(path: string, overwrite: boolean): { target: string; mode?: number } {
  try {
    const present = statSync(systemPath(path), { throwIfNoEntry: false });
    if (!present) return { target: path };
    if (!overwrite) throw fileExists(path);
    if (!present.isFile()) throw new DicomError('write-failed', `${printable(path)} is not a regular file`);
    return { target: realPath(path), mode: present.mode & 0o777 };
  } catch (error) {
    throw writeFailure(error, path);
  }
}

/** The hidden file that becomes `path`. */
class Draft {
  private readonly place: DraftPlace;
  /** A replaced file keeps its permissions, which may be what protects a patient's data. */
  private readonly mode: number | undefined;
  private descriptor: number | undefined;

  constructor(
    private readonly path: string,
    private readonly options: WholeFileOptions,
  ) {
    const replaces = options.overwrite === true;
    const { target, mode } = targetOf(path, replaces);
    this.mode = mode;
    const name = `${options.draftFamily ?? newDraftFamily()}${randomDigits()}.tmp`;
    this.place = { path: join(dirname(target), name), target, replaces };
    options.keepDraft?.(this.place);
    unfinished.add(this.place);
  }

  /** The caller closes the handle. */
  open(): Promise<FileHandle> {
    return open(systemPath(this.place.path), 'wx', this.mode);
  }

  /** `finish` or `discard` closes the descriptor. */
  openBlocking(): number {
    this.descriptor = openSync(systemPath(this.place.path), 'wx', this.mode);
    return this.descriptor;
  }

  finish(): void {
    if (this.options.flush && this.descriptor !== undefined) fdatasyncSync(this.descriptor);
    this.close();
    throwIfAborted(this.options.signal);
    if (!this.options.keepDraft) publishDraft(this.place);
    unfinished.delete(this.place);
  }

  /** Removes the file after an error, and gives the error to throw. */
  discard(error: unknown): unknown {
    try {
      this.close();
    } catch {
      // The error that led here matters more.
    }
    unfinished.delete(this.place);
    removeDraft(this.place);
    return writeFailure(error, this.path);
  }

  private close(): void {
    const { descriptor } = this;
    this.descriptor = undefined;
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Names the path in an error of the system, and passes any other through. */
export function writeFailure(error: unknown, path: string): unknown {
  const isSystemError = typeof (error as NodeJS.ErrnoException)?.syscall === 'string';
  return isSystemError ? toDicomError(error, 'write-failed', `Cannot write ${printable(path)}`) : error;
}

/** Lets `fill` write a new file, flushes it to the disk, and only then gives it its name. */
export async function fillWholeFile(
  path: string,
  fill: (handle: FileHandle) => Promise<void>,
  options: WholeFileOptions = {},
): Promise<void> {
  const draft = new Draft(path, options);
  try {
    const handle = await draft.open();
    try {
      await fill(handle);
      await handle.datasync();
    } finally {
      await handle.close();
    }
    draft.finish();
  } catch (error) {
    throw draft.discard(error);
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
  const draft = new Draft(path, options);
  try {
    const descriptor = draft.openBlocking();
    for (const chunk of chunks) writeFileSync(descriptor, chunk);
    draft.finish();
  } catch (error) {
    throw draft.discard(error);
  }
}

/** The same for chunks that must be awaited. */
export async function writeWholeFileBlocking(
  path: string,
  chunks: Chunks,
  options: WholeFileOptions = {},
): Promise<void> {
  const draft = new Draft(path, options);
  try {
    const descriptor = draft.openBlocking();
    for await (const chunk of chunks) writeFileSync(descriptor, chunk);
    draft.finish();
  } catch (error) {
    throw draft.discard(error);
  }
}
