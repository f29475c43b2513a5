// A batch's journal says what a thread was doing, so that whoever takes over after a kill neither repeats an input
// nor leaves a draft behind. Each draft is entered before it is made, and each outcome before its drafts get their names.
import { closeSync, constants, fstatSync, ftruncateSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { DicomError } from '../../base/dicom-error.js';
import { systemPath } from '../fs/paths.js';
import { type DraftPlace, publishDraft, removeDraft, writeFailure } from '../fs/whole-file.js';
import type { Outcome } from './job.js';
import type { Seal } from './seal.js';

type Entry = { readonly draft: DraftPlace } | { readonly key: string; readonly outcome: Outcome };

/** The line that a resumed run ends a journal with. No worker starts on the batch after it. */
const RETIRED = 'retired';

/** Thrown when a batch has passed to another worker or to a resumed run. */
export const batchTakenOver = (): DicomError => new DicomError('aborted', 'The batch was taken over');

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
  private readonly descriptor: number;
  private readonly earlierLines: string[];
  /** The length that the file has as long as nobody else writes to it. */
  private length: number;

  /** The run makes the file and removes it, so a batch that is delivered again after its end finds none. */
  constructor(
    private readonly path: string,
    private readonly seal: Seal,
  ) {
    try {
      this.descriptor = openSync(systemPath(path), constants.O_RDWR | constants.O_APPEND | constants.O_NOFOLLOW);
    } catch (error) {
      throw (error as NodeJS.ErrnoException).code === 'ENOENT' ? batchTakenOver() : writeFailure(error, path);
    }
    const earlier = readFileSync(this.descriptor);
    this.length = earlier.length;
    this.earlierLines = earlier.toString().split('\n');
  }

  /** Makes any earlier worker stop, finishes what it left, and gives the outcomes that it reached. */
  takeOver(checkPath: (path: string) => void): Map<string, Outcome> {
    if (this.earlierLines.includes(RETIRED)) throw batchTakenOver();
    this.append('');
    return this.recover(checkPath);
  }

  /** The same for a resumed run, which gives the batch to nobody. */
  retire(): Map<string, Outcome> {
    // A line that a kill cut off has no line end.
    this.write(`\n${RETIRED}\n`);
    return this.recover(() => undefined);
  }

  enter(entry: Entry): void {
    this.append(this.seal.close(entry));
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private append(line: string): void {
    const { size, nlink } = fstatSync(this.descriptor);
    if (size !== this.length || nlink === 0) throw batchTakenOver();
    this.write(`${line}\n`);
  }

  private write(text: string): void {
    try {
      writeFileSync(this.descriptor, text);
      this.length += Buffer.byteLength(text);
    } catch (error) {
      this.dropPartialLine();
      throw writeFailure(error, this.path);
    }
  }

  /** A full disk may take all of an outcome but its line end. It would then count, although its drafts are removed. */
  private dropPartialLine(): void {
    try {
      ftruncateSync(this.descriptor, this.length);
    } catch {
      // The failure to write is the one to report.
    }
  }

  private recover(checkPath: (path: string) => void): Map<string, Outcome> {
    const outcomes = new Map<string, Outcome>();
    const drafts: DraftPlace[] = [];
    const dropDrafts = (): void => drafts.splice(0).forEach(removeDraft);
    for (const line of this.earlierLines) {
      const entry = this.seal.open<Entry>(line);
      if (!entry) dropDrafts();
      else if ('draft' in entry) {
        checkPath(entry.draft.path);
        checkPath(entry.draft.target);
        drafts.push(entry.draft);
      } else {
        if (entry.outcome.kind === 'failed' || finishPublishing(drafts)) outcomes.set(entry.key, entry.outcome);
        dropDrafts();
      }
    }
    dropDrafts();
    return outcomes;
  }
}
