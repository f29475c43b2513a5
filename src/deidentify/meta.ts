import type { Dataset } from '../dataset/dataset.js';
import { textElement } from './values.js';

const MEDIA_CLASS = 0x00020002;
const MEDIA_INSTANCE = 0x00020003;
const TRANSFER_SYNTAX = 0x00020010;
const SOP_CLASS = 0x00080016;
const SOP_INSTANCE = 0x00080018;

/** A new meta group, from the output alone (PS3.15 E.1.1 step 7). The writer adds its own name and a blank preamble. */
export function addMeta(output: Dataset): void {
  const { meta } = output;
  const put = (tag: number, uid: string | undefined): void => {
    if (uid) meta.edit(tag, textElement(meta, tag, 'UI', uid));
  };
  put(MEDIA_CLASS, output.element(SOP_CLASS)?.text);
  put(MEDIA_INSTANCE, output.element(SOP_INSTANCE)?.text);
  put(TRANSFER_SYNTAX, output.transferSyntax);
}
