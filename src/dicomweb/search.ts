// The search transaction, QIDO-RS (PS3.18 sections 8.3.4 and 10.6).
import { checkObject, wrongArgument } from '../base/arguments.js';
import { DicomError } from '../base/dicom-error.js';
import { printable } from '../base/printable.js';
import { type TaskOptions, throwIfAborted } from '../base/task.js';
import type { Dataset } from '../dataset/dataset.js';
import type { DicomJson } from '../dataset/json/json.js';
import { report } from '../dataset/report.js';
import { elementFromBytes, encodeText } from '../dataset/values/assign.js';
import { fromDicomJson } from '../formats/from-json.js';
import { placeOf } from '../read/http/request.js';
import { limitOf } from '../read/options.js';
import { type AttributeKey, type Keyword, parseTag, tagOfKey } from '../standard/dictionary.js';
import { tagToHex } from '../standard/tag.js';
import { type Connection, encodeValue, pathOf } from './connection.js';

/** What a search looks for. */
export type SearchLevel = 'studies' | 'series' | 'instances';

/** Text may hold the wildcards `*` and `?`, or a range such as `20240101-20241231`. An array matches any of its UIDs. */
type Match = string | number | readonly string[] | undefined;

/** The values to match, by keyword or tag. A dot leads into a sequence: `'OtherPatientIDsSequence.PatientID'`. */
export type SearchQuery = { readonly [Key in Keyword]?: Match } & {
  readonly [path: `${string}.${string}` | `${0 | 1 | 2 | 3 | 4 | 5 | 6 | 7}${string}`]: Match;
};

/** The options of `search`. `onProgress` is told how many results have come. */
export interface SearchOptions extends TaskOptions {
  /** Attributes to return besides the server's usual ones, or `'all'` that it has. */
  include?: readonly AttributeKey[] | 'all';
  /** Match names by their sound or spelling. A server that cannot do so adds a warning to each result. */
  fuzzy?: boolean;
  /** The most results in all. By default there is no limit. */
  limit?: number;
  /** How many results to ask for at a time. Default 200. */
  pageSize?: number;
}

/** Some servers refuse a larger limit. */
const PAGE_SIZE = 200;
const UID_KEYWORDS = { studies: 'StudyInstanceUID', series: 'SeriesInstanceUID', instances: 'SOPInstanceUID' } as const;
const MORE_RESULTS = /additional results|more results|exceeded the maximum/i;

/** A server ignores a key that it does not know, and would then match everything. */
function attributeOf(key: AttributeKey | string): string {
  return typeof key === 'string'
    ? key
        .split('.')
        .map((step) => tagToHex(parseTag(step)))
        .join('.')
    : tagToHex(tagOfKey(key));
}

/** Leaves the marks that a query may hold as they are (PS3.18 section 8.3.1), for servers that decode nothing. */
const encodeMatch = (value: string): string => encodeValue(value).replace(/%(24|2F|3A|3F|40)/g, decodeURIComponent);

function matchParameter([key, match]: [string, unknown]): string {
  const values = [match].flat();
  // An empty value matches everything, which an empty list does not mean.
  if (values.length === 0 || !values.every((value) => typeof value === 'string' || typeof value === 'number'))
    throw wrongArgument(`text, a number or some UIDs to match ${printable(key)}`, match);
  return `${attributeOf(key)}=${values.map((value) => encodeMatch(String(value))).join(',')}`;
}

/** The UIDs above the level that go into the path. Every server can search there, and not all can across studies. */
function parentsOf(level: SearchLevel, query: SearchQuery): [Keyword, string][] {
  const { StudyInstanceUID: study, SeriesInstanceUID: series } = query;
  if (level === 'studies' || typeof study !== 'string' || study === '') return [];
  const hasSeries = level === 'instances' && typeof series === 'string' && series !== '';
  return [['StudyInstanceUID', study], ...(hasSeries ? [['SeriesInstanceUID', series] as [Keyword, string]] : [])];
}

