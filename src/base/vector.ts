/** A point or a direction in the patient's coordinates (LPS), in millimeters. */
export type Vector3 = readonly [number, number, number];

export const dot = (a: Vector3, b: Vector3): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const minus = (a: Vector3, b: Vector3): Vector3 => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const plus = (a: Vector3, b: Vector3): Vector3 => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
export const norm = (a: Vector3): number => Math.hypot(...a);

/** Adding zero turns a negative zero into the plain one. */
export const scaled = (a: Vector3, factor: number): Vector3 => [
  a[0] * factor + 0,
  a[1] * factor + 0,
  a[2] * factor + 0,
];

export const unit = (a: Vector3): Vector3 => scaled(a, 1 / norm(a));

export const cross = (a: Vector3, b: Vector3): Vector3 => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

/** The normal of Image Orientation (Patient): the direction along a row, crossed with that down a column. */
export const normalOf = ([a, b, c, d, e, f]: readonly number[]): Vector3 => cross([a, b, c], [d, e, f]);
