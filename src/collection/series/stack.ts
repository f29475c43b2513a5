// The order and geometry of frames that belong together.
import type { Vector3 } from '../../base/vector.js';
import type { DicomWarning } from '../../dataset/warning.js';
import { spacingIn, valueIn } from '../../pixels/functional-groups.js';
import { mayBeUpsideDown } from '../../vendors/ge-image.js';
import { type Axes, byPosition, type Plane, type Slice } from './plane.js';
import { measuredSpread, spreadByNumber, type Warn, withOmittedSlices } from './spread.js';

/**
 * Frames that make one volume. The center of voxel (x, y, z) is at
 * `origin + x * spacing[0] * direction[0] + y * spacing[1] * direction[1] + z * spacing[2] * direction[2]`,
 * unless `warnings` says otherwise.
 */
export interface Stack {
  /** Its slices, in the order of the volume. */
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

/** What splitting found out about a stack. */
interface Findings {
  /** Frames that were left out because they were given twice. */
  readonly copies: number;
  /** Images of the series that have no pixel data. */
  readonly pixelless: number;
  /** The most empty slices that a segmentation may be filled with. */
  readonly mostOmitted: number;
}

const IDENTITY: Axes = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

const sliceOf = ({ dataset, index, position, tile }: Plane): Slice =>
  tile ? { dataset, index, position, tile } : { dataset, index, position };

/** `planes` are in order of their numbers. */
export function stackOf(planes: readonly Plane[], labels: Stack['labels'], found: Findings): Stack {
  const warnings: DicomWarning[] = [];
  const warn: Warn = (message) => warnings.push({ code: 'series-geometry', message, offset: 0 });
  const placed = byPosition(planes);
  const layers = placed && placed.length > 1 ? withOmittedSlices(placed, found.mostOmitted, warn) : undefined;
  const sorted = layers?.flat() ?? planes;
  const [first] = sorted;
  const [row, column, normal] = first.axes ?? IDENTITY;
  const { axis, step, ...faults } = layers
    ? measuredSpread(layers, normal, warn)
    : spreadByNumber(planes, normal, placed !== undefined, warn);
  const pixel = first.geometry.spacing ?? spacingIn(first.scopes, 'ImagerPixelSpacing');
  if (!first.geometry.spacing) warn(`There is no Pixel Spacing; ${pixel ? 'Imager Pixel Spacing' : '1 mm'} was taken`);
  if (!first.axes || !first.position)
    warn('The place in the patient is not known, so origin and direction may be defaults');
  if (found.copies > 0) warn(`Copies of frames that were given twice are left out: ${found.copies} in all`);
  if (found.pixelless > 0) warn(`Images of the series that have no pixel data are left out: ${found.pixelless} in all`);
  if (first.mosaic?.doubt) warn(first.mosaic.doubt);
  if (mayBeUpsideDown(first.dataset))
    warn("GE's epi_pepolar stores volumes of reversed polarity upside down; they are left so");
  return {
    slices: sorted.map(sliceOf),
    sortedBy: layers || (placed && planes.length === 1) ? 'position' : 'instance-number',
    labels,
    columns: first.tile?.width ?? valueIn(first.scopes, 'Columns') ?? 0,
    rows: first.tile?.height ?? valueIn(first.scopes, 'Rows') ?? 0,
    origin: first.position ?? [0, 0, 0],
    spacing: [pixel?.[1] ?? 1, pixel?.[0] ?? 1, step],
    direction: [row, column, axis],
    ...faults,
    warnings,
  };
}