function parametersOf(matches: [string, unknown][], { include = [], fuzzy }: SearchOptions): string[] {
  if (include !== 'all' && !Array.isArray(include))
    throw wrongArgument("an array of keywords or 'all' to include", include);
  const fields = include === 'all' ? [include] : include.map(attributeOf);
  return [
    ...matches.map(matchParameter),
    ...fields.map((field) => `includefield=${field}`),
    ...(fuzzy ? ['fuzzymatching=true'] : []),
  ];
}

function resultOf(json: unknown, parents: readonly [Keyword, string][], warnings: readonly string[]): Dataset {
  const dataset = fromDicomJson((json ?? {}) as DicomJson);
  // A server may leave out the UIDs in the path, but `retrieve` needs them.
  for (const [keyword, uid] of parents) {
    if (!dataset.get(keyword))
      dataset.setElement(elementFromBytes(dataset, tagOfKey(keyword), 'UI', encodeText('UI', uid)));
  }
  for (const warning of warnings)
    report(dataset.tape, { code: 'server-warning', message: printable(warning), offset: 0 });
  return dataset;
}

/**
 * The standard wants the caret of a name encoded, and some servers refuse it otherwise. Debian's Orthanc 1.10 decodes
 * no query, and then finds nothing. So a page that is empty is asked for once more with plain carets.
 */
async function fetchPage(connection: Connection, url: string, signal?: AbortSignal): ReturnType<Connection['getJson']> {
  const page = await connection.getJson(url, signal);
  const plain = url.replace(/\?.*/s, (query) => query.replaceAll('%5E', '^'));
  if (page.list.length > 0 || plain === url) return page;
  return connection.getJson(plain, signal).catch((error) => {
    if (error.status !== 400) throw error;
    return page;
  });
}

/**
 * Pages go on until one brings nothing new. The Warning header that announces more is hidden across origins, and a
 * server may cut pages short without it.
 */
export async function* search(
  connection: Connection,
  level: SearchLevel,
  query: SearchQuery = {},
  options: SearchOptions = {},
): AsyncGenerator<Dataset> {
  if (!Object.hasOwn(UID_KEYWORDS, level)) throw wrongArgument("the level 'studies', 'series' or 'instances'", level);
  checkObject(query, 'an object of values to match');
  checkObject(options);
  const { signal, onProgress } = options;
  const limit = Math.floor(limitOf('limit', options.limit, Infinity));
  const pageSize = Math.max(Math.floor(limitOf('pageSize', options.pageSize, PAGE_SIZE)), 1);
  const parents = parentsOf(level, query);
  const path = `${parents.length > 0 ? pathOf({ study: parents[0][1], series: parents[1]?.[1] }) : ''}/${level}`;
  const matches = Object.entries(query).filter(
    ([key, match]) => match !== undefined && !parents.some(([keyword]) => keyword === key),
  );
  const parameters = parametersOf(matches, options);
  const seen = new Set<string>();
  for (let offset = 0; seen.size < limit; ) {
    const wanted = Math.min(pageSize, limit - seen.size, 2 ** 31 - 1);
    const url = connection.urlOf(path, [...parameters, `limit=${wanted}`, ...(offset > 0 ? [`offset=${offset}`] : [])]);
    const { list, response } = await fetchPage(connection, url, signal);
    const warnings = response.headers.get('Warning')?.split(/,\s*(?=\d{3} )/) ?? [];
    const others = warnings.filter((warning) => !MORE_RESULTS.test(warning));
    const before = seen.size;
    for (const json of list) {
      throwIfAborted(signal);
      const dataset = resultOf(json, parents, others);
      const identity = Object.values(UID_KEYWORDS)
        .map((keyword) => dataset.get(keyword))
        .join();
      const key = dataset.get(UID_KEYWORDS[level]) ? identity : JSON.stringify(json);
      if (seen.has(key) || seen.size >= limit) continue;
      seen.add(key);
      onProgress?.({ done: seen.size });
      yield dataset;
    }
    offset += list.length;
    if (seen.size > before) continue;
    const hasMore = list.length === wanted || (list.length > 0 && others.length < warnings.length);
    if (!hasMore) return;
    const message = `${placeOf(url)} gives the same page at every offset, so results after the first ${seen.size} may be missing`;
    throw new DicomError('source-failed', message, { remedy: 'narrow the search' });
  }
}
