// What the series code needs of a runtime. dicomet/node has a host with paths and threads; this one runs anywhere.
import type { Dataset } from '../../dataset/dataset.js';
import { type OpenOptions, open, type Source } from '../../read/open.js';
import type { ScanEntry } from '../scan/entry.js';
import { isBlob, scanEntries } from '../scan/scan.js';
import { isZip } from '../zip/signature.js';
import type { ZipEntry } from '../zip/zip.js';
import type { TaskRunner } from './frame-task.js';
import { type FramePort, runnerOfPorts } from './web-workers.js';

/** Fills `target` from this offset of a file. */
export type ReadInto = (target: Uint8Array, offset: number) => Promise<void>;

export interface Host {
  /** Where compressed frames are decoded, if not on the calling thread. */
  readonly runner: TaskRunner | undefined;
  open(source: Source, options: OpenOptions): Promise<Dataset>;
  /** The files of a folder or a zip; undefined for any other source. */
  list(source: unknown): Promise<(string | ZipEntry)[] | undefined>;
  /** The entries of files, folders and zips; undefined if a source is of another kind. */
  scan(sources: readonly unknown[]): AsyncIterable<ScanEntry> | undefined;
  /** For a dataset whose file the host can read straight into a volume. */
  readerOf?(dataset: Dataset): ReadInto | undefined;
  /** Gives the event loop a turn, if it has waited long. */
  pause?(): Promise<void> | undefined;
}

export const isZipEntry = (source: Source): source is ZipEntry =>
  typeof (source as ZipEntry)?.headerSource === 'function';

/** Unpacks just the header now, and the pixels in their turn, so that a series is not in memory twice. */
export async function openZipped(entry: ZipEntry, options: OpenOptions): Promise<Dataset> {
  const header = await entry.headerSource();
  if (header instanceof Uint8Array) return open(header, options);
  let current = header;
  const dataset = await open({ ...header, read: (offset, length) => current.read(offset, length) }, options);
  current = entry;
  return dataset;
}

export function webHost({ workers = [], signal }: { workers?: readonly FramePort[]; signal?: AbortSignal }): Host {
  return {
    runner: workers?.length === 0 ? undefined : runnerOfPorts(workers, signal),
    open: (source, options) => (isZipEntry(source) ? openZipped(source, options) : open(source, options)),
    list: async (source) =>
      isBlob(source) && (await isZip(source)) ? (await import('../zip/zip.js')).filesInZip(source) : undefined,
    scan: (sources) =>
      sources.every(isBlob) ? scanEntries(sources.length === 1 ? sources[0] : sources, { signal }) : undefined,
  };
}
