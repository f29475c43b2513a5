// From what a caller gives, such as a folder or a list of Files, to the datasets of its slices.

import { isBytes } from '../../base/arguments.js';
import { DicomError, inContext } from '../../base/dicom-error.js';
import { printable } from '../../base/printable.js';
import { Dataset } from '../../dataset/dataset.js';
import { fetchBulkData, isTruncated } from '../../dataset/store/load.js';
import type { OpenOptions, Source } from '../../read/open.js';
import { csaElement } from '../../vendors/csa.js';
import type { InstanceEntry, ScanEntry } from '../scan/entry.js';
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

/** Files that are not DICOM are passed over. One that cannot be read may be a slice, so it is an error. */
export async function instancesAmong(entries: AsyncIterable<ScanEntry>): Promise<InstanceEntry[]> {
  const instances: InstanceEntry[] = [];
  for await (const entry of entries) {
    if (entry.kind === 'unreadable') throw new DicomError(entry.code, `${printable(entry.path)}: ${entry.message}`);
    if (entry.kind === 'instance') instances.push(entry);
  }
  return instances;
}

/** DICOMweb metadata leaves binary values on the server. Only mosaics and diffusion images need one. */
async function withCsaHeader(dataset: Dataset, signal: AbortSignal | undefined): Promise<Dataset> {
  const tag = dataset.tape.server && csaElement(dataset, 'image')?.tag;
  if (tag && dataset.get('ImageType')?.some((value) => value === 'MOSAIC' || value === 'DIFFUSION'))
    await fetchBulkData(dataset, (other) => other === tag, signal);
  return dataset;
}

async function openSource(host: Host, source: VolumeSource, options: OpenOptions): Promise<Dataset> {
  if (source instanceof Dataset) return withCsaHeader(source, options.signal);
  const place = isEntry(source) ? (source.source ?? source.file ?? source.path) : source;
  const name = isEntry(source) ? source.path : typeof source === 'string' ? source : (source as File)?.name;
  try {
    const dataset = await host.open(place, options);
    // Without its pixels it would pass for a file that is no image, and the volume would lack a slice.
    if (isTruncated(dataset) && !dataset.has('Rows')) throw new DicomError('truncated', 'The file is cut off');
    return dataset;
  } catch (error) {
    if (!(error instanceof DicomError) || !name) throw error;
    throw inContext(error, printable(name));
  }
}

export async function openAll(host: Host, sources: VolumeSource[], options: OpenOptions): Promise<Dataset[]> {
  const { strict, characterSet, signal } = options;
  const datasets: Dataset[] = [];
  for await (const dataset of mapAhead(sources, (source) =>
    openSource(host, source, { strict, characterSet, signal }),
  )) {
    datasets.push(dataset);
    await host.pause?.();
  }
  return datasets;
}
