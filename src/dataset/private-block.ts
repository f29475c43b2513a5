import { DicomError } from '../base/dicom-error.js';
import { isPrivateCreator, makeTag } from '../standard/tag.js';
import type { VR } from '../standard/vr.js';
import type { Dataset } from './dataset.js';
import type { Input, Value } from './values/value-types.js';

/** One creator's private elements, addressed by the low byte of their tags, wherever the block lies. */
export interface PrivateBlock {
  /** The whole tag, or undefined while the dataset has no such block. */
  tagOf(element: number): number | undefined;
  get(element: number): Value | undefined;
  has(element: number): boolean;
  /** Reserves the block first, if need be. */
  set(element: number, value: Input, vr?: VR): void;
  delete(element: number): boolean;
}

function reserve(dataset: Dataset, group: number, creator: string): void {
  const taken = new Set(dataset.group(group).map(({ tag }) => (isPrivateCreator(tag) ? tag : tag >>> 8) & 0xff));
  let block = 0x10;
  while (taken.has(block)) block++;
  if (block > 0xff) throw new DicomError('limit-exceeded', 'Every private block of this group is taken');
  dataset.set(makeTag(group, block), creator);
}

/** The block that `creator` has in an odd `group` (PS3.5 section 7.8.1). */
export function privateBlock(dataset: Dataset, group: number, creator: string): PrivateBlock {
  if (group % 2 !== 1 || group <= 7 || group >= 0xffff) {
    throw new DicomError('invalid-argument', `${group} is not a private group: those are odd, from 0x0009 to 0xFFFD`);
  }
  function tagOf(element: number): number | undefined {
    if ((element & 0xff) !== element)
      throw new DicomError('invalid-argument', `${element} is not an element from 0 to 0xFF`);
    const found = dataset.group(group).find((other) => isPrivateCreator(other.tag) && other.text === creator);
    return found && makeTag(group, ((found.tag & 0xff) << 8) | element);
  }
  function withTag<Result>(element: number, use: (tag: number) => Result): Result | undefined {
    const tag = tagOf(element);
    return tag === undefined ? undefined : use(tag);
  }
  return {
    tagOf,
    get: (element) => withTag(element, (tag) => dataset.get(tag)),
    has: (element) => withTag(element, (tag) => dataset.has(tag)) ?? false,
    delete: (element) => withTag(element, (tag) => dataset.delete(tag)) ?? false,
    set(element, value, vr) {
      if (tagOf(element) === undefined) reserve(dataset, group, creator);
      withTag(element, (tag) => dataset.set(tag, value, vr));
    },
  };
}
