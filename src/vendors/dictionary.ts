import { unpackEmbedded } from '../base/embedded.js';
import type { PrivateDefinition, PrivateDictionary } from '../dataset/values/stored-value.js';
import { makeTag } from '../standard/tag.js';
import type { VR } from '../standard/vr.js';
import { CREATORS, ELEMENTS } from './dictionary.generated.js';

let paragraphs: string[] | undefined;

function definitionsOf(creatorIndex: number): PrivateDictionary[string] {
  paragraphs ??= new TextDecoder().decode(unpackEmbedded(ELEMENTS)).split('\n\n');
  const definitions: Record<number, PrivateDefinition> = {};
  for (const line of paragraphs[creatorIndex].split('\n')) {
    const tag = makeTag(Number.parseInt(line.slice(0, 4), 16), Number.parseInt(line.slice(4, 6), 16));
    definitions[tag] = { vr: line.slice(6, 8) as VR, name: line.slice(8) || undefined };
  }
  return definitions;
}

/** A file has a few creators of the hundreds, so each is unpacked when it is first asked for. */
function lazyDictionary(): PrivateDictionary {
  const dictionary = {};
  CREATORS.forEach((creator, index) => {
    let definitions: PrivateDictionary[string] | undefined;
    Object.defineProperty(dictionary, creator, { enumerable: true, get: () => (definitions ??= definitionsOf(index)) });
  });
  return dictionary;
}

/**
 * The names and VRs of some 11,000 private elements, from GDCM's dictionary. Pass it as the `privateDictionary` option.
 * Spread it into a dictionary of your own to add to it.
 *
 * @example
 * ```ts
 * const dataset = parse(bytes, { privateDictionary: vendorDictionary });
 * console.log(dataset.element(0x0019100c)?.name);
 * ```
 */
export const vendorDictionary: PrivateDictionary = /* @__PURE__ */ lazyDictionary();
