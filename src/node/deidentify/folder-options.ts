// What `deidentifyFolder` and `reidentifyFolder` take and give.

import type { DeidentifyFlag } from '../../deidentify/flags.js';
import type { DeidentifierOptions } from '../../deidentify/options.js';
import type { ReidentifyOptions } from '../../deidentify/reversible/originals.js';
import type { CreatedDicomdir } from '../collection/create-dicomdir.js';
import type { RunOptions } from '../runner/options.js';
import type { FileOutcome } from './outcome.js';

/** What `deidentifyFolder` and `reidentifyFolder` both take. Progress counts files. */
export interface FolderOptions extends RunOptions {
  /**
   * With `true`, finish an interrupted run. With `false`, start one that can be finished so. Both need a `key`. Left
   * out, the run keeps no record of its progress.
   */
  resume?: boolean;
  /** Fail a file that would need a repair. */
  strict?: boolean;
  /** Read text in this Specific Character Set, whatever the files declare. */
  characterSet?: string;
  /** Called for each input, in the order of their names. The run waits for a promise. */
  onFile?: (outcome: FileOutcome) => void | Promise<void>;
}

/** The rules and the key, and how the output is named. */
export interface DeidentifyFolderOptions extends DeidentifierOptions, FolderOptions {
  /** Keep the input's file and folder names, which often hold a patient's. */
  keepNames?: boolean;
  /** Make a DICOMDIR of the output. Default: if the input has one at its top and the names are new. */
  dicomdir?: boolean;
  /** Fill the `changes` of each outcome, which slows a run. */
  listChanges?: boolean;
  /** A folder, apart from the output, for the files whose flags say that identity may remain in them. */
  quarantine?: string;
  /** The path of a CSV file, apart from the output, that gets each Patient ID with the ID that replaced it. */
  crosswalk?: string;
}

/** The private key, and how the folder is worked through. */
export interface ReidentifyFolderOptions extends ReidentifyOptions, FolderOptions {}

/** How many inputs met each end. */
export interface FolderOutcome {
  /** The files that were written, to the output or the quarantine. */
  readonly written: number;
  /** The files that are not DICOM, DICOMDIRs, and those that a rule left out. */
  readonly skipped: number;
  /** The files that could not be fully handled, and were not written. */
  readonly failed: number;
  /** How many of the written files went to the quarantine, if one was given. */
  readonly quarantined?: number;
  /** The doubts about the run as a whole, such as a rule that matched nothing, if there are any. */
  readonly flags?: readonly DeidentifyFlag[];
  /** The new DICOMDIR, if one was made, with the written files that it could not list. */
  readonly dicomdir?: CreatedDicomdir;
}
