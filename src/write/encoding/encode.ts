// Synchronous writing of datasets that are in memory and need no transcoding.

import { DicomError } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import { isNativeSyntax } from '../../standard/transfer-syntax.js';
import { checkComplete } from '../completeness.js';
import type { FileLayoutOptions, TransferSyntaxKey } from '../options.js';
import { presentSyntax, syntaxUid, targetSyntax } from '../syntax.js';
import { assemble, chunksOf } from './emit.js';
import { layOutDataset, layOutFile } from './file-layout.js';

/** A file as a list of chunks, some of which may be views of the dataset's own bytes. */
export function encodeFile(dataset: Dataset, options: FileLayoutOptions = {}): Uint8Array[] {
  checkComplete(dataset, options);
  const syntax = targetSyntax(dataset, options);
  if (!isNativeSyntax(syntax) && syntax !== presentSyntax(dataset) && dataset.has('PixelData')) {
    throw new DicomError('unsupported', 'The pixels are not in this transfer syntax', {
      remedy: 'transcode them first',
    });
  }
  return chunksOf(layOutFile(dataset, syntax, options));
}

/**
 * The elements of a dataset or item, with no meta group or item header, in the encoding of a syntax and never
 * deflated. Text that does not fit the dataset's own Specific Character Set adds `ISO_IR 192` to it.
 */
export function encodeDataset(dataset: Dataset, transferSyntax: TransferSyntaxKey = 'explicit'): Uint8Array {
  return assemble(layOutDataset(dataset, syntaxUid(transferSyntax)).pieces);
}
