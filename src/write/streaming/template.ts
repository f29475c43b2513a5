// Turns the dataset that a caller gives the streamed writer into the header of its file.

import { DicomError } from '../../base/dicom-error.js';
import { checkDataset } from '../../dataset/check-dataset.js';
import type { Dataset } from '../../dataset/dataset.js';
import { elementFromBytes } from '../../dataset/values/assign.js';
import { imageOf, pixelElementOf } from '../../pixels/image.js';
import { sampleSizeOf } from '../../pixels/samples.js';
import { DOUBLE_FLOAT_PIXEL_DATA, FLOAT_PIXEL_DATA, PIXEL_DATA } from '../../standard/tag.js';
import type { FrameWriterOptions } from '../options.js';
import { describePixels, type FrameFormat, removePixels } from '../pixel-description.js';
import { checkedSyntax, readStructure } from '../prepare.js';
import { isAcrNema } from '../syntax.js';
import type { Instance } from './instance-writer.js';

/** Only floating-point pixels have no Pixel Representation. */
function pixelTagFor(dataset: Dataset): number {
  const tag = pixelElementOf(dataset)?.tag;
  if (tag === FLOAT_PIXEL_DATA || tag === DOUBLE_FLOAT_PIXEL_DATA) return tag;
  if (tag !== undefined || dataset.has('PixelRepresentation') || dataset.has('BitsStored')) return PIXEL_DATA;
  const bits = dataset.get('BitsAllocated');
  return bits === 32 ? FLOAT_PIXEL_DATA : bits === 64 ? DOUBLE_FLOAT_PIXEL_DATA : PIXEL_DATA;
}

export async function instanceOfTemplate(dataset: Dataset, options: FrameWriterOptions): Promise<Instance> {
  checkDataset(dataset);
  const header = dataset.clone();
  await readStructure(header, options.signal);
  const transferSyntax = options.transferSyntax ?? (isAcrNema(options.format) ? 'implicit' : 'explicit');
  const syntax = checkedSyntax(header, { ...options, transferSyntax });
  const tag = pixelTagFor(header);
  removePixels(header);
  // The reader's own checks of the description want an element to be about.
  const image = imageOf(header.edit(tag, elementFromBytes(header, tag, 'OB', new Uint8Array(2))));
  header.delete(tag);
  const { bitsAllocated, bitsStored, photometric } = image.format;
  if (/_(42[02]|[IR]CT)$/.test(photometric)) {
    const message = `Frames are not given as ${photometric}; set PhotometricInterpretation to RGB or YBR_FULL`;
    throw new DicomError('invalid-value', message);
  }
  const format: FrameFormat = {
    ...image.format,
    bitsAllocated: bitsAllocated === 1 ? 1 : sampleSizeOf(image.format) * 8,
    highBit: bitsStored - 1,
    planar: false,
    float: image.float,
  };
  describePixels(header, format);
  return { header, format, syntax, frames: image.frames, firstFrame: 0 };
}
