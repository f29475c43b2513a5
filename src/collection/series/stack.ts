// The order and geometry of frames that belong together.

import { dot, minus, norm, scaled, unit, type Vector3 } from '../../base/vector.js';
import type { DicomWarning } from '../../dataset/warning.js';
import { spacingIn, valueIn } from '../../pixels/functional-groups.js';
import { type Axes, byPosition, type Plane, SAME_POSITION, type Slice, textIn } from './plane.js';

/**
 * Frames that make one volume. The center of voxel (x, y, z) is at
 * `origin + x * spacing[0] * direction[0] + y * spacing[1] * direction[1] + z * spacing[2] * direction[2]`,
 * unless `warnings` says otherwise.
 */
export interface Stack {
  /** Its frames, in the order of the volume. */
  readonly slices: readonly Slice[];
  /** Slices are sorted along their normal or, where positions are absent or all the same, by their numbers. */
  readonly sortedBy: 'position' | 'instance-number';
  /** The attributes that set it apart from the other stacks, such as `{ EchoNumbers: '2' }`. */
  readonly labels: Readonly<Record<string, string>>;
  /** The width of a slice, in pixels. */
  readonly columns: number;
  /** The height of a slice, in pixels. */
  readonly rows: number;
  /** The center of the first voxel, in the patient's coordinates. */
  readonly origin: Vector3;
  /** Millimeters from column to column, row to row, and slice to slice. */
  readonly spacing: Vector3;
  /** Unit vectors along a row, down a column, and from slice to slice. With tilt, the last is not the normal. */
  readonly direction: readonly [Vector3, Vector3, Vector3];
  /** Degrees between the slices' normal and the line through their positions. */
  readonly tilt: number;
  /** Each place where slices seem to be missing: after which slice, and how many. */
  readonly gaps: readonly { readonly after: number; readonly missing: number }[];
  /** The slices that are at the position of the slice before them. */
  readonly duplicates: readonly number[];
  /** What is doubtful about the geometry. */
  readonly warnings: readonly DicomWarning[];
}

type Spread = Pick<Stack, 'tilt' | 'gaps' | 'duplicates'> & { readonly axis: Vector3; readonly step: number };
type Warn = (message: string) => void;

const IDENTITY: Axes = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
/** Rounded positions give angles below this, in degrees. */
const LEAST_TILT = 0.05;
/** How far a slice may be from its place on the grid, as a share of the step; positions are often rounded. */
const GRID_TOLERANCE = 0.02;
const GAP_FACTOR = 1.5;

const rounded = (value: number): number => Number(value.toPrecision(4));

function statedSpread(plane: Plane, normal: Vector3): Spread & { isStated: boolean } {
  const stated = [Math.abs(valueIn(plane.scopes, 'SpacingBetweenSlices') ?? 0), plane.geometry.thickness ?? 0];
  const step = stated.find((distance) => distance > 0 && Number.isFinite(distance));
  return { axis: normal, step: step ?? 1, isStated: step !== undefined, tilt: 0, gaps: [], duplicates: [] };
}

