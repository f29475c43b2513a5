// The part of a scan that runs on a worker thread.
import { columnsFor } from '../../collection/scan/columns.js';
import {
  FIRST_CELL,
  type Finding,
  findingOf,
  findingOfFailure,
  headerOptions,
  type ScanOptions,
} from '../../collection/scan/entry.js';
import type { Dataset } from '../../dataset/dataset.js';
import type { Job } from '../runner/job.js';
import { HeaderReader } from './read-header.js';

export type HeaderSettings = Pick<ScanOptions, 'tags' | 'strict' | 'characterSet' | 'maxInflatedSize' | 'remedies'>;

/** Stands for a cell that is the same as in the file before. Most are, and a number is cheaper to send than a string. */
const DITTO = 0;

/** A function that reads the header at a path. It never throws. */
function headerExaminer(settings: HeaderSettings): (path: string) => Promise<Finding> {
  const columns = columnsFor(settings.tags);
  const reader = new HeaderReader(headerOptions(columns, settings));
  const describe = (dataset: Dataset, size: number): Finding => findingOf(dataset, size, columns);
  return (path) => reader.read(path, describe).catch((error) => findingOfFailure(error, settings));
}

/** Gives a function that puts `DITTO` into each of a row of findings. */
function repeatDropper(): (finding: Finding) => Finding {
  const last: unknown[] = [];
  return (finding) => {
    if (!Array.isArray(finding)) return finding;
    for (let i = FIRST_CELL; i < finding.length; i++) {
      if (finding[i] === last[i]) (finding as unknown[])[i] = DITTO;
      else last[i] = finding[i];
    }
    return finding;
  };
}

/** Gives a function that fills in each finding of `readHeaders` or `scanJob`, when it is given all of them in order. */
export function repeatRestorer(): (finding: Finding) => Finding {
  let last: unknown[] = [];
  return (finding) => {
    if (!Array.isArray(finding)) return finding;
    const cells: unknown[] = finding;
    for (let i = FIRST_CELL; i < cells.length; i++) if (cells[i] === DITTO) cells[i] = last[i];
    last = cells;
    return finding;
  };
}

/** A finding for each path. */
export async function readHeaders(paths: string[], settings: HeaderSettings): Promise<Finding[]> {
  const [examine, dropRepeats] = [headerExaminer(settings), repeatDropper()];
  const findings: Finding[] = [];
  for (const path of paths) findings.push(dropRepeats(await examine(path)));
  return findings;
}

/** The same as a job of the runner, which can be resumed or queued. A dry run reads nothing. */
export const scanJob: Job<HeaderSettings, { kind: 'read'; finding?: Finding }> = {
  name: 'scan',
  prepare(settings, { dryRun }) {
    const examine = headerExaminer(settings);
    let current: { batch: object; dropRepeats: (finding: Finding) => Finding } | undefined;
    return async ({ path, batch }) => {
      if (current?.batch !== batch) current = { batch, dropRepeats: repeatDropper() };
      return { kind: 'read', finding: dryRun ? undefined : current.dropRepeats(await examine(path)) };
    };
  },
};
