// The search transaction, QIDO-RS (PS3.18 sections 8.3.4 and 10.6).
import { checkObject } from '../base/arguments.js';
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
import { type AttributeKey, type Keyword, tagOfKey } from '../standard/dictionary.js';
import type { Connection } from './connection.js';
import { planQuery, type SearchLevel, type SearchQuery, UID_KEYWORDS } from './query.js';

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
const MORE_RESULTS = /additional results|more results|exceeded the maximum/i;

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
  checkObject(options);
  const { signal, onProgress } = options;
  const limit = Math.floor(limitOf('limit', options.limit, Infinity));
  const pageSize = Math.max(Math.floor(limitOf('pageSize', options.pageSize, PAGE_SIZE)), 1);
  const { path, parents, parameters } = planQuery(level, query, options);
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
