import type { Dataset } from '../dataset/dataset.js';
import { TRANSFER_SYNTAX_UID } from '../standard/tag.js';
import { textElement } from './values.js';

/** Each Media Storage UID, and the element of the data set that it repeats. */
const REPEATED_UIDS = [
  [0x00020002, 0x00080016],
  [0x00020003, 0x00080018],
];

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
