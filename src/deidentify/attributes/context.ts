// Attributes whose treatment depends on those beside them: coding schemes, overlays and content items.

import type { Dataset } from '../../dataset/dataset.js';
import { makeTag } from '../../standard/tag.js';
import { isStandardUid } from '../../standard/uid-name.js';
import { textAt } from '../file.js';
import { rowOfContent } from '../profile/content.js';
import { type Action, type Treatment, treatment } from '../profile/treatment.js';
import type { Policy } from '../rules/policy.js';
import type { Findings } from './findings.js';

/** Private coding schemes that makers and public projects define, and so name no site. */
const PUBLISHED_SCHEMES =
  /^99_?(SDM|IHE|QIICR|DCMQI|OFFIS|PMP|RPH|NCI|SUP\d|GEK|GEMS|GEHC|SIEMENS|SMS|PMS|PHILIPS|PHG|TOSHIBA|TSB|CANON|HITACHI|ALOKA|HOLX|HOLOGIC|MINDRAY|MDS|VMS|VARIAN|ELEKTA|CZM|AGFA)/i;
/** HL7's register of coding schemes. */
const REGISTERED_SCHEMES_ROOT = '2.16.840.1.113883.6.';
const OVERLAY_TYPE = 0x0040;
const OVERLAY_BITS = 0x3000;

const isLocal = (designator: string): boolean => /^(99|L$|LOCAL$)/i.test(designator);
const namesNobody = (designator: string): boolean => /^(99_?LOCAL|LOCAL|L)$/i.test(designator);

/**
 * A scheme or mapping resource that is not known to be public loses its name, owner and address. One that is marked as
 * local (PS3.3 section 8.2) also gets a pseudonym and a new UID.
 */
export function treatmentOfScheme(general: Treatment, holder: Dataset, policy: Policy): Treatment {
  const { entry } = general;
  const keyword = entry?.keyword ?? '';
  const [naming, numbering] = keyword.startsWith('Mapping')
    ? (['MappingResource', 'MappingResourceUID'] as const)
    : (['CodingSchemeDesignator', 'CodingSchemeUID'] as const);
  const designator = textAt(holder, naming);
  if (PUBLISHED_SCHEMES.test(designator)) return general;
  const changedIf = (isChanged: boolean, action: Action): Treatment => (isChanged ? treatment(entry, action) : general);
  if (keyword === naming) return changedIf(isLocal(designator) && !namesNobody(designator), 'pseudonym');
  if (keyword === numbering) return changedIf(isLocal(designator) && !policy.options.has('uids'), 'uid');
  if (keyword === 'CodingSchemeExternalID') return changedIf(isLocal(designator), 'empty');
  const uid = textAt(holder, numbering);
  return changedIf(!isStandardUid(uid) && !uid.startsWith(REGISTERED_SCHEMES_ROOT), 'remove');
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

/** A content item stays and is cleaned, stays because an option retains it, stays without its value, or goes. */
type ContentAction = 'keep' | 'retain' | 'dummy' | 'remove';

/** What Table E.3.4-1 and the options make of a content item. */
export function actionOfContent(item: Dataset, policy: Policy, findings: Findings): ContentAction {
  const row = rowOfContent(item);
  if (row === undefined) return 'keep';
  const { action, shifts, cleanedBy, lacks, isRetained } = policy.profile.byRow(row, undefined);
  if (isRetained) return 'retain';
  if (shifts || cleanedBy) return 'keep';
  if (lacks) findings.flags.add('lost-descriptors');
  else gatherFromContent(item, row[1].institution !== undefined, findings);
  return action === 'remove' ? 'remove' : 'dummy';
}

function gatherFromContent(item: Dataset, isPlace: boolean, { identifiers }: Findings): void {
  identifiers.add(isPlace ? 'place' : 'number', textAt(item, 'TextValue'));
  identifiers.add('date', textAt(item, 'Date'));
}
