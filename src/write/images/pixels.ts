// Checks the pixels and attributes that a caller gives for a new image, and puts them into it.

import { checkObject } from '../../base/arguments.js';
import { DicomError } from '../../base/dicom-error.js';
import { phrase, quote } from '../../base/phrase.js';
import type { Dataset } from '../../dataset/dataset.js';
import { elementFromBytes } from '../../dataset/values/assign.js';
import type { Attributes, Input } from '../../dataset/values/value-types.js';
import type { PixelArray } from '../../pixels/frame.js';
import { packBits, sampleCountOf } from '../../pixels/samples.js';
import { type Keyword, tagOfKey } from '../../standard/dictionary.js';
import { pixelVr } from '../encoding/native-pixels.js';
import { describePixels, type FrameFormat, pixelTagOf, removePixels } from '../pixel-description.js';
import { checkedSamples, typeNameOf } from '../streaming/samples.js';

/** The pixels of a new image. A `Frame` from `decodeFrame` can be passed as it is. */
export interface ImagePixels {
  /** The interleaved samples of every frame, held and not copied. Empty for an image whose frames will be streamed. */
  readonly data: PixelArray | Uint8ClampedArray;
  /** The height of a frame in pixels. */
  readonly rows: number;
  /** The width of a frame in pixels. */
  readonly columns: number;
  /** The number of frames. Default: as many as `data` holds. */
  readonly frames?: number;
  /** 1 for gray or palette pixels, which is the default, 3 for color, or 4 for opaque RGBA, which is stored as RGB. */
  readonly samplesPerPixel?: number;
  /** The bits in use in a sample. Default: all of the array's type. With 1, a `Uint8Array` is packed into bits. */
  readonly bitsStored?: number;
  /** The Photometric Interpretation. Default `MONOCHROME2`, or `RGB` for three samples. */
  readonly photometric?: string;
}

export interface CheckedPixels {
  readonly samples: Uint8Array;
  readonly format: FrameFormat;
  readonly frames: number;
}

/** What a SOP class demands of an image. */
export interface ImageClass {
  readonly attributes: Attributes;
  readonly bitsStored: number;
  /** Attributes that it keeps in functional groups, and not at the top level. */
  readonly grouped?: readonly Keyword[];
}

export const PIXELS_EXPECTED = 'pixels, as { data, rows, columns }';
const LONGEST_SIDE = 0xffff;
const MOST_FRAMES = 2 ** 31 - 1;
/** These follow from the pixels; any other value would misdescribe them. */
const PIXEL_KEYWORDS: readonly string[] = [
  'SamplesPerPixel',
  'PhotometricInterpretation',
  'PlanarConfiguration',
  'NumberOfFrames',
  'Rows',
  'Columns',
  'BitsAllocated',
  'BitsStored',
  'HighBit',
  'PixelRepresentation',
  'PixelData',
  'FloatPixelData',
  'DoubleFloatPixelData',
] satisfies Keyword[];

function whole(name: string, value: number, most: number): number {
  if (Number.isInteger(value) && value >= 1 && value <= most) return value;
  throw new DicomError('invalid-argument', `${name} must be a whole number from 1 to ${most}, not ${value}`);
}

function formatOfPixels(pixels: ImagePixels): FrameFormat {
  const type = typeNameOf(pixels.data);
  if (!type || !/^(Big)?(Int|Uint|Float(32|64))/.test(type)) {
    throw new DicomError('invalid-argument', 'The pixels need a typed array as their data');
  }
  const { data, samplesPerPixel = 1, photometric = samplesPerPixel === 3 ? 'RGB' : 'MONOCHROME2' } = pixels;
  const float = type.startsWith('Float');
  const allowed = float ? { 1: /^MONOCHROME2$/ } : { 1: /^(MONOCHROME[12]|PALETTE COLOR)$/, 3: /^(RGB|YBR_FULL)$/ };
  if (!allowed[samplesPerPixel as 1 | 3]?.test(photometric)) {
    const message = phrase`A ${type} of ${samplesPerPixel} samples per pixel cannot be ${quote(String(photometric))}`;
    throw new DicomError('invalid-argument', message);
  }
  const bits = data.BYTES_PER_ELEMENT * 8;
  const bitsStored = float ? bits : whole('bitsStored', pixels.bitsStored ?? bits, bits);
  return {
    rows: whole('rows', pixels.rows, LONGEST_SIDE),
    columns: whole('columns', pixels.columns, LONGEST_SIDE),
    samplesPerPixel,
    bitsAllocated: bitsStored === 1 && type === 'Uint8Array' && samplesPerPixel === 1 ? 1 : bits,
    bitsStored,
    signed: type.includes('Int'),
    photometric,
    float,
  };
}

