// What is asked of an input as a whole, and the meta group of its output.

import { throwIfAborted } from '../base/task.js';
import { checkDataset } from '../dataset/check-dataset.js';
import type { Dataset } from '../dataset/dataset.js';
import type { AttributeKey } from '../standard/dictionary.js';
import { TRANSFER_SYNTAX_UID } from '../standard/tag.js';
import { checkComplete } from '../write/completeness.js';
import { hasSource, readStructure } from '../write/prepare.js';
import { textElement } from './attributes/values.js';

const STORAGE_ROOT = '1.2.840.10008.5.1.4.1.1.';
/** Each Media Storage UID, and the element of the data set that it repeats. */
const REPEATED_UIDS = [
  [0x00020002, 0x00080016],
  [0x00020003, 0x00080018],
];

/** An attribute's text; empty if it is absent. */
export const textAt = (dataset: Dataset, key: AttributeKey): string => dataset.element(key)?.text ?? '';

/** What follows the root that the standard's storage classes share; empty for any other class. */
export function storageClassOf(dataset: Dataset): string {
  const uid = textAt(dataset, 'SOPClassUID');
  return uid.startsWith(STORAGE_ROOT) ? uid.slice(STORAGE_ROOT.length) : '';
}

/** The output is built from the input's elements, so any that have not been read would be lost without a warning. */
export async function requireWhole(input: Dataset, allowIncomplete?: boolean, signal?: AbortSignal): Promise<void> {
  checkDataset(input);
  throwIfAborted(signal);
  if (hasSource(input)) await readStructure(input, signal);
  checkComplete(input, { allowIncomplete });
}

/**
 * A new meta group (PS3.15 E.1.1 step 7), to which the writer adds its own name and a blank preamble. A UID that only
 * the input's meta group has passes through `mapUid`.
 */
export function addMeta(output: Dataset, input: Dataset, mapUid = (uid: string): string => uid): void {
  const { meta } = output;
  const put = (tag: number, uid: string | undefined): void => {
    if (uid) meta.edit(tag, textElement(meta, tag, 'UI', uid));
  };
  for (const [tag, repeated] of REPEATED_UIDS) {
    const stated = input.element(repeated)?.length ? undefined : input.meta.element(tag)?.text;
    put(tag, output.element(repeated)?.text || (stated && mapUid(stated)));
  }
  put(TRANSFER_SYNTAX_UID, output.transferSyntax);
}
