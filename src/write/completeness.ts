// Refuses to write a file that would look whole and lack part of what was read.

import { DicomError } from '../base/dicom-error.js';
import type { Dataset } from '../dataset/dataset.js';
import { isPaused, isTruncated } from '../dataset/store/load.js';
import type { DicomWarning } from '../dataset/warning.js';
import { leastNativeLength } from '../pixels/native.js';
import { DOUBLE_FLOAT_PIXEL_DATA, FLOAT_PIXEL_DATA, PIXEL_DATA } from '../standard/tag.js';
import type { FileLayoutOptions } from './options.js';

/** Philips follows this tag with twelve bytes that are known to mean nothing. */
const PHILIPS_FILLER = 0xfffe0000;
const REMEDY = { option: 'allowIncomplete', remedy: 'set allowIncomplete to write what was read' };

/** Whether all the pixels lie ahead of an offset. If their stated length is too small, the junk behind them is pixels. */
function pixelsEndBefore(dataset: Dataset, offset: number): boolean {
  const pixels =
    dataset.storedElement(PIXEL_DATA) ??
    dataset.storedElement(FLOAT_PIXEL_DATA) ??
    dataset.storedElement(DOUBLE_FLOAT_PIXEL_DATA);
  if (pixels === undefined || pixels.start > offset) return false;
  return pixels.fragments !== undefined || pixels.length >= leastNativeLength((tag) => dataset.storedElement(tag));
}

function hidesData(dataset: Dataset, { code, tag, offset }: DicomWarning): boolean {
  if (code === 'skipped-junk') return tag !== PHILIPS_FILLER;
  return code === 'trailing-junk' && !pixelsEndBefore(dataset, offset);
}

export function checkComplete(dataset: Dataset, { allowIncomplete }: Pick<FileLayoutOptions, 'allowIncomplete'>): void {
  if (isPaused(dataset)) {
    const remedy = 'await load(dataset) first';
    throw new DicomError('not-loaded', 'The rest of the file is still in its source', { remedy });
  }
  if (isTruncated(dataset)) {
    const offset = dataset.warnings.find(({ code }) => code === 'truncated')?.offset;
    throw new DicomError('truncated', 'The file is cut off, and writing it would hide that', { offset });
  }
  if (allowIncomplete) return;
  if (dataset.tape.partial) {
    throw new DicomError('not-loaded', 'The options of the read left elements out, which would be lost', REMEDY);
  }
  const junk = dataset.warnings.find((warning) => hidesData(dataset, warning));
  if (junk === undefined) return;
  const message = `The bytes at offset ${junk.offset} could not be read, and would be lost`;
  throw new DicomError('malformed', message, { ...REMEDY, offset: junk.offset });
}
