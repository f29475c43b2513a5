// XML names a private element by its creator and the low byte of its tag. This finds each a block again.
import { phrase, quote } from '../base/phrase.js';
import { creatorTagOf, isPrivateCreator, isPrivateTag, makeTag } from '../standard/tag.js';
import { type Attribute, malformed } from './model-reader.js';

interface XmlAttribute extends Attribute {
  readonly creator: string | undefined;
}

const FIRST_BLOCK = 0x10;
const LAST_BLOCK = 0xff;

const blockOf = (tag: number): number => (tag >>> 8) & 0xff;
const groupAndCreator = (tag: number, creator: string): string => `${tag >>> 16} ${creator.trim()}`;

function creatorNameOf(attribute: Attribute): string {
  const content = attribute.read('LO', () => undefined);
  if ('bytes' in content) return new TextDecoder().decode(content.bytes).replaceAll('\0', '');
  return 'values' in content ? content.values.join('\\') : '';
}

/** The attributes with their whole tags, and with the creator elements that the document left out. */
export function placePrivateAttributes(attributes: readonly XmlAttribute[]): Attribute[] {
  const isNamed = ({ tag, creator }: XmlAttribute): boolean => isPrivateTag(tag) && !!creator?.trim();
  const placed: Attribute[] = attributes.filter((attribute) => !isNamed(attribute));
  const named = attributes.filter(isNamed);
  if (named.length === 0) return placed;

  const owners = new Map<number, string>();
  const blocks = new Map<string, number>();
  const claim = (creatorTag: number, key: string): void => {
    owners.set(creatorTag, key);
    if (!blocks.has(key)) blocks.set(key, creatorTag);
  };
  for (const attribute of placed) {
    if (isPrivateCreator(attribute.tag)) claim(attribute.tag, groupAndCreator(attribute.tag, creatorNameOf(attribute)));
  }
  const occupied = new Set(placed.map(({ tag }) => creatorTagOf(tag)));

  function reserve(tag: number, creator: string): number {
    const isFree = (block: number): boolean => !owners.has(makeTag(tag >>> 16, block));
    let block = blockOf(tag);
    if (block < FIRST_BLOCK || !isFree(block)) {
      for (block = FIRST_BLOCK; !isFree(block) || occupied.has(makeTag(tag >>> 16, block)); ) block++;
    }
    if (block > LAST_BLOCK) throw malformed(phrase`no private block is left for ${quote(creator)}`);
    const creatorTag = makeTag(tag >>> 16, block);
    claim(creatorTag, groupAndCreator(tag, creator));
    placed.push({ tag: creatorTag, vr: 'LO', read: () => ({ values: [creator] }) });
    return creatorTag;
  }

  for (const attribute of named) {
    const { tag, creator = '' } = attribute;
    const key = groupAndCreator(tag, creator);
    // GDCM keeps the block in the tag.
    const isInPlace = owners.get(creatorTagOf(tag)) === key;
    const creatorTag = isInPlace ? creatorTagOf(tag) : (blocks.get(key) ?? reserve(tag, creator));
    placed.push({ ...attribute, tag: makeTag(tag >>> 16, ((creatorTag & 0xff) << 8) | (tag & 0xff)) });
  }
  return placed;
}
