// What a run tells of each file and of itself. Nothing here may pass on an original value, but to the crosswalk.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { DicomError } from '../../base/dicom-error.js';
import { csvLine } from '../../collection/scan/csv.js';
import { type DeidentifyFlag, type FlagCode, flagAbout, flagOf, type Remedy } from '../../deidentify/flags.js';
import { Ledger } from '../../deidentify/ledger.js';
import type { DeidentifyReport } from '../../deidentify/report.js';
import type { Run } from '../../deidentify/run.js';
import { isAscii } from '../../deidentify/search/fold.js';
import { formatTag } from '../../standard/tag.js';
import { systemPath } from '../fs/paths.js';
import type { Outcome } from '../runner/job.js';
import type { JobResult } from './job.js';
import type { Move, Quarantine } from './quarantine.js';

/** What became of one input. Its `path` may hold a name, so a list of these must not travel with the output. */
export type FileOutcome =
  | ({
      readonly kind: 'written';
      readonly path: string;
      readonly output: string;
      /** Set if the output went to the quarantine folder. */
      readonly quarantined?: true;
    } & DeidentifyReport)
  | { readonly kind: 'skipped'; readonly path: string; readonly reason: 'not-dicom' | 'dicomdir' | 'excluded' }
  | { readonly kind: 'failed'; readonly path: string; readonly code: DicomError['code']; readonly message: string };

/** Tags as the standard prints them, and item indices in brackets. */
const formatPath = (path: readonly number[]): string =>
  path.map((step, i) => (i % 2 ? `[${step}]` : formatTag(step))).join('');

interface TallySetting {
  /** Names an option in a flag's message. */
  readonly spell?: (remedy: Remedy) => string;
  /** The folder that the results' names start from. */
  readonly output?: string;
  readonly quarantine?: Quarantine;
}

/** Takes the results of a run in the order of its inputs, those of an interrupted run too. */
export class Tally {
  quarantined = 0;
  private readonly ledger: Ledger;
  private readonly newIds = new Map<string, string>();
  private readonly flags = new Map<FlagCode, DeidentifyFlag>();
  private readonly settled = new WeakMap<object, FileOutcome>();
  private written = 0;
  private hasLeftOut = false;
  /** Files of the output that this run would not have put there. */
  private readonly earlierCopies: string[] = [];

  /** Without `run`, originals are being restored. */
  constructor(
    private readonly run?: Run,
    private readonly setting: TallySetting = {},
  ) {
    this.ledger = new Ledger(run?.rules ?? {});
  }

  /** The public form of a result. It counts once, however often it is asked for. */
  outcomeOf(result: Outcome<JobResult>): FileOutcome {
    const outcome = this.settled.get(result) ?? this.settle(result);
    this.settled.set(result, outcome);
    return outcome;
  }

  /** What the report's line says. */
  recordOf(result: Outcome<JobResult>): object {
    const outcome = this.outcomeOf(result);
    if (outcome.kind !== 'written') return outcome;
    return { ...outcome, changes: outcome.changes.map(({ path, action }) => ({ path: formatPath(path), action })) };
  }

  /**
   * The flags of the run as a whole. Where nothing was written, no rule had its chance. `countEarlier` counts the
   * output's files of other runs: other options may have given a copy another name, and a file that fails has none.
   */
  listFlags(countEarlier?: () => number): DeidentifyFlag[] {
    const newIdOf = (patient: string): string => this.run?.patients.newIdOf(patient) ?? '';
    const flags = this.written > 0 ? this.ledger.listFlags(newIdOf) : [];
    const [first, ...others] = this.earlierCopies;
    if (first) flags.push(flagAbout('earlier-copy', others.length > 0 ? `${first} and ${others.length} more` : first));
    const unknown = !first && (this.hasLeftOut || this.quarantined > 0) ? (countEarlier?.() ?? 0) : 0;
    if (unknown > 0) flags.push(flagAbout('earlier-copy', `${unknown} in ${this.setting.output}`));
    return flags;
  }

  /** For the end of a run: the files that were written before their Patient ID proved to be two people's. */
  settleSharedIds(): Move[] {
    const moves = [...this.ledger.shared].flatMap((patient) => this.setting.quarantine?.movesOf(patient) ?? []);
    this.quarantined += moves.length;
    return moves;
  }

  /** CSV that `--subjects` can read again. Excel needs a byte-order mark to take it for UTF-8. */
  formatCrosswalk(): string {
    const secret = this.run?.rules.retain?.includes('shifted-dates') ? this.run.secret : undefined;
    const rows = [...this.newIds].map(([patient, id]) => [patient, id, ...(secret ? [secret.daysBack(patient)] : [])]);
    const text = [['Patient ID', 'Subject ID', ...(secret ? ['Days back'] : [])], ...rows].map(csvLine).join('');
    return isAscii(text) ? text : `\ufeff${text}`;
  }

  private flagOf(code: FlagCode): DeidentifyFlag {
    const flag = this.flags.get(code) ?? flagOf(code, this.setting.spell);
    this.flags.set(code, flag);
    return flag;
  }

  private settle(result: Outcome<JobResult>): FileOutcome {
    if (result.kind === 'failed') {
      this.hasLeftOut ||= result.code !== 'file-exists';
      return result;
    }
    const { path } = result;
    if ('matched' in result) this.noteRules(result);
    if (result.kind === 'skipped') return { kind: 'skipped', path, reason: result.reason };
    const { changes, repairs, marks, newId = '' } = result;
    const { quarantine } = this.setting;
    const flags = result.flags.map((code) => this.flagOf(code));
    this.written++;
    const isShared = marks !== undefined && this.run?.rules.profile !== 'none' && this.ledger.notePatient(marks);
    if (isShared) flags.push(this.flagOf('shared-patient-id'));
    if (marks && !this.newIds.has(marks[0])) this.newIds.set(marks[0], newId);
    const outcome = { kind: 'written', path, output: result.output, changes, flags, repairs } as const;
    const newPlace = isShared && result.withheld === undefined ? quarantine?.placeOf(result.output) : undefined;
    if (result.withheld === undefined && newPlace === undefined) {
      if (marks) quarantine?.remember(marks[0], result.output);
      return outcome;
    }
    this.quarantined++;
    return { ...outcome, output: newPlace ?? result.output, quarantined: true };
  }

  private noteRules({ matched = [], withheld }: JobResult): void {
    this.ledger.noteMatched(matched);
    this.hasLeftOut ||= withheld !== undefined;
    const path = withheld && join(this.setting.output ?? '', withheld);
    if (path && existsSync(systemPath(path))) this.earlierCopies.push(path);
  }
}

/** The last line of a report, if the run has flags of its own. */
export const recordsOfRun = (flags: readonly DeidentifyFlag[], moved: readonly Move[] = []): object[] =>
  flags.length > 0 ? [{ kind: 'run', flags, ...(moved.length > 0 && { moved }) }] : [];