function measuredSpread(layers: readonly (readonly Plane[])[], normal: Vector3, warn: Warn): Spread {
  const positions = layers.map(([{ position }]) => position as Vector3);
  const span = minus(positions[positions.length - 1], positions[0]);
  const sideways = norm(minus(span, scaled(normal, dot(span, normal))));
  const angle = (Math.atan2(sideways, dot(span, normal)) * 180) / Math.PI;
  const tilt = angle < LEAST_TILT || sideways < 4 * SAME_POSITION ? 0 : angle;
  const axis = tilt === 0 ? normal : unit(span);
  const steps = positions.slice(1).map((position, i) => dot(minus(position, positions[i]), normal) / dot(axis, normal));
  const usual = [...steps].sort((a, b) => a - b)[(steps.length - 1) >> 1];
  const gaps: { after: number; missing: number }[] = [];
  const duplicates: number[] = [];
  const places: number[] = [];
  let slice = 0;
  let missing = 0;
  layers.forEach((layer, i) => {
    places.push(i + missing);
    for (let repeat = 1; repeat < layer.length; repeat++) duplicates.push(slice + repeat);
    slice += layer.length;
    if (!(steps[i] > usual * GAP_FACTOR)) return;
    gaps.push({ after: slice - 1, missing: Math.round(steps[i] / usual) - 1 });
    missing += gaps[gaps.length - 1].missing;
  });
  const step = dot(span, axis) / places[places.length - 1];
  const error = positions.reduce(
    (most, position, i) =>
      Math.max(most, norm(minus(minus(position, positions[0]), scaled(span, places[i] / places[places.length - 1])))),
    0,
  );
  if (gaps.length > 0) warn(`Slices seem to be missing: ${missing} in all, the first after slice ${gaps[0].after}`);
  if (duplicates.length > 0) warn(`Positions repeat: ${duplicates.length} in all, the first at slice ${duplicates[0]}`);
  if (tilt > 0) warn(`The slices are tilted by ${rounded(tilt)} degrees, so the volume is sheared`);
  if (error > Math.max(GRID_TOLERANCE * step, 2 * SAME_POSITION))
    warn(`The slices are not evenly spaced on one line; one is ${rounded(error)} mm from its place`);
  return { axis, step, tilt, gaps, duplicates };
}

function spreadByNumber(planes: readonly Plane[], normal: Vector3, hasPositions: boolean, warn: Warn): Spread {
  const { isStated, ...spread } = statedSpread(planes[0], normal);
  if (planes.length === 1) return spread;
  const cause = hasPositions
    ? 'The slices all have one position'
    : 'Positions or orientations are absent or impossible';
  const step = isStated ? 'the stated spacing or thickness' : '1 mm';
  warn(`${cause}; the slices are in order of instance and frame number, and ${step} is taken as their distance`);
  return spread;
}

/** `planes` are in order of their numbers. `found` counts what was left out of them, and how often positions came. */
export function stackOf(
  planes: readonly Plane[],
  labels: Stack['labels'],
  found: { copies: number; pixelless: number; repeats?: number },
): Stack {
  const warnings: DicomWarning[] = [];
  const warn: Warn = (message) => warnings.push({ code: 'series-geometry', message, offset: 0 });
  const layers = byPosition(planes);
  const isSpread = layers !== undefined && layers.length > 1;
  const sorted = isSpread ? layers.flat() : planes;
  const [first] = sorted;
  const [row, column, normal] = first.axes ?? IDENTITY;
  const { axis, step, ...faults } = isSpread
    ? measuredSpread(layers, normal, warn)
    : spreadByNumber(planes, normal, layers !== undefined, warn);
  const pixel = first.geometry.spacing ?? spacingIn(first.scopes, 'ImagerPixelSpacing');
  if (!first.geometry.spacing) warn(`There is no Pixel Spacing; ${pixel ? 'Imager Pixel Spacing' : '1 mm'} was taken`);
  if (!first.axes || !first.position)
    warn('The place in the patient is not known, so origin and direction may be defaults');
  if (found.copies > 0) warn(`Copies of frames that were given twice are left out: ${found.copies} in all`);
  if (found.pixelless > 0) warn(`Images of the series that have no pixel data are left out: ${found.pixelless} in all`);
  if (found.repeats)
    warn(`Each position comes ${found.repeats} times; they were taken as time points by their numbers`);
  if (textIn(first, 'ImageType').includes('MOSAIC')) warn('Each image is a mosaic of slices, and was not taken apart');
  return {
    slices: sorted.map(({ dataset, index, position }) => ({ dataset, index, position })),
    sortedBy: isSpread || (layers && planes.length === 1) ? 'position' : 'instance-number',
    labels,
    columns: valueIn(first.scopes, 'Columns') ?? 0,
    rows: valueIn(first.scopes, 'Rows') ?? 0,
    origin: first.position ?? [0, 0, 0],
    spacing: [pixel?.[1] ?? 1, pixel?.[0] ?? 1, step],
    direction: [row, column, axis],
    ...faults,
    warnings,
  };
}
