import { checkObject } from '../../base/arguments.js';
import { checkDataset } from '../../dataset/check-dataset.js';
import type { Dataset } from '../../dataset/dataset.js';
import { elementFromBytes } from '../../dataset/values/assign.js';
import { isPixelElement, sampleBitsIn, storedPixelFlip } from '../../dataset/values/pixel-element.js';
import { GE_BIG_ENDIAN_PIXELS } from '../../standard/transfer-syntax.js';
import { flipBytes } from '../../wasm/swap.js';
import { pixelVr } from '../encoding/native-pixels.js';
import type { TranscodeOptions, TransferSyntaxKey } from '../options.js';
import { acceptPixels, checkPixelsAgree } from '../pixel-agreement.js';
import { relabel } from '../pixel-description.js';
import { checkedSyntax, readStructure } from '../prepare.js';
import { syntaxUid } from '../syntax.js';
import { decompressIcons, needsRecoding, recode } from './recode.js';

/** In GE's syntax only the UID says that the pixels are big endian, so they are swapped before the UID changes. */
async function makePixelsLittleEndian(dataset: Dataset, signal: AbortSignal | undefined): Promise<void> {
  for (const { element, dataset: holder } of [...dataset.walk()]) {
    const bits = isPixelElement(holder, element) && !element.fragments ? sampleBitsIn(holder, element) : undefined;
    if (bits === undefined || element.offset === undefined) continue;
    const { tag, store, start, length } = element;
    const stored = await store.read(start, length, signal);
    const flip = storedPixelFlip(element, bits);
    holder.edit(tag, elementFromBytes(holder, tag, pixelVr(tag, bits, 0), flip ? flipBytes(stored, flip) : stored));
  }
}

/**
 * A copy of the dataset in another transfer syntax, with its new pixels in memory. No sample changes unless `lossy`
 * is set; then the copy is a new instance, marked as lossy.
 *
 * @example
 * ```ts
 * const smaller = await transcode(dataset, 'jpeg-2000', { lossy: true, quality: 80 });
 * ```
 * @throws A `DicomError`: `unsupported` if the syntax cannot hold the pixels, `invalid-argument` if it would lose
 * detail without `lossy`, and the errors of `decodeFrame`.
 */
export async function transcode(
  dataset: Dataset,
  transferSyntax: TransferSyntaxKey,
  options: TranscodeOptions = {},
): Promise<Dataset> {
  checkDataset(dataset);
  checkObject(options);
  // The copy keeps the warnings, so what the read left out is still refused when it is written.
  const asked = { ...options, transferSyntax: syntaxUid(transferSyntax), allowIncomplete: true };
  await readStructure(dataset, options.signal);
  const syntax = checkedSyntax(dataset, asked);
  await checkPixelsAgree(dataset, options.signal);
  if (needsRecoding(dataset, syntax, asked)) return recode(dataset, syntax, options, false);
  const copy = dataset.clone();
  if (syntax === dataset.transferSyntax) return copy;
  await decompressIcons(copy, syntax, options);
  if ([syntax, dataset.transferSyntax].includes(GE_BIG_ENDIAN_PIXELS))
    await makePixelsLittleEndian(copy, options.signal);
  relabel(copy, syntax);
  acceptPixels(copy);
  return copy;
}
