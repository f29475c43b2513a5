// How the slices of a stack are spread out: their distance, their tilt, and what is missing between them.
import { dot, minus, norm, plus, scaled, unit, type Vector3 } from '../../base/vector.js';
import { valueIn } from '../../pixels/functional-groups.js';
import { groupBy } from '../scan/tree.js';
import { OMITTED, type Plane, SAME_POSITION } from './plane.js';

export type Warn = (message: string) => void;
/** The planes at each position, in order along the normal. */
type Layers = readonly (readonly Plane[])[];

/** `axis` and `step` lead from one slice to the next. `Stack` describes the others. */
interface Spread {
  readonly axis: Vector3;
  readonly step: number;
  readonly tilt: number;
  readonly gaps: { after: number; missing: number }[];
  readonly duplicates: number[];
}

/** Rounded positions give angles below this, in degrees. */
const LEAST_TILT = 0.05;
/** How far a slice may be from its place on the grid, as a share of the step; positions are often rounded. */
const GRID_TOLERANCE = 0.02;

const rounded = (value: number): number => Number(value.toPrecision(4));
const positionOf = ([{ position }]: readonly Plane[]): Vector3 => position as Vector3;
const statedStepOf = ({ scopes }: Plane): number => Math.abs(valueIn(scopes, 'SpacingBetweenSlices') ?? 0);

/** From each layer to the next, along the normal. */
function distancesOf(layers: Layers, normal: Vector3): number[] {
  return layers.slice(1).map((layer, i) => dot(minus(positionOf(layer), positionOf(layers[i])), normal));
}

/** How many steps make the distance, or 0 if no whole number does. The error of a rounded step adds up. */
function stepsIn(distance: number, step: number): number {
  const count = Math.round(distance / step);
  return Math.abs(distance / step - count) <= Math.min(0.05 * count, 0.25) ? count : 0;
}

/** A segmentation leaves out its empty frames (PS3.3 section C.8.20.2), so they are put back on its stated spacing. */
export function withOmittedSlices(layers: Layers, mostOmitted: number, warn: Warn): Layers {
  const [[first]] = layers;
  if (!first.dataset.has('SegmentationType')) return layers;
  const step = statedStepOf(first);
  const distances = distancesOf(layers, first.axes?.[2] as Vector3);
  if (!(step > 0)) {
    if (distances.some((distance) => !(distance < 2 * (first.geometry.thickness ?? 0) - SAME_POSITION)))
      warn('The segmentation has no Spacing Between Slices, so it is not known whether empty slices were left out');
    return layers;
  }
  const counts = distances.map((distance) => stepsIn(distance, step));
  if (counts.includes(0) || counts.reduce((sum, count) => sum + count - 1, 0) > mostOmitted) {
    warn(`The slices of the segmentation do not fit its stated spacing of ${rounded(step)} mm`);
    return layers;
  }
  return layers.flatMap((layer, i) => {
    const omittedAt = (place: number): Plane[] => {
      const offset = scaled(minus(positionOf(layers[i + 1]), positionOf(layer)), place / counts[i]);
      return [{ ...layer[0], index: OMITTED, position: plus(positionOf(layer), offset) }];
    };
    return Array.from({ length: counts[i] ?? 1 }, (_, place) => (place === 0 ? layer : omittedAt(place)));
  });
}

/**
 * How many slices are missing after each layer. A gap is a whole number of the steps that are usual between slices of
 * its thickness. Any other wide step is just uneven, as where a scan changes to thicker slices.
 */
function missingAfter(layers: Layers, distances: readonly number[]): number[] {
  const thicknesses = layers.map(([{ geometry }]) => geometry.thickness?.toFixed(2));
  const missing = distances.map(() => 0);
  for (const places of groupBy([...distances.keys()], (i) => `${thicknesses[i]} ${thicknesses[i + 1]}`)) {
    const usual = places.map((i) => distances[i]).sort((a, b) => a - b)[(places.length - 1) >> 1];
    for (const i of places) missing[i] = Math.max(stepsIn(distances[i], usual) - 1, 0);
  }
  return missing;
}

function tiltOf(span: Vector3, normal: Vector3): number {
  const sideways = norm(minus(span, scaled(normal, dot(span, normal))));
  const angle = (Math.atan2(sideways, dot(span, normal)) * 180) / Math.PI;
  return angle < LEAST_TILT || sideways < 4 * SAME_POSITION ? 0 : angle;
}

export function measuredSpread(layers: Layers, normal: Vector3, warn: Warn): Spread {
  const start = positionOf(layers[0]);
  const span = minus(positionOf(layers[layers.length - 1]), start);
  const tilt = tiltOf(span, normal);
  const axis = tilt === 0 ? normal : unit(span);
  const missing = missingAfter(layers, distancesOf(layers, normal));
  const allMissing = missing.reduce((sum, count) => sum + count);
  const stepCount = layers.length - 1 + allMissing;
  const gaps: Spread['gaps'] = [];
  const duplicates: number[] = [];
  let [slice, place, error] = [0, 0, 0];
  layers.forEach((layer, i) => {
    error = Math.max(error, norm(minus(minus(positionOf(layer), start), scaled(span, place / stepCount))));
    for (let repeat = 1; repeat < layer.length; repeat++) duplicates.push(slice + repeat);
    slice += layer.length;
    place += 1 + missing[i];
    if (missing[i] > 0) gaps.push({ after: slice - 1, missing: missing[i] });
  });
  const step = dot(span, axis) / stepCount;
  if (gaps.length > 0) warn(`Slices seem to be missing: ${allMissing} in all, the first after slice ${gaps[0].after}`);
  if (duplicates.length > 0) warn(`Positions repeat: ${duplicates.length} in all, the first at slice ${duplicates[0]}`);
  if (tilt > 0) warn(`The slices are tilted by ${rounded(tilt)} degrees, so the volume is sheared`);
  if (error > Math.max(GRID_TOLERANCE * step, 2 * SAME_POSITION))
    warn(`The slices are not evenly spaced on one line; one is ${rounded(error)} mm from its place`);
  return { axis, step, tilt, gaps, duplicates };
}

export function spreadByNumber(planes: readonly Plane[], normal: Vector3, hasPositions: boolean, warn: Warn): Spread {
  const stated = [statedStepOf(planes[0]), planes[0].geometry.thickness ?? 0];
  const step = stated.find((distance) => distance > 0 && Number.isFinite(distance));
  const cause = hasPositions
    ? 'The slices all have one position'
    : 'Positions or orientations are absent or impossible';
  const taken = step ? 'the stated spacing or thickness' : '1 mm';
  if (planes.length > 1)
    warn(`${cause}; the slices are in order of instance and frame number, and ${taken} is taken as their distance`);
  return { axis: normal, step: step ?? 1, tilt: 0, gaps: [], duplicates: [] };
}
