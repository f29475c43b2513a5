// Separates frames that do not belong in one volume.

import { checkObject, wrongArgument } from '../../base/arguments.js';
import { Dataset } from '../../dataset/dataset.js';
import type { Keyword } from '../../standard/dictionary.js';
import { geComponentOf } from '../../vendors/ge-image.js';
import { philipsOrderOf, spinLabelOf } from '../../vendors/philips-order.js';
import { groupBy } from '../scan/tree.js';
import { byNumber, byPosition, framesIn, type Plane, planesOf, textIn } from './plane.js';
import { type Stack, stackOf } from './stack.js';

/** The options of `splitSeries`. */
export interface SplitOptions {
  /** Leave each Siemens mosaic and UIH grid as one flat picture. By default its tiles become the slices of a stack. */
  keepMosaics?: boolean;
}

interface Rules extends SplitOptions {
  /** Frames that all have one position become stacks of one slice each, and not one stack. */
  splitFilms?: boolean;
}

/** Frames with what set them apart from the others. */
interface Part {
  readonly planes: readonly Plane[];
  readonly labels: Readonly<Record<string, string>>;
  /** How many frames were left out because they were given twice. */
  readonly copies?: number;
}

type VectorOf = (plane: Plane) => readonly number[] | undefined;
type Criterion = readonly [name: string, valueOf: (plane: Plane) => string];

const IDENTIFYING = ['SeriesInstanceUID', 'FrameOfReferenceUID', 'Rows', 'Columns', 'SamplesPerPixel'] as const;
const DIFFUSION_LABELS = ['DiffusionBValue', 'DiffusionGradientOrientation'];
/** The labels that tell the volumes of one time series or diffusion series apart. */
export const TIME_LABELS = [
  'DiffusionBValue',
  'DiffusionGradientOrientation',
  'TemporalPositionIdentifier',
  'NominalPercentageOfCardiacPhase',
  'AcquisitionNumber',
  'TriggerTime',
  'FrameReferenceTime',
  'repetition',
];
/** The most empty slices that the segments of a call may be filled with, since each costs memory. */
const MOST_OMITTED = 250_000;
const ORIENTATION_TOLERANCE = 0.001;
const SPACING_TOLERANCE = 0.0001;
/** A rotating projection has a new orientation in every frame, so not all earlier ones can be compared. */
const REMEMBERED_VECTORS = 64;

const attribute = (...keywords: Keyword[]): Criterion => [keywords[0], (plane) => textIn(plane, ...keywords)];

/** Writers round differently from slice to slice, so a vector stands for those close to it. */
function roughly(name: string, vectorOf: VectorOf, tolerance: number): Criterion {
  const recent: { vector: readonly number[]; text: string }[] = [];
  const valueFor = (plane: Plane): string => {
    const vector = vectorOf(plane);
    if (vector === undefined) return '';
    const near = recent.find((known) => known.vector.every((value, i) => Math.abs(value - vector[i]) <= tolerance));
    if (near) return near.text;
    const text = vector.join('\\');
    if (recent.push({ vector, text }) > REMEMBERED_VECTORS) recent.shift();
    return text;
  };
  return [name, valueFor];
}

function gradientOf(plane: Plane): string {
  const direction = plane.scopes.map((scope) => scope.get('DiffusionGradientDirectionSequence')?.[0]).find(Boolean);
  return textIn(direction ? { ...plane, scopes: [direction] } : plane, 'DiffusionGradientOrientation');
}

/** In Philips's spin labeling it is the delay after the label, and would put the volumes out of order. */
const triggerTimeOf = (plane: Plane): string =>
  spinLabelOf(plane.scopes) ? '' : textIn(plane, 'TriggerTime', 'NominalCardiacTriggerDelayTime');

/** Frames that differ in these can never share a volume. */
const alwaysSplitting = (): Criterion[] => [
  ...IDENTIFYING.map((keyword) => attribute(keyword)),
  ['PhotometricInterpretation', (plane) => textIn(plane, 'PhotometricInterpretation').replace(/^YBR.*/, 'RGB')],
  roughly('ImageOrientationPatient', ({ axes, geometry }) => axes && geometry.orientation, ORIENTATION_TOLERANCE),
  roughly('PixelSpacing', ({ geometry }) => geometry.spacing, SPACING_TOLERANCE),
  attribute('ReferencedSegmentNumber'),
  ['tiles', ({ mosaic }) => String(mosaic?.tiles?.length ?? '')],
];

