// The order of a tile's packets (T.800 B.12). Each of the five is a way to sort the precincts.
import type { Area } from './area.js';
import type { Parameters, Progression } from './parameters.js';
import type { Band, Resolution } from './tile.js';

export interface Precinct {
  readonly component: number;
  readonly resolution: number;
  readonly bands: readonly Band[];
  /** In the partition of its resolution. */
  readonly column: number;
  readonly row: number;
  /** Its first point in the tile, on the reference grid. */
  readonly x: number;
  readonly y: number;
  /** The layer of its next packet. */
  layer: number;
  /** Where the records of its tag trees start, or 0 while all its packets were empty. */
  trees: number;
}

type Comparison = (a: Precinct, b: Precinct) => number;

const byResolution: Comparison = (a, b) => a.resolution - b.resolution;
const byPosition: Comparison = (a, b) => a.y - b.y || a.x - b.x;
const apart: Comparison = () => 1;

/**
 * For LRCP, RLCP, RPCL, PCRL and CPRL: how precincts are sorted, and what keeps two of them from taking turns layer by
 * layer. The sort is stable, and starts from the order of component, resolution and position.
 */
const ORDERS: readonly (readonly [Comparison, Comparison])[] = [
  [byResolution, () => 0],
  [byResolution, byResolution],
  [(a, b) => byResolution(a, b) || byPosition(a, b), apart],
  [byPosition, apart],
  [(a, b) => a.component - b.component || byPosition(a, b), apart],
];

export function listPrecincts(tile: Area, components: readonly Resolution[][]): Precinct[] {
  const list: Precinct[] = [];
  components.forEach((resolutions, component) => {
    resolutions.forEach(({ precincts, precinctSpan: [width, height], bands }, resolution) => {
      for (let row = precincts.y0; row < precincts.y1; row++) {
        const y = Math.max(tile.y0, row * height);
        for (let column = precincts.x0; column < precincts.x1; column++) {
          const x = Math.max(tile.x0, column * width);
          list.push({ component, resolution, bands, column, row, x, y, layer: 0, trees: 0 });
        }
      }
    });
  });
  return list;
}

/** A tile's progressions: its changes of order, or one for all its packets. */
export function progressionsOf({ changes, order, layers }: Parameters): readonly Progression[] {
  if (changes.length > 0) return changes.map((change) => ({ ...change, layerEnd: Math.min(change.layerEnd, layers) }));
  return [{ order, firstResolution: 0, resolutionEnd: 256, firstComponent: 0, componentEnd: 256, layerEnd: layers }];
}

/** Gives the precincts a packet each for layer after layer. One that an earlier progression has served joins later. */
function takeTurns(run: readonly Precinct[], layerEnd: number, visit: (precinct: Precinct) => boolean): boolean {
  const starts = [...new Set(run.map(({ layer }) => layer))].sort((a, b) => a - b);
  for (const [i, start] of starts.entries()) {
    const due = starts.length === 1 ? run : run.filter(({ layer }) => layer === start);
    for (let layer = start; layer < (starts[i + 1] ?? layerEnd); layer++) {
      for (const precinct of due) {
        if (!visit(precinct)) return false;
        precinct.layer++;
      }
    }
  }
  return true;
}

/** Calls `visit` for each packet of a progression, until it returns false. Returns whether it never did. */
export function followProgression(
  precincts: readonly Precinct[],
  { order, firstResolution, resolutionEnd, firstComponent, componentEnd, layerEnd }: Progression,
  visit: (precinct: Precinct) => boolean,
): boolean {
  const [sorting, parting] = ORDERS[order];
  const chosen = precincts
    .filter(({ resolution }) => resolution >= firstResolution && resolution < resolutionEnd)
    .filter(({ component, layer }) => component >= firstComponent && component < componentEnd && layer < layerEnd)
    .sort(sorting);
  for (let start = 0, end = 1; start < chosen.length; end++) {
    if (end < chosen.length && parting(chosen[start], chosen[end]) === 0) continue;
    if (!takeTurns(chosen.slice(start, end), layerEnd, visit)) return false;
    start = end;
  }
  return true;
}
