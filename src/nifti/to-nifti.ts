// Turns series into NIfTI-1 files.
import { checkObject } from '../base/arguments.js';
import { joinBytes, type OwnBytes } from '../base/bytes.js';
import { DicomError } from '../base/dicom-error.js';
import { printable } from '../base/printable.js';
import { throwIfAborted } from '../base/task.js';
import type { InstanceEntry, ScanEntry } from '../collection/scan/entry.js';
import { groupBy } from '../collection/scan/tree.js';
import { type Host, webHost } from '../collection/series/host.js';
import { isEntry, listOf, openAll, type VolumeSource } from '../collection/series/sources.js';
import { stacksOf } from '../collection/series/split.js';
import type { Stack } from '../collection/series/stack.js';
import {
  isStack,
  refuseIfStrict,
  type VolumeInput,
  type VolumeOptions,
  warningsOf,
} from '../collection/series/volume.js';
import { noImage, type Rescale, readVoxels, rescalesOf } from '../collection/series/voxels.js';
import type { FramePort } from '../collection/series/web-workers.js';
import type { DicomWarning } from '../dataset/warning.js';
import { frameAttribute } from '../pixels/functional-groups.js';
import { checkDimensions, VOXEL_OFFSET, writeHeader } from './header.js';
import { type FilePart, fslTables, partsOf } from './parts.js';

