// The part of a scan that runs on a worker thread.
import { type Column, columnsFor } from '../../collection/scan/columns.js';
import {
  FIRST_CELL,
  type Finding,
  findingOf,
  findingOfFailure,
  headerOptions,
  type ScanOptions,
} from '../../collection/scan/entry.js';
import type { Dataset } from '../../dataset/dataset.js';
import { HeaderReader } from './read-header.js';

type HeaderSettings = Pick<ScanOptions, 'tags' | 'strict' | 'characterSet'>;

/** Stands for the cell of the file before. Most cells repeat, and a number is cheaper to send than a string. */
const DITTO = 0;

const prepared = /* @__PURE__ */ new WeakMap<HeaderSettings, { columns: Column[]; reader: HeaderReader }>();

function prepare(settings: HeaderSettings): { columns: Column[]; reader: HeaderReader } {
  let tools = prepared.get(settings);
  if (tools === undefined) {
    const columns = columnsFor(settings.tags);
    tools = { columns, reader: new HeaderReader(headerOptions(columns, settings)) };
    prepared.set(settings, tools);
  }
  return tools;
}

/** A finding for each path, to be passed through `restoreRepeats`. */
export function readHeaders(paths: string[], settings: HeaderSettings): Finding[] {
  const { columns, reader } = prepare(settings);
  const describe = (dataset: Dataset, size: number): Finding => findingOf(dataset, size, columns);
  const last: unknown[] = [undefined, undefined];
  return paths.map((path) => {
    try {
      const finding = reader.read(path, describe);
      if (!Array.isArray(finding)) return finding;
      for (let i = FIRST_CELL; i < finding.length; i++) {
        if (finding[i] === last[i]) (finding as unknown[])[i] = DITTO;
        else last[i] = finding[i];
      }
      return finding;
    } catch (error) {
      return findingOfFailure(error);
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
