// What Table E.3.4-1 of PS3.15 asks for a content item of a report, by its concept name and value type.

import type { Dataset } from '../../dataset/dataset.js';
import { textAt } from '../file.js';
import { CONTENT_ROWS } from './content.generated.js';
import type { ProfileRow } from './row.js';

let rowsByConcept: Map<string, ProfileRow> | undefined;

function unpack(): Map<string, ProfileRow> {
  const rows = new Map<string, ProfileRow>();
  for (const row of CONTENT_ROWS) {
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
  return code ? `${textAt(code, 'CodingSchemeDesignator')}:${textAt(code, 'CodeValue')}` : '';
}

/** Undefined for an item that the table does not list. */
export function rowOfContent(item: Dataset): ProfileRow | undefined {
  rowsByConcept ??= unpack();
  const concept = conceptOf(item);
  return rowsByConcept.get(`${concept}:${textAt(item, 'ValueType')}`) ?? rowsByConcept.get(concept);
}
