// Where a frame lies in the patient (PS3.3 section C.7.6.2).
import { normalOf, plus, scaled } from '../base/vector.js';
import type { Dataset } from '../dataset/dataset.js';
import { scopesOf, spacingIn, valueIn, vectorIn } from './functional-groups.js';

/** Where a frame lies in the patient, in millimeters. What the file leaves out, or has wrong, is undefined. */
export interface FrameGeometry {
  /** The center of the top left pixel. */
  readonly position?: readonly [number, number, number];
  /** The direction along a row, then the direction down a column. */
  readonly orientation?: readonly [number, number, number, number, number, number];
  /** The distance between rows, then between columns, as in Pixel Spacing. */
  readonly spacing?: readonly [number, number];
  /** The nominal thickness of the slice. */
  readonly thickness?: number;
}

/** An RT Dose places its frames by their distances along the normal (PS3.3 section C.8.8.3.2). */
function doseGridPosition(
  { position, orientation }: FrameGeometry,
  offsets: readonly number[],
  index: number,
): FrameGeometry['position'] {
  const distance = offsets[index] - offsets[0];
  if (!position || !orientation || !Number.isFinite(distance)) return index === 0 ? position : undefined;
  return plus(position, scaled(normalOf(orientation), distance));
}

/**
 * Where a frame, counted from 0, lies in the patient. Functional groups and RT Dose grids are followed.
 *
 * @example
 * ```ts
 * const { position, orientation, spacing } = frameGeometry(dataset, 0);
 * ```
 * @throws {DicomError} `frame-out-of-range`.
 */
export function frameGeometry(dataset: Dataset, index = 0): FrameGeometry {
  const scopes = scopesOf(dataset, index);
  const thickness = valueIn(scopes, 'SliceThickness');
  const geometry: FrameGeometry = {
    position: vectorIn<readonly [number, number, number]>(scopes, 'ImagePositionPatient', 3),
    orientation: vectorIn<Required<FrameGeometry>['orientation']>(scopes, 'ImageOrientationPatient', 6),
    spacing: spacingIn(scopes, 'PixelSpacing'),
    thickness: Number.isFinite(thickness) ? thickness : undefined,
  };
  const offsets = dataset.get('GridFrameOffsetVector');
  return offsets ? { ...geometry, position: doseGridPosition(geometry, offsets, index) } : geometry;
}
