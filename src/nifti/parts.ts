// Which stacks of a series share a file, and the diffusion table of those that do.
import { cross, dot, minus, norm, scaled, unit } from '../base/vector.js';
import { groupBy } from '../collection/scan/tree.js';
import { OMITTED, type Slice } from '../collection/series/plane.js';
import { TIME_LABELS } from '../collection/series/split.js';
import type { Stack } from '../collection/series/stack.js';
import { type Diffusion, frameDiffusion } from '../vendors/diffusion.js';

/** The volumes of one file, in order of acquisition. */
export interface FilePart {
  readonly stacks: readonly Stack[];
  /** Of each volume, if any has a b-value above zero. */
  readonly weightings: readonly (Diffusion | undefined)[] | undefined;
  readonly doubts: readonly string[];
}

/** Volumes whose slices are nearer than this, in millimeters, lie on one grid. */
const SAME_PLACE = 0.05;
/** Scanners give volumes without a gradient b-values up to this. */
const LARGEST_BASELINE = 50;

const diffusionOf = ({ dataset, index }: Slice): Diffusion | undefined =>
  index === OMITTED ? undefined : frameDiffusion(dataset, index);

function shareGrid(a: Stack, b: Stack): boolean {
  const isNear = ({ position }: Slice, i: number): boolean => {
    const other = b.slices[i].position;
    return position && other ? norm(minus(position, other)) < SAME_PLACE : position === other;
  };
  return a.slices.length === b.slices.length && a.slices.every(isNear);
}

function byGrid(stacks: readonly Stack[]): Stack[][] {
  const grids: Stack[][] = [];
  for (const stack of stacks) {
    const grid = grids.find(([first]) => shareGrid(first, stack));
    if (grid) grid.push(stack);
    else grids.push([stack]);
  }
  return grids;
}

/** Whether a slice has another weighting than its volume. Scanners vary the b-value a little from slice to slice. */
function isMixed({ slices }: Stack, { bValue, direction }: Diffusion = { bValue: 0 }): boolean {
  return (slices[0].tile ? [] : slices.slice(1).map(diffusionOf)).some((other) => {
    if (Math.abs((other?.bValue ?? 0) - bValue) > Math.max(0.05 * bValue, LARGEST_BASELINE)) return true;
    return direction && other?.direction && Math.abs(dot(direction, other.direction)) < 0.99;
  });
}

/** A trace image is computed from the others, and would spoil a tensor if it stood among them. */
function byWeighting(stacks: readonly Stack[], doubts: readonly string[]): FilePart[] {
  const volumes = stacks.map((stack) => ({ stack, weighting: diffusionOf(stack.slices[0]) }));
  if (!volumes.some(({ weighting }) => weighting?.bValue)) return [{ stacks, weightings: undefined, doubts }];
  const hasDirections = volumes.some(({ weighting }) => weighting?.direction);
  const isTrace = ({ weighting }: (typeof volumes)[number]): boolean =>
    hasDirections && !weighting?.direction && Number(weighting?.bValue) > LARGEST_BASELINE;
  return groupBy(volumes, isTrace).map((group) => {
    const found = new Set(group.flatMap(({ weighting }) => weighting?.doubt ?? []));
    if (group.some(({ stack, weighting }) => isMixed(stack, weighting)))
      found.add('The slices of a volume differ in diffusion weighting; the table has that of the first');
    const weightings = group.map(({ weighting }) => weighting);
    return { stacks: group.map(({ stack }) => stack), weightings, doubts: [...doubts, ...found] };
  });
}

/** Stacks that differ in more than time or diffusion, such as echoes or orientations, get files of their own. */
export function partsOf(series: readonly Stack[]): FilePart[] {
  const kindOf = ({ labels }: Stack): string =>
    JSON.stringify(Object.entries(labels).filter(([name]) => !TIME_LABELS.includes(name)));
  return groupBy(series, kindOf).flatMap((kind) => {
    const grids = byGrid(kind);
    const doubt = `The volumes of the series have ${grids.length} different sets of slices, and a file was made for each`;
    return grids.flatMap((grid) => byWeighting(grid, grids.length > 1 ? [doubt] : []));
  });
}

const lineOf = (numbers: readonly number[]): string =>
  `${numbers.map((value) => Number(value.toFixed(6))).join(' ')}\n`;

/** FSL gives directions along the voxel axes, with the first reversed where those are right-handed, as ours are. */
export function fslTables({
  stacks: [
    {
      direction: [row, column],
    },
  ],
  weightings,
}: FilePart): { bval?: string; bvec?: string } {
  if (!weightings) return {};
  const axes = [scaled(row, -1), column, unit(cross(row, column))];
  return {
    bval: lineOf(weightings.map((one) => one?.bValue ?? 0)),
    bvec: axes.map((axis) => lineOf(weightings.map((one) => (one?.direction ? dot(one.direction, axis) : 0)))).join(''),
  };
}
