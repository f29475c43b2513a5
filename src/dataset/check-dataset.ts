import { DicomError } from '../base/dicom-error.js';
import type { Dataset } from './dataset.js';

/** The usual slips are a file's bytes, and a promise from `open` that was not awaited. */
export function checkDataset(dataset: Dataset): void {
  if (dataset?.tape !== undefined) return;
  throw new DicomError('invalid-argument', 'Expected a Dataset, such as that of parse(bytes) or await open(source)');
}
