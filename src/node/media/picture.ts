// An image as the one picture that a PNG or JPEG file holds.

import { DicomError } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import { completeScan } from '../../dataset/store/load.js';
import type { AnyPicture } from '../../display/picture.js';
import { renderPixels } from '../../display/render.js';
import { readDisplaySettings } from '../../display/settings.js';
import { decodeFrame } from '../../pixels/decode.js';
import { frameCount } from '../../pixels/image.js';

export interface ShownImage {
  readonly picture: AnyPicture;
  /** Whether its samples are the stored ones. */
  readonly isAsStored: boolean;
}

/** The stored samples, if they have at most `mostBits` and are displayed as they are; else 8 bits as displayed. */
export async function showImage(dataset: Dataset, mostBits: 8 | 16): Promise<ShownImage> {
  await completeScan(dataset);
  const frames = frameCount(dataset);
  if (frames > 1) {
    const remedy = 'use dicomet frames';
    throw new DicomError('unsupported', `The image has ${frames} frames, and a picture holds one`, { remedy });
  }
  const frame = await decodeFrame(dataset);
  const settings = await readDisplaySettings(dataset);
  const { data, columns: width, rows: height, bitsStored } = frame;
  const { slope, windows, voiLuts, overlays, modalityLut, presentationLut, palette, padding, inverse } = settings;
  const channels = frame.samplesPerPixel > 1 || palette ? 3 : 1;
  const isChanged =
    modalityLut || presentationLut || palette || padding || inverse || slope !== 1 || settings.intercept;
  const isWhole =
    (data instanceof Uint8Array || data instanceof Uint16Array) && bitsStored === 8 * data.BYTES_PER_ELEMENT;
  const isPlain = ['MONOCHROME2', 'RGB'].includes(frame.photometric) && data.length === width * height * channels;
  if (
    isWhole &&
    isPlain &&
    bitsStored <= mostBits &&
    !isChanged &&
    windows.length + voiLuts.length + overlays.length === 0
  ) {
    return { picture: { data, width, height, channels } as AnyPicture, isAsStored: true };
  }
  return { picture: renderPixels(frame, settings, { channels }), isAsStored: false };
}
