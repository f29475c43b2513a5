// What a dataset says about its pixels, checked and with the gaps of old files filled.

import type { WarningCode } from '../base/codes.js';
import { DicomError, FETCH_BULK_DATA } from '../base/dicom-error.js';
import type { Wording } from '../base/phrase.js';
import { checkDataset } from '../dataset/check-dataset.js';
import type { Dataset } from '../dataset/dataset.js';
import type { DataElement } from '../dataset/element.js';
import { papyrusImages } from '../dataset/file-kind.js';
import { warnAbout } from '../dataset/report.js';
import { isOnServer, isTruncated } from '../dataset/store/load.js';
import { DOUBLE_FLOAT_PIXEL_DATA, FLOAT_PIXEL_DATA, makeTag, PIXEL_DATA } from '../standard/tag.js';
import type { PixelFormat } from './codecs/codec.js';

/** A dataset's image. */
export interface Image {
  readonly dataset: Dataset;
  /** Pixel Data, or its float or ACR-NEMA counterpart. */
  readonly element: DataElement;
  readonly format: Required<PixelFormat>;
  readonly float: boolean;
  readonly frames: number;
}

export const NATIVE_DEPTHS = [1, 8, 12, 16, 32, 64];
const MOST_SAMPLES_PER_PIXEL = 255;

export function pixelElementOf(dataset: Dataset): DataElement | undefined {
  checkDataset(dataset);
  const element =
    dataset.element(PIXEL_DATA) ?? dataset.element(FLOAT_PIXEL_DATA) ?? dataset.element(DOUBLE_FLOAT_PIXEL_DATA);
  if (element) return element;
  // ACR-NEMA names the group that holds the pixels.
  const group = dataset.get('ImageLocation');
  return group && Number.isInteger(group) && group > 0x28 ? dataset.element(makeTag(group, 0x0010)) : undefined;
}

export function warnAboutPixels(image: Pick<Image, 'element'>, code: WarningCode, problem: Wording): void {
  warnAbout(image.element, code, problem);
}

function statedFrames(dataset: Dataset): number {
  const element = dataset.element('NumberOfFrames');
  const count = element && dataset.get('NumberOfFrames');
  if (element === undefined || (Number.isInteger(count) && Number(count) > 0)) return count ?? 1;
  warnAbout(element, 'frame-count', 'not a positive whole number; one frame was assumed');
  return 1;
}

/** How many frames the dataset has, or 0 if it is no image. A read that left the pixels out still counts them. */
export function frameCount(dataset: Dataset): number {
  if (pixelElementOf(dataset)) return statedFrames(dataset);
  const images = papyrusImages(dataset);
  if (images) return images.length;
  return (dataset.tape.partial || isTruncated(dataset)) && dataset.has('Rows') ? statedFrames(dataset) : 0;
}

function contradiction({ offset, tag }: DataElement, problem: string): DicomError {
  return new DicomError('malformed', `The image cannot be read: ${problem}`, { offset, path: [tag] });
}

function required(dataset: Dataset, element: DataElement, keyword: 'Rows' | 'Columns' | 'BitsAllocated'): number {
  const value = dataset.get(keyword);
  if (value === undefined) throw new DicomError('missing-attribute', `The image has no ${keyword}`);
  if (!Number.isInteger(value) || value <= 0) throw contradiction(element, `${keyword} is ${value}`);
  return value;
}

function assume<Value>(element: DataElement, keyword: string, value: Value): Value {
  warnAbout(element, 'assumed-attribute', `${keyword} is absent or impossible; ${value} was assumed`);
  return value;
}

function usedBitsOf(
  dataset: Dataset,
  element: DataElement,
  allocated: number,
): { bitsStored: number; highBit: number } {
  const stated = dataset.get('BitsStored') ?? 0;
  const isValid = Number.isInteger(stated) && stated > 0 && stated <= allocated;
  const bitsStored = isValid ? stated : assume(element, 'BitsStored', allocated);
  const highBit = dataset.get('HighBit') ?? bitsStored - 1;
  if (highBit === bitsStored - 1) return { bitsStored, highBit };
  const fits = Number.isInteger(highBit) && highBit >= bitsStored && highBit < allocated;
  const outcome = fits ? 'samples were shifted down to bit 0' : 'it was ignored';
  warnAbout(element, 'high-bit', `High Bit is ${highBit} with ${bitsStored} bits stored; ${outcome}`);
  return { bitsStored, highBit: fits ? highBit : bitsStored - 1 };
}