/** Pixels from a canvas as RGB, and any others as they are. Unasked, they would be taken for four gray frames. */
function withoutAlpha(pixels: ImagePixels): ImagePixels {
  const { data, rows, columns, frames, samplesPerPixel, photometric = 'RGB' } = pixels;
  const isFourfold = typeNameOf(data) === 'Uint8Array' && data.length === 4 * rows * columns * (frames ?? 1);
  if (!isFourfold || photometric !== 'RGB' || samplesPerPixel === 1) return pixels;
  const rgba = data as Uint8Array;
  const isOpaque = rgba.every((byte, at) => at % 4 !== 3 || byte === 255);
  const isSaid = samplesPerPixel !== undefined || (rgba[Symbol.toStringTag] as string) === 'Uint8ClampedArray';
  if (isSaid && isOpaque) {
    const rgb = new Uint8Array((rgba.length / 4) * 3).map((_, at) => rgba[at + Math.floor(at / 3)]);
    return { ...pixels, data: rgb, samplesPerPixel: 3 };
  }
  if (!isSaid && (!isOpaque || rgba.every((byte) => byte === 255))) return pixels;
  const problem = isOpaque
    ? 'The data looks like RGBA'
    : 'The data looks like RGBA with transparency, which DICOM lacks';
  const remedy = `${isOpaque ? 'pass samplesPerPixel: 4' : 'fill the background first'}, or frames: 4 for four gray frames`;
  throw new DicomError('invalid-argument', problem, { remedy });
}

export function checkPixels(given: ImagePixels): CheckedPixels {
  checkObject(given, PIXELS_EXPECTED);
  if (given.rows === undefined && 'height' in given) {
    const remedy = 'pass { data, rows: height, columns: width }';
    throw new DicomError('invalid-argument', 'The pixels have a height and a width, not rows and columns', { remedy });
  }
  const pixels = withoutAlpha(given);
  const format = formatOfPixels(pixels);
  const { data } = pixels;
  const count = sampleCountOf(format);
  const frames = whole('frames', pixels.frames ?? (Math.round(data.length / count) || 1), MOST_FRAMES);
  return { samples: checkedSamples(data as PixelArray, format, data.length && frames * count), format, frames };
}

export function setPixels(dataset: Dataset, { samples, format }: CheckedPixels): void {
  if (format.photometric === 'PALETTE COLOR' && !dataset.has('RedPaletteColorLookupTableDescriptor')) {
    throw new DicomError('missing-attribute', 'A PALETTE COLOR image needs its lookup tables among the attributes');
  }
  const tag = pixelTagOf(format);
  const bytes = format.bitsAllocated === 1 ? packBits(samples) : samples;
  removePixels(dataset);
  describePixels(dataset, format);
  dataset.edit(tag, elementFromBytes(dataset, tag, pixelVr(tag, format.bitsAllocated, 0), bytes));
}

/** A number passes, because `datasets.map(copyImage)` gives one. */
export function checkAttributes(attributes: Attributes): void {
  if (typeof attributes !== 'number') checkObject(attributes, 'an object of attributes by keyword');
}

export function assignAttributes(image: Dataset, attributes: Attributes): void {
  for (const [keyword, value] of Object.entries(attributes)) {
    if (value === undefined) continue;
    const tag = tagOfKey(keyword as Keyword);
    if (!PIXEL_KEYWORDS.includes(keyword)) image.set(tag, value as Input);
    else throw new DicomError('invalid-argument', `${keyword} is set from the pixels, not given`, { path: [tag] });
  }
}

/** An item of Source Image Sequence. */
export function referenceTo(source: Dataset): Attributes {
  const ReferencedSOPClassUID = source.get('SOPClassUID');
  const ReferencedSOPInstanceUID = source.get('SOPInstanceUID');
  if (ReferencedSOPClassUID && ReferencedSOPInstanceUID) return { ReferencedSOPClassUID, ReferencedSOPInstanceUID };
  throw new DicomError('missing-attribute', 'A source image needs a SOPClassUID and a SOPInstanceUID');
}
