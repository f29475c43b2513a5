// What sets ACR-NEMA and LibIDO files apart from a bare data set.

import type { Dataset } from '../../dataset/dataset.js';
import { isLibido } from '../../dataset/file-kind.js';
import { elementFromBytes, elementFromValue } from '../../dataset/values/assign.js';
import { COLUMNS, makeTag, RECOGNITION_CODE, ROWS } from '../../standard/tag.js';
import type { FileFormat } from '../options.js';
import { isAcrNema } from '../syntax.js';
import type { Overrides } from './fragments.js';

function exchangeRowsAndColumns(dataset: Dataset, overrides: Overrides): void {
  if (!dataset.has(ROWS) || !dataset.has(COLUMNS)) return;
  overrides.set(ROWS, elementFromValue(dataset, ROWS, 'US', dataset.get(COLUMNS)));
  overrides.set(COLUMNS, elementFromValue(dataset, COLUMNS, 'US', dataset.get(ROWS)));
}

function recognitionCodeFor(dataset: Dataset, format: FileFormat): string | undefined {
  if (format === 'libido') return isLibido(dataset) ? undefined : 'ACRNEMA_LIBIDO_1.1';
  // A reader that finds LibIDO's code would exchange Rows and Columns, which are no longer exchanged.
  const isStale = isLibido(dataset) && (format !== 'part10' || dataset.fileKind === 'libido');
  return isStale || (format === 'acr-nema' && !dataset.has(RECOGNITION_CODE)) ? 'ACR-NEMA 2.0' : undefined;
}

/** Gives the format its Recognition Code, its group lengths and its order of Rows and Columns. */
export function adaptToFormat(dataset: Dataset, format: FileFormat, overrides: Overrides): void {
  const code = recognitionCodeFor(dataset, format);
  // LibIDO's code is longer than SH allows.
  if (code)
    overrides.set(RECOGNITION_CODE, elementFromBytes(dataset, RECOGNITION_CODE, 'SH', new TextEncoder().encode(code)));
  if (!isAcrNema(format)) return;
  if (format === 'libido') exchangeRowsAndColumns(dataset, overrides);
  for (const group of new Set([8, ...dataset.list().map(({ tag }) => tag >>> 16)])) {
    const tag = makeTag(group, 0);
    if (group !== 2 && !dataset.has(tag)) overrides.set(tag, elementFromBytes(dataset, tag, 'UL'));
  }
}