/** Whether an attribute that is 0 or 1 is 1. */
function isSet(
  dataset: Dataset,
  element: DataElement,
  keyword: 'PixelRepresentation' | 'PlanarConfiguration',
): boolean {
  // Many writers leave Planar Configuration out when it is 0.
  const value = dataset.get(keyword) ?? (keyword === 'PlanarConfiguration' ? 0 : undefined);
  return (value === 0 || value === 1 ? value : assume(element, keyword, 0)) === 1;
}

function pixelFormatOf(dataset: Dataset, element: DataElement, floatBits: number): Required<PixelFormat> {
  const rows = required(dataset, element, 'Rows');
  const columns = required(dataset, element, 'Columns');
  const statedBits = floatBits || required(dataset, element, 'BitsAllocated');
  const statedSamples = dataset.get('SamplesPerPixel');
  // ACR-NEMA counts the three bytes of a color pixel as one sample.
  const isWholePixel = statedBits === 24;
  const bitsAllocated = isWholePixel ? assume(element, 'BitsAllocated', 8) : statedBits;
  const samplesPerPixel = isWholePixel ? 3 : statedSamples || assume(element, 'SamplesPerPixel', 1);
  if (!Number.isInteger(samplesPerPixel) || samplesPerPixel < 1 || samplesPerPixel > MOST_SAMPLES_PER_PIXEL) {
    throw contradiction(element, `SamplesPerPixel is ${samplesPerPixel}`);
  }
  if (!NATIVE_DEPTHS.includes(bitsAllocated) && (!element.fragments || bitsAllocated > 64)) {
    throw contradiction(element, `BitsAllocated is ${bitsAllocated}`);
  }
  const stated = dataset.get('PhotometricInterpretation')?.toUpperCase();
  const fitsSamples = stated !== undefined && /^(MONOCHROME|PALETTE)/.test(stated) === (samplesPerPixel === 1);
  const photometric = fitsSamples
    ? stated
    : assume(element, 'PhotometricInterpretation', samplesPerPixel === 3 ? 'RGB' : 'MONOCHROME2');
  const isWholeWord = floatBits > 0 || isWholePixel;
  const { bitsStored, highBit } = isWholeWord
    ? { bitsStored: bitsAllocated, highBit: bitsAllocated - 1 }
    : usedBitsOf(dataset, element, bitsAllocated);
  const planar = samplesPerPixel > 1 && isSet(dataset, element, 'PlanarConfiguration');
  const signed = floatBits === 0 && isSet(dataset, element, 'PixelRepresentation') && bitsAllocated > 1;
  return { rows, columns, samplesPerPixel, bitsAllocated, bitsStored, highBit, planar, signed, photometric };
}

function noPixels(dataset: Dataset): DicomError {
  if (isTruncated(dataset)) return new DicomError('truncated', 'The file is cut off before its pixel data');
  const reason = dataset.tape.partial ? '; the options of the read may have left it out' : '';
  return new DicomError('no-pixel-data', `The dataset has no pixel data${reason}`);
}

export function imageOf(dataset: Dataset): Image {
  const element = pixelElementOf(dataset);
  if (element === undefined || (element.length === 0 && !element.fragments && !element.bulkDataUri))
    throw noPixels(dataset);
  if (element.bulkDataUri !== undefined && !isOnServer(element)) {
    throw new DicomError('not-loaded', 'The pixel data is not in memory', FETCH_BULK_DATA);
  }
  const floatBits = element.tag === FLOAT_PIXEL_DATA ? 32 : element.tag === DOUBLE_FLOAT_PIXEL_DATA ? 64 : 0;
  const format = pixelFormatOf(dataset, element, floatBits);
  return { dataset, element, format, float: floatBits > 0, frames: statedFrames(dataset) };
}

export function checkFrameIndex(frame: number, count: number): void {
  if (Number.isInteger(frame) && frame >= 0 && frame < count) return;
  throw new DicomError('frame-out-of-range', `There is no frame ${frame}: the frames are 0 to ${count - 1}`, { frame });
}

/** The dataset that describes a frame, and the frame's index in it. A Papyrus file has a dataset for each. */
export function datasetOfFrame(dataset: Dataset, index: number): readonly [Dataset, number] {
  const images = pixelElementOf(dataset) ? undefined : papyrusImages(dataset);
  if (!images?.length) return [dataset, index];
  checkFrameIndex(index, images.length);
  return [images[index], 0];
}
