// The header of a NIfTI-1 file, by nifti1.h. It holds numbers alone, so nothing in it can name a patient.
import { DicomError } from '../base/dicom-error.js';
import { cross, dot, scaled, unit, type Vector3 } from '../base/vector.js';
import type { Stack } from '../collection/series/stack.js';
import type { Modality } from '../display/modality.js';
import type { Frame } from '../pixels/frame.js';
import { frameAttribute } from '../pixels/functional-groups.js';

/** The header, and four zero bytes that say that it has no extension. */
export const VOXEL_OFFSET = 352;
const HEADER_SIZE = 348;
const AT = {
  dim: 40,
  datatype: 70,
  pixdim: 76,
  voxOffset: 108,
  units: 123,
  qformCode: 252,
  quaternion: 256,
  sform: 280,
  magic: 344,
};
const DATATYPES: Readonly<Record<string, number>> = {
  Uint8Array: 2,
  Int16Array: 4,
  Int32Array: 8,
  Float32Array: 16,
  Float64Array: 64,
  Int8Array: 256,
  Uint16Array: 512,
  Uint32Array: 768,
  BigInt64Array: 1024,
  BigUint64Array: 1280,
};
const RGB24 = 128;
const MILLIMETERS = 2;
const SECONDS = 8;
const SCANNER_COORDINATES = 1;
/** "n+1": the voxels follow in the same file. */
const MAGIC = [0x6e, 0x2b, 0x31, 0];
const LONGEST_SIDE = 32767;
/** How far the qform may put a voxel from its place, in millimeters. */
const QFORM_TOLERANCE = 0.1;

/** DICOM's axes point left, back and up; NIfTI's point right, forward and up. */
const toRas = ([x, y, z]: Vector3): Vector3 => [0 - x, 0 - y, z];

/** Columns, rows and slices, and then volumes if there are several. */
export function dimensionsOf(stacks: readonly Stack[]): number[] {
  const [{ columns, rows, slices }] = stacks;
  return [columns, rows, slices.length, ...(stacks.length > 1 ? [stacks.length] : [])];
}

/** A compressed stream may contradict the size that its file states. */
function checkedDimensions(stacks: readonly Stack[], { columns, rows }: Frame): number[] {
  const dimensions = [columns, rows, ...dimensionsOf(stacks).slice(2)];
  if (dimensions.every((side) => side <= LONGEST_SIDE)) return dimensions;
  throw new DicomError(
    'unsupported',
    `NIfTI-1 cannot hold ${dimensions.join('x')} voxels: a side ends at ${LONGEST_SIDE}`,
  );
}

function secondsPerVolume(stacks: readonly Stack[]): number | undefined {
  const [{ dataset, index }] = stacks[0].slices;
  const milliseconds = stacks.length > 1 ? Number(frameAttribute(dataset, index, 'RepetitionTime')) : 0;
  return milliseconds > 0 ? milliseconds / 1000 : undefined;
}

function datatypeOf({ data, samplesPerPixel, photometric }: Frame): number {
  if (samplesPerPixel === 1) return DATATYPES[data[Symbol.toStringTag]];
  if (photometric === 'RGB' && samplesPerPixel === 3 && data instanceof Uint8Array) return RGB24;
  throw new DicomError('unsupported', 'NIfTI-1 holds color only as 8-bit RGB');
}

/** The last three parts of the unit quaternion of a rotation with these columns, whose first part is not negative. */
function quaternionOf([x, y, z]: readonly Vector3[]): number[] {
  // Each row is the quaternion times four times one of its parts. That of the largest part is the most exact.
  const products = [
    [1 + x[0] + y[1] + z[2], y[2] - z[1], z[0] - x[2], x[1] - y[0]],
    [y[2] - z[1], 1 + x[0] - y[1] - z[2], x[1] + y[0], z[0] + x[2]],
    [z[0] - x[2], x[1] + y[0], 1 - x[0] + y[1] - z[2], y[2] + z[1]],
    [x[1] - y[0], z[0] + x[2], y[2] + z[1], 1 - x[0] - y[1] + z[2]],
  ];
  const [first, ...rest] =
    products[[0, 1, 2, 3].reduce((best, i) => (products[i][i] > products[best][best] ? i : best))];
  const length = Math.hypot(first, ...rest);
  // Readers get the first part from a square root. In half a turn, as most scans have, it is zero, and would magnify
  // the rounding of the others unless they come out just long enough.
  const isHalfTurn = Math.abs(first) / length < 1e-4;
  const factor = isHalfTurn ? (1 + 5e-8) / Math.hypot(...rest) : 1 / length;
  return rest.map((part) => part * factor * (first < 0 ? -1 : 1));
}

/** The qform is a rotation, and needs axes that are exactly square. */
function rotationOf({ direction: [row, column] }: Stack): Vector3[] {
  const normal = unit(cross(row, column));
  return [row, cross(normal, row), normal].map(toRas);
}

/** Only the sform can hold a shear: of a tilted stack, or between rows and columns that are not square. */
function isSheared({ tilt, rows, spacing, direction: [row, column] }: Stack): boolean {
  return tilt > 0 || Math.abs(dot(row, column)) * rows * spacing[1] > QFORM_TOLERANCE;
}

/** The header for volumes that lie where the first does, and whose slices are all like `voxels`. */
export function niftiHeader(stacks: readonly Stack[], voxels: Frame, { slope, intercept }: Modality): Uint8Array {
  const [stack] = stacks;
  const dimensions = checkedDimensions(stacks, voxels);
  const buffer = new ArrayBuffer(VOXEL_OFFSET);
  const isPlaced = stack.sortedBy === 'position';
  const shorts = (offset: number, values: number[]): void => new Int16Array(buffer, offset, values.length).set(values);
  const floats = (offset: number, values: number[]): void =>
    new Float32Array(buffer, offset, values.length).set(values);
  const seconds = secondsPerVolume(stacks);
  const origin = toRas(stack.origin);
  const steps = stack.direction.map((axis, i) => toRas(scaled(axis, stack.spacing[i])));
  new Int32Array(buffer, 0, 1)[0] = HEADER_SIZE;
  shorts(AT.dim, [dimensions.length, ...dimensions, ...Array(7 - dimensions.length).fill(1)]);
  shorts(AT.datatype, [datatypeOf(voxels), 8 * voxels.data.BYTES_PER_ELEMENT * voxels.samplesPerPixel]);
  // The first is qfac. It is 1, since slices are in order along the normal of rows and columns.
  floats(AT.pixdim, [1, ...stack.spacing, seconds ?? 1]);
  floats(AT.voxOffset, [VOXEL_OFFSET, slope, intercept]);
  new Uint8Array(buffer, AT.units, 1)[0] = seconds ? MILLIMETERS | SECONDS : MILLIMETERS;
  shorts(
    AT.qformCode,
    [isPlaced && !isSheared(stack), isPlaced].map((holds) => (holds ? SCANNER_COORDINATES : 0)),
  );
  floats(AT.quaternion, [...quaternionOf(rotationOf(stack)), ...origin]);
  floats(
    AT.sform,
    origin.flatMap((offset, axis) => [...steps.map((step) => step[axis]), offset]),
  );
  new Uint8Array(buffer, AT.magic, MAGIC.length).set(MAGIC);
  return new Uint8Array(buffer);
}
