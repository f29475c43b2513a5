// Gives the drafts of finished inputs their names. An entry in the journal costs a tenth of the work on a small file,
// so inputs are entered, and then published, in groups.
import { publishDraft, removeDraft, writeFailure } from '../fs/whole-file.js';
import { endsRun, type Setback } from './job.js';
import type { Finished, Journal } from './journal.js';

/** About the most finished work that a kill can undo. */
const GROUP_MILLISECONDS = 100;

export class Publisher {
  private readonly waiting: Finished[] = [];
  private lastFlush = performance.now();

  constructor(
    private readonly setbackOf: (path: string, error: unknown) => Setback,
    private readonly journal?: Journal,
  ) {}

  /** Its outcome is final only after the next `flush`. */
  add(finished: Finished): void {
    this.waiting.push(finished);
    if (!this.journal || performance.now() - this.lastFlush >= GROUP_MILLISECONDS) this.flush();
  }

  flush(): void {
    const group = this.waiting.splice(0);
    if (group.length === 0) return;
    try {
      this.journal?.enterFinished(group);
    } catch (error) {
      for (const { drafts } of group) drafts.forEach(removeDraft);
      throw error;
    }
    // From here on, drafts that are left are the business of whoever takes over the batch.
    this.journal?.checkHeld();
    for (const finished of group) this.publish(finished);
    this.lastFlush = performance.now();
  }

  private publish(finished: Finished): void {
    for (const draft of finished.drafts) {
      try {
        publishDraft(draft);
      } catch (error) {
        this.fail(finished, writeFailure(error, draft.target));
        return;
      }
    }
  }

  private fail(finished: Finished, error: unknown): void {
    if (endsRun(error) && this.journal) throw error;
    finished.outcome = this.setbackOf(finished.outcome.path, error);
    this.journal?.enterFinished([{ ...finished, drafts: [] }]);
    finished.drafts.forEach(removeDraft);
    if (endsRun(error)) throw error;
  }
}
