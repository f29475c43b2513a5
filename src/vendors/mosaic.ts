// Images that hold a whole volume as tiles: Siemens's mosaics and UIH's grids.
import { dot, normalOf, plus, scaled, unit, type Vector3 } from '../base/vector.js';
import type { Dataset } from '../dataset/dataset.js';
import type { Rectangle } from '../pixels/frame.js';
import type { FrameGeometry } from '../pixels/geometry.js';
import { csaNumbersOf } from './csa.js';
import { finiteNumbers, type PrivateKey, privateElement, privateNumbers } from './private-value.js';

/** One slice of a mosaic. */
interface Tile {
  readonly tile: Rectangle;
  readonly position: Vector3;
}

/** The tiles of an image, row by row; none if they cannot be told. `doubt` says what was assumed, or is lacking. */
export interface Mosaic {
  readonly tiles?: readonly Tile[];
  readonly doubt?: string;
}

const SIEMENS_COUNT: PrivateKey = ['SIEMENS MR HEADER', 0x0019, 0x0a, 'US'];
const UIH_COUNT: PrivateKey = ['Image Private Header', 0x0065, 0x50, 'DS'];
const UIH_FRAMES: PrivateKey = ['Image Private Header', 0x0065, 0x51, 'SQ'];
const MOST_TILES = 4096;

const keptWhole = (lack: string): Mosaic => ({ doubt: `Each image is a mosaic, and was not taken apart: ${lack}` });
const NO_LAYOUT = 'the number of its slices is absent, or does not fit its size';
const NO_PLACES = 'the positions of its slices are not known';

/** Both vendors put as many tiles across as the least square that holds them all. */
function rectanglesOf(dataset: Dataset, count: number, isSquare: boolean): Rectangle[] | undefined {
  if (!Number.isInteger(count) || count < 1 || count > MOST_TILES) return undefined;
  const across = Math.ceil(Math.sqrt(count));
  const width = (dataset.get('Columns') ?? 0) / across;
  const height = (dataset.get('Rows') ?? 0) / (isSquare ? across : Math.ceil(count / across));
  if (![width, height].every((side) => Number.isInteger(side) && side > 0)) return undefined;
  const rectangleAt = (i: number): Rectangle => ({
    x: (i % across) * width,
    y: Math.floor(i / across) * height,
    width,
    height,
  });
  return Array.from({ length: count }, (_, i) => rectangleAt(i));
}

/** Unless the operator reverses them, Siemens numbers slices toward the patient's left, back or head. */
function usualOrder(normal: Vector3): Vector3 {
  const largest = normal.reduce((most, value) => (Math.abs(value) > Math.abs(most) ? value : most));
  return scaled(normal, Math.sign(largest));
}

function siemensMosaic(dataset: Dataset, { position, orientation, spacing, thickness }: FrameGeometry): Mosaic {
  const csa = csaNumbersOf(dataset);
  const [count] = csa('NumberOfImagesInMosaic') ?? privateNumbers(dataset, SIEMENS_COUNT) ?? [0];
  const rectangles = rectanglesOf(dataset, count, true);
  if (!rectangles) return keptWhole(NO_LAYOUT);
  const statedStep = Math.abs(dataset.get('SpacingBetweenSlices') ?? 0);
  const step = statedStep || thickness;
  if (!position || !orientation || !spacing || !step || !Number.isFinite(step)) return keptWhole(NO_PLACES);
  const normal = unit(normalOf(orientation));
  // The header's vector points from the first tile to the next, so it tells a reversed mosaic too.
  const order = csa('SliceNormalVector');
  const sense = Math.sign(order?.length === 3 ? dot(order as unknown as Vector3, normal) : 0);
  const onward = sense ? scaled(normal, sense) : usualOrder(normal);
  // The stated position is the corner of an image as large as the whole mosaic, centered on the first slice.
  const [{ width, height }] = rectangles;
  const [a, b, c, d, e, f] = orientation;
  const right = scaled([a, b, c], (((dataset.get('Columns') ?? 0) - width) / 2) * spacing[1]);
  const down = scaled([d, e, f], (((dataset.get('Rows') ?? 0) - height) / 2) * spacing[0]);
  const first = plus(position, plus(right, down));
  const tiles = rectangles.map((tile, i) => ({ tile, position: plus(first, scaled(onward, i * step)) }));
  if (!sense)
    return { tiles, doubt: 'The mosaic has no CSA header to give the order of its slices; the usual was taken' };
  return statedStep ? { tiles } : { tiles, doubt: 'The mosaic has no Spacing Between Slices; the thickness was taken' };
}

function uihGrid(dataset: Dataset): Mosaic {
  const items = privateElement(dataset, UIH_FRAMES)?.items ?? [];
  const [count] = privateNumbers(dataset, UIH_COUNT) ?? [items.length];
  const rectangles = rectanglesOf(dataset, count, false);
  if (!rectangles) return keptWhole(NO_LAYOUT);
  const positions = items.map((item) => finiteNumbers(item.get('ImagePositionPatient')));
  if (positions.length !== count || positions.some((position) => position?.length !== 3)) return keptWhole(NO_PLACES);
  return { tiles: rectangles.map((tile, i) => ({ tile, position: positions[i] as unknown as Vector3 })) };
}

/** Undefined unless the file says that the image is tiled. */
export function mosaicOf(dataset: Dataset, geometry: FrameGeometry): Mosaic | undefined {
  const type = dataset.get('ImageType');
  if (type?.includes('MOSAIC')) return siemensMosaic(dataset, geometry);
  if (type?.includes('VFRAME')) return uihGrid(dataset);
  // Either an archive has shortened Image Type, or a program has cut the mosaic up and kept the count.
  const doubt =
    "Siemens's elements count several slices in each image, but Image Type has no MOSAIC; it was left whole";
  return Number(privateNumbers(dataset, SIEMENS_COUNT)?.[0]) > 1 ? { doubt } : undefined;
}