/** The options of `toNifti`. `onProgress` counts the slices of the file that is being made. */
export interface NiftiOptions<Workers = readonly FramePort[]>
  extends Pick<VolumeOptions<Workers>, 'workers' | 'strict' | 'maxVolumeSize' | 'signal' | 'onProgress'> {
  /** Make `.nii.gz` files, in place of `.nii`. */
  gzip?: boolean;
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

const GZIP_CHUNK = 1 << 20;

async function gzip(bytes: OwnBytes, signal: AbortSignal | undefined): Promise<OwnBytes> {
  const stream = new CompressionStream('gzip');
  const [writer, reader] = [stream.writable.getWriter(), stream.readable.getReader()];
  const feed = async (): Promise<void> => {
    for (let start = 0; start < bytes.length && !signal?.aborted; start += GZIP_CHUNK)
      await writer.write(bytes.subarray(start, start + GZIP_CHUNK));
    await writer.close();
  };
  const chunks: Uint8Array[] = [];
  const drain = async (): Promise<void> => {
    for (let read = await reader.read(); !read.done; read = await reader.read()) chunks.push(read.value);
  };
  await Promise.all([feed(), drain()]);
  throwIfAborted(signal);
  return joinBytes(chunks) as OwnBytes;
}

/** The slope and intercept of all slices, if they have the same, and a header's single precision can hold them. */
function sharedRescale(rescales: readonly Rescale[]): NonNullable<Rescale> | undefined {
  const { slope, intercept } = rescales[0] ?? { slope: 1, intercept: 0 };
  const isShared = (one: Rescale): boolean =>
    !one?.modalityLut && (one?.slope ?? 1) === slope && (one?.intercept ?? 0) === intercept;
  const fits = Math.fround(slope) !== 0 && [slope, intercept].map(Math.fround).every(Number.isFinite);
  return fits && rescales.every(isShared) ? { slope, intercept } : undefined;
}

async function fileOf(host: Host, part: FilePart, stem: string, options: NiftiOptions<unknown>): Promise<NiftiFile> {
  const { stacks } = part;
  const [stack] = stacks;
  const [{ dataset, index }] = stack.slices;
  const { strict, maxVolumeSize, signal, onProgress } = options;
  const doubts = part.doubts.map((message): DicomWarning => ({ code: 'series-geometry', message, offset: 0 }));
  if (/^PALETTE/i.test(dataset.get('PhotometricInterpretation') ?? ''))
    doubts.push({ code: 'lookup-table', message: 'The voxels are indices of a palette, which is left out', offset: 0 });
  refuseIfStrict([...warningsOf(stacks), ...doubts], { strict });
  const depths = stacks.length > 1 ? [stack.slices.length, stacks.length] : [stack.slices.length];
  checkDimensions([stack.columns, stack.rows, ...depths]);
  const slices = stacks.flatMap((one) => one.slices);
  const rescales = await rescalesOf(slices, signal);
  const shared = sharedRescale(rescales);
  const settings = { maxVolumeSize, signal, onProgress, margin: VOXEL_OFFSET };
  const voxels = await readVoxels(host, slices, shared ? [] : rescales, settings);
  const warnings = [...warningsOf(stacks), ...doubts];
  refuseIfStrict(warnings, { strict });
  const dimensions = [voxels.columns, voxels.rows, ...depths];
  const repetitionTime = stacks.length > 1 ? (frameAttribute(dataset, index, 'RepetitionTime') ?? 0) : 0;
  const { slope = 1, intercept = 0 } = shared ?? {};
  const secondsPerVolume = Math.max(repetitionTime / 1000, 0) || 0;
  writeHeader(voxels.data.buffer, { stack, dimensions, voxels, slope, intercept, secondsPerVolume });
  const plain = new Uint8Array(voxels.data.buffer as ArrayBuffer);
  const [name, bytes] = options.gzip ? [`${stem}.nii.gz`, await gzip(plain, signal)] : [`${stem}.nii`, plain];
  return { name, bytes, dimensions, ...fslTables(part), stacks, warnings };
}

/** Descriptions and protocol names may hold a patient's name, so only the number is used. */
function stemOf({ slices: [{ dataset }] }: Stack, taken: Set<string>): string {
  const number = dataset.get('SeriesNumber');
  const usual = Number.isSafeInteger(number) && Number(number) >= 0 ? `series-${number}` : 'series';
  let stem = usual;
  for (let copy = 2; taken.has(stem); copy++) stem = `${usual}_${copy}`;
  taken.add(stem);
  return stem;
}

/** The files of the stacks of one series. `taken` has the stems of the names that other series were given. */
async function* filesOf(
  host: Host,
  series: readonly Stack[],
  options: NiftiOptions<unknown>,
  taken: Set<string>,
): AsyncGenerator<NiftiFile> {
  const parts = partsOf(series);
  const stem = series.length > 0 ? stemOf(series[0], taken) : '';
  for (const [i, part] of parts.entries())
    yield await fileOf(host, part, parts.length > 1 ? `${stem}-part${i + 1}` : stem, options);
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

/** Entries of an index tell their series unopened, so only one series at a time need be in memory. */
export function entriesBySeries<Source>(sources: Source[]): Source[][] {
  if (!sources.every(isEntry)) return [sources];
  return groupBy(sources, (entry) => (entry as InstanceEntry).attributes.SeriesInstanceUID);
}

export async function* convertSources(
  host: Host,
  sources: VolumeSource[],
  options: NiftiOptions<unknown>,
  taken: Set<string>,
): AsyncGenerator<NiftiFile> {
  const datasets = await openAll(host, sources, options);
  for (const series of groupBy(datasets, (dataset) => dataset.get('SeriesInstanceUID')))
    yield* filesOf(host, stacksOf(series, { splitFilms: true }), options, taken);
}

export async function* toNiftiWith(
  host: Host,
  input: VolumeInput,
  options: NiftiOptions<unknown>,
): AsyncGenerator<NiftiFile> {
  const taken = new Set<string>();
  if (isStack(input)) yield* filesOf(host, input.slices.length > 0 ? [input] : [], options, taken);
  else {
    const given = listOf(input);
    const entries = host.scan(given);
    for (const sources of entriesBySeries(entries ? await instancesAmong(entries) : given))
      yield* convertSources(host, sources, options, taken);
  }
  if (taken.size === 0) throw noImage();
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
