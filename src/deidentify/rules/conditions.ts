// Whether a file is one of those that conditional rules are for.

import type { Dataset } from '../../dataset/dataset.js';
import { privateBlock } from '../../dataset/private-block.js';
import { type Target, targetOf } from './operations.js';
import type { ConditionalRules } from './rules.js';

export type Condition = (input: Dataset) => boolean;

/** Goes back only to the last `*`, so no pattern can take exponential time, as a regular expression could. */
function fitsPattern(pattern: string, text: string): boolean {
  let [inPattern, inText, lastStar, skipped] = [0, 0, -1, 0];
  while (inText < text.length) {
    if (pattern[inPattern] === '*') [lastStar, skipped] = [inPattern++, inText];
    else if (pattern[inPattern] === '?' || pattern[inPattern] === text[inText])
      [inPattern, inText] = [inPattern + 1, inText + 1];
    else if (lastStar < 0) return false;
    else [inPattern, inText] = [lastStar + 1, ++skipped];
  }
  return [...pattern.slice(inPattern)].every((character) => character === '*');
}

/** The whole text, and each of several values. */
function textsOf(input: Dataset, { tag, creator }: Target): string[] {
  const stored = creator === undefined ? tag : privateBlock(input, tag >>> 16, creator).tagOf(tag & 0xff);
  const element = stored === undefined ? undefined : input.element(stored);
  const text = (element?.vr === 'UN' ? element.withVr('LO') : element)?.text.normalize('NFKC').toLowerCase() ?? '';
  return text.includes('\\') ? [text, ...text.split('\\').map((value) => value.trim())] : [text];
}

function fits(wanted: string | number, text: string): boolean {
  if (typeof wanted === 'number') return text !== '' && Number(text) === wanted;
  return fitsPattern(wanted.trim().normalize('NFKC').toLowerCase(), text);
}

export function conditionOf({ match }: ConditionalRules): Condition {
  const tests = Object.entries(match).map(([key, wanted]) => [targetOf(key), [wanted].flat()] as const);
  return (input) =>
    tests.every(([target, choices]) => textsOf(input, target).some((text) => choices.some((one) => fits(one, text))));
}
