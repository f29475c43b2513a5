// The JSON and JSON Lines forms of an index, which docs/folders.md specifies.
import { DicomError, messageOf } from '../../base/dicom-error.js';
import { foreign, phrase } from '../../base/phrase.js';
import { printable, terminalSafeJson as toJson } from '../../base/printable.js';
import { DEFAULT_COLUMNS, type IndexLevel } from './columns.js';
import type { InstanceEntry, ScanEntry } from './entry.js';
import { type GroupRow, instancesOf, rowOf } from './rows.js';
import { commonAttributes, type FileIndex, type IndexedSeries, type IndexedStudy } from './tree.js';

/** Raised when a reader of the last version would misread the new one. New members do not raise it. */
const VERSION = 1;

const NEEDS_ESCAPES = /[^ !#-[\]-~]/;

/** Nearly all paths and UIDs need no escapes, and the test takes half as long as `toJson`. */
const quoted = (text: string): string => (NEEDS_ESCAPES.test(text) ? toJson(text) : `"${text}"`);

/** Each line has the version, so that files can be joined and split freely. */
export function jsonLines(rows: readonly (ScanEntry | GroupRow)[]): string {
  // Neighbors share most values, and quoting them again would be a fifth of a scan's work.
  const lastNames: string[] = [];
  const lastValues: unknown[] = [];
  const members: string[] = [];
  let text = '';
  for (const row of rows) {
    if (row.kind !== 'instance') {
      text += `${toJson({ version: VERSION, ...row })}\n`;
      continue;
    }
    const { path, size, attributes, warnings } = row;
    text += `{"version":${VERSION},"kind":"instance","path":${quoted(path)},"size":${size},"attributes":{`;
    let i = 0;
    for (const name in attributes) {
      const value = attributes[name];
      if (name !== lastNames[i] || value !== lastValues[i]) {
        members[i] = `${i > 0 ? ',' : ''}${quoted(name)}:${quoted(value ?? '')}`;
        lastNames[i] = name;
        lastValues[i] = value;
      }
      text += members[i++];
    }
    text += warnings ? `},"warnings":${toJson(warnings)}}\n` : '}}\n';
  }
  return text;
}

function treeNode(group: IndexedStudy | IndexedSeries, level: IndexLevel, tags: readonly string[]): object {
  const { kind, attributes: _, ...totals } = rowOf(group, []);
  const extra = kind === level ? commonAttributes(instancesOf(group), tags) : undefined;
  const node = { attributes: { ...group.attributes, ...extra }, ...totals };
  if (kind === level) return node;
  if ('series' in group) return { ...node, series: group.series.map((series) => treeNode(series, level, tags)) };
  const names = [...DEFAULT_COLUMNS.instance, ...tags];
  const leaf = ({ path, size, warnings, attributes }: InstanceEntry): object => ({
    attributes: Object.fromEntries(names.map((name) => [name, attributes[name] || undefined])),
    path,
    size,
    warnings,
  });
  return { ...node, instances: group.instances.map(leaf) };
}

/** The JSON form. It comes a study at a time, so that no string has to hold a whole archive. */
export function* jsonTree({ tags, counts, unreadable, patients }: FileIndex, level: IndexLevel): Generator<string> {
  const failures = unreadable.map(({ path, code, message }) => ({ path, code, message }));
  const head = toJson({ version: VERSION, level, tags, counts, unreadable: failures });
  yield `${head.slice(0, -1)},"patients":[`;
  for (const [i, { attributes, studies }] of patients.entries()) {
    yield `${i > 0 ? ',' : ''}\n{"attributes":${toJson(attributes)},"studies":[`;
    for (const [j, study] of studies.entries()) yield `${j > 0 ? ',' : ''}\n${toJson(treeNode(study, level, tags))}`;
    yield ']}';
  }
  yield '\n]}\n';
}

const isText = (value: unknown): value is string => typeof value === 'string';

function isEntry(line: Record<string, unknown>): boolean {
  const { kind, path, size, attributes, warnings = [], code, message } = line;
  if (!isText(path)) return false;
  if (kind === 'unreadable') return isText(code) && isText(message);
  if (kind !== 'instance') return kind === 'dicomdir' || kind === 'not-dicom';
  const hasAttributes =
    typeof attributes === 'object' && attributes !== null && Object.values(attributes).every(isText);
  return hasAttributes && typeof size === 'number' && Array.isArray(warnings) && warnings.every(isText);
}

/** The entry on a line of JSON Lines. `place` names the line for messages. */
export function parseEntry(text: string, place: string): ScanEntry {
  let line: Record<string, unknown>;
  try {
    line = { ...JSON.parse(text) };
  } catch (cause) {
    throw new DicomError('malformed', phrase`${place} is not JSON: ${foreign(printable(messageOf(cause)))}`, { cause });
  }
  const { version, ...entry } = line;
  if (typeof version === 'number' && version !== VERSION)
    throw new DicomError('unsupported', `${place} is of version ${version}; this release reads version ${VERSION}`);
  if (version === VERSION && isEntry(entry)) return entry as unknown as ScanEntry;
  throw new DicomError('malformed', `${place} is not a line of a scan in JSON Lines at the instance level`);
}
