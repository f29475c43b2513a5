// What only GE's private elements tell of an image: which part of the complex signal it is, and if it is upside down.
import type { Dataset } from '../dataset/dataset.js';
import { type PrivateKey, privateElement, privateNumbers } from './private-value.js';

const COMPONENT: PrivateKey = ['GEMS_PARM_01', 0x0043, 0x2f, 'SS'];
const COMPONENTS = ['MAGNITUDE', 'PHASE', 'REAL', 'IMAGINARY'];
const SEQUENCE_NAME: PrivateKey = ['GEMS_ACQU_01', 0x0019, 0x9c, 'LO'];
/** In the sequence epi_pepolar: 0 for forward phase encoding, 1 for reversed, and 2 or 3 for both in turn. */
const POLARITY_MODE: PrivateKey = ['GEMS_ACQU_01', 0x0019, 0xb3, 'DS'];

/** In the words of Complex Image Component, which GE leaves out. */
export function geComponentOf(dataset: Dataset): string | undefined {
  return COMPONENTS[privateNumbers(dataset, COMPONENT)?.[0] ?? -1];
}

/** One research sequence stores its reversed volumes with their rows in reverse, under an unchanged orientation. */
export function mayBeUpsideDown(dataset: Dataset): boolean {
  const isReversing = Boolean(privateNumbers(dataset, POLARITY_MODE)?.[0]);
  return isReversing && /epi_pepolar/i.test(privateElement(dataset, SEQUENCE_NAME)?.text ?? '');
}
