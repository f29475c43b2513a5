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

/** A finding for each path, to be passed through `restoreRepeats`. */
export async function readHeaders(paths: string[], settings: HeaderSettings): Promise<Finding[]> {
  const examine = headerExaminer(settings);
  const last: unknown[] = [];
  const findings: Finding[] = [];
  for (const path of paths) {
    const finding = await examine(path);
    findings.push(finding);
    if (!Array.isArray(finding)) continue;
    for (let i = FIRST_CELL; i < finding.length; i++) {
      if (finding[i] === last[i]) (finding as unknown[])[i] = DITTO;
      else last[i] = finding[i];
    }
  }
  return findings;
}

export function restoreRepeats(findings: Finding[]): Finding[] {
  let last: unknown[] = [];
  for (const finding of findings) {
    if (!Array.isArray(finding)) continue;
    const cells: unknown[] = finding;
    for (let i = FIRST_CELL; i < cells.length; i++) if (cells[i] === DITTO) cells[i] = last[i];
    last = cells;
  }
  return findings;
}

/** The same as a job of the runner, which can be resumed or queued. A dry run reads nothing. */
export const scanJob: Job<HeaderSettings, { kind: 'read'; finding?: Finding }> = {
  name: 'scan',
  prepare(settings, { dryRun }) {
    const examine = headerExaminer(settings);
    return async ({ path }) => ({ kind: 'read', finding: dryRun ? undefined : await examine(path) });
  },
};
