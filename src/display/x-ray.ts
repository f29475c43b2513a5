import type { Dataset } from '../dataset/dataset.js';

/** CR, DX, mammography, intra-oral, angiography and fluoroscopy, with their enhanced and retired forms. */
const PROJECTION_CLASSES = /^1\.2\.840\.10008\.5\.1\.4\.1\.1\.(1(\.[123](\.1)?)?|12\.[123](\.1)?|13\.1\.[45])$/;
/** Secondary captures and private classes, which say nothing of how the image was made. */
const SILENT_CLASSES = /^(1\.2\.840\.10008\.5\.1\.4\.1\.1\.7(\.\d)?$|(?!1\.2\.840\.10008\.))/;
/** The last five are retired, or were used by ACR-NEMA. */
const PROJECTION_MODALITIES = ['CR', 'DX', 'IO', 'MG', 'PX', 'RF', 'RG', 'XA', 'CF', 'DF', 'DR', 'DS', 'VF'];

/**
 * Whether the dataset is a projection X-ray image, by its SOP class or else its modality. CT and tomosynthesis slices
 * are not. The header is enough.
 */
export function isXRay(dataset: Dataset): boolean {
  const sopClass = dataset.get('SOPClassUID') ?? dataset.meta.get('MediaStorageSOPClassUID') ?? '';
  if (!SILENT_CLASSES.test(sopClass)) return PROJECTION_CLASSES.test(sopClass);
  return dataset.has('Rows') && PROJECTION_MODALITIES.includes(dataset.get('Modality')?.toUpperCase() ?? '');
}