/** These name the volume that a frame is in, though some writers count slices in them. */
const naming = (): Criterion[] => [
  attribute('EchoNumbers'),
  attribute('TemporalPositionIdentifier', 'TemporalPositionIndex'),
  attribute('StackID'),
];

/** These may vary inside a sound volume, so they count only where they explain why positions repeat. */
const explaining = (): Criterion[] => [
  attribute('EchoTime', 'EffectiveEchoTime'),
  attribute('ImageType'),
  attribute('FrameType'),
  ['ComplexImageComponent', (plane) => textIn(plane, 'ComplexImageComponent') || (geComponentOf(plane.dataset) ?? '')],
  attribute('DiffusionBValue'),
  ['DiffusionGradientOrientation', gradientOf],
  attribute('NominalPercentageOfCardiacPhase'),
  attribute('AcquisitionNumber'),
  ['TriggerTime', triggerTimeOf],
  attribute('FrameReferenceTime'),
];

function splitBy(part: Part, [name, valueFor]: Criterion): Part[] {
  const { planes, labels } = part;
  const values = planes.map(valueFor);
  if (values.every((value) => value === values[0])) return [part];
  const parts = groupBy(planes.keys(), (i) => values[i]).map((places) => ({
    planes: places.map((i) => planes[i]),
    labels: { ...labels, [name]: values[places[0]] },
  }));
  const isNumeric = parts.every((one) => Number.isFinite(Number(one.labels[name])));
  return isNumeric ? parts.sort((a, b) => Number(a.labels[name]) - Number(b.labels[name])) : parts;
}

const mostRepeats = (layers: readonly (readonly Plane[])[]): number =>
  layers.reduce((most, layer) => Math.max(most, layer.length), 0);

function splitIfNamed(part: Part, criterion: Criterion): Part[] {
  const parts = splitBy(part, criterion);
  const count = part.planes.length;
  if (parts.length === 1 || parts.length < count) return parts;
  const repeats = mostRepeats(byPosition(part.planes) ?? []);
  return repeats > 1 ? parts : [part];
}

/** Whether a frame is a volume by itself, however many others share its position. */
const isVolume = ({ mosaic }: Plane): boolean => mosaic?.tiles !== undefined;

function splitIfExplained(part: Part, criteria: readonly Criterion[], rules: Rules): Part[] {
  const layers = byPosition(part.planes) ?? [];
  const repeats = mostRepeats(layers);
  if (repeats < 2) return [part];
  // Frames that all claim one position are a film, or have lost their positions; only echoes are split there.
  const isFilm = layers.length === 1 && !rules.splitFilms && !isVolume(part.planes[0]);
  for (const criterion of isFilm ? criteria.slice(0, 1) : criteria) {
    const parts = splitBy(part, criterion);
    if (parts.length === 1 || parts.length > repeats) continue;
    const positions = parts.reduce((sum, { planes }) => sum + (byPosition(planes)?.length ?? 0), 0);
    if (positions > layers.length) return parts.flatMap((one) => splitIfExplained(one, criteria, rules));
  }
  return [part];
}

/** The same frame of the same instance, as when a file was copied twice. */
function withoutCopies(planes: readonly Plane[]): { kept: Plane[]; copies: number } {
  const kept = groupBy(planes, (plane) => {
    const { dataset, index, instanceNumber, position } = plane;
    const uid = dataset.get('SOPInstanceUID');
    return uid && (position || instanceNumber !== undefined) ? `${uid} ${index} ${instanceNumber} ${position}` : plane;
  }).map(([first]) => first);
  return { kept, copies: planes.length - kept.length };
}

/** Sorts by lists of numbers, the first of which counts the most. Equal items keep their order. */
function sortedBy<Item>(items: readonly Item[], keyOf: (item: Item) => readonly number[]): Item[] {
  const compare = (a: readonly number[], b: readonly number[]): number =>
    a.reduce((order, value, i) => order || value - b[i], 0);
  const keyed = items.map((item) => ({ item, key: keyOf(item) }));
  return keyed.sort((a, b) => compare(a.key, b.key)).map(({ item }) => item);
}

/** Where every position comes equally often and no attribute says why, the n-th frame at each is the n-th time point. */
function timePointsOf(planes: readonly Plane[], rules: Rules): (readonly Plane[])[] {
  if (isVolume(planes[0]))
    return planes.map((plane) => plane.mosaic?.tiles?.map((tile) => ({ ...plane, ...tile })) ?? []);
  const layers = byPosition(planes) ?? [];
  const repeats = mostRepeats(layers);
  const isFilm = layers.length === 1 && !rules.splitFilms;
  if (repeats < 2 || isFilm || layers.some((layer) => layer.length < repeats)) return [planes];
  const ordered = layers.map((layer) => sortedBy(layer, ({ scopes }) => philipsOrderOf(scopes)));
  return ordered[0].map((_, time) => ordered.map((layer) => layer[time]));
}

