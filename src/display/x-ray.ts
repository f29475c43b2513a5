import { checkDataset } from '../dataset/check-dataset.js';
import type { Dataset } from '../dataset/dataset.js';

const STANDARD_ROOT = '1.2.840.10008.';
const STORAGE_ROOT = '1.2.840.10008.5.1.4.1.1.';

// Storage classes, by what follows their root.
const ANGIOGRAPHY_AND_FLUOROSCOPY = ['12.1', '12.2', '12.3'];
/** CR; DX, mammography and intra-oral; enhanced angiography and fluoroscopy; breast projections. */
const OTHER_PROJECTIONS = ['1', '1.1', '1.1.1', '1.2', '1.2.1', '1.3', '1.3.1', '12.1.1', '12.2.1', '13.1.4', '13.1.5'];
const SECONDARY_CAPTURES = ['7', '7.1', '7.2', '7.3', '7.4'];
/** The last five are retired, or were used by ACR-NEMA. */
const PROJECTION_MODALITIES = ['CR', 'DX', 'IO', 'MG', 'PX', 'RF', 'RG', 'XA', 'CF', 'DF', 'DR', 'DS', 'VF'];

const isAmong = (classes: string[], uid?: string): boolean => classes.some((end) => uid === STORAGE_ROOT + end);

/** The enhanced forms of these classes do not count. */
export const isAngiographyOrFluoroscopy = (dataset: Dataset): boolean =>
  isAmong(ANGIOGRAPHY_AND_FLUOROSCOPY, dataset.get('SOPClassUID'));

/**
 * Whether the dataset is a projection X-ray image, by its SOP class or else its modality. CT and tomosynthesis slices
 * are not. The header is enough.
 */
export function isXRay(dataset: Dataset): boolean {
  checkDataset(dataset);
  const sopClass = dataset.get('SOPClassUID') ?? dataset.meta.get('MediaStorageSOPClassUID') ?? '';
  // Secondary captures and private classes say nothing of how the image was made.
  if (sopClass.startsWith(STANDARD_ROOT) && !isAmong(SECONDARY_CAPTURES, sopClass)) {
    return isAmong([...ANGIOGRAPHY_AND_FLUOROSCOPY, ...OTHER_PROJECTIONS], sopClass);
  }
  return dataset.has('Rows') && PROJECTION_MODALITIES.includes(dataset.get('Modality')?.toUpperCase() ?? '');
}
