// What is done to the output as a whole, once each attribute has been treated.

import type { Dataset } from '../../dataset/dataset.js';
import type { DataElement } from '../../dataset/element.js';
import { privateBlock } from '../../dataset/private-block.js';
import { makeTag, OVERLAY_DATA } from '../../standard/tag.js';
import { textAt } from '../file.js';
import { conceptOf } from '../profile/content.js';
import { vrOfAddition } from '../rules/operations.js';
import type { Policy } from '../rules/policy.js';
import { POOLED_AGE } from '../search/patterns.js';
import type { Findings } from './findings.js';
import { replacementOf, textElement } from './values.js';

/** Days in each unit of an age, as AS and as UCUM spell them. */
const DAYS: Readonly<Record<string, number>> = { Y: 365.25, a: 365.25, M: 30.4375, mo: 30.4375, wk: 7, d: 1 };
const SUBJECT_AGE = 'DCM:121033';
const NUMERIC_VALUE = 0x0040a30a;
/** Other forms of a numeric value, which would still give the age. */
const EXACT_VALUES = [0x0040a161, 0x0040a162, 0x0040a163];
const BITMAP_SHUTTER = ['ShutterShape', 'ShutterOverlayGroup', 'ShutterPresentationValue'] as const;

/** The value that stands for every high age, if the element holds one. */
function pooledValueOf(element: DataElement, holder: Dataset): string | undefined {
  const inYears = (count: number, unit: string): number => (count * (DAYS[unit] ?? DAYS.a)) / DAYS.a;
  if (element.vr === 'AS') {
    // Some writers leave out the unit or the leading zero.
    const [, count, unit] = /^(\d+) ?([WD]|M|)/i.exec(element.text) ?? [];
    return (unit === '' || unit?.toUpperCase() === 'M') && inYears(+count, unit.toUpperCase()) >= POOLED_AGE
      ? `0${POOLED_AGE}Y`
      : undefined;
  }
  // In a report the number lies in an item of its own, and elsewhere beside the concept name.
  if (![holder, holder.parent].some((item) => item && conceptOf(item) === SUBJECT_AGE)) return undefined;
  const code = holder.element('MeasurementUnitsCodeSequence')?.items?.[0];
  const unit = code ? textAt(code, 'CodeValue') : 'a';
  return inYears(Number(element.text), unit) >= POOLED_AGE
    ? String(Math.ceil(POOLED_AGE / inYears(1, unit)))
    : undefined;
}

/** So few people are 90 or older that such an age can single one out. */
export function treatAges(input: Dataset, policy: Policy, findings: Findings): void {
  for (const { element, place } of findings.ages) {
    const { tag, vr } = element;
    const pooled = pooledValueOf(element, place.source);
    if (pooled === undefined || place.target.element(tag) !== element) continue;
    if (!policy.rules.poolAges) findings.flags.add('high-age');
    else {
      place.target.edit(tag, textElement(place.target, tag, vr, pooled));
      if (tag === NUMERIC_VALUE) for (const exact of EXACT_VALUES) place.target.delete(exact);
      findings.noteLater(input, [...place.path, tag], 'replaced');
    }
  }
}

export const mayBeAge = ({ tag, vr }: DataElement): boolean => vr === 'AS' || tag === NUMERIC_VALUE;

/** A shutter that is drawn by an overlay is invalid without it. */
export function dropOrphanedShutter(input: Dataset, output: Dataset, findings: Findings): void {
  const group = output.get('ShutterOverlayGroup');
  const bits = typeof group === 'number' ? makeTag(group, OVERLAY_DATA & 0xffff) : undefined;
  if (bits === undefined || output.has(bits) || !input.has(bits)) return;
  for (const keyword of BITMAP_SHUTTER) {
    const tag = output.element(keyword)?.tag;
    if (tag !== undefined && output.delete(tag)) findings.noteLater(input, [tag], 'removed');
  }
}

export function addAttributes(input: Dataset, output: Dataset, policy: Policy, findings: Findings): void {
  for (const addition of policy.additions) {
    const { creator, value = '' } = addition;
    const block = creator === undefined ? undefined : privateBlock(output, addition.tag >>> 16, creator);
    block?.set(addition.tag & 0xff, '', 'LO');
    const tag = block?.tagOf(addition.tag & 0xff) ?? addition.tag;
    output.edit(tag, replacementOf(output, tag, vrOfAddition(addition), value));
    findings.noteLater(input, [tag], 'added');
  }
}
