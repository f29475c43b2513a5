// Philips numbers its images by slice, by b-value or at random, and tells the order of acquisition in private elements.
import type { Dataset } from '../dataset/dataset.js';
import type { Scopes } from '../pixels/functional-groups.js';
import { type PrivateKey, privateElement, privateNumbers } from './private-value.js';

/** In an enhanced file, the item with each frame's private elements. */
const FRAME_ITEM: PrivateKey = ['Philips MR Imaging DD 005', 0x2005, 0x0f, 'SQ'];
const B_VALUE_NUMBER: PrivateKey = ['Philips MR Imaging DD 005', 0x2005, 0x12, 'IS'];
const GRADIENT_NUMBER: PrivateKey = ['Philips MR Imaging DD 005', 0x2005, 0x13, 'IS'];
const PHASE_NUMBER: PrivateKey = ['Philips Imaging DD 001', 0x2001, 0x08, 'IS'];
/** In arterial spin labeling, CONTROL or LABEL. */
const LABEL_TYPE: PrivateKey = ['Philips MR Imaging DD 005', 0x2005, 0x29, 'CS'];
/** Since release 5.6. */
const ACQUISITION_ORDER: PrivateKey = ['Philips MR Imaging DD 006', 0x2005, 0x96, 'IS'];

const holderOf = ([innermost]: Scopes): Dataset => privateElement(innermost, FRAME_ITEM)?.items?.[0] ?? innermost;

/** Empty unless the frame is of a spin labeling scan. */
export const spinLabelOf = (scopes: Scopes): string => privateElement(holderOf(scopes), LABEL_TYPE)?.text ?? '';

/** Numbers that sort a frame among those at its position. They are zero where the file lacks them. */
export function philipsOrderOf(scopes: Scopes): readonly [acquisition: number, ...others: number[]] {
  const holder = holderOf(scopes);
  const numberOf = (key: PrivateKey): number => privateNumbers(holder, key)?.[0] ?? 0;
  // All phases are read after one labeling, and the control comes first.
  const labeling = [Number(spinLabelOf(scopes).startsWith('L')), numberOf(PHASE_NUMBER)];
  return [numberOf(ACQUISITION_ORDER), numberOf(B_VALUE_NUMBER), numberOf(GRADIENT_NUMBER), ...labeling];
}
