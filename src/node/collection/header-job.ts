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
import { HeaderReader } from './read-header.js';

type HeaderSettings = Pick<ScanOptions, 'tags' | 'strict' | 'characterSet' | 'remedies'>;

/** Stands for a cell that is the same as in the file before. Most are, and a number is cheaper to send than a string. */
const DITTO = 0;

/** A finding for each path, to be passed through `restoreRepeats`. */
export function readHeaders(paths: string[], settings: HeaderSettings): Finding[] {
  const columns = columnsFor(settings.tags);
  const reader = new HeaderReader(headerOptions(columns, settings));
  const last: unknown[] = [undefined, undefined];
  return paths.map((path) => {
    try {
      const finding = reader.read(path, (dataset, size) => findingOf(dataset, size, columns));
      if (!Array.isArray(finding)) return finding;
      for (let i = FIRST_CELL; i < finding.length; i++) {
        if (finding[i] === last[i]) (finding as unknown[])[i] = DITTO;
        else last[i] = finding[i];
      }
      return finding;
    } catch (error) {
      return findingOfFailure(error, settings);
    }
  });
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
