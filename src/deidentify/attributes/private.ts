// Which private elements stay (PS3.15 E.3.10).

import type { Dataset } from '../../dataset/dataset.js';
import type { DataElement } from '../../dataset/element.js';
import { creatorTagOf, isPrivateCreator, PIXEL_DATA } from '../../standard/tag.js';
import type { VR } from '../../standard/vr.js';
import { CSA_CREATOR, safeElementsOf } from '../profile/safe-private.js';
import { type Operation, withoutBlock } from '../rules/operations.js';
import type { Policy } from '../rules/policy.js';
import type { Findings } from './findings.js';

/** A private element that may stay. */
export interface Admission {
  /** With the VR that is known for it, if the file states none. */
  readonly element: DataElement;
  readonly rule?: Operation;
  readonly isCsaHeader?: boolean;
  /** Whether only the safe-private option lets it stay, and no rule of the caller's. */
  readonly isByTable?: boolean;
  /** A sequence that nobody vouches for. It stays only if something in it does. */
  readonly isUnlisted?: boolean;
}

const CSA_TAGS = [0x00290010, 0x00290020];
const FIRST_IN_A_BLOCK = 0x1000;
/** Fewer bytes cannot show a legible name. */
const SMALLEST_IMAGE = 256;

/** United Imaging leaves the creator out of the items of its private sequences, so the enclosing one counts. */
export function creatorOf(tag: number, holder: Dataset): string {
  if ((tag & 0xffff) < FIRST_IN_A_BLOCK) return '';
  const creator = holder.element(creatorTagOf(tag));
  return creator ? creator.withVr('LO').text : holder.parent ? creatorOf(tag, holder.parent) : '';
}

/** The tags that may be CSA headers, which must be in memory to be rebuilt. */
export function csaTagsOf(input: Dataset): number[] {
  const tags = [...input.walk()].map(({ element }) => element.tag);
  return tags.filter((tag) => CSA_TAGS.includes(withoutBlock(tag)));
}

function withKnownVr(element: DataElement, vr: VR | undefined): DataElement {
  return element.vr === 'UN' && vr && vr !== 'SQ' && !element.items ? element.withVr(vr) : element;
}

/** A sequence with pixels is a thumbnail, whose other attributes readers would take for the image's. */
const isWorthReading = ({ items }: DataElement): boolean => items?.every((item) => !item.has(PIXEL_DATA)) ?? false;

/** Hologic, Siemens and Philips keep the image again in private bytes, in formats of their own. */
export const mayBeImage = ({ rule, length, items, fragments }: DataElement): boolean =>
  rule.kind === 'binary' && !items && (length >= SMALLEST_IMAGE || fragments !== undefined);

export function admitPrivate(
  element: DataElement,
  holder: Dataset,
  policy: Policy,
  { matched }: Findings,
): Admission | undefined {
  const { tag } = element;
  const removesOthers = policy.appliesProfile || policy.rules.removePrivate;
  const creator = policy.keepsPrivate ? creatorOf(tag, holder) : undefined;
  const { rule, safe } = creator
    ? policy.rulesOfPrivate(tag, creator)
    : { rule: policy.ruleOfTag(tag), safe: undefined };
  if (rule) matched.add(rule.name);
  if (safe) matched.add(safe.name);
  if (!creator) return removesOthers ? undefined : { element, rule };
  const usesTable = policy.options.has('safe-private');
  const listedVr = safeElementsOf(creator)?.get(withoutBlock(tag));
  const isByRule = safe !== undefined || rule?.creator !== undefined || !removesOthers;
  if (isByRule || (usesTable && listedVr)) {
    const isCsaHeader = policy.appliesProfile && creator === CSA_CREATOR && CSA_TAGS.includes(withoutBlock(tag));
    const vr = safe?.vr ?? (usesTable ? listedVr : undefined);
    return { element: withKnownVr(element, vr), rule, isCsaHeader, isByTable: !isByRule };
  }
  return usesTable && isWorthReading(element) ? { element, rule, isUnlisted: true } : undefined;
}

/** Whether the safe-private option would have kept an element of a creator's block that the output lacks. */
export function hasLostSafeElements(creator: DataElement, source: Dataset, target: Dataset): boolean {
  const block = (creator.tag & 0xff) << 8;
  for (const listed of safeElementsOf(creator.withVr('LO').text)?.keys() ?? []) {
    const tag = (listed | block) >>> 0;
    if (creatorTagOf(tag) === creator.tag && source.has(tag) && !target.has(tag)) return true;
  }
  return false;
}

/** Whether an item that was built from a private sequence has anything but creators. */
export const hasContent = (item: Dataset): boolean => item.list().some(({ tag }) => !isPrivateCreator(tag));
