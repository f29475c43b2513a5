// What a run tells of each file and of itself. Nothing here may pass on an original value, but to the crosswalk.

import type { DicomError } from '../../base/dicom-error.js';
import { csvLine } from '../../collection/scan/csv.js';
import { type DeidentifyFlag, type FlagCode, flagOf, type Remedy } from '../../deidentify/flags.js';
import { Ledger } from '../../deidentify/ledger.js';
import type { DeidentifyReport } from '../../deidentify/report.js';
import type { Run } from '../../deidentify/run.js';
import { isAscii } from '../../deidentify/search/fold.js';
import { formatTag } from '../../standard/tag.js';
import type { Outcome } from '../runner/job.js';
import type { JobResult } from './job.js';
import type { Quarantine } from './quarantine.js';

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

/** Takes the results of a run in the order of its inputs, those of an interrupted run too. */
export class Tally {
  quarantined = 0;
  private readonly ledger: Ledger;
  private readonly newIds = new Map<string, string>();
  private readonly flags = new Map<FlagCode, DeidentifyFlag>();
  private readonly settled = new WeakMap<object, FileOutcome>();
  private written = 0;

  /** Without `run`, originals are being restored. `spell` names an option in a flag's message. */
  constructor(
    private readonly run?: Run,
    private readonly spell?: (remedy: Remedy) => string,
    private readonly quarantine?: Quarantine,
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

  /** The flags of the run as a whole. Where nothing was written, no rule had its chance. */
  listFlags(): DeidentifyFlag[] {
    const newIdOf = (patient: string): string => this.run?.patients.newIdOf(patient) ?? '';
    return this.written > 0 ? this.ledger.listFlags(newIdOf) : [];
  }

  /** CSV that `--subjects` can read again. Excel needs a byte-order mark to take it for UTF-8. */
  formatCrosswalk(): string {
    const secret = this.run?.rules.retain?.includes('shifted-dates') ? this.run.secret : undefined;
    const rows = [...this.newIds].map(([patient, id]) => [patient, id, ...(secret ? [secret.daysBack(patient)] : [])]);
    const text = [['Patient ID', 'Subject ID', ...(secret ? ['Days back'] : [])], ...rows].map(csvLine).join('');
    return isAscii(text) ? text : `\ufeff${text}`;
  }

  private flagOf(code: FlagCode): DeidentifyFlag {
    const flag = this.flags.get(code) ?? flagOf(code, this.spell);
    this.flags.set(code, flag);
    return flag;
  }

  private settle(result: Outcome<JobResult>): FileOutcome {
    if (result.kind === 'failed') return result;
    const { path } = result;
    if ('matched' in result) this.ledger.noteMatched(result.matched ?? []);
    if (result.kind === 'skipped') return { kind: 'skipped', path, reason: result.reason };
    const { changes, repairs, marks, newId = '' } = result;
    const flags = result.flags.map((code) => this.flagOf(code));
    this.written++;
    const isShared = marks !== undefined && this.run?.rules.profile !== 'none' && this.ledger.notePatient(marks);
    if (isShared) flags.push(this.flagOf('shared-patient-id'));
    const newPlace = isShared && !result.quarantined ? this.quarantine?.placeOf(result.output) : undefined;
    const [output, quarantined] = newPlace ? ([newPlace, true] as const) : [result.output, result.quarantined];
    if (quarantined) this.quarantined++;
    if (marks && !this.newIds.has(marks[0])) this.newIds.set(marks[0], newId);
    return { kind: 'written', path, output, changes, flags, repairs, ...(quarantined && { quarantined }) };
  }
}

/** The last line of a report, if the run has flags of its own. */
export const recordsOfRun = (flags: readonly DeidentifyFlag[]): object[] =>
  flags.length > 0 ? [{ kind: 'run', flags }] : [];
