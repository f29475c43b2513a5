// The part of a run over a folder that is done on worker threads.

import { closeSync, openSync, readSync } from 'node:fs';
import { open as openHandle } from 'node:fs/promises';
import { basename, join, sep } from 'node:path';
import { throwIfAborted } from '../../base/task.js';
import type { Dataset } from '../../dataset/dataset.js';
import { patientOf } from '../../deidentify/attributes/cleaner.js';
import { type Deidentified, type DeidentifierOptions, Run } from '../../deidentify/deidentify.js';
import { textAt } from '../../deidentify/file.js';
import { BLOCK_SIZE, type CipherMaker, createOpener } from '../../deidentify/reversible/envelope.js';
import { type ReidentifyOptions, restoreOriginals } from '../../deidentify/reversible/originals.js';
import type { Secret } from '../../deidentify/secret.js';
import type { ParseOptions } from '../../read/options.js';
import { parse } from '../../read/parse.js';
import { DIRECTORY_RECORD_SEQUENCE } from '../../standard/tag.js';
import { encodeFile } from '../../write/encoding/encode.js';
import { type FoundFile, systemPath } from '../fs/walk-folder.js';
import { makeFolder, writeWholeFileSync } from '../fs/whole-file.js';
import { open } from '../open.js';
import { writeFile } from '../write/write-file.js';
import { type FileOutcome, NO_REPORT, outcomeOfError } from './outcome.js';

export interface FolderSettings {
  readonly input: string;
  readonly output: string;
  readonly work: { readonly deidentify: DeidentifierOptions } | { readonly reidentify: ReidentifyOptions };
  readonly reading: Pick<ParseOptions, 'strict' | 'characterSet'>;
  /** What new names end in; undefined to keep the input's. */
  readonly extension: string | undefined;
  readonly overwrite: boolean;
  readonly listChanges: boolean;
}

/** A file below this size is read and written in one blocking call each; a larger one is streamed. */
const SMALL_FILE = 8 << 20;

type Change = (dataset: Dataset, signal?: AbortSignal) => Promise<Deidentified>;

/**
 * Web Crypto's trip through the thread pool, and even making a cipher, cost more than encrypting a header. So one CBC
 * stream goes on, and each message starts with a random block, whose cipher text is its vector (as in RFC 4346 6.2.3.2).
 */
const blockingCipher: CipherMaker = async (key) => {
  const { createCipheriv } = await import('node:crypto');
  const cipher = createCipheriv('aes-256-cbc', key, new Uint8Array(BLOCK_SIZE));
  return (random, content) => {
    const padding = BLOCK_SIZE - (content.length % BLOCK_SIZE);
    const encrypted = cipher.update(Buffer.concat([random, content, new Uint8Array(padding).fill(padding)]));
    return [encrypted.subarray(0, BLOCK_SIZE), encrypted.subarray(BLOCK_SIZE)];
  };
};

/** Patient, study, series and instance. The input's path tells apart files that share a UID. */
function newName(dataset: Dataset, relativePath: string, secret: Secret): string {
  const instance = `${textAt(dataset, 'SOPInstanceUID')}\0${relativePath.replaceAll(sep, '/')}`;
  const levels = [patientOf(dataset), textAt(dataset, 'StudyInstanceUID'), textAt(dataset, 'SeriesInstanceUID')];
  return [...levels, instance].map((value) => secret.fileName(value)).join(sep);
}

class FileWorker {
  private readonly buffer = new Uint8Array(SMALL_FILE);
  private last: { folder: string; path: string } | undefined;

  constructor(
    private readonly settings: FolderSettings,
    private readonly change: Change,
    private readonly secret?: Secret,
  ) {}

  async handle(path: string, signal?: AbortSignal): Promise<FileOutcome> {
    const { reading } = this.settings;
    const bytes = this.readSmall(path);
    if (bytes) return this.pass(path, parse(bytes, reading), signal);
    const handle = await openHandle(systemPath(path));
    try {
      return await this.pass(path, await open(handle, { ...reading, signal }), signal);
    } finally {
      await handle.close();
    }
  }

