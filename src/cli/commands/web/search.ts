// `dicomet web search`.
import { printable } from '../../../base/printable.js';
import type { Dataset } from '../../../dataset/dataset.js';
import { Connection } from '../../../dicomweb/connection.js';
import type { SearchLevel, SearchQuery } from '../../../dicomweb/query.js';
import { search } from '../../../dicomweb/search.js';
import { jsonText } from '../../../node/jobs/json-text.js';
import { type AttributeKey, entryOfTag, parseTag } from '../../../standard/dictionary.js';
import { type HttpFlags, httpOptionsOf, refuse } from '../../shared/arguments.js';
import { note, print } from '../../shared/terminal.js';

interface SearchFlags extends HttpFlags {
  match?: [key: string, value: string][];
  include?: string[];
  fuzzy?: boolean;
  limit?: number;
  json?: boolean;
}

/** The UIDs come first, in the order that `web get` takes them. */
const COLUMNS: Readonly<Record<SearchLevel, readonly string[]>> = {
  studies: ['StudyInstanceUID', 'StudyDate', 'PatientID', 'PatientName', 'ModalitiesInStudy', 'StudyDescription'],
  series: ['StudyInstanceUID', 'SeriesInstanceUID', 'SeriesNumber', 'Modality', 'SeriesDescription'],
  instances: ['StudyInstanceUID', 'SeriesInstanceUID', 'SOPInstanceUID', 'InstanceNumber', 'SOPClassUID'],
};

/** Commas separate UIDs. In any other value they are text. */
function queryOf(matches: readonly [string, string][]): SearchQuery {
  if (new Set(matches.map(([key]) => key)).size < matches.length) refuse('--match names an attribute twice');
  const isUidList = (key: string, value: string): boolean =>
    value.includes(',') && entryOfTag(parseTag(key.split('.').at(-1) ?? ''))?.vr === 'UI';
  return Object.fromEntries(matches.map(([key, value]) => [key, isUidList(key, value) ? value.split(',') : value]));
}

function cellOf(dataset: Dataset | undefined, [step, ...inner]: readonly string[]): string {
  const element = dataset?.element(parseTag(step));
  return inner.length > 0 ? cellOf(element?.items?.[0], inner) : printable(element?.text ?? '');
}

export async function runSearch(url: string, level: SearchLevel, flags: SearchFlags): Promise<void> {
  const { include: named = [], json, fuzzy, limit } = flags;
  if (named.includes('all') && !json) refuse('--include all needs --json');
  const columns = json ? named : [...new Set([...COLUMNS[level], ...named])];
  const include = named.includes('all') ? 'all' : (columns as AttributeKey[]);
  const results = search(new Connection(url, httpOptionsOf(flags)), level, queryOf(flags.match ?? []), {
    include,
    fuzzy,
    limit,
  });
  const warnings = new Set<string>();
  // Nothing is printed until the server has answered, so that a refusal leaves the output empty.
  let lead = json ? '[\n' : `${columns.join('\t')}\n`;
  let count = 0;
  for await (const dataset of results) {
    for (const { message } of dataset.warnings) warnings.add(message);
    if (json) await print(lead + [...jsonText(dataset.toJSON())].join('').trimEnd());
    else await print(`${lead}${columns.map((column) => cellOf(dataset, column.split('.'))).join('\t')}\n`);
    lead = json ? ',\n' : '';
    count++;
  }
  await print(json ? (count === 0 ? '[]\n' : '\n]\n') : lead);
  for (const warning of warnings) note(`warning: ${warning}`);
}
