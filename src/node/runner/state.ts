// What a run keeps so that it can be resumed: a hidden folder in its output, which is removed when the run ends.
//   run.json    { version, isKeyed, sealed, messageKey }: what the run is
//   log.jsonl   a sealed line for each finished batch, in order: [[key, outcome], …]
//   *.journal   one for each batch that is under way
//   lock        the machine and the process that run it
import { randomBytes } from 'node:crypto';
import {
  appendFileSync,
  createReadStream,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { hostname } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { DicomError, toDicomError } from '../../base/dicom-error.js';
import { isJsonObject } from '../../base/fields.js';
import { printable } from '../../base/printable.js';
import { isFolder } from '../fs/paths.js';
import { STATE_FOLDER_NAME } from '../fs/walk-folder.js';
import { makeFolder, writeFailure, writeWholeFileSync } from '../fs/whole-file.js';
import { type Outcome, type Plan, type RunSecret, refusal } from './job.js';
import { Journal } from './journal.js';
import { Seal } from './seal.js';

const STATE_VERSION = 1;

export const JOURNAL_NAME = /^[\da-f]+-\d+\.journal$/;

export const RESUME = { option: 'resume', remedy: 'set resume to finish it, or overwrite to start again' };

export type LogEntry = readonly [key: string, outcome: Outcome];

/** What a run is. */
export interface Description {
  readonly plan: Plan;
  /** A digest of the inputs' absolute paths. */
  readonly inputs: string;
  /** The report's absolute path. */
  readonly report?: string;
}

interface Stored {
  readonly version: number;
  readonly isKeyed: boolean;
  /** The description. */
  readonly sealed: string;
  /** Random. It seals the messages of a run that has no key. */
  readonly messageKey: string;
}

const randomName = (): string => randomBytes(8).toString('hex');

function isAlive(processId: number): boolean {
  try {
    return process.kill(processId, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

export class RunState {
  readonly name: string;
  /** Tells this process's batches from those of the process that was interrupted. */
  readonly attempt = randomName();
  readonly seal: Seal;
  private batches = 0;
  private holdsLock = false;

  constructor(
    readonly folder: string,
    secret: RunSecret | undefined,
  ) {
    this.name = basename(folder);
    this.seal = new Seal(secret, this.name);
  }

  static newIn(parent: string, secret: RunSecret | undefined): RunState {
    return new RunState(resolve(parent, `.dicomet-run-${randomName()}`), secret);
  }

  /** Those of the unfinished runs in a folder. */
  static allIn(parent: string, secret: RunSecret | undefined): RunState[] {
    const names = isFolder(parent) ? readdirSync(parent).filter((name) => STATE_FOLDER_NAME.test(name)) : [];
    return names.map((name) => new RunState(resolve(parent, name), secret));
  }

  /** False for the folder of a run that was killed as it began or ended. */
  get isDescribed(): boolean {
    return existsSync(this.at('run.json'));
  }

  /** Whether the run was begun with a key. */
  get isKeyed(): boolean {
    return this.readStored().isKeyed;
  }

  /** Redis keeps its last thousand events for good, and results are among them, so even without a key they are sealed. */
  messageSeal(): Seal {
    return this.seal.isKeyed ? this.seal : new Seal(this.readStored().messageKey, this.name);
  }

  /** Throws if the run was begun with another key. */
  describe(): Description {
    const stored = this.readStored();
    const description = this.seal.open<Description>(stored.sealed);
    if (description) return description;
    if (!stored.isKeyed) throw refusal('The run was begun without a key');
    throw refusal(
      this.seal.isKeyed ? 'The run was begun with another key' : 'The run needs the key that it was begun with',
    );
  }

  /** Throws if another process on this machine is still at it. */
  lock(): void {
    const path = this.at('lock');
    const [host, processId] = existsSync(path) ? readFileSync(path, 'utf8').split('\n') : [];
    if (host === hostname() && Number(processId) !== process.pid && isAlive(Number(processId)))
      throw refusal(`Process ${processId} is still at this run; if it is not, remove ${printable(path)}`);
    makeFolder(this.folder);
    this.write('lock', `${hostname()}\n${process.pid}`, writeFileSync);
    this.holdsLock = true;
  }

  unlock(): void {
    if (this.holdsLock) rmSync(this.at('lock'), { force: true });
  }

  begin(description: Description): void {
    const [sealed, messageKey] = [this.seal.close(description), randomBytes(32).toString('hex')];
    const stored: Stored = { version: STATE_VERSION, isKeyed: this.seal.isKeyed, sealed, messageKey };
    writeWholeFileSync(this.at('run.json'), [JSON.stringify(stored)], { overwrite: true });
    // A line that a kill cut off has no line end.
    this.write('log.jsonl', '\n', appendFileSync);
  }

  /** Finishes or undoes what the batches under way had begun, and gives the outcomes that they reached. */
  recover(): Map<string, Outcome> {
    const outcomes = new Map<string, Outcome>();
    for (const name of readdirSync(this.folder).filter((name) => JOURNAL_NAME.test(name))) {
      const journal = new Journal(this.at(name), this.seal);
      try {
        for (const [key, outcome] of journal.retire()) outcomes.set(key, outcome);
      } finally {
        journal.close();
      }
    }
    return outcomes;
  }

  async *readLog(): AsyncGenerator<LogEntry[]> {
    if (!existsSync(this.at('log.jsonl'))) return;
    for await (const line of createInterface(createReadStream(this.at('log.jsonl'))))
      yield this.seal.open<LogEntry[]>(line) ?? [];
  }

  newJournal(): string {
    const name = `${this.attempt}-${this.batches++}.journal`;
    this.write(name, '', writeFileSync);
    return name;
  }

  /** Enters a finished batch, whose journal is then of no more use. */
  log(entries: readonly LogEntry[], journal?: string): void {
    this.write('log.jsonl', `${this.seal.close(entries)}\n`, appendFileSync);
    if (journal !== undefined) rmSync(this.at(journal), { force: true });
  }

  remove(): void {
    rmSync(this.at('run.json'), { force: true });
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }

  private readStored(): Stored {
    let stored: Stored | null;
    try {
      stored = JSON.parse(readFileSync(this.at('run.json'), 'utf8'));
    } catch (error) {
      throw toDicomError(error, 'source-failed', 'Cannot read the state of the run');
    }
    if (stored?.version !== STATE_VERSION) throw refusal('The run was begun by a later version of dicomet');
    return stored;
  }

  private at(name: string): string {
    return join(this.folder, name);
  }

  private write(name: string, text: string, how: (path: string, text: string) => void): void {
    try {
      how(this.at(name), text);
    } catch (error) {
      throw writeFailure(error, this.at(name));
    }
  }
}

/** The names of the settings in which two runs differ. */
function differences(earlier: Plan, now: Plan): string[] {
  const settingsOf = ({ options, overwrite, inPlace, cwd, folders }: Plan): Record<string, unknown> => ({
    ...(isJsonObject(options) ? options : { options }),
    overwrite,
    inPlace,
    // The first is where the state was found, and may have been moved.
    folders: folders.slice(1).map((folder) => resolve(cwd, folder)),
  });
  const [first, second] = [settingsOf(earlier), settingsOf(now)];
  return Object.keys({ ...first, ...second }).filter(
    (key) => JSON.stringify(first[key]) !== JSON.stringify(second[key]),
  );
}

/** The unfinished run of this job on these inputs. `objection` says why another that is there is not it. */
function findUnfinished(
  parent: string,
  { plan, inputs }: Description,
  secret: RunSecret | undefined,
): { state?: RunState; objection?: unknown } {
  let objection: unknown;
  for (const state of RunState.allIn(parent, secret).filter(({ isDescribed }) => isDescribed)) {
    try {
      const earlier = state.describe();
      if (earlier.plan.job === plan.job && earlier.inputs === inputs) return { state };
      objection = refusal(`The unfinished run is one of ${printable(earlier.plan.job)} on other inputs`);
    } catch (error) {
      objection ??= error;
    }
  }
  return { objection };
}

/** The state to go on from, or undefined if nothing has been done yet. Throws if it is that of another run. */
export function stateToResume(parent: string, now: Description, secret: RunSecret | undefined): RunState | undefined {
  const { state, objection } = findUnfinished(parent, now, secret);
  if (state) {
    const changed = differences(state.describe().plan, now.plan);
    if (changed.length > 0) throw refusal(`The run was begun with other options: ${printable(changed.join(', '))}`);
    return state;
  }
  if (objection) throw objection;
  if (isFolder(parent) && !readdirSync(parent).every((name) => STATE_FOLDER_NAME.test(name)))
    throw refusal(`There is no unfinished run to resume in ${printable(parent)}`);
  if (!now.plan.dryRun) for (const stub of RunState.allIn(parent, secret)) stub.remove();
  return undefined;
}

/** A new run must not pass over an unfinished one unasked, since it would fail on all that the first has written. */
export function clearUnfinished(parent: string, now: Description, secret: RunSecret | undefined): void {
  const { state } = findUnfinished(parent, now, secret);
  if (!state) return;
  if (!now.plan.overwrite) {
    throw new DicomError('file-exists', `${printable(parent)} holds an unfinished run on these inputs`, RESUME);
  }
  if (now.plan.dryRun) return;
  state.lock();
  state.recover();
  state.remove();
}
