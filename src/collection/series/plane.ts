// What sorting needs to know of one frame.

import { DicomError } from '../../base/dicom-error.js';
import { cross, dot, norm, unit, type Vector3 } from '../../base/vector.js';
import { checkDataset } from '../../dataset/check-dataset.js';
import type { Dataset } from '../../dataset/dataset.js';
import { papyrusImages } from '../../dataset/file-kind.js';
import type { Rectangle } from '../../pixels/frame.js';
import { type Scopes, scopesOf } from '../../pixels/functional-groups.js';
import { type FrameGeometry, frameGeometry } from '../../pixels/geometry.js';
import { frameCount, pixelElementOf } from '../../pixels/image.js';
import type { Keyword } from '../../standard/dictionary.js';
import { type Mosaic, mosaicOf } from '../../vendors/mosaic.js';

/** One slice of a volume: a frame of a dataset, or a tile of one. */
export interface Slice {
  /** The file that holds it. */
  readonly dataset: Dataset;
  /** The frame's index, from 0; or -1 for an empty slice that a segmentation leaves out. */
  readonly index: number;
  /** The center of its top left pixel, if the file says. */
  readonly position?: Vector3;
  /** Where the frame is a mosaic, the part of it that is this slice. */
  readonly tile?: Rectangle;
}

/** The index of a slice that has no frame. */
export const OMITTED = -1;

/** Along a row, down a column, and the normal. */
export type Axes = readonly [Vector3, Vector3, Vector3];

export interface Plane extends Slice {
  readonly scopes: Scopes;
  readonly geometry: FrameGeometry;
  readonly axes: Axes | undefined;
  readonly instanceNumber: number | undefined;
  readonly mosaic?: Mosaic;
}

/** A header can claim any number of frames, and each costs memory here. */
const MOST_FRAMES = 250_000;
/** Up to this many cost little, so a file that lacks some fails only when they are read. */
const MOST_UNBACKED_FRAMES = 10_000;
const SKEW_TOLERANCE = 0.02;

/** The first of these attributes that has a value, as text. */
export function textIn({ scopes }: Plane, ...keywords: Keyword[]): string {
  for (const keyword of keywords) {
    for (const scope of scopes) {
      const element = scope.element(keyword);
      // 10 and 10.0 are one echo time.
      if (element?.length) return element.rule.kind === 'decimal' ? element.values.join('\\') : element.text;
    }
  }
  return '';
}

function axesOf({ orientation }: FrameGeometry): Axes | undefined {
  if (orientation === undefined) return undefined;
  const [a, b, c, d, e, f] = orientation;
  const row: Vector3 = [a, b, c];
  const column: Vector3 = [d, e, f];
  const errors = [norm(row) - 1, norm(column) - 1, dot(row, column)];
  if (errors.some((error) => Math.abs(error) > SKEW_TOLERANCE)) return undefined;
  return [unit(row), unit(column), unit(cross(row, column))];
}

/** The size of the pixel data, unless it was left out, or its end has not been read. */
function knownPixelBytes(dataset: Dataset): number | undefined {
  const pixels = pixelElementOf(dataset);
  if (pixels === undefined || pixels.bulkDataUri !== undefined || dataset.tape.rescan) return undefined;
  return pixels.fragments?.reduce((sum, { length }) => sum + length, 0) ?? pixels.length;
}

export function framesIn(dataset: Dataset): number {
  checkDataset(dataset);
  const count = frameCount(dataset);
  if (count > MOST_FRAMES)
    throw new DicomError('limit-exceeded', `A file has ${count} frames; the most is ${MOST_FRAMES}`);
  const bytes = count > MOST_UNBACKED_FRAMES ? knownPixelBytes(dataset) : undefined;
  if (bytes !== undefined && bytes < count)
    throw new DicomError('malformed', `A file claims ${count} frames, but has only ${bytes} bytes of pixel data`);
  return count;
}

export function planesOf(dataset: Dataset, keepsMosaics: boolean): Plane[] {
  const geometries = Array.from({ length: framesIn(dataset) }, (_, index) => frameGeometry(dataset, index));
  // In an old multi-frame file, the position is that of the first frame alone.
  const placesEachFrame =
    dataset.has('PerFrameFunctionalGroupsSequence') ||
    papyrusImages(dataset) ||
    geometries.some(({ position }) => position?.some((value, axis) => value !== geometries[0].position?.[axis]));
  const number = dataset.get('InstanceNumber');
  const instanceNumber = Number.isFinite(number) ? number : undefined;
  return geometries.map((geometry, index) => {
    const stated = index === 0 || placesEachFrame ? geometry.position : undefined;
    const mosaic = keepsMosaics ? undefined : mosaicOf(dataset, { ...geometry, position: stated });
    const position = mosaic?.tiles?.[0].position ?? stated;
    const scopes = scopesOf(dataset, index);
    return { dataset, index, position, scopes, geometry, axes: axesOf(geometry), instanceNumber, mosaic };
  });
}

/** Dates and times sort as text. */
const momentOf = (dataset: Dataset): string =>
  (['AcquisitionDateTime', 'AcquisitionDate', 'AcquisitionTime'] as const)
    .map((key) => dataset.element(key)?.text)
    .join();

/** Of two files with one Instance Number. Those of a concatenation say where each begins. */
function compareFiles(a: Dataset, b: Dataset): number {
  const [first, second] = [a, b].map((dataset) => dataset.get('ConcatenationFrameOffsetNumber') ?? 0);
  return first - second || Number(momentOf(a) > momentOf(b)) - Number(momentOf(a) < momentOf(b));
}

/** By Instance Number, then by time, then as given. Each list has the planes of one file. */
export function byNumber(files: readonly Plane[][]): Plane[] {
  const numberOf = ({ instanceNumber = Number.MAX_VALUE }: Plane): number => instanceNumber;
  const images = files.filter((planes) => planes.length > 0);
  return images.sort(([a], [b]) => numberOf(a) - numberOf(b) || compareFiles(a.dataset, b.dataset)).flat();
}

/** Slices nearer than this, in millimeters, are at one position. */
export const SAME_POSITION = 0.005;

/** The planes at each position, in order along the normal; undefined unless every plane has a position. */
export function byPosition(planes: readonly Plane[]): Plane[][] | undefined {
  const normal = planes[0].axes?.[2];
  if (!normal || planes.some(({ position }) => !position)) return undefined;
  const placed = planes.map((plane, rank) => ({ plane, rank, depth: dot(plane.position as Vector3, normal) }));
  const layers: (typeof placed)[] = [];
  for (const one of placed.sort((a, b) => a.depth - b.depth)) {
    const layer = layers.at(-1);
    if (layer && one.depth - layer[0].depth < SAME_POSITION) layer.push(one);
    else layers.push([one]);
  }
  return layers.map((layer) => layer.sort((a, b) => a.rank - b.rank).map(({ plane }) => plane));
}
