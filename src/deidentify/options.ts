// What the public functions take and give.

import type { TaskOptions } from '../base/task.js';
import type { Dataset } from '../dataset/dataset.js';
import type { DeidentifyReport } from './report.js';
import type { KeyMaterial } from './reversible/envelope.js';
import type { DeidentifyRules } from './rules/rules.js';

/** The rules, key and certificate of a de-identification, which are the same for all the files of a run. */
export interface DeidentifierOptions extends DeidentifyRules {
  /** The secret that new UIDs, pseudonyms and date shifts are made from. Default: a random one, which is not kept. */
  key?: string | Uint8Array;
  /**
   * The site's own subject IDs by Patient ID, to stand for the patient's ID and name in place of a pseudonym. A patient
   * who is not listed is an `unlisted-patient` error.
   */
  subjects?: Readonly<Record<string, string>> | ReadonlyMap<string, string>;
  /** Also store the originals, encrypted for this X.509 certificate (PEM or DER), so that `reidentify` can undo it. */
  certificate?: KeyMaterial;
  /** Accept a dataset that lacks part of its file: bytes that could not be read, or elements that were left out. */
  allowIncomplete?: boolean;
}

/** The options of `deidentify`: the rules, the key, a signal, and progress, which counts frames. */
export interface DeidentifyOptions extends DeidentifierOptions, TaskOptions {}

/** The new dataset, and the report on it. */
export interface Deidentified {
  /** The de-identified copy. Its large values may still be in the input's source, which must stay readable until it is written. */
  readonly dataset: Dataset;
  /** What was changed, and what is left to check. It holds no value from the file. */
  readonly report: DeidentifyReport;
}

/** De-identifies one dataset of a run. Progress counts frames. */
export type Deidentifier = (dataset: Dataset, task?: TaskOptions) => Promise<Deidentified>;
