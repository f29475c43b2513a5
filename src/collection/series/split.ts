// Separates frames that do not belong in one volume.

import { DicomError } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import type { Keyword } from '../../standard/dictionary.js';
import { groupBy } from '../scan/tree.js';
import { byNumber, byPosition, framesIn, type Plane, planesOf, textIn } from './plane.js';
import { type Stack, stackOf } from './stack.js';

/** Frames with what set them apart from the others. */
interface Part {
  readonly planes: readonly Plane[];
  readonly labels: Readonly<Record<string, string>>;
}

type VectorOf = (plane: Plane) => readonly number[] | undefined;
type Criterion = readonly [name: string, valueOf: (plane: Plane) => string];

const IDENTIFYING = ['SeriesInstanceUID', 'FrameOfReferenceUID', 'Rows', 'Columns', 'SamplesPerPixel'] as const;
const ORIENTATION_TOLERANCE = 0.001;
const SPACING_TOLERANCE = 0.0001;
/** A rotating projection has a new orientation in every frame, so not all earlier ones can be compared. */
const REMEMBERED_VECTORS = 64;

const attribute = (...keywords: Keyword[]): Criterion => [keywords[0], (plane) => textIn(plane, ...keywords)];

/** Writers round differently from slice to slice, so a vector stands for those close to it. */
function roughly(name: string, vectorOf: VectorOf, tolerance: number): Criterion {
  const recent: (readonly number[])[] = [];
  const valueFor = (plane: Plane): string => {
    const vector = vectorOf(plane);
    if (vector === undefined) return '';
    const near = recent.find((known) => known.every((value, i) => Math.abs(value - vector[i]) <= tolerance));
    if (!near && recent.push(vector) > REMEMBERED_VECTORS) recent.shift();
    return (near ?? vector).join('\\');
  };
  return [name, valueFor];
}

function gradientOf(plane: Plane): string {
  const direction = plane.scopes.map((scope) => scope.get('DiffusionGradientDirectionSequence')?.[0]).find(Boolean);
  return textIn(direction ? { ...plane, scopes: [direction] } : plane, 'DiffusionGradientOrientation');
}

/** Frames that differ in these can never share a volume. */
const alwaysSplitting = (): Criterion[] => [
  ...IDENTIFYING.map((keyword) => attribute(keyword)),
  ['PhotometricInterpretation', (plane) => textIn(plane, 'PhotometricInterpretation').replace(/^YBR.*/, 'RGB')],
  roughly('ImageOrientationPatient', ({ axes, geometry }) => axes && geometry.orientation, ORIENTATION_TOLERANCE),
  roughly('PixelSpacing', ({ geometry }) => geometry.spacing, SPACING_TOLERANCE),
];

/** These name the volume that a frame is in, though some writers count slices in them. */
const naming = (): Criterion[] => [
  attribute('EchoNumbers'),
  attribute('TemporalPositionIdentifier', 'TemporalPositionIndex'),
  attribute('StackID'),
  attribute('ReferencedSegmentNumber'),
];

/** These may vary inside a sound volume, so they count only where they explain why positions repeat. */
const explaining = (): Criterion[] => [
  attribute('EchoTime', 'EffectiveEchoTime'),
  attribute('ImageType'),
  attribute('FrameType'),
  attribute('ComplexImageComponent'),
  attribute('DiffusionBValue'),
  ['DiffusionGradientOrientation', gradientOf],
  attribute('NominalPercentageOfCardiacPhase'),
  attribute('AcquisitionNumber'),
  attribute('TriggerTime', 'NominalCardiacTriggerDelayTime'),
  attribute('FrameReferenceTime'),
];

function splitBy({ planes, labels }: Part, [name, valueFor]: Criterion): Part[] {
  const valued = planes.map((plane) => ({ plane, value: valueFor(plane) }));
  const groups = groupBy(valued, ({ value }) => value);
  if (groups.length === 1) return [{ planes, labels }];
  const parts = groups.map((group) => ({
    planes: group.map(({ plane }) => plane),
    labels: { ...labels, [name]: group[0].value },
  }));
  const isNumeric = parts.every((part) => Number.isFinite(Number(part.labels[name])));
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

function splitIfExplained(part: Part, criteria: readonly Criterion[]): Part[] {
  const layers = byPosition(part.planes) ?? [];
  const repeats = mostRepeats(layers);
  if (repeats < 2) return [part];
  // Frames that all claim one position are a film, or have lost their positions; only echoes are split there.
  for (const criterion of layers.length > 1 ? criteria : criteria.slice(0, 1)) {
    const parts = splitBy(part, criterion);
    if (parts.length === 1 || parts.length > repeats) continue;
    const positions = parts.reduce((sum, { planes }) => sum + (byPosition(planes)?.length ?? 0), 0);
    if (positions > layers.length) return parts.flatMap((one) => splitIfExplained(one, criteria));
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

/** Where every position comes equally often and no attribute says why, the n-th frame at each is the n-th time point. */
function stacksOf({ planes, labels }: Part, pixelless: number): Stack[] {
  const { kept, copies } = withoutCopies(planes);
  const layers = byPosition(kept) ?? [];
  const repeats = mostRepeats(layers);
  if (repeats < 2 || layers.length < 2 || layers.some((layer) => layer.length < repeats))
    return [stackOf(kept, labels, { copies, pixelless })];
  return layers[0].map((_, time) =>
    stackOf(
      layers.map((layer) => layer[time]),
      { ...labels, repetition: String(time + 1) },
      { copies, pixelless, repeats },
    ),
  );
}

const seriesOf = (dataset: Dataset): string | undefined => dataset.element('SeriesInstanceUID')?.text;

/** By series. A file that ends just ahead of its pixel data is well formed, and at the end of a stack leaves no gap. */
function countPixelless(datasets: readonly Dataset[]): Map<string | undefined, number> {
  const headers = datasets.filter((dataset) => dataset.has('Rows') && framesIn(dataset) === 0);
  return new Map(groupBy(headers, seriesOf).map((group) => [seriesOf(group[0]), group.length]));
}

/**
 * Sorts the frames of a series, or of one multi-frame file, into stacks that can each be a volume. Only headers are
 * needed. Datasets that are not images are left out.
 */
export function splitSeries(datasets: Dataset | Iterable<Dataset>): Stack[] {
  if (typeof datasets !== 'object' || datasets === null || !(Symbol.iterator in datasets))
    throw new DicomError('invalid-argument', 'Expected a dataset, or a list of datasets');
  const given = 'tape' in datasets ? [datasets] : [...datasets];
  const planes = byNumber(given.flatMap(planesOf));
  const pixelless = countPixelless(given);
  let parts: Part[] = planes.length > 0 ? [{ planes, labels: {} }] : [];
  for (const criterion of alwaysSplitting()) parts = parts.flatMap((part) => splitBy(part, criterion));
  for (const criterion of naming()) parts = parts.flatMap((part) => splitIfNamed(part, criterion));
  const criteria = explaining();
  return parts
    .flatMap((part) => splitIfExplained(part, criteria))
    .flatMap((part) => stacksOf(part, pixelless.get(seriesOf(part.planes[0].dataset)) ?? 0));
}
