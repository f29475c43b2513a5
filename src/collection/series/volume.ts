// Loads a stack of frames into one array.

import { checkObject } from '../../base/arguments.js';
import { DicomError } from '../../base/dicom-error.js';
import { joinPhrases, type Phrase, phrase, quote } from '../../base/phrase.js';
import type { DicomWarning } from '../../dataset/warning.js';
import type { Frame, PixelArray } from '../../pixels/frame.js';
import type { ParseOptions } from '../../read/options.js';
import type { DecodeSlicesOptions } from './decode-slices.js';
import { type Host, webHost } from './host.js';
import { listOf, openAll, type VolumeSource } from './sources.js';
import { type SplitOptions, stacksOf } from './split.js';
import type { Stack } from './stack.js';
import { noImage, readVoxels, rescalesOf } from './voxels.js';
import type { FramePort } from './web-workers.js';

/** A stack from `splitSeries`, the files of a series, a zip of them, or one multi-frame file. */
export type VolumeInput = Stack | VolumeSource | Iterable<VolumeSource>;

/** The options of `loadVolume`. `onProgress` counts slices. */
export interface VolumeOptions<Workers = readonly FramePort[]>
  extends Omit<DecodeSlicesOptions<Workers>, 'region' | 'reduce'>,
    SplitOptions,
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

const STACKS_NAMED = 8;

export const isStack = (input: unknown): input is Stack => Array.isArray((input as Stack | null)?.slices);

function chooseStack(stacks: readonly Stack[], index: number | undefined): Stack {
  if (stacks.length === 0) throw noImage();
  const chosen = stacks[index ?? (stacks.length === 1 ? 0 : -1)];
  if (isStack(chosen)) return chosen;
  const label = ([name, value]: [string, string]): Phrase => phrase`, ${name} ${quote(value)}`;
  const describe = ({ slices, labels }: Stack, i: number): Phrase =>
    phrase`${i}: ${slices.length} slices${joinPhrases(Object.entries(labels).map(label))}`;
  const list = joinPhrases(stacks.slice(0, STACKS_NAMED).map(describe), '; ');
  const details = { option: 'stack', remedy: `pass stack, a number below ${stacks.length}` };
  throw new DicomError('invalid-argument', phrase`A volume must be chosen (${list})`, details);
}

async function findStack(host: Host, input: VolumeInput, options: VolumeOptions<unknown>): Promise<Stack> {
  if (isStack(input)) return input;
  const datasets = await openAll(host, listOf(input), options);
  return chooseStack(stacksOf(datasets, { keepMosaics: options.keepMosaics }), options.stack);
}

/** The warnings of the stacks and then of their files, each once. */
export function warningsOf(stacks: readonly Stack[]): DicomWarning[] {
  const datasets = new Set(stacks.flatMap(({ slices }) => slices.map(({ dataset }) => dataset)));
  const all = [...stacks, ...datasets].flatMap(({ warnings }) => warnings);
  return [...new Map(all.map((warning) => [warning.message, warning])).values()];
}

/** Datasets that the caller opened have only noted their repairs, so `strict` looks at all warnings itself. */
export function refuseIfStrict([doubt]: readonly DicomWarning[], { strict }: Pick<ParseOptions, 'strict'>): void {
  if (strict && doubt) throw new DicomError(doubt.code, doubt.message);
}

export async function loadVolumeWith(host: Host, input: VolumeInput, options: VolumeOptions<unknown>): Promise<Volume> {
  const stack = await findStack(host, input, options);
  refuseIfStrict(stack.warnings, options);
  const rescales = options.rescale === false ? [] : await rescalesOf(stack.slices, options.signal);
  const voxels = await readVoxels(host, stack.slices, rescales, options);
  const { rows, columns, samplesPerPixel, photometric, data } = voxels;
  const warnings = warningsOf([stack]);
  refuseIfStrict(warnings, options);
  return { ...stack, rows, columns, samplesPerPixel, photometric, data, warnings };
}

/**
 * Loads a series, a zip of one, or a multi-frame file as one volume, with its origin, spacing and direction.
 *
 * @example
 * ```ts
 * const { data, columns, rows, slices, spacing } = await loadVolume(files);
 * ```
 * @throws {DicomError} `invalid-argument` if the input has several stacks and `stack` does not choose one;
 * `no-pixel-data`; `limit-exceeded`; and what `open` and `decodeFrame` throw.
 */
export async function loadVolume(input: VolumeInput, options: VolumeOptions = {}): Promise<Volume> {
  checkObject(options);
  return loadVolumeWith(webHost(options), input, options);
}
