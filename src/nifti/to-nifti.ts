// Turns series into NIfTI-1 files.
import { checkObject } from '../base/arguments.js';
import { joinBytes, type OwnBytes } from '../base/bytes.js';
import { DicomError } from '../base/dicom-error.js';
import { printable } from '../base/printable.js';
import type { InstanceEntry, ScanEntry } from '../collection/scan/entry.js';
import { type Host, webHost } from '../collection/series/host.js';
import { listOf } from '../collection/series/sources.js';
import type { Stack } from '../collection/series/stack.js';
import { isStack, type VolumeInput, type VolumeOptions } from '../collection/series/volume.js';
import { allocate, checkVolumeSize, noImage } from '../collection/series/voxels.js';
import type { FramePort } from '../collection/series/web-workers.js';
import type { DicomWarning } from '../dataset/warning.js';
import { VOXEL_OFFSET } from './header.js';
import { entriesBySeries, type PlannedFile, planSeries, planSources } from './plan.js';

/** The options of `toNifti`. `onProgress` counts the slices of the file that is being made. */
export interface NiftiOptions<Workers = readonly FramePort[]>
  extends Pick<VolumeOptions<Workers>, 'workers' | 'strict' | 'signal' | 'onProgress'> {
  /** Make `.nii.gz` files, in place of `.nii`. */
  gzip?: boolean;
  /** The most bytes that a file may take. Default 2 GiB. */
  maxVolumeSize?: number;
}

/** One NIfTI-1 file. */
export interface NiftiFile {
  /** Such as `series-4.nii`. It is made from the Series Number alone, and no two files of a call share it. */
  readonly name: string;
  /** The whole file. */
  readonly bytes: OwnBytes;
  /** Columns, rows and slices; and then volumes, if there are several. */
  readonly dimensions: readonly number[];
  /** For a diffusion series, the text of its `.bval` file. */
  readonly bval?: string;
  /** For a diffusion series, the text of its `.bvec` file, in FSL's convention. */
  readonly bvec?: string;
  /** The stack of each volume, which leads back to the DICOM files. */
  readonly stacks: readonly Stack[];
  /** What is doubtful about the geometry or the diffusion table, and the repairs of the DICOM files. */
  readonly warnings: readonly DicomWarning[];
}

/** The first slice tells the size of them all. */
async function plainBytes({ chunks, stacks }: PlannedFile, limit: number | undefined): Promise<Uint8Array> {
  const slices = stacks.length * stacks[0].slices.length;
  let bytes: Uint8Array = new Uint8Array(VOXEL_OFFSET);
  let filled = 0;
  for await (const chunk of chunks()) {
    if (filled === VOXEL_OFFSET) {
      const header = bytes;
      bytes = allocate(Uint8Array, VOXEL_OFFSET + slices * chunk.length, limit) as Uint8Array;
      bytes.set(header);
    }
    bytes.set(chunk, filled);
    filled += chunk.length;
  }
  return bytes;
}

async function gzippedBytes({ chunks }: PlannedFile, limit: number | undefined): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks()) {
    size += chunk.length;
    checkVolumeSize(size, limit);
    parts.push(chunk);
  }
  return joinBytes(parts);
}

async function fileOf(planned: PlannedFile, { gzip, maxVolumeSize }: NiftiOptions<unknown>): Promise<NiftiFile> {
  const { chunks: _, warnings, ...described } = planned;
  const bytes = await (gzip ? gzippedBytes : plainBytes)(planned, maxVolumeSize);
  return { ...described, bytes: bytes as OwnBytes, warnings: warnings() };
}

/** Files that are not DICOM are passed over. One that cannot be read may be a slice, so it is an error. */
async function instancesAmong(entries: AsyncIterable<ScanEntry>): Promise<InstanceEntry[]> {
  const instances: InstanceEntry[] = [];
  for await (const entry of entries) {
    if (entry.kind === 'unreadable') throw new DicomError(entry.code, `${printable(entry.path)}: ${entry.message}`);
    if (entry.kind === 'instance') instances.push(entry);
  }
  return instances;
}

async function* planAll(host: Host, input: VolumeInput, options: NiftiOptions<unknown>): AsyncGenerator<PlannedFile> {
  const taken = new Set<string>();
  if (isStack(input)) yield* planSeries(host, [input], options, taken);
  else {
    const given = listOf(input);
    const entries = host.scan(given);
    for (const sources of entriesBySeries(entries ? await instancesAmong(entries) : given))
      yield* await planSources(host, sources, options, taken);
  }
  if (taken.size === 0) throw noImage();
}

export async function* toNiftiWith(
  host: Host,
  input: VolumeInput,
  options: NiftiOptions<unknown>,
): AsyncGenerator<NiftiFile> {
  for await (const planned of planAll(host, input, options)) yield await fileOf(planned, options);
}

/**
 * Converts each series among Files, datasets or the entries of a zip to NIfTI-1, one file at a time. A time or
 * diffusion series becomes one 4-D file.
 *
 * @example
 * ```ts
 * for await (const { name, bytes } of toNifti(files, { gzip: true })) save(new File([bytes], name));
 * ```
 * @throws {DicomError} `no-pixel-data` if there is no image; `unsupported` for samples that NIfTI cannot hold; and
 * what `loadVolume` throws.
 */
export async function* toNifti(input: VolumeInput, options: NiftiOptions = {}): AsyncIterableIterator<NiftiFile> {
  checkObject(options);
  yield* toNiftiWith(webHost(options), input, options);
}
