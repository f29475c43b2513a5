// Loads a stack of frames into one array.

import { DicomError, inContext, raiseLimit } from '../../base/dicom-error.js';
import { joinPhrases, type Phrase, phrase, quote } from '../../base/phrase.js';
import { printable } from '../../base/printable.js';
import { Dataset } from '../../dataset/dataset.js';
import { isTruncated } from '../../dataset/store/load.js';
import type { DicomWarning } from '../../dataset/warning.js';
import { applyModality } from '../../display/modality.js';
import { readDisplaySettings } from '../../display/settings.js';
import type { Frame, PixelArray } from '../../pixels/frame.js';
import { open, type Source } from '../../read/open.js';
import { limitOf, type ParseOptions } from '../../read/options.js';
import { isBytesInput } from '../../read/parse.js';
import { inBatches } from '../batches.js';
import type { InstanceEntry } from '../scan/entry.js';
import { type DecodedSlice, type DecodeSlicesOptions, decodeWith, webRunner } from './decode-slices.js';
import type { TaskRunner } from './frame-task.js';
import { splitSeries } from './split.js';
import type { Stack } from './stack.js';
import type { FramePort } from './web-workers.js';

/** A dataset, an instance of an index, or anything that `open` reads. */
export type VolumeSource = Dataset | InstanceEntry | Source;

/** A stack from `splitSeries`, the files of a series, or one multi-frame file. */
export type VolumeInput = Stack | VolumeSource | Iterable<VolumeSource>;

/** The options of `loadVolume`. `onProgress` counts frames. */
export interface VolumeOptions<Workers = readonly FramePort[]>
  extends Omit<DecodeSlicesOptions<Workers>, 'region'>,
    Pick<ParseOptions, 'strict' | 'characterSet'> {
  /** Which stack to load, from 0, where the input has several. */
  stack?: number;
  /** Whether each slice's own rescale, Modality LUT or dose scaling is applied. Default true. */
  rescale?: boolean;
  /** The most bytes that `data` may take. Default 2 GiB. */
  maxVolumeSize?: number;
}

/** A stack with its voxels. `warnings` also has those of the files. */
export interface Volume extends Stack, Pick<Frame, 'samplesPerPixel' | 'photometric'> {
  /** Slice after slice. It has the frames' own type unless a slice is rescaled or they differ; then it holds floats. */
  readonly data: PixelArray;
}

type Opener = (source: Source, options: ParseOptions & { signal?: AbortSignal }) => Promise<Dataset>;

const DEFAULT_MAX_VOLUME_SIZE = 2 ** 31;
/** Each listens to the signal, and Node prints a warning past ten listeners. */
const OPENED_AT_ONCE = 8;
const STACKS_NAMED = 8;

const noImage = (): DicomError => new DicomError('no-pixel-data', 'There is no image to make a volume of');
const isEntry = (source: unknown): source is InstanceEntry => (source as InstanceEntry | null)?.kind === 'instance';
const isStack = (input: unknown): input is Stack => Array.isArray((input as Stack | null)?.slices);

function sourcesOf(input: Exclude<VolumeInput, Stack>): VolumeSource[] {
  const isList = typeof input === 'object' && input !== null && Symbol.iterator in input;
  return isList && !(input instanceof Dataset) && !isBytesInput(input) ? [...input] : [input as VolumeSource];
}

async function openAll(sources: VolumeSource[], opener: Opener, options: VolumeOptions<unknown>): Promise<Dataset[]> {
  const { strict, characterSet, signal } = options;
  const openOne = async (source: VolumeSource): Promise<Dataset> => {
    if (source instanceof Dataset) return source;
    const place = isEntry(source) ? (source.file ?? source.path) : source;
    const name = isEntry(source) ? source.path : typeof source === 'string' ? source : (source as File)?.name;
    try {
      const dataset = await opener(place, { strict, characterSet, signal });
      // Without its pixels it would pass for a file that is no image, and the volume would lack a slice.
      if (isTruncated(dataset) && !dataset.has('Rows')) throw new DicomError('truncated', 'The file is cut off');
      return dataset;
    } catch (error) {
      if (!(error instanceof DicomError) || !name) throw error;
      throw inContext(error, printable(name));
    }
  };
  const datasets: Dataset[] = [];
  for await (const batch of inBatches(sources, OPENED_AT_ONCE))
    datasets.push(...(await Promise.all(batch.map(openOne))));
  return datasets;
}

function chooseStack(stacks: readonly Stack[], index: number | undefined): Stack {
  if (stacks.length === 0) throw noImage();
  const chosen = stacks[index ?? (stacks.length === 1 ? 0 : -1)];
  if (chosen) return chosen;
  const label = ([name, value]: [string, string]): Phrase => phrase`, ${name} ${quote(value)}`;
  const describe = ({ slices, labels }: Stack, i: number): Phrase =>
    phrase`${i}: ${slices.length} slices${joinPhrases(Object.entries(labels).map(label))}`;
  const list = joinPhrases(stacks.slice(0, STACKS_NAMED).map(describe), '; ');
  const details = { option: 'stack', remedy: `pass stack, a number below ${stacks.length}` };
  throw new DicomError('invalid-argument', phrase`A volume must be chosen (${list})`, details);
}

