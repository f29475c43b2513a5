// Decides the headers of the files that frames are streamed to. There are several only if one value cannot hold them.

import { DicomError } from '../../base/dicom-error.js';
import { phrase, quote } from '../../base/phrase.js';
import { checkDataset } from '../../dataset/check-dataset.js';
import type { Dataset } from '../../dataset/dataset.js';
import { elementFromBytes } from '../../dataset/values/assign.js';
import { imageOf, pixelElementOf } from '../../pixels/image.js';
import { nativeLength, storedBitsOf } from '../../pixels/native.js';
import { sampleSizeOf } from '../../pixels/samples.js';
import { limitOf } from '../../read/options.js';
import { DOUBLE_FLOAT_PIXEL_DATA, FLOAT_PIXEL_DATA, PER_FRAME_GROUPS, PIXEL_DATA } from '../../standard/tag.js';
import { isNativeSyntax, TransferSyntax } from '../../standard/transfer-syntax.js';
import { LONGEST_VALUE } from '../encoding/layout.js';
import { checkWriteOptions, type FrameWriterOptions, type OversizeOptions } from '../options.js';
import { describePixels, type FrameFormat, putTexts, removePixels } from '../pixel-description.js';
import { checkedSyntax, readStructure } from '../prepare.js';
import { isAcrNema } from '../syntax.js';
import { generateUid, renewInstance } from '../uid.js';
import type { Instance } from './instance-writer.js';

/** Only floating-point pixels have no Pixel Representation. */
function pixelTagFor(dataset: Dataset): number {
  const tag = pixelElementOf(dataset)?.tag;
  if (tag === FLOAT_PIXEL_DATA || tag === DOUBLE_FLOAT_PIXEL_DATA) return tag;
  if (tag !== undefined || dataset.has('PixelRepresentation') || dataset.has('BitsStored')) return PIXEL_DATA;
  const bits = dataset.get('BitsAllocated');
  return bits === 32 ? FLOAT_PIXEL_DATA : bits === 64 ? DOUBLE_FLOAT_PIXEL_DATA : PIXEL_DATA;
}

/** The one file that a caller's dataset describes, without its pixels. */
export async function instanceOfTemplate(dataset: Dataset, options: FrameWriterOptions): Promise<Instance> {
  checkDataset(dataset);
  checkWriteOptions(options);
  const header = dataset.clone();
  await readStructure(header, options.signal);
  const transferSyntax = options.transferSyntax ?? (isAcrNema(options.format) ? 'implicit' : 'explicit');
  const syntax = checkedSyntax(header, { ...options, transferSyntax });
  const tag = pixelTagFor(header);
  removePixels(header);
  // imageOf checks the description, and needs some pixel data to be there.
  const image = imageOf(header.edit(tag, elementFromBytes(header, tag, 'OB', new Uint8Array(2))));
  header.delete(tag);
  const { bitsAllocated, bitsStored, photometric } = image.format;
  if (/_(42[02]|[IR]CT)$/.test(photometric)) {
    const remedy = 'set PhotometricInterpretation to RGB or YBR_FULL';
    throw new DicomError('invalid-value', phrase`Frames are not given as ${quote(photometric)}`, { remedy });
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

/** Cuts down to an instance's frames each element that has a value for every frame. */
function sliceVectors(header: Dataset, total: number, first: number, end: number): void {
  const pointers = [header.get('FrameIncrementPointer'), header.get('FrameDimensionPointer')];
  for (const tag of new Set([PER_FRAME_GROUPS, ...pointers.flatMap((tags) => tags ?? [])])) {
    const element = header.element(tag);
    if (element?.values.length !== total) continue;
    const { vr, items, rule } = element;
    if (items) header.edit(tag, element.withItems(items.slice(first, end)));
    else if (rule.kind === 'number') header.set(tag, element.values.slice(first, end) as number[], vr);
    else putTexts(header, tag, element.text.split('\\').slice(first, end), vr);
  }
}

/** An image with functional groups becomes a concatenation (PS3.3 section C.7.6.16.2.2.4); any other, a series. */
function split(whole: Instance, framesEach: number): Instance[] {
  const { header: source } = whole;
  if (source.has('GridFrameOffsetVector') || source.has('ConcatenationUID')) {
    throw new DicomError('unsupported', 'A dose grid, or a part of a concatenation, cannot be split');
  }
  const count = Math.ceil(whole.frames / framesEach);
  const isEnhanced = source.has('SharedFunctionalGroupsSequence') || source.has(PER_FRAME_GROUPS);
  const concatenation = generateUid();
  return Array.from({ length: count }, (_, index) => {
    const firstFrame = index * framesEach;
    const frames = Math.min(framesEach, whole.frames - firstFrame);
    const header = source.clone().set('NumberOfFrames', frames);
    renewInstance(header);
    sliceVectors(header, whole.frames, firstFrame, firstFrame + frames);
    if (isEnhanced) {
      header.set('ConcatenationUID', concatenation).set('ConcatenationFrameOffsetNumber', firstFrame);
      header.set('InConcatenationNumber', index + 1).set('InConcatenationTotalNumber', count);
      header.set('SOPInstanceUIDOfConcatenationSource', source.get('SOPInstanceUID') ?? concatenation);
    } else header.set('InstanceNumber', (source.get('InstanceNumber') ?? 1) + index);
    return { ...whole, header, frames, firstFrame };
  });
}

/** The most bytes of uncompressed pixels that one instance may have. */
export function pixelLimitOf({ oversize, maxPixelDataSize }: OversizeOptions): number {
  if (oversize !== undefined && oversize !== 'encapsulate' && oversize !== 'split') {
    throw new DicomError('invalid-argument', phrase`oversize is encapsulate or split, not ${quote(String(oversize))}`);
  }
  return Math.min(limitOf('maxPixelDataSize', maxPixelDataSize, LONGEST_VALUE), LONGEST_VALUE);
}

export function planInstances(whole: Instance, options: FrameWriterOptions): Instance[] {
  const { oversize, format = 'part10' } = options;
  const limit = pixelLimitOf(options);
  const length = nativeLength(whole.format, whole.frames);
  if (!isNativeSyntax(whole.syntax) || length <= limit) return [whole];
  const framesEach = Math.floor((Math.floor(limit) * 8) / storedBitsOf(whole.format, false));
  if (oversize === 'split' && framesEach > 0) return split(whole, framesEach);
  if (oversize === 'encapsulate' && format === 'part10') {
    return [{ ...whole, syntax: TransferSyntax['encapsulated-uncompressed'] }];
  }
  const problem = `${length} bytes of pixels are more than the ${limit} of one value`;
  if (oversize === 'split') throw new DicomError('limit-exceeded', `${problem}, and so is a single frame`);
  if (oversize) throw new DicomError('limit-exceeded', `${problem}, and the format ${format} cannot encapsulate them`);
  const remedy = "compress them, or set oversize to 'encapsulate' or 'split'";
  throw new DicomError('limit-exceeded', problem, { option: 'oversize', remedy });
}
