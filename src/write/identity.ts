// What changes when a dataset becomes another instance.
import type { Dataset } from '../dataset/dataset.js';
import { putTexts } from './pixel-description.js';
import { generateUid } from './uid.js';

/** Gives the dataset a new SOP Instance UID, and drops the signatures, which were made over the old one. */
export function renewInstance(dataset: Dataset, uid: string = generateUid()): void {
  dataset.set('SOPInstanceUID', uid);
  if (dataset.meta.has('MediaStorageSOPInstanceUID')) dataset.meta.set('MediaStorageSOPInstanceUID', uid);
  dataset.delete('DigitalSignaturesSequence');
  dataset.delete('MACParametersSequence');
}

/** Makes the first value of Image Type, and of each Frame Type, DERIVED. */
export function markDerived(dataset: Dataset): void {
  const groups = [dataset.get('SharedFunctionalGroupsSequence'), dataset.get('PerFrameFunctionalGroupsSequence')];
  const macros = groups
    .flatMap((items) => items ?? [])
    .flatMap((group) => [...group].flatMap(({ items }) => items ?? []));
  const mark = (holder: Dataset, keyword: 'ImageType' | 'FrameType'): void => {
    const values = holder.get(keyword);
    if (values) putTexts(holder, keyword, ['DERIVED', ...values.slice(1)]);
  };
  mark(dataset, 'ImageType');
  for (const macro of macros) mark(macro, 'FrameType');
}
