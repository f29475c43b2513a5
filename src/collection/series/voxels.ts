// Decodes each slice into its place in one array, and rescales it there.

import { DicomError, raiseLimit } from '../../base/dicom-error.js';
import { phrase, quote } from '../../base/phrase.js';
import { applyModality, type Modality, readModality } from '../../display/modality.js';
import type { Frame, PixelArray, PixelArrayType } from '../../pixels/frame.js';
import { scopesOf } from '../../pixels/functional-groups.js';
import { limitOf } from '../../read/options.js';
import { pixelKernel } from '../../wasm/pixel.js';
import { mapStrips } from '../../wasm/strips.js';
import { type DecodeSlicesOptions, decodeWith } from './decode-slices.js';
import type { Host } from './host.js';
import { OMITTED, type Slice } from './plane.js';

/** How a slice's stored values become the modality's; undefined where they are the same. */
export type Rescale = Modality | undefined;

interface VoxelOptions extends Omit<DecodeSlicesOptions<unknown>, 'region' | 'reduce'> {
  readonly maxVolumeSize?: number;
}

const DEFAULT_MAX_VOLUME_SIZE = 2 ** 31;
/** Single precision holds every whole number up to this. */
const LARGEST_EXACT_FLOAT = 2 ** 24;

export const noImage = (): DicomError => new DicomError('no-pixel-data', 'There is no image to make a volume of');

async function rescaleOf({ dataset, index }: Slice, signal: AbortSignal | undefined): Promise<Rescale> {
  if (index === OMITTED) return undefined;
  const doseScaling = dataset.get('DoseGridScaling');
  if (doseScaling) return { slope: doseScaling, intercept: 0 };
  const scopes = scopesOf(dataset, index);
  const image = scopes[scopes.length - 1];
  if (Number(image.get('SamplesPerPixel')) > 1 || /^PALETTE/i.test(image.get('PhotometricInterpretation') ?? ''))
    return undefined;
  const modality = await readModality(scopes, { signal });
  return modality.slope === 1 && modality.intercept === 0 && !modality.modalityLut ? undefined : modality;
}

export async function rescalesOf(slices: readonly Slice[], signal: AbortSignal | undefined): Promise<Rescale[]> {
  const rescales: Rescale[] = [];
  for (const slice of slices) rescales.push(await rescaleOf(slice, signal));
  return rescales;
}

export function rescaleInto(target: PixelArray, frame: Frame, rescale: Modality): void {
  const { data } = frame;
  const { slope, intercept, modalityLut } = rescale;
  if (modalityLut || data.BYTES_PER_ELEMENT !== 2 || !(target instanceof Float32Array)) {
    target.set(applyModality(frame, rescale) as never);
    return;
  }
  const isWhole = Number.isInteger(slope) && Number.isInteger(intercept);
  const isExact = isWhole && Math.abs(slope) * 65536 + Math.abs(intercept) <= LARGEST_EXACT_FLOAT;
  mapStrips(pixelKernel, { source: data, target, pixels: data.length }, (kernel, strip) => {
    const step = isExact ? kernel.rescaleExactly : kernel.rescaleWords;
    step(strip.source, strip.target, strip.count, data instanceof Int16Array, slope, intercept);
  });
}

const typeOf = (array: PixelArray): PixelArrayType => array.constructor as PixelArrayType;
const rescaledType = ({ BYTES_PER_ELEMENT }: PixelArrayType): PixelArrayType =>
  BYTES_PER_ELEMENT <= 2 ? Float32Array : Float64Array;

/** The narrowest type that holds the values of both. */
function commonType(a: PixelArrayType, b: PixelArrayType): PixelArrayType {
  if (a === b) return a;
  if ([a, b].some(({ name }) => name.startsWith('Big')))
    throw new DicomError('unsupported', 'Slices of 64-bit integers cannot share a volume with slices of another type');
  const fitsSingle = (Type: PixelArrayType): boolean => Type.BYTES_PER_ELEMENT <= 2 || Type === Float32Array;
  return fitsSingle(a) && fitsSingle(b) ? Float32Array : Float64Array;
}

export function checkVolumeSize(size: number, maxVolumeSize: number | undefined): void {
  if (size <= limitOf('maxVolumeSize', maxVolumeSize, DEFAULT_MAX_VOLUME_SIZE)) return;
  throw new DicomError('limit-exceeded', `The volume needs ${size} bytes`, raiseLimit('maxVolumeSize', 'load it'));
}

export function allocate(Type: PixelArrayType, length: number, maxVolumeSize: number | undefined): PixelArray {
  const size = length * Type.BYTES_PER_ELEMENT;
  checkVolumeSize(size, maxVolumeSize);
  try {
    return new Type(new ArrayBuffer(size), 0, length);
  } catch (cause) {
    throw new DicomError('limit-exceeded', `There is no room for a volume of ${size} bytes`, { cause });
  }
}

export function checkShape(frame: Frame, first: Frame, place: number): void {
  const shape = ['columns', 'rows', 'samplesPerPixel', 'photometric'] as const;
  if (shape.every((name) => frame[name] === first[name])) return;
  const [found, expected] = [frame, first].map((one) => phrase`${one.columns}x${one.rows} ${quote(one.photometric)}`);
  throw new DicomError('malformed', phrase`Slice ${place} is ${found}, but the first is ${expected}`);
}

const placeOf = ({ data, rows, columns, samplesPerPixel }: Frame, place: number): PixelArray =>
  data.subarray(place * rows * columns * samplesPerPixel, (place + 1) * rows * columns * samplesPerPixel);

/** Stored values that are narrower than the voxels go to the end of their place, so that they can widen from its start. */
function endOf({ buffer, byteOffset, byteLength, length }: PixelArray, Stored: PixelArrayType): PixelArray {
  return new Stored(buffer, byteOffset + byteLength - length * Stored.BYTES_PER_ELEMENT, length);
}

/**
 * The first frame, with the voxels of all slices as its data. A compressed stream may contradict its header, so the
 * array is made only when that frame has been decoded, and is made again if a later one needs a wider type.
 */
export async function readVoxels(
  host: Host,
  slices: readonly Slice[],
  rescales: readonly Rescale[],
  options: VoxelOptions,
): Promise<Frame> {
  let volume: Frame | undefined;
  /** The type of the latest frame, which the next ones will most likely have. */
  let Stored: PixelArrayType;
  const intoFor = (place: number): PixelArray | undefined => volume && endOf(placeOf(volume, place), Stored);
  let place = 0;
  for await (const frame of decodeWith(host, slices, { ...options, region: undefined, reduce: undefined }, intoFor)) {
    const rescale = rescales[place];
    Stored = typeOf(frame.data);
    if (volume) checkShape(frame, volume, place);
    const Planned = volume ? typeOf(volume.data) : rescales.some(Boolean) ? rescaledType(Stored) : Stored;
    const Type = commonType(Planned, rescale ? rescaledType(Stored) : Stored);
    if (!volume || Type !== Planned) {
      const data = allocate(Type, frame.data.length * slices.length, options.maxVolumeSize);
      if (volume) data.set(volume.data.subarray(0, place * frame.data.length) as never);
      volume = { ...frame, data };
    }
    const target = placeOf(volume, place++);
    if (rescale) rescaleInto(target, frame, rescale);
    else if (frame.data.buffer !== target.buffer || Stored !== Type) target.set(frame.data as never);
  }
  if (!volume) throw noImage();
  return volume;
}
