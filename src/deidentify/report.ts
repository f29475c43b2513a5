// What a de-identification tells its caller. It holds no value from the file, so it can travel with the output.

import type { WarningCode } from '../base/codes.js';
import type { DeidentifyFlag } from './flags.js';

/**
 * What happened to an element. `cleaned` means that bytes outside its proper value were dropped, and `redacted` that
 * the search found identity in it: text was crossed out, and a binary value removed.
 */
export type ChangeAction =
  'removed' | 'emptied' | 'replaced' | 'shifted' | 'cleaned' | 'blanked' | 'redacted' | 'added';

/** One element that differs from the input's. */
export interface DeidentifyChange {
  /**
   * Tags from the top down, with the input's item index after each sequence: `[sequence, 0, tag]`. It ends with an
   * index where a content item of a report was removed.
   */
  readonly path: readonly number[];
  /** What happened to the element. */
  readonly action: ChangeAction;
}

/** What was done to one dataset, and what is left to check. */
export interface DeidentifyReport {
  /** Each element that changed. The contents of a removed or emptied sequence are not listed. */
  readonly changes: readonly DeidentifyChange[];
  /** What a person should look at before the output is shared. */
  readonly flags: readonly DeidentifyFlag[];
  /** The repairs that reading the input needed. Their messages, which may quote it, are in its `warnings`. */
  readonly repairs: readonly WarningCode[];
}
