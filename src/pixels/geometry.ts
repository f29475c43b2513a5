// Where a frame lies in the patient (PS3.3 section C.7.6.2).
import { normalOf, plus, scaled } from '../base/vector.js';
import type { Dataset } from '../dataset/dataset.js';
import { type Scopes, scopesOf, spacingIn, valueIn, vectorIn } from './functional-groups.js';

/** Where a frame lies in the patient, in millimeters. What the file leaves out, or has wrong, is undefined. */
export interface FrameGeometry {
  /** The center of the top left pixel. */
  readonly position?: readonly [number, number, number];
  /** The direction along a row, then the direction down a column. */
  readonly orientation?: readonly [number, number, number, number, number, number];
  /** The distance between rows, then between columns, as in Pixel Spacing. An ultrasound region may give it. */
  readonly spacing?: readonly [number, number];
  /** The nominal thickness of the slice. */
  readonly thickness?: number;
}

const MILLIMETERS_IN_CENTIMETER = 10;
/** The code for centimeters in Physical Units X and Y Direction. */
const CENTIMETERS = 3;

/** The spacing of the regions that show tissue, if they agree (PS3.3 section C.8.5.5). Others have an axis of time. */
function ultrasoundSpacing(image: Dataset): FrameGeometry['spacing'] {
  const spacings = (image.get('SequenceOfUltrasoundRegions') ?? [])
    .filter((region) => region.get('PhysicalUnitsXDirection') === CENTIMETERS)
    .filter((region) => region.get('PhysicalUnitsYDirection') === CENTIMETERS)
    .map((region) => [region.get('PhysicalDeltaY'), region.get('PhysicalDeltaX')])
    .map((deltas) => deltas.map((delta) => Math.abs(Number(delta)) * MILLIMETERS_IN_CENTIMETER));
  const [down, across] = spacings[0] ?? [];
  const agrees = ([y, x]: number[]): boolean => Math.abs(y / down - 1) < 1e-4 && Math.abs(x / across - 1) < 1e-4;
  return spacings.length > 0 && spacings.every(agrees) ? [down, across] : undefined;
}

/** Pixel Spacing, or what RT Image and ultrasound have in its place. */
export function pixelSpacingOf(scopes: Scopes): FrameGeometry['spacing'] {
  const stated = spacingIn(scopes, 'PixelSpacing') ?? spacingIn(scopes, 'ImagePlanePixelSpacing');
  return stated ?? ultrasoundSpacing(scopes[scopes.length - 1]);
}

/** The item that places the first slice of a nuclear medicine reconstruction (PS3.3 section C.8.4.11). */
function reconstructionDetector(dataset: Dataset): Dataset | undefined {
  const detector = dataset.get('DetectorInformationSequence')?.[0];
  if (detector === undefined) return undefined;
  return dataset.has('SliceVector') || dataset.get('ImageType')?.[2]?.startsWith('RECON') ? detector : undefined;
}

/** A negative spacing stacks the slices against the normal (PS3.3 section C.8.4.15). Gating repeats each slice. */
function reconstructionOffset(dataset: Dataset, index: number): number {
  const slice = (dataset.get('SliceVector')?.[index] ?? index + 1) - 1;
  return slice === 0 ? 0 : slice * (dataset.get('SpacingBetweenSlices') || Number.NaN);
}

/** An RT Dose lists the distances of its frames along the normal (PS3.3 section C.8.8.3.2). */
function doseOffset(dataset: Dataset, index: number): number {
  const offsets = dataset.get('GridFrameOffsetVector');
  return offsets && index > 0 ? offsets[index] - offsets[0] : 0;
}

function alongNormal({ position, orientation }: FrameGeometry, distance: number): FrameGeometry['position'] {
  if (distance === 0) return position;
  if (!position || !orientation || !Number.isFinite(distance)) return undefined;
  return plus(position, scaled(normalOf(orientation), distance));
}

/**
 * Where a frame, counted from 0, lies in the patient. Functional groups, RT Dose grids and nuclear
 * medicine reconstructions are followed.
 *
 * @example
 * ```ts
 * const { position, orientation, spacing } = frameGeometry(dataset, 0);
 * ```
 * @throws {DicomError} `frame-out-of-range`.
 */
export function frameGeometry(dataset: Dataset, index = 0): FrameGeometry {
  const own = scopesOf(dataset, index);
  const detector = reconstructionDetector(dataset);
  const scopes = detector ? [detector, ...own] : own;
  const thickness = valueIn(scopes, 'SliceThickness');
  const geometry: FrameGeometry = {
    position: vectorIn<readonly [number, number, number]>(scopes, 'ImagePositionPatient', 3),
    orientation: vectorIn<Required<FrameGeometry>['orientation']>(scopes, 'ImageOrientationPatient', 6),
    spacing: pixelSpacingOf(scopes),
    thickness: Number.isFinite(thickness) ? thickness : undefined,
  };
  const distance = detector ? reconstructionOffset(dataset, index) : doseOffset(dataset, index);
  return { ...geometry, position: alongNormal(geometry, distance) };
}
