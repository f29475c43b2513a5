// An index as a table.
import { printable } from '../../base/printable.js';
import { DEFAULT_COLUMNS, defaultColumnNames, type IndexLevel } from './columns.js';
import type { IndexAttributes, InstanceEntry } from './entry.js';
import { commonAttributes, type FileIndex, type IndexedSeries, type IndexedStudy } from './tree.js';

/** Counts and sizes are numbers; all that comes from a file is text. */
export type Cell = string | number;

/** A study or a series, with the attributes of the levels above it. */
export interface GroupRow {
  readonly kind: 'study' | 'series';
  /** The deepest folder that holds all its files. */
  readonly path: string;
  readonly size: number;
  readonly seriesCount?: number;
  readonly instanceCount: number;
  readonly attributes: IndexAttributes;
}

export type Row = GroupRow | InstanceEntry;

const TOTALS = {
  study: ['seriesCount', 'instanceCount', 'size', 'path'],
  series: ['instanceCount', 'size', 'path'],
  instance: ['size', 'path', 'warnings'],
} as const;

/** Spells out control characters, but keeps line breaks. */
export const printableLines = (text: string): string => text.split(/\r?\n/).map(printable).join('\n');

function attributeNames(level: IndexLevel, tags: readonly string[]): string[] {
  const { patient, study, series } = DEFAULT_COLUMNS;
  const usual = { study: [...study, 'Modality'], series: [...study, ...series], instance: defaultColumnNames() };
  return [...new Set([...patient, ...usual[level], ...tags])];
}

/** The names of a table's columns, and how to get a row's cells. */
export function tableOf(level: IndexLevel, tags: readonly string[]): { names: string[]; cellsOf(row: Row): Cell[] } {
  const attributes = attributeNames(level, tags);
  const totalOf = (row: Row, name: string): Cell =>
    name === 'warnings' ? ((row as InstanceEntry).warnings?.join(' ') ?? '') : (row[name as keyof Row] as Cell);
  return {
    names: [...attributes, ...TOTALS[level]],
    cellsOf: (row) => [
      ...attributes.map((name) => row.attributes[name] ?? ''),
      ...TOTALS[level].map((name) => totalOf(row, name)),
    ],
  };
}

function commonFolder(instances: readonly InstanceEntry[]): string {
  const parentOf = (path: string): string => path.slice(0, Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
  let folder = parentOf(instances[0].path);
  for (const { path } of instances) while (!path.startsWith(folder)) folder = parentOf(folder.slice(0, -1));
  return folder.length > 1 ? folder.slice(0, -1) : folder;
}

export const instancesOf = (group: IndexedStudy | IndexedSeries): readonly InstanceEntry[] =>
  'series' in group ? group.series.flatMap(({ instances }) => instances) : group.instances;

export function rowOf(group: IndexedStudy | IndexedSeries, tags: readonly string[]): GroupRow {
  const instances = instancesOf(group);
  const kind = 'series' in group ? 'study' : 'series';
  return {
    kind,
    path: commonFolder(instances),
    size: instances.reduce((sum, { size }) => sum + size, 0),
    seriesCount: 'series' in group ? group.series.length : undefined,
    instanceCount: instances.length,
    attributes: commonAttributes(instances, attributeNames(kind, tags)),
  };
}

export function* rowsOf({ patients, tags }: FileIndex, level: IndexLevel): Generator<Row> {
  for (const study of patients.flatMap(({ studies }) => studies)) {
    if (level === 'study') yield rowOf(study, tags);
    else if (level === 'series') yield* study.series.map((series) => rowOf(series, tags));
    else yield* instancesOf(study);
  }
}
