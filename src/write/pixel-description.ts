// Keeps what a dataset says about its pixels true to them (PS3.3 section C.7.6.3).

import { DicomError } from '../base/dicom-error.js';
import { phrase, quote } from '../base/phrase.js';
import type { Dataset } from '../dataset/dataset.js';
import { elementFromBytes, elementFromValue, encodeText } from '../dataset/values/assign.js';
import type { PixelFormat } from '../pixels/codecs/codec.js';
import { imageOf, pixelElementOf } from '../pixels/image.js';
import { claimsSubsampling, nativeLength } from '../pixels/native.js';
import { type Keyword, tagOfKey } from '../standard/dictionary.js';
import {
  DOUBLE_FLOAT_PIXEL_DATA,
  FLOAT_PIXEL_DATA,
  LOSSY_IMAGE_COMPRESSION,
  PHOTOMETRIC_INTERPRETATION,
  PIXEL_DATA,
  PIXEL_GROUP,
  TRANSFER_SYNTAX_UID,
} from '../standard/tag.js';
import { isDctSyntax, isEncapsulatedSyntax, syntaxOf } from '../standard/transfer-syntax.js';
import type { VR } from '../standard/vr.js';
import type { Overrides } from './encoding/fragments.js';
import { hasLostDetail } from './stream-loss.js';

/** Frames as `decodeFrame` gives them: interleaved, at full resolution, with the lowest bits in use. */
export interface FrameFormat extends PixelFormat {
  readonly float: boolean;
}

export function pixelTagOf({ float, bitsAllocated }: FrameFormat): number {
  return float ? (bitsAllocated === 32 ? FLOAT_PIXEL_DATA : DOUBLE_FLOAT_PIXEL_DATA) : PIXEL_DATA;
}

/** Sets a list without checking it, because it repeats values from a file, however they were spelled. */
export function putTexts(dataset: Dataset, key: Keyword | number, values: readonly string[], vr: VR): void {
  const tag = tagOfKey(key);
  dataset.edit(tag, elementFromBytes(dataset, tag, vr, encodeText(vr, values.join('\\'))));
}

/** Removes the pixels with their offset tables and group length. */
export function removePixels(dataset: Dataset): void {
  const pixels = pixelElementOf(dataset);
  if (pixels) dataset.delete(pixels.tag);
  for (const { tag } of dataset.group(PIXEL_GROUP)) dataset.delete(tag);
  dataset.delete('ImageLocation');
}

function deleteAll(dataset: Dataset, ...keywords: Keyword[]): void {
  for (const keyword of keywords) dataset.delete(keyword);
}

/** Removes the least and greatest values, which were measured on other pixels. */
export function removeExtremes(dataset: Dataset): void {
  deleteAll(dataset, 'SmallestImagePixelValue', 'LargestImagePixelValue');
  deleteAll(dataset, 'SmallestPixelValueInSeries', 'LargestPixelValueInSeries');
}

/** Makes the first value of Image Type, and of each Frame Type, DERIVED. */
export function markDerived(dataset: Dataset): void {
  const groups = [dataset.get('SharedFunctionalGroupsSequence'), dataset.get('PerFrameFunctionalGroupsSequence')];
  const macros = groups
    .flatMap((items) => items ?? [])
    .flatMap((group) => [...group].flatMap(({ items }) => items ?? []));
  const mark = (holder: Dataset, keyword: 'ImageType' | 'FrameType'): void => {
    const values = holder.get(keyword);
    if (values) putTexts(holder, keyword, ['DERIVED', ...values.slice(1)], 'CS');
  };
  mark(dataset, 'ImageType');
  for (const macro of macros) mark(macro, 'FrameType');
}

export function removePadding(dataset: Dataset): void {
  deleteAll(dataset, 'PixelPaddingValue', 'PixelPaddingRangeLimit');
}

export function removePalette(dataset: Dataset): void {
  for (const { tag } of dataset.group(0x28)) if (tag >= 0x00281100 && tag <= 0x00281224) dataset.delete(tag);
}

