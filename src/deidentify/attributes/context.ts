// Attributes whose treatment depends on those beside them: coding schemes, overlays and content items.

import type { Dataset } from '../../dataset/dataset.js';
import { makeTag } from '../../standard/tag.js';
import { textAt } from '../file.js';
import { rowOfContent } from '../profile/content.js';
import { type Action, type Treatment, treatment } from '../profile/treatment.js';
import type { Policy } from '../rules/policy.js';
import type { Findings } from './findings.js';

/** Private coding schemes that makers and public projects define, and so name no site. */
const PUBLISHED_SCHEMES =
  /^99_?(SDM|IHE|QIICR|DCMQI|OFFIS|PMP|RPH|NCI|SUP\d|GEK|GEMS|GEHC|SIEMENS|SMS|PMS|PHILIPS|PHG|TOSHIBA|TSB|CANON|HITACHI|ALOKA|HOLX|HOLOGIC|MINDRAY|MDS|VMS|VARIAN|ELEKTA|CZM|AGFA)/i;
const SITE_SCHEME_ACTIONS: Partial<Record<string, Action>> = {
  CodingSchemeDesignator: 'pseudonym',
  CodingSchemeUID: 'uid',
  CodingSchemeExternalID: 'empty',
};
const OVERLAY_TYPE = 0x0040;
const OVERLAY_BITS = 0x3000;

/** PS3.3 section 8.2 reserves these designators for local use. */
const isSiteScheme = (designator: string): boolean =>
  /^(99|L$|LOCAL$)/i.test(designator) && !PUBLISHED_SCHEMES.test(designator);
const namesNobody = (designator: string): boolean => /^(99_?LOCAL|LOCAL|L)$/i.test(designator);

/** A site's own scheme loses its name, owner and address, and its designator becomes a pseudonym. */
export function treatmentOfScheme(general: Treatment, holder: Dataset, policy: Policy): Treatment {
  const { entry } = general;
  const designator = textAt(holder, 'CodingSchemeDesignator');
  if (!isSiteScheme(designator)) return general;
  const action = SITE_SCHEME_ACTIONS[entry?.keyword ?? ''] ?? 'remove';
  const isKept = action === 'uid' ? policy.options.has('uids') : action === 'pseudonym' && namesNobody(designator);
  return isKept ? general : treatment(entry, action);
}

/** An overlay of type R marks a region. Any other is a picture that may show text, which no search can read. */
export function treatmentOfOverlay(general: Treatment, tag: number, holder: Dataset, policy: Policy): Treatment {
  const group = tag >>> 16;
  const hasBits = holder.has(makeTag(group, OVERLAY_BITS));
  const isRegion = hasBits && textAt(holder, makeTag(group, OVERLAY_TYPE)) === 'R';
  const isKept = isRegion || (hasBits && policy.treatmentOf(makeTag(group, OVERLAY_BITS)).action === 'keep');
  if (!isKept) return general;
  return {
    ...general,
    ...(policy.options.has('graphics') ? { cleanedBy: 'graphics' } : { lacks: isRegion ? 'graphics' : undefined }),
  };
}

/** What Table E.3.4-1 and the options make of a content item. With `dummy`, it stays without its value. */
export function actionOfContent(item: Dataset, policy: Policy, findings: Findings): 'keep' | 'dummy' | 'remove' {
  const row = rowOfContent(item);
  if (row === undefined) return 'keep';
  const { action, shifts, cleanedBy, lacks } = policy.profile.byRow(row, undefined);
  if (action === 'keep' || shifts || cleanedBy) return 'keep';
  if (lacks) findings.flags.add('lost-descriptors');
  else gatherFromContent(item, row[1].institution !== undefined, findings);
  return action === 'remove' ? 'remove' : 'dummy';
}

function gatherFromContent(item: Dataset, isPlace: boolean, { identifiers }: Findings): void {
  identifiers.add(isPlace ? 'place' : 'number', textAt(item, 'TextValue'));
  identifiers.add('date', textAt(item, 'Date'));
}
