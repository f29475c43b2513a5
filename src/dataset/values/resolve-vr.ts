import type { DictionaryEntry } from '../../standard/dictionary.js';
import {
  creatorTagOf,
  isGroupLength,
  isPrivateCreator,
  isPrivateTag,
  PIXEL_REPRESENTATION,
} from '../../standard/tag.js';
import { isVr, type VR } from '../../standard/vr.js';
import type { Dataset } from '../dataset.js';

/** What a caller knows about one private element. */
export interface PrivateDefinition {
  vr: VR;
  name?: string;
}

/**
 * Private elements by creator, then by tag with the block byte as zero:
 * `{ 'ACME 1.0': { 0x0029_0010: { vr: 'DS' } } }` describes (0029,xx10).
 */
export type PrivateDictionary = Readonly<Record<string, Readonly<Record<number, PrivateDefinition>>>>;

export function privateCreatorOf(dataset: Dataset, tag: number): string | undefined {
  if (!isPrivateTag(tag) || (tag & 0xffff) < 0x1000) return undefined;
  return dataset.element(creatorTagOf(tag))?.text;
}

export function privateDefinitionOf(dataset: Dataset, tag: number): PrivateDefinition | undefined {
  const dictionary = dataset.tape.options.privateDictionary;
  const creator = dictionary && privateCreatorOf(dataset, tag);
  if (!dictionary || creator === undefined || !Object.hasOwn(dictionary, creator)) return undefined;
  const definition = dictionary[creator][(tag & 0xffff00ff) >>> 0];
  return isVr(definition?.vr) ? definition : undefined;
}

function hasSignedPixels(dataset: Dataset): boolean {
  for (let scope: Dataset | undefined = dataset; scope; scope = scope.parent) {
    const representation = scope.get(PIXEL_REPRESENTATION);
    if (representation !== undefined) return representation === 1;
  }
  return false;
}

/** The VR of an element that states none, by PS3.6 and PS3.5 Annex A.1. */
export function impliedVr(dataset: Dataset, tag: number, entry: DictionaryEntry | undefined): VR {
  if (entry === undefined) {
    if (isGroupLength(tag)) return 'UL';
    return isPrivateCreator(tag) ? 'LO' : (privateDefinitionOf(dataset, tag)?.vr ?? 'UN');
  }
  const { vr } = entry;
  if (vr === 'US or SS') return hasSignedPixels(dataset) ? 'SS' : 'US';
  return vr === 'OB or OW' || vr === 'US or OW' ? 'OW' : vr;
}
