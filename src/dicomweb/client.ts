import type { TaskOptions } from '../base/task.js';
import type { Dataset } from '../dataset/dataset.js';
import { Connection, type DicomWebOptions, type DicomWebTarget } from './connection.js';
import { metadata } from './metadata.js';
import type { SearchLevel, SearchQuery } from './query.js';
import { type RetrieveOptions, retrieve } from './retrieve.js';
import { type SearchOptions, search } from './search.js';
import { type StoreInput, type StoreOptions, type StoreOutcome, store } from './store.js';

/** A DICOMweb service. A request that fails gives a `DicomError` with the HTTP `status`. */
export interface DicomWebClient {
  /**
   * The studies, series or instances that match a query, fetched a page at a time (QIDO-RS).
   *
   * @example
   * ```ts
   * for await (const study of web.search('studies', { PatientID: '42' })) console.log(study.get('StudyDate'));
   * ```
   * @throws {DicomError} `unknown-keyword` or `invalid-argument` for a key that a server would ignore.
   */
  search(level: SearchLevel, query?: SearchQuery, options?: SearchOptions): AsyncIterableIterator<Dataset>;
  /**
   * The instances of a study or a series, or one instance, whole and one at a time as they arrive (WADO-RS).
   *
   * @example
   * ```ts
   * for await (const dataset of web.retrieve({ study })) console.log(dataset.get('SOPInstanceUID'));
   * ```
   * @throws {DicomError} `truncated` or `source-failed` if some are missing, after those that came.
   */
  retrieve(target: DicomWebTarget, options?: RetrieveOptions): AsyncIterableIterator<Dataset>;
  /**
   * A dataset for each instance, without its frames and bulk data. `decodeFrame`, `renderFrame`, `loadVolume`, `load`
   * and `write` fetch what they need of those.
   *
   * @example
   * ```ts
   * const volume = await loadVolume(await web.metadata({ study, series }));
   * ```
   */
  metadata(target: DicomWebTarget, options?: Pick<TaskOptions, 'signal'>): Promise<Dataset[]>;
  /**
   * Stores instances, some megabytes to a request, and gives the outcome of each in the order of the input (STOW-RS).
   *
   * @example
   * ```ts
   * const failed = (await web.store(files)).filter(({ stored }) => !stored);
   * ```
   * @throws {DicomError} `source-failed` if the service cannot be reached or refuses the login. One instance's failure is an outcome.
   */
  store(
    input: StoreInput | Iterable<StoreInput> | AsyncIterable<StoreInput>,
    options?: StoreOptions,
  ): Promise<StoreOutcome[]>;
}

/**
 * A client for the DICOMweb service at a URL. It makes no request yet, and there is nothing to close.
 *
 * @example
 * ```ts
 * const web = dicomWebClient('https://example.org/dicom-web', {
 *   headers: async () => ({ Authorization: `Bearer ${await getToken()}` }),
 * });
 * ```
 * @throws {DicomError} `invalid-argument` unless the URL is one of HTTP or HTTPS.
 */
export function dicomWebClient(url: string | URL, options: DicomWebOptions = {}): DicomWebClient {
  const connection = new Connection(url, options);
  return {
    search: (level, query, searchOptions) => search(connection, level, query, searchOptions),
    retrieve: (target, retrieveOptions) => retrieve(connection, target, retrieveOptions),
    metadata: (target, taskOptions) => metadata(connection, target, taskOptions),
    store: (input, storeOptions) => store(connection, input, storeOptions),
  };
}
