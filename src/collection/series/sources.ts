// From what a caller gives, such as a folder or a list of Files, to the datasets of its slices.

import { isBytes } from '../../base/arguments.js';
import { DicomError, inContext } from '../../base/dicom-error.js';
import { printable } from '../../base/printable.js';
import { Dataset } from '../../dataset/dataset.js';
import { fetchBulkData, isTruncated } from '../../dataset/store/load.js';
import type { OpenOptions, Source } from '../../read/open.js';
import { csaElement } from '../../vendors/csa.js';
import { columnsFor } from '../scan/columns.js';
import { findingOf, findingOfFailure, type InstanceEntry } from '../scan/entry.js';
import { mapAhead } from './decode-ahead.js';
import type { Host } from './host.js';

/** A dataset, an instance of an index, or anything that `open` reads. */
export type VolumeSource = Dataset | InstanceEntry | Source;

export const isEntry = (source: unknown): source is InstanceEntry =>
  (source as InstanceEntry | null)?.kind === 'instance';

export function listOf(input: VolumeSource | Iterable<VolumeSource>): VolumeSource[] {
  const isList = typeof input === 'object' && input !== null && Symbol.iterator in input;
  return isList && !(input instanceof Dataset) && !isBytes(input) ? [...input] : [input as VolumeSource];
}

/** DICOMweb metadata leaves binary values on the server. Only mosaics and diffusion images need one. */
async function withCsaHeader(dataset: Dataset, signal: AbortSignal | undefined): Promise<Dataset> {
  const tag = dataset.tape.server && csaElement(dataset, 'image')?.tag;
  if (tag && dataset.get('ImageType')?.some((value) => value === 'MOSAIC' || value === 'DIFFUSION'))
    await fetchBulkData(dataset, (other) => other === tag, signal);
  return dataset;
}

/** The error of a source, with its path or name ahead. */
function named(error: unknown, source: VolumeSource): unknown {
  const name = typeof source === 'string' ? source : ((source as InstanceEntry)?.path ?? (source as File)?.name);
  return error instanceof DicomError && typeof name === 'string' ? inContext(error, printable(name)) : error;
}

async function openSource(host: Host, source: VolumeSource, options: OpenOptions): Promise<Dataset> {
  if (source instanceof Dataset) return withCsaHeader(source, options.signal);
  const dataset = await host.open(isEntry(source) ? (source.source ?? source.file ?? source.path) : source, options);
  // Without its pixels it would pass for a file that is no image, and the volume would lack a slice.
  if (isTruncated(dataset) && !dataset.has('Rows')) throw new DicomError('truncated', 'The file is cut off');
  return dataset;
}

/** A file that was found in a folder or a zip is judged as a scan would judge it. */
async function openListed(host: Host, source: VolumeSource, options: OpenOptions): Promise<Dataset | undefined> {
  try {
    const dataset = await openSource(host, source, options);
    if (!dataset.has('Rows')) findingOf(dataset, 0, columnsFor());
    return dataset;
  } catch (error) {
    if (findingOfFailure(error) === 'not-dicom') return undefined;
    throw error;
  }
}

/** A lone folder or zip stands for its files. */
export async function openAll(host: Host, given: VolumeSource[], options: OpenOptions): Promise<Dataset[]> {
  const { strict, characterSet, signal } = options;
  const listed = given.length === 1 ? await host.list(given[0]) : undefined;
  const openOne = (source: VolumeSource): Promise<Dataset | undefined> =>
    (listed ? openListed : openSource)(host, source, { strict, characterSet, signal }).catch((error) => {
      throw named(error, source);
    });
  const datasets: Dataset[] = [];
  for await (const dataset of mapAhead(listed ?? given, openOne)) {
    if (dataset) datasets.push(dataset);
    await host.pause?.();
  }
  return datasets;
}