export function describePixels(dataset: Dataset, format: FrameFormat): void {
  const isInteger = !format.float;
  const values: [Keyword, number | string | undefined][] = [
    ['SamplesPerPixel', format.samplesPerPixel],
    ['PhotometricInterpretation', format.photometric],
    ['PlanarConfiguration', format.samplesPerPixel > 1 ? 0 : undefined],
    ['Rows', format.rows],
    ['Columns', format.columns],
    ['BitsAllocated', format.bitsAllocated],
    ['BitsStored', isInteger ? format.bitsStored : undefined],
    ['HighBit', isInteger ? format.bitsStored - 1 : undefined],
    ['PixelRepresentation', isInteger ? Number(format.signed) : undefined],
  ];
  for (const [keyword, value] of values) {
    if (value === undefined) dataset.delete(keyword);
    else if (dataset.get(keyword) !== value) dataset.set(tagOfKey(keyword), value);
  }
}

function lossListsOf(dataset: Dataset): [ratios: string[], methods: string[]] {
  const [ratios, methods] = (['LossyImageCompressionRatio', 'LossyImageCompressionMethod'] as const).map((keyword) => {
    const text = dataset.element(keyword)?.text;
    return text ? text.split('\\') : [];
  });
  return [ratios, methods];
}

/** A list of this length, with empty values for what is not known. */
const padded = (list: string[], length: number): string[] => Array.from({ length }, (_, i) => list[i] ?? '');

/** Records that the pixels were lossy in this syntax. It names the method of the last step, if only that is missing. */
export function markEarlierLoss(dataset: Dataset, syntax: string): void {
  if (dataset.get('LossyImageCompression') !== '01') dataset.set('LossyImageCompression', '01');
  const [ratios, methods] = lossListsOf(dataset);
  const { lossMethod } = syntaxOf(syntax);
  if (lossMethod === undefined || methods.length >= ratios.length) return;
  putTexts(dataset, 'LossyImageCompressionMethod', [...padded(methods, ratios.length - 1), lossMethod], 'CS');
}

/** Records one more lossy step, at the same place in both lists (PS3.3 section C.7.6.1.1.5). */
export function markNewLoss(dataset: Dataset, syntax: string, ratio: number): void {
  const [ratios, methods] = lossListsOf(dataset);
  const steps = Math.max(ratios.length, methods.length);
  const { lossMethod = '' } = syntaxOf(syntax);
  dataset.set('LossyImageCompression', '01');
  putTexts(dataset, 'LossyImageCompressionRatio', [...padded(ratios, steps), ratio.toFixed(2)], 'DS');
  if (lossMethod || methods.length > 0) {
    putTexts(dataset, 'LossyImageCompressionMethod', [...padded(methods, steps), lossMethod], 'CS');
  }
}

/** Records that the pixels are now in this syntax. The dataset must have a tape of its own, as a clone has. */
export function relabel(dataset: Dataset, syntax: string): void {
  if (isDctSyntax(dataset.transferSyntax) && dataset.has('Rows')) dataset.set('LossyImageCompression', '01');
  dataset.tape.transferSyntax = syntax;
  dataset.edits?.delete(TRANSFER_SYNTAX_UID);
  dataset.meta.set(TRANSFER_SYNTAX_UID, syntax);
}

/** If uncompressed pixels were set on a compressed image, corrects the labels that only compressed pixels can have. */
export function mendReplacedPixels(dataset: Dataset, overrides: Overrides): void {
  const pixels = dataset.edits?.get(PIXEL_DATA);
  if (!pixels?.length || pixels.fragments || pixels.offset !== undefined) return;
  if (!isEncapsulatedSyntax(dataset.transferSyntax)) return;
  const put = (tag: number, value: string): unknown => overrides.set(tag, elementFromValue(dataset, tag, 'CS', value));
  if (!dataset.has(LOSSY_IMAGE_COMPRESSION) && hasLostDetail(dataset)) put(LOSSY_IMAGE_COMPRESSION, '01');
  const photometric = dataset.get('PhotometricInterpretation') ?? '';
  if (/^YBR_[IR]CT$/.test(photometric)) put(PHOTOMETRIC_INTERPRETATION, 'RGB');
  if (!photometric.endsWith('_422')) return;
  const { format, frames } = imageOf(dataset);
  if (claimsSubsampling(format) && pixels.length >= nativeLength(format, frames)) {
    const message = phrase`The pixels that were set are not subsampled, as ${quote(photometric)} says`;
    const remedy = 'set PhotometricInterpretation to what they are, RGB or YBR_FULL';
    throw new DicomError('invalid-value', message, { remedy, path: [PHOTOMETRIC_INTERPRETATION] });
  }
}
