// What Table E.3.4-1 of PS3.15 asks for a content item of a report, by its concept name and value type.

import type { Dataset } from '../../dataset/dataset.js';
import { textAt } from '../file.js';
import { CONTENT_ROWS } from './content.generated.js';
import type { ProfileRow } from './row.js';

/** A patient's height and weight. The table lacks them, but E.3.4 removes whatever repeats a removed attribute. */
const UNLISTED: ProfileRow = ['X', { 'patient-characteristics': 'K' }, 'LN:8302-2:NUM LN:29463-7:NUM'];

/** The table's SNOMED CT concepts by their retired codes, which older reports have (note 3 to E.3.4). */
const RETIRED_CODES: Readonly<Record<string, string>> = {
  'DD-60002': '116224001',
  'DF-0068E': '398325003',
  'DF-0070B': '398164008',
  'F-00033': '271921002',
  'F-02455': '160476009',
  'G-C0E3': '363698007',
  'G-D320': '397898000',
  'G-D321': '398201009',
  'PA-30029': '440252007',
  'R-42B89': '371524004',
};
const RETIRED_SCHEMES = ['SRT', 'SNM3', '99SDM'];

let rowsByConcept: Map<string, ProfileRow> | undefined;

function unpack(): Map<string, ProfileRow> {
  const rows = new Map<string, ProfileRow>();
  for (const row of [...CONTENT_ROWS, UNLISTED]) {
    for (const key of row[2]?.split(' ') ?? []) {
      rows.set(key, row);
      // A person's ID or name identifies in any value type. A finding does not: only its free text is a risk.
      if (!row[1].descriptors && !row[1].uids) rows.set(key.slice(0, key.lastIndexOf(':')), row);
    }
  }
  return rows;
}

/** The concept name of a content item, such as `DCM:121033`. */
export function conceptOf(item: Dataset): string {
  const code = item.element('ConceptNameCodeSequence')?.items?.[0];
  if (code === undefined) return '';
  const [scheme, value] = [textAt(code, 'CodingSchemeDesignator'), textAt(code, 'CodeValue')];
  const isRetired = RETIRED_SCHEMES.includes(scheme) && Object.hasOwn(RETIRED_CODES, value);
  return isRetired ? `SCT:${RETIRED_CODES[value]}` : `${scheme}:${value}`;
}

/** Undefined for an item that the table does not list. */
export function rowOfContent(item: Dataset): ProfileRow | undefined {
  rowsByConcept ??= unpack();
  const concept = conceptOf(item);
  return rowsByConcept.get(`${concept}:${textAt(item, 'ValueType')}`) ?? rowsByConcept.get(concept);
}
