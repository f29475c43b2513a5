// Rectangles on the grids of T.800 annex B. Coordinates reach 2^32, so they are divided, never shifted.

/** From (x0, y0) up to but not including (x1, y1). */
export interface Area {
  readonly x0: number;
  readonly y0: number;
  readonly x1: number;
  readonly y1: number;
}

export const widthOf = (area: Area): number => area.x1 - area.x0;
export const heightOf = (area: Area): number => area.y1 - area.y0;
export const isEmpty = (area: Area): boolean => area.x1 <= area.x0 || area.y1 <= area.y0;

export function intersect(a: Area, b: Area): Area {
  return { x0: Math.max(a.x0, b.x0), y0: Math.max(a.y0, b.y0), x1: Math.min(a.x1, b.x1), y1: Math.min(a.y1, b.y1) };
}

export function widen({ x0, y0, x1, y1 }: Area, margin: number): Area {
  return { x0: x0 - margin, y0: y0 - margin, x1: x1 + margin, y1: y1 + margin };
}

/** The points of a coarser grid that lie in an area (B-12 and B-14). */
export function subsample({ x0, y0, x1, y1 }: Area, across: number, down = across): Area {
  return { x0: Math.ceil(x0 / across), y0: Math.ceil(y0 / down), x1: Math.ceil(x1 / across), y1: Math.ceil(y1 / down) };
}

/** The coefficients of a subband that lie in an area: low-pass ones are at even places, high-pass at odd (B-15). */
export function subbandOf({ x0, y0, x1, y1 }: Area, kind: number): Area {
  const half = (value: number, isHigh: number): number => Math.floor((value + 1 - isHigh) / 2);
  return { x0: half(x0, kind & 1), y0: half(y0, kind >> 1), x1: half(x1, kind & 1), y1: half(y1, kind >> 1) };
}

/** The cells that an area touches, of a partition that starts at the origin. */
export function cellsOver(area: Area, width: number, height: number): Area {
  const [x0, y0] = [Math.floor(area.x0 / width), Math.floor(area.y0 / height)];
  if (isEmpty(area)) return { x0, y0, x1: x0, y1: y0 };
  return { x0, y0, x1: Math.ceil(area.x1 / width), y1: Math.ceil(area.y1 / height) };
}
