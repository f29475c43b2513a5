// A batch's journal says what a thread was doing, so that whoever takes over after a kill neither repeats an input
// nor leaves a draft behind. A folder is entered before a draft is made in it, and outcomes before their drafts get names.
import { closeSync, constants, fstatSync, ftruncateSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { DicomError } from '../../base/dicom-error.js';
import { systemPath } from '../fs/paths.js';
import { type DraftPlace, newDraftFamily, publishDraft, removeDraftFamily, writeFailure } from '../fs/whole-file.js';
import type { Outcome } from './job.js';
import type { Seal } from './seal.js';

/** An input that the job is done with, and its outputs. */
export interface Finished {
  readonly key: string;
  outcome: Outcome;
  readonly drafts: readonly DraftPlace[];
}

type Entry = { readonly folder: string; readonly family: string } | { readonly finished: readonly Finished[] };

/** An entry counts only on the line that it was meant for. On a later one, its writer had lost the batch. */
type Line = readonly [number: number, entry: Entry];

/** The line that a resumed run ends a journal with. No worker starts on the batch after it. */
const RETIRED = 'retired';

const batchTakenOver = (): DicomError => new DicomError('aborted', 'The batch was taken over');

/** Unlike a batch that was taken over, this one is not worth another attempt. */
const batchEnded = (): DicomError => new DicomError('source-changed', 'The run has ended, or was resumed elsewhere');

/** Gives drafts their names, unless that was done already. False if another file has taken one. */
function finishPublishing(drafts: readonly DraftPlace[]): boolean {
  for (const draft of drafts) {
    try {
      publishDraft(draft);
    } catch (error) {
      if (error instanceof DicomError) return false;
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw writeFailure(error, draft.target);
    }
  }
  return true;
}

export class Journal {
  /** Begins the names of the drafts that are made under this journal, by this worker. */
  readonly family = newDraftFamily();
  private readonly descriptor: number;
  private readonly folders = new Set<string>();
  /** The bytes and the lines that the file has as long as nobody else writes to it. */
  private length = 0;
  private lineCount = 0;

  /** The run makes the file and removes it, so a batch that is delivered again after its end finds none. */
  constructor(
    private readonly path: string,
    private readonly seal: Seal,
  ) {
    this.descriptor = this.open(constants.O_WRONLY | constants.O_APPEND);
  }

  /** Makes any earlier worker stop, finishes what it left, and gives the outcomes that it reached. */
  takeOver(checkPath: (path: string) => void): Map<string, Outcome> {
    const lines = this.claim('');
    if (lines.includes(RETIRED)) throw batchEnded();
    return this.recover(lines, checkPath);
  }

  /** The same for a resumed run, which gives the batch to nobody. */
  retire(): Map<string, Outcome> {
    return this.recover(this.claim(RETIRED), () => undefined);
  }

  enterFolder(folder: string): void {
    if (!this.folders.has(folder)) this.enter({ folder, family: this.family });
    this.folders.add(folder);
  }

  /** A later entry for an input replaces an earlier one. */
  enterFinished(finished: readonly Finished[]): void {
    this.enter({ finished });
  }

  /** Throws if the batch has passed to another worker or to a resumed run. */
  checkHeld(): void {
    const { size, nlink } = fstatSync(this.descriptor);
    if (size !== this.length || nlink === 0) throw batchTakenOver();
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private open(flags: number): number {
    try {
      return openSync(systemPath(this.path), flags | constants.O_NOFOLLOW);
    } catch (error) {
      throw (error as NodeJS.ErrnoException).code === 'ENOENT' ? batchEnded() : writeFailure(error, this.path);
    }
  }

  /** Writes before it reads, so that nothing that counts can be entered unseen. A line that a kill cut off has no end. */
  private claim(mark: string): string[] {
    try {
      writeFileSync(this.descriptor, `\n${mark}\n`);
    } catch (error) {
      throw writeFailure(error, this.path);
    }
    const reader = this.open(constants.O_RDONLY);
    try {
      const bytes = readFileSync(reader);
      const lines = bytes.toString().split('\n');
      [this.length, this.lineCount] = [bytes.length, lines.length - 1];
      return lines;
    } finally {
      closeSync(reader);
    }
  }

  private enter(entry: Entry): void {
    const text = `${this.seal.close([this.lineCount, entry] satisfies Line)}\n`;
    this.checkHeld();
    try {
      writeFileSync(this.descriptor, text);
    } catch (error) {
      this.dropPartialLine();
      throw writeFailure(error, this.path);
    }
    this.length += Buffer.byteLength(text);
    this.lineCount++;
  }

  /** A full disk may take all of an entry but its line end. It would then count, although its drafts are removed. */
  private dropPartialLine(): void {
    try {
      ftruncateSync(this.descriptor, this.length);
    } catch {
      // The failure to write is the one to report.
    }
  }

  private recover(lines: readonly string[], checkPath: (path: string) => void): Map<string, Outcome> {
    const entries = lines.flatMap((text, i) => {
      const line = text === '' ? undefined : this.seal.open<Line>(text);
      return line?.[0] === i ? line[1] : [];
    });
    const all = entries.flatMap((entry) => ('finished' in entry ? entry.finished : []));
    const outcomes = new Map<string, Outcome>();
    for (const { key, outcome, drafts } of new Map(all.map((one) => [one.key, one])).values()) {
      for (const path of drafts.flatMap(({ path, target }) => [path, target])) checkPath(path);
      if (finishPublishing(drafts)) outcomes.set(key, outcome);
    }
    for (const { folder, family } of entries.filter((entry) => 'folder' in entry)) {
      checkPath(folder);
      removeDraftFamily(folder, family);
    }
    return outcomes;
  }
}