async function modalityValuesOf(slice: DecodedSlice, signal: AbortSignal | undefined): Promise<PixelArray> {
  const { dataset, index } = slice;
  const settings = await readDisplaySettings(dataset, index, { overlays: false, signal });
  const isIdentity = settings.slope === 1 && settings.intercept === 0 && !settings.modalityLut;
  const doseScaling = dataset.get('DoseGridScaling');
  if (doseScaling)
    return applyModality(slice, { ...settings, slope: doseScaling, intercept: 0, modalityLut: undefined });
  return isIdentity ? slice.data : applyModality(slice, settings);
}

type ArrayType = { readonly BYTES_PER_ELEMENT: number; new (length: number): PixelArray };

/** The narrowest type that holds the values of both. */
function commonType(a: PixelArray, b: PixelArray): ArrayType {
  if (a.constructor === b.constructor) return a.constructor as ArrayType;
  if (typeof a[0] === 'bigint' || typeof b[0] === 'bigint')
    throw new DicomError('unsupported', 'Slices of 64-bit integers cannot share a volume with slices of another type');
  const fitsSingle = (array: PixelArray): boolean => array.BYTES_PER_ELEMENT <= 2 || array instanceof Float32Array;
  return fitsSingle(a) && fitsSingle(b) ? Float32Array : Float64Array;
}

function allocate(Type: ArrayType, length: number, limit: number): PixelArray {
  const size = length * Type.BYTES_PER_ELEMENT;
  if (size > limit)
    throw new DicomError('limit-exceeded', `The volume needs ${size} bytes`, raiseLimit('maxVolumeSize', 'load it'));
  try {
    return new Type(length);
  } catch (cause) {
    throw new DicomError('limit-exceeded', `There is no room for a volume of ${size} bytes`, { cause });
  }
}

function warningsOf({ slices, warnings }: Stack): DicomWarning[] {
  const ofFiles = [...new Set(slices.map(({ dataset }) => dataset))].flatMap((dataset) => dataset.warnings);
  return [...warnings, ...new Map(ofFiles.map((warning) => [warning.message, warning])).values()];
}

async function fill(stack: Stack, runner: TaskRunner | undefined, options: VolumeOptions<unknown>): Promise<Volume> {
  const limit = limitOf('maxVolumeSize', options.maxVolumeSize, DEFAULT_MAX_VOLUME_SIZE);
  let first: Frame | undefined;
  let data: PixelArray | undefined;
  let filled = 0;
  for await (const slice of decodeWith(runner, stack.slices, { ...options, region: undefined })) {
    first ??= slice;
    const [expected, found] = [first, slice].map((one) => phrase`${one.columns}x${one.rows} ${quote(one.photometric)}`);
    const place = filled / first.data.length;
    if (expected.text !== found.text || first.data.length !== slice.data.length)
      throw new DicomError('malformed', phrase`Slice ${place} is ${found}, but the first is ${expected}`);
    const values = options.rescale === false ? slice.data : await modalityValuesOf(slice, options.signal);
    const Type = commonType(data ?? values, values);
    if (data?.constructor !== Type) {
      const earlier = data?.subarray(0, filled) ?? [];
      data = allocate(Type, values.length * stack.slices.length, limit);
      data.set(earlier as never);
    }
    data.set(values as never, filled);
    filled += values.length;
  }
  if (!first || !data) throw noImage();
  const { rows, columns, samplesPerPixel, photometric } = first;
  return { ...stack, rows, columns, samplesPerPixel, photometric, data, warnings: warningsOf(stack) };
}

export async function loadVolumeWith(
  opener: Opener,
  runner: TaskRunner | undefined,
  input: VolumeInput,
  options: VolumeOptions<unknown>,
): Promise<Volume> {
  const stack = isStack(input)
    ? input
    : chooseStack(splitSeries(await openAll(sourcesOf(input), opener, options)), options.stack);
  const check = ([doubt]: readonly DicomWarning[]): void => {
    if (options.strict && doubt) throw new DicomError(doubt.code, doubt.message);
  };
  check(stack.warnings);
  const volume = await fill(stack, runner, options);
  // Datasets that the caller opened have only noted their repairs.
  check(volume.warnings);
  return volume;
}

/** Loads a series or a multi-frame file as one volume, with its origin, spacing and direction. */
export async function loadVolume(input: VolumeInput, options: VolumeOptions = {}): Promise<Volume> {
  return loadVolumeWith(open, webRunner(options), input, options);
}
