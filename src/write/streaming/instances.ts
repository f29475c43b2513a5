// Fits an image into files: one, or for uncompressed pixels past a 32-bit length, what the caller chose.

import { DicomError } from '../../base/dicom-error.js';
import { phrase, quote } from '../../base/phrase.js';
import type { Dataset } from '../../dataset/dataset.js';
import { elementFromBytes, elementFromValue, encodeText } from '../../dataset/values/assign.js';
import { storedBitsOf } from '../../pixels/native.js';
import { limitOf } from '../../read/options.js';
import { PER_FRAME_GROUPS } from '../../standard/tag.js';
import { isNativeSyntax, TransferSyntax } from '../../standard/transfer-syntax.js';
import { LONGEST_VALUE } from '../encoding/layout.js';
import { renewInstance } from '../identity.js';
import type { FrameWriterOptions, OversizeOptions } from '../options.js';
import { nativeLengthOf } from '../pixel-description.js';
import { generateUid } from '../uid.js';
import type { Instance } from './instance-writer.js';

/** Cuts down to an instance's frames each element that has a value for every frame. */
function sliceVectors(header: Dataset, total: number, first: number, end: number): void {
  const pointers = [header.get('FrameIncrementPointer'), header.get('FrameDimensionPointer')];
  for (const tag of new Set([PER_FRAME_GROUPS, ...pointers.flatMap((tags) => tags ?? [])])) {
    const element = header.element(tag);
    if (element?.values.length !== total) continue;
    const { vr, items, rule } = element;
    if (items) header.edit(tag, element.withItems(items.slice(first, end)));
    else if (rule.kind === 'number')
      header.edit(tag, elementFromValue(header, tag, vr, element.values.slice(first, end)));
    else {
      const text = element.text.split('\\').slice(first, end).join('\\');
      header.edit(tag, elementFromBytes(header, tag, vr, encodeText(vr, text)));
    }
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
  const length = nativeLengthOf(whole.format, whole.frames);
  if (!isNativeSyntax(whole.syntax) || length <= limit) return [whole];
  const framesEach = Math.floor((Math.floor(limit) * 8) / storedBitsOf(whole.format, false));
  if (oversize === 'split' && framesEach > 0) return split(whole, framesEach);
  if (oversize === 'encapsulate' && format === 'part10') {
    return [{ ...whole, syntax: TransferSyntax['encapsulated-uncompressed'] }];
  }
  const remedies = { encapsulate: `the format ${format} cannot encapsulate them`, split: 'so is a single frame' };
  const remedy = oversize ? remedies[oversize] : "compress them, or set oversize to 'encapsulate' or 'split'";
  throw new DicomError(
    'limit-exceeded',
    `${length} bytes of pixels are more than the ${limit} of one value; ${remedy}`,
  );
}
