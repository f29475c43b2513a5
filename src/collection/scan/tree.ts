// Arranges entries as patients, studies and series. The result does not depend on the order of the entries.
import { checkObject, wrongArgument } from '../../base/arguments.js';
import type { AttributeKey } from '../../standard/dictionary.js';
import { columnName, columnsFor, DEFAULT_COLUMNS } from './columns.js';
import type { IndexAttributes, InstanceEntry, ScanEntry, UnreadableEntry } from './entry.js';

/** The files of an index that share a Series Instance UID. */
export interface IndexedSeries {
  /** The UID, number, modality and description. Where files disagree, all their values are joined by ` | `. */
  readonly attributes: IndexAttributes;
  /** The files, in order of Instance Number. */
  readonly instances: readonly InstanceEntry[];
}

/** The series of an index that share a Study Instance UID. */
export interface IndexedStudy {
  /** The UID, date, time, accession number and description. */
  readonly attributes: IndexAttributes;
  /** The series, in order of Series Number. */
  readonly series: readonly IndexedSeries[];
}

/** The studies of an index that share a Patient ID and a name. */
export interface IndexedPatient {
  /** The ID, name, birth date and sex. */
  readonly attributes: IndexAttributes;
  /** The studies, in order of date and time. */
  readonly studies: readonly IndexedStudy[];
}

/** What `scan` found in a folder or a list of files. */
export interface FileIndex {
  /** The names of the attributes that were asked for besides the usual ones. */
  readonly tags: readonly string[];
  /** How many files there were of each kind. */
  readonly counts: Readonly<Record<'instances' | 'dicomdirs' | 'notDicom' | 'unreadable', number>>;
  /** The patients, in order of ID and name. */
  readonly patients: readonly IndexedPatient[];
  /** The files and folders that could not be read, in order of path. */
  readonly unreadable: readonly UnreadableEntry[];
}

export const COUNT_OF_KIND = {
  instance: 'instances',
  dicomdir: 'dicomdirs',
  'not-dicom': 'notDicom',
  unreadable: 'unreadable',
} as const;

export const noCounts = () => ({ instances: 0, dicomdirs: 0, notDicom: 0, unreadable: 0 });

/** Compares code units and ignores the locale, so that every machine gives the same order. */
const compareText = (a = '', b = ''): number => (a < b ? -1 : a > b ? 1 : 0);

function compareNumbers(a: string | undefined, b: string | undefined): number {
  const rank = (text: string | undefined): number => (text && Number.isFinite(+text) ? +text : Number.MAX_VALUE);
  return rank(a) - rank(b);
}

export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Item[][] {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return [...groups.values()];
}

/** Where the files disagree, every value is given, so that none is passed off as the value of all. */
export function commonAttributes(instances: readonly InstanceEntry[], names: readonly string[]): IndexAttributes {
  const attributes: Record<string, string> = {};
  for (const name of names) {
    const values = new Set<string>();
    let last: string | undefined;
    for (const instance of instances) {
      const value = instance.attributes[name];
      if (value && value !== last) values.add(value);
      last = value;
    }
    if (values.size > 0) attributes[name] = [...values].sort().join(' | ');
  }
  return attributes;
}

const inOrderOf =
  (...names: string[]) =>
  (a: { attributes: IndexAttributes }, b: { attributes: IndexAttributes }): number => {
    for (const name of names) {
      const order = (name.endsWith('Number') ? compareNumbers : compareText)(a.attributes[name], b.attributes[name]);
      if (order !== 0) return order;
    }
    return 0;
  };

function seriesOf(instances: InstanceEntry[]): IndexedSeries {
  instances.sort(
    (a, b) => compareNumbers(a.attributes.InstanceNumber, b.attributes.InstanceNumber) || compareText(a.path, b.path),
  );
  return { attributes: commonAttributes(instances, DEFAULT_COLUMNS.series), instances };
}

function studyOf(instances: InstanceEntry[]): IndexedStudy {
  const series = groupBy(instances, ({ attributes }) => attributes.SeriesInstanceUID).map(seriesOf);
  series.sort(inOrderOf('SeriesNumber', 'SeriesInstanceUID'));
  return { attributes: commonAttributes(instances, DEFAULT_COLUMNS.study), series };
}

function patientOf(instances: InstanceEntry[]): IndexedPatient {
  const studies = groupBy(instances, ({ attributes }) => attributes.StudyInstanceUID).map(studyOf);
  studies.sort(inOrderOf('StudyDate', 'StudyTime', 'StudyInstanceUID'));
  return { attributes: commonAttributes(instances, DEFAULT_COLUMNS.patient), studies };
}

/** Writers differ in whether they keep the empty components at the end of a name. */
export function comparableName(name = ''): string {
  let end = name.length;
  while (end > 0 && '^= '.includes(name[end - 1])) end--;
  return name.slice(0, end);
}

/**
 * Arranges the entries of any number of scans as one index. Pass the same `tags` as the scans had.
 *
 * @example
 * ```ts
 * const index = buildIndex([...entriesOfOneDisk, ...entriesOfAnother]);
 * ```
 */
export function buildIndex(entries: Iterable<ScanEntry>, options: { tags?: readonly AttributeKey[] } = {}): FileIndex {
  if (typeof entries?.[Symbol.iterator] !== 'function') throw wrongArgument('a list of entries', entries);
  checkObject(options);
  columnsFor(options.tags);
  const counts = noCounts();
  const instances: InstanceEntry[] = [];
  const unreadable: UnreadableEntry[] = [];
  for (const entry of entries) {
    if (!Object.hasOwn(COUNT_OF_KIND, entry?.kind) || (entry.kind === 'instance' && !entry.attributes))
      throw wrongArgument('an entry from scanEntries', entry);
    counts[COUNT_OF_KIND[entry.kind]]++;
    if (entry.kind === 'instance') instances.push(entry);
    else if (entry.kind === 'unreadable') unreadable.push(entry);
  }
  const patients = groupBy(instances, ({ attributes }) => attributes.PatientID)
    .flatMap((sameId) => groupBy(sameId, ({ attributes }) => comparableName(attributes.PatientName)))
    .map(patientOf);
  return {
    tags: [...new Set(options.tags?.map(columnName))],
    counts,
    patients: patients.sort(inOrderOf('PatientID', 'PatientName')),
    unreadable: unreadable.sort((a, b) => compareText(a.path, b.path)),
  };
}
