import { checkString } from '../base/arguments.js';
import { DicomError } from '../base/dicom-error.js';
import { isPrivateCreator, makeTag } from '../standard/tag.js';
import type { VR } from '../standard/vr.js';
import { checkDataset } from './check-dataset.js';
import type { Dataset } from './dataset.js';
import type { Input, Value } from './values/value-types.js';

/** One creator's private elements, addressed by the low byte of their tags, wherever the block lies. */
export interface PrivateBlock {
  /** The whole tag, or undefined while the dataset has no such block. */
  tagOf(element: number): number | undefined;
  /** The value of an element from 0 to 0xFF, or undefined if it is absent or empty. */
  get(element: number): Value | undefined;
  /** Whether the element is there, even with an empty value. */
  has(element: number): boolean;
  /** Sets a value, and first reserves the block if the dataset has none. `vr` is needed for a new element. */
  set(element: number, value: Input, vr?: VR): void;
  /** Removes an element, and returns whether it was there. */
  delete(element: number): boolean;
}

function reserve(dataset: Dataset, group: number, creator: string): void {
  const taken = new Set(dataset.group(group).map(({ tag }) => (isPrivateCreator(tag) ? tag : tag >>> 8) & 0xff));
  let block = 0x10;
  while (taken.has(block)) block++;
  if (block > 0xff) throw new DicomError('limit-exceeded', 'Every private block of this group is taken');
  dataset.set(makeTag(group, block), creator);
}

/**
 * The block of private elements that `creator` has in an odd `group` (PS3.5 section 7.8.1).
 *
 * @example
 * ```ts
 * privateBlock(dataset, 0x0029, 'ACME 1.0').set(0x01, 'on', 'LO');
 * ```
 * @throws {DicomError} `invalid-argument` if the group is not private.
 */
export function privateBlock(dataset: Dataset, group: number, creator: string): PrivateBlock {
  checkDataset(dataset);
  checkString(creator, 'the name of a private creator');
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
