// Images that start from another, whose class and attributes they keep.

import { checkObject } from '../../base/arguments.js';
import { DicomError } from '../../base/dicom-error.js';
import { checkDataset } from '../../dataset/check-dataset.js';
import type { Dataset } from '../../dataset/dataset.js';
import { formatDate, formatTime } from '../../dataset/values/date-time.js';
import type { Attributes } from '../../dataset/values/value-types.js';
import { type Image, imageOf } from '../../pixels/image.js';
import { isNativeSyntax, TransferSyntax } from '../../standard/transfer-syntax.js';
import {
  markDerived,
  markEarlierLoss,
  relabel,
  removeExtremes,
  removePadding,
  removePalette,
} from '../pixel-description.js';
import { hasLostDetail } from '../stream-loss.js';
import { fitsBitsStored } from '../streaming/samples.js';
import { embeddedOverlayGroups } from '../transcode/embedded-overlays.js';
import { generateUid, renewInstance } from '../uid.js';
import {
  assignAttributes,
  type CheckedPixels,
  checkAttributes,
  checkPixels,
  type ImagePixels,
  PIXELS_EXPECTED,
  referenceTo,
  setPixels,
} from './pixels.js';

/**
 * A new instance of the same pixels, in the same series, with `attributes` set over the source's.
 *
 * @example
 * ```ts
 * const copy = copyImage(source, { ImageComments: 'For teaching' });
 * ```
 * @throws A `DicomError` with the code `invalid-argument` for an attribute that describes the pixels.
 */
export function copyImage(source: Dataset, attributes: Attributes = {}): Dataset {
  checkDataset(source);
  checkAttributes(attributes);
  const image = source.clone();
  const now = new Date();
  image.set('InstanceCreationDate', formatDate(now)).set('InstanceCreationTime', formatTime(now));
  image.delete('InstanceCreatorUID');
  renewInstance(image, attributes.SOPInstanceUID ?? undefined);
  assignAttributes(image, attributes);
  return image;
}

/** Checks the new pixels. What the caller did not say about them is taken from the source, if the samples fit it. */
function checkLike(given: ImagePixels, { format }: Image): CheckedPixels {
  checkObject(given, PIXELS_EXPECTED);
  const { samplesPerPixel = format.samplesPerPixel } = given;
  const isGray = samplesPerPixel === 1 && format.samplesPerPixel === 1;
  const photometric = given.photometric ?? (isGray ? format.photometric : undefined);
  const pixels = checkPixels({ ...given, samplesPerPixel, photometric });
  if (given.bitsStored !== undefined || format.bitsStored >= pixels.format.bitsStored) return pixels;
  const fits = fitsBitsStored(pixels.samples, { ...pixels.format, bitsStored: format.bitsStored });
  return fits ? checkPixels({ ...given, samplesPerPixel, photometric, bitsStored: format.bitsStored }) : pixels;
}

/** The source's class and geometry stay, so they must be true of the new pixels. */
function checkSameKind({ format, frames }: CheckedPixels, source: Image, attributes: Attributes): void {
  const isResampled = format.rows !== source.format.rows || format.columns !== source.format.columns;
  const differences = {
    'number of frames': frames !== source.frames,
    'type of sample': format.float !== source.float || format.bitsAllocated !== source.format.bitsAllocated,
    'number of samples per pixel': format.samplesPerPixel !== source.format.samplesPerPixel,
    'size, and no new PixelSpacing': isResampled && attributes.PixelSpacing === undefined,
  };
  const [difference] = Object.entries(differences).find(([, differs]) => differs) ?? [];
  const remedy = 'use deriveImage';
  if (difference) throw new DicomError('invalid-argument', `The new pixels have another ${difference}`, { remedy });
}

/**
 * The source with changed pixels, such as filtered ones: a DERIVED instance of the same class and geometry, in a new
 * series, that refers to the source. The icon and whatever else was made of the old pixels are left out.
 *
 * @example
 * ```ts
 * const frame = await decodeFrame(source, 0);
 * frame.data.reverse();
 * const changed = replacePixels(source, frame, { SeriesDescription: 'Reversed' });
 * ```
 * @throws A `DicomError` with the code `invalid-argument` if the pixels differ in type, size or number of frames.
 */
export function replacePixels(source: Dataset, pixels: ImagePixels, attributes: Attributes = {}): Dataset {
  const old = imageOf(source);
  checkAttributes(attributes);
  const checked = checkLike(pixels, old);
  checkSameKind(checked, old, attributes);
  const image = copyImage(source, { SeriesInstanceUID: generateUid(), SourceImageSequence: [referenceTo(source)] });
  if (!image.has('ImageType')) image.set('ImageType', ['DERIVED', 'SECONDARY']);
  markDerived(image);
  removeExtremes(image);
  image.delete('IconImageSequence');
  for (const group of embeddedOverlayGroups(image)) for (const { tag } of image.group(group)) image.delete(tag);
  if (old.format.photometric === 'PALETTE COLOR' && checked.format.photometric !== 'PALETTE COLOR')
    removePalette(image);
  if (checked.format.signed !== old.format.signed) {
    image.set('PixelRepresentation', Number(checked.format.signed));
    removePadding(image);
  }
  if (hasLostDetail(source)) markEarlierLoss(image, source.transferSyntax);
  if (!isNativeSyntax(source.transferSyntax)) relabel(image, TransferSyntax.explicit);
  assignAttributes(image, attributes);
  setPixels(image, checked);
  return image;
}
