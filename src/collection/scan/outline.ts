// An index as text for people.
import { printable } from '../../base/printable.js';
import type { IndexLevel } from './columns.js';
import type { InstanceEntry, ScanEntry } from './entry.js';
import { instancesOf, rowOf } from './rows.js';
import { commonAttributes, type FileIndex, type IndexedSeries, type IndexedStudy } from './tree.js';

export const counted = (count: number, one: string, many = `${one}s`): string => `${count} ${count === 1 ? one : many}`;

const line = (depth: number, parts: readonly (string | undefined)[]): string =>
  `${'  '.repeat(depth)}${printable(parts.filter(Boolean).join('  '))}\n`;

function extras(instances: readonly InstanceEntry[], tags: readonly string[]): string[] {
  return Object.entries(commonAttributes(instances, tags)).map(([name, value]) => `${name}=${value}`);
}

function instanceLine(instance: InstanceEntry, tags: readonly string[]): string {
  const { InstanceNumber, Rows, Columns, NumberOfFrames } = instance.attributes;
  const size = Rows && Columns && [Columns, Rows, NumberOfFrames].filter(Boolean).join('x');
  return line(3, [InstanceNumber && `#${InstanceNumber}`, size, instance.path, ...extras([instance], tags)]);
}

function* seriesLines(series: IndexedSeries, level: IndexLevel, tags: readonly string[]): Generator<string> {
  const { SeriesNumber, Modality, SeriesDescription } = series.attributes;
  const { instanceCount, path } = rowOf(series, []);
  const more = level === 'series' ? extras(series.instances, tags) : [];
  const title = SeriesNumber ? `Series ${SeriesNumber}` : 'Series';
  yield line(2, [title, Modality, SeriesDescription, `(${counted(instanceCount, 'file')})`, path, ...more]);
  if (level === 'instance') for (const instance of series.instances) yield instanceLine(instance, tags);
}

function* studyLines(study: IndexedStudy, level: IndexLevel, tags: readonly string[]): Generator<string> {
  const { StudyDate, StudyDescription, AccessionNumber, StudyInstanceUID } = study.attributes;
  const instances = instancesOf(study);
  const totals = `(${study.series.length} series, ${counted(instances.length, 'file')})`;
  const date = StudyDate?.replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3');
  const more = level === 'study' ? extras(instances, tags) : [];
  yield line(1, [
    date ? `Study ${date}` : 'Study',
    StudyDescription,
    AccessionNumber,
    totals,
    StudyInstanceUID,
    ...more,
  ]);
  if (level !== 'study') for (const series of study.series) yield* seriesLines(series, level, tags);
}

/** What a person must be told about a file, if anything. */
export function problemOf(entry: ScanEntry): string | undefined {
  if (entry.kind === 'unreadable') return `unreadable: ${entry.path}: ${entry.message} [${entry.code}]`;
  const isCutOff = entry.kind === 'instance' && entry.warnings?.includes('truncated');
  return isCutOff ? `warning: ${entry.path}: The pixel data is cut off [truncated]` : undefined;
}

export function summaryOf({ instances, dicomdirs, notDicom, unreadable }: FileIndex['counts']): string {
  const directories = dicomdirs > 0 ? `, ${counted(dicomdirs, 'DICOMDIR')}` : '';
  return `${counted(instances, 'DICOM file')}${directories}, ${notDicom} not DICOM, ${unreadable} unreadable`;
}

export function* outline(index: FileIndex, level: IndexLevel): Generator<string> {
  const { patients, tags } = index;
  for (const { attributes, studies } of patients) {
    const { PatientID = '(no ID)', PatientName, PatientBirthDate, PatientSex } = attributes;
    yield line(0, [`Patient ${PatientID}`, PatientName, PatientBirthDate, PatientSex]);
    for (const study of studies) yield* studyLines(study, level, tags);
  }
  const studies = patients.flatMap((patient) => patient.studies);
  for (const entry of [...studies.flatMap(instancesOf), ...index.unreadable]) {
    const problem = problemOf(entry);
    if (problem) yield line(0, [problem]);
  }
  const series = studies.reduce((sum, study) => sum + study.series.length, 0);
  const groups = `${counted(patients.length, 'patient')}, ${counted(studies.length, 'study', 'studies')}, ${series} series`;
  yield `${groups}, ${summaryOf(index.counts)}\n`;
}