function splitByRepetition({ planes, labels }: Part, rules: Rules): Part[] {
  const { kept, copies } = withoutCopies(planes);
  return timePointsOf(kept, rules).map((volume, time, all) => ({
    planes: volume,
    labels: all.length > 1 ? { ...labels, repetition: String(time + 1) } : labels,
    copies,
  }));
}

/** Splitting leaves the volumes of a diffusion scan in order of b-value. `numbered` has the planes by their numbers. */
function inOrderOfAcquisition(parts: readonly Part[], numbered: readonly Plane[]): Part[] {
  const scanOf = (part: Part): unknown => {
    const labels = Object.entries(part.labels);
    const first = labels.findIndex(([name]) => DIFFUSION_LABELS.includes(name));
    return first < 0 ? part : JSON.stringify(labels.slice(0, first));
  };
  // The tiles of a mosaic share its scopes.
  const ranks = new Map(numbered.map(({ scopes }, rank) => [scopes, rank]));
  const orderOf = ({ planes: [{ scopes }] }: Part): number[] => [philipsOrderOf(scopes)[0], ranks.get(scopes) ?? 0];
  return groupBy(parts, scanOf).flatMap((scan) => (scan.length > 1 ? sortedBy(scan, orderOf) : scan));
}

/** Philips adds an object of a private class to each series, which has Rows but is no image. */
const kindOf = (dataset: Dataset): string =>
  `${dataset.element('SeriesInstanceUID')?.text} ${dataset.element('SOPClassUID')?.text}`;

/** A file that ends just ahead of its pixel data is well formed, and at the end of a stack leaves no gap. */
function countPixelless(datasets: readonly Dataset[]): Map<string, number> {
  const headers = datasets.filter((dataset) => dataset.has('Rows') && framesIn(dataset) === 0);
  return new Map(groupBy(headers, kindOf).map((group) => [kindOf(group[0]), group.length]));
}

export function stacksOf(datasets: readonly Dataset[], rules: Rules): Stack[] {
  const numbered = byNumber(datasets.map((dataset) => planesOf(dataset, rules.keepMosaics === true)));
  let parts: Part[] = numbered.length > 0 ? [{ planes: numbered, labels: {} }] : [];
  for (const criterion of alwaysSplitting()) parts = parts.flatMap((part) => splitBy(part, criterion));
  for (const criterion of naming()) parts = parts.flatMap((part) => splitIfNamed(part, criterion));
  const criteria = explaining();
  parts = parts.flatMap((part) => splitIfExplained(part, criteria, rules));
  parts = parts.flatMap((part) => splitByRepetition(part, rules));
  const pixelless = countPixelless(datasets);
  const mostOmitted = MOST_OMITTED / parts.length;
  return inOrderOfAcquisition(parts, numbered).map(({ planes, labels, copies = 0 }) =>
    stackOf(planes, labels, { copies, pixelless: pixelless.get(kindOf(planes[0].dataset)) ?? 0, mostOmitted }),
  );
}

/**
 * Sorts the frames of a series, or of one multi-frame file, into stacks that can each be a volume. Only headers are
 * needed. Datasets that are not images are left out. The volumes of a time or diffusion series come in order of
 * acquisition.
 *
 * @example
 * ```ts
 * for (const stack of splitSeries(datasets)) console.log(stack.labels, stack.slices.length, stack.spacing);
 * ```
 * @throws {DicomError} `limit-exceeded` for a file of more than 250,000 frames.
 */
export function splitSeries(datasets: Dataset | Iterable<Dataset>, options?: SplitOptions): Stack[];
/** The same with no options, so that it can be passed to `map`. */
export function splitSeries(datasets: Dataset | Iterable<Dataset>): Stack[];
export function splitSeries(datasets: Dataset | Iterable<Dataset>, options?: SplitOptions): Stack[] {
  const expected = 'a dataset, or a list of datasets';
  checkObject(datasets, expected);
  if (!(Symbol.iterator in datasets)) throw wrongArgument(expected, datasets);
  return stacksOf(datasets instanceof Dataset ? [datasets] : [...datasets], { keepMosaics: options?.keepMosaics });
}
