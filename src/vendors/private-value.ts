// Reads the private elements that geometry and diffusion depend on, with no dictionary.
import type { Dataset } from '../dataset/dataset.js';
import type { DataElement } from '../dataset/element.js';
import { makeTag } from '../standard/tag.js';
import type { VR } from '../standard/vr.js';

/** A private element: its creator, its group, the low byte of its tag, and the VR for a file that states none. */
export type PrivateKey = readonly [creator: string, group: number, element: number, vr: VR];

/** Writers take the blocks of a group from 0x10 up. An anonymizer may leave holes, but not as many as this. */
const LAST_BLOCK = 0x2f;

export function privateElement(dataset: Dataset, [creator, group, low, vr]: PrivateKey): DataElement | undefined {
  for (let block = 0x10; block <= LAST_BLOCK; block++) {
    const tag = makeTag(group, (block << 8) | low);
    if (!dataset.has(tag)) continue;
    // Philips has spelled its creators in capitals too.
    if (dataset.element(makeTag(group, block))?.text.toUpperCase() !== creator.toUpperCase()) continue;
    const element = dataset.element(tag) as DataElement;
    return element.vr === 'UN' && vr !== 'SQ' && element.bulkDataUri === undefined ? element.withVr(vr) : element;
  }
  return undefined;
}

/** The values, if there are any and all are finite numbers. */
export function finiteNumbers(values: readonly unknown[] | undefined): number[] | undefined {
  const numbers = values?.map((value) => (value === '' ? Number.NaN : Number(value)));
  return numbers?.length && numbers.every(Number.isFinite) ? numbers : undefined;
}

export function privateNumbers(dataset: Dataset, key: PrivateKey): number[] | undefined {
  const element = privateElement(dataset, key);
  return !element || element.items || element.rule.kind === 'binary' ? undefined : finiteNumbers(element.values);
}
