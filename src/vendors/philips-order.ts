// Philips numbers its diffusion images by slice or by b-value, and tells the order of acquisition in private elements.
import type { Scopes } from '../pixels/functional-groups.js';
import { type PrivateKey, privateElement, privateNumbers } from './private-value.js';

/** In an enhanced file, the item with each frame's private elements. */
const FRAME_ITEM: PrivateKey = ['Philips MR Imaging DD 005', 0x2005, 0x0f, 'SQ'];
const B_VALUE_NUMBER: PrivateKey = ['Philips MR Imaging DD 005', 0x2005, 0x12, 'IS'];
const GRADIENT_NUMBER: PrivateKey = ['Philips MR Imaging DD 005', 0x2005, 0x13, 'IS'];
/** Since release 5.6. */
const ACQUISITION_ORDER: PrivateKey = ['Philips MR Imaging DD 006', 0x2005, 0x96, 'IS'];

/** Numbers that sort a frame among those at its position. They are zero where the file lacks them. */
export function philipsOrderOf([innermost]: Scopes): readonly [acquisition: number, bValue: number, gradient: number] {
  const holder = privateElement(innermost, FRAME_ITEM)?.items?.[0] ?? innermost;
  const numberOf = (key: PrivateKey): number => privateNumbers(holder, key)?.[0] ?? 0;
  return [numberOf(ACQUISITION_ORDER), numberOf(B_VALUE_NUMBER), numberOf(GRADIENT_NUMBER)];
}