  private readSmall(path: string): Uint8Array | undefined {
    const descriptor = openSync(systemPath(path), 'r');
    try {
      for (let length = 0; length < SMALL_FILE; ) {
        const count = readSync(descriptor, this.buffer, length, SMALL_FILE - length, length);
        if (count === 0) return this.buffer.subarray(0, length);
        length += count;
      }
      return undefined;
    } finally {
      closeSync(descriptor);
    }
  }

  private async pass(path: string, input: Dataset, signal?: AbortSignal): Promise<FileOutcome> {
    if (input.has(DIRECTORY_RECORD_SEQUENCE)) return { kind: 'skipped', path, reason: 'dicomdir' };
    const { overwrite, listChanges } = this.settings;
    const { dataset, report } = await this.change(input, signal);
    const output = this.placeOf(path, input);
    if (input.tape.backing) await writeFile(output, dataset, { overwrite, signal });
    else writeWholeFileSync(output, encodeFile(dataset), { overwrite });
    return { kind: 'written', path, output, ...report, changes: listChanges ? report.changes : [] };
  }

  private placeOf(path: string, dataset: Dataset): string {
    const { input, output, extension } = this.settings;
    const relativePath = path === input ? basename(path) : path.slice(input.length + (input.endsWith(sep) ? 0 : 1));
    const { secret } = this;
    const name = secret && extension !== undefined ? newName(dataset, relativePath, secret) + extension : relativePath;
    const nameStart = name.lastIndexOf(sep) + 1;
    const folder = name.slice(0, nameStart);
    if (folder !== this.last?.folder) this.last = { folder, path: makeFolder(join(output, folder, sep)) };
    return this.last.path + name.slice(nameStart);
  }
}

async function createWorker(settings: FolderSettings): Promise<FileWorker> {
  const { work } = settings;
  if ('reidentify' in work) {
    const opener = await createOpener(work.reidentify.privateKey, work.reidentify.passphrase);
    const restore: Change = async (input, signal) => ({
      dataset: await restoreOriginals(input, opener, signal),
      report: NO_REPORT,
    });
    return new FileWorker(settings, restore);
  }
  const run = new Run(work.deidentify, blockingCipher);
  await run.prepare();
  return new FileWorker(settings, (input, signal) => run.apply(input, { signal }), run.secret);
}

const workers = /* @__PURE__ */ new WeakMap<FolderSettings, { worker: Promise<FileWorker>; turn: Promise<unknown> }>();

/** Fails for options that no file could pass with. */
export function prepare(settings: FolderSettings): { worker: Promise<FileWorker>; turn: Promise<unknown> } {
  const prepared = workers.get(settings) ?? { worker: createWorker(settings), turn: Promise.resolve() };
  workers.set(settings, prepared);
  return prepared;
}

async function handleAll(files: FoundFile[], worker: FileWorker, signal?: AbortSignal): Promise<FileOutcome[]> {
  const outcomes: FileOutcome[] = [];
  for (const { path, error } of files) {
    throwIfAborted(signal);
    try {
      outcomes.push(error ? outcomeOfError(path, error) : await worker.handle(path, signal));
    } catch (thrown) {
      // On a full disk every other file would fail in the same way.
      if (((thrown as Error).cause as NodeJS.ErrnoException)?.code === 'ENOSPC') throw thrown;
      outcomes.push(outcomeOfError(path, thrown));
    }
  }
  return outcomes;
}

/** Batches on one thread take turns, because they share a buffer. */
export async function passFiles(
  files: FoundFile[],
  settings: FolderSettings,
  signal?: AbortSignal,
): Promise<FileOutcome[]> {
  const prepared = prepare(settings);
  const start = async (): Promise<FileOutcome[]> => handleAll(files, await prepared.worker, signal);
  const outcomes = prepared.turn.then(start, start);
  prepared.turn = outcomes;
  return outcomes;
}

/** The de-identification work that a worker thread can be given, by name. */
export const deidentifyJobs = { passFiles };
