import type { DictionaryEntry } from '../../standard/dictionary.js';
import {
  creatorTagOf,
  isGroupLength,
  isPrivateCreator,
  isPrivateTag,
  PIXEL_REPRESENTATION,
} from '../../standard/tag.js';
import { isVr, type VR } from '../../standard/vr.js';
import type { PrivateDefinition, Scope } from './stored-value.js';

export function privateCreatorOf(dataset: Scope, tag: number): string | undefined {
  if (!isPrivateTag(tag) || (tag & 0xffff) < 0x1000) return undefined;
  return dataset.element(creatorTagOf(tag))?.text;
}

export function privateDefinitionOf(dataset: Scope, tag: number): PrivateDefinition | undefined {
  const dictionary = dataset.tape.options.privateDictionary;
  const creator = dictionary && privateCreatorOf(dataset, tag);
  if (!dictionary || creator === undefined || !Object.hasOwn(dictionary, creator)) return undefined;
  const definition = dictionary[creator][(tag & 0xffff00ff) >>> 0];
  return isVr(definition?.vr) ? definition : undefined;
}

function hasSignedPixels(dataset: Scope): boolean {
  for (let scope: Scope | undefined = dataset; scope; scope = scope.parent) {
    const representation = scope.element(PIXEL_REPRESENTATION)?.value;
    if (representation !== undefined) return representation === 1;
  }
  return false;
}

/** The VR of an element that states none, by PS3.6 and PS3.5 Annex A.1. */
export function impliedVr(dataset: Scope, tag: number, entry: DictionaryEntry | undefined): VR {
  if (entry === undefined) {
    if (isGroupLength(tag)) return 'UL';
    return isPrivateCreator(tag) ? 'LO' : (privateDefinitionOf(dataset, tag)?.vr ?? 'UN');
  }
  const { vr } = entry;
  if (vr === 'US or SS') return hasSignedPixels(dataset) ? 'SS' : 'US';
  return vr === 'OB or OW' || vr === 'US or OW' ? 'OW' : vr;
}
