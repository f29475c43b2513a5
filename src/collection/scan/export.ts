import { checkObject, wrongArgument } from '../../base/arguments.js';
import { joinBytes } from '../../base/bytes.js';
import { DicomError } from '../../base/dicom-error.js';
import { inBatches } from '../batches.js';
import { INDEX_LEVELS, type IndexLevel } from './columns.js';
import { csvLine } from './csv.js';
import { outline } from './outline.js';
import { type Cell, rowsOf, tableOf } from './rows.js';
import { jsonLines, jsonTree } from './stored.js';
import type { FileIndex } from './tree.js';
import type { Sheet } from './workbook.js';

export const INDEX_FORMATS = ['tree', 'json', 'jsonl', 'csv', 'xlsx'] as const;

/** Options for `exportIndex`. */
export interface ExportIndexOptions {
  /** A `tree` of text for people, which is the default; JSON; JSON Lines; CSV; or an Excel workbook. */
  format?: (typeof INDEX_FORMATS)[number];
  /** What a row stands for, or how deep a tree goes. Default `series` for `tree`, and else `instance`. */
  level?: IndexLevel;
}

const ROWS_PER_CHUNK = 256;

function sheetsOf(index: FileIndex, level: IndexLevel): Sheet[] {
  const { names, cellsOf } = tableOf(level, index.tags);
  const all = [...rowsOf(index, level)];
  function* rows(): Generator<Cell[]> {
    for (const row of all) yield cellsOf(row);
  }
  const main = { name: level, columns: names, rowCount: all.length, rows };
  const failures = index.unreadable.map(({ path, code, message }) => [path, code, message]);
  if (failures.length === 0) return [main];
  const columns = ['path', 'code', 'message'];
  return [main, { name: 'unreadable', columns, rowCount: failures.length, rows: () => failures }];
}

export async function* indexChunks(index: FileIndex, options: ExportIndexOptions): AsyncGenerator<string | Uint8Array> {
  const { format = 'tree', level = format === 'tree' ? 'series' : 'instance' } = options;
  if (!INDEX_LEVELS.includes(level))
    throw new DicomError('invalid-argument', 'level must be study, series or instance');
  if (format === 'tree') {
    for await (const lines of inBatches(outline(index, level), ROWS_PER_CHUNK)) yield lines.join('');
  } else if (format === 'json') yield* jsonTree(index, level);
  else if (format === 'xlsx') yield* (await import('./workbook.js')).workbookChunks(sheetsOf(index, level));
  else if (format === 'jsonl') {
    for await (const rows of inBatches(rowsOf(index, level), ROWS_PER_CHUNK)) yield jsonLines(rows);
    yield jsonLines(index.unreadable);
  } else if (format === 'csv') {
    const { names, cellsOf } = tableOf(level, index.tags);
    yield csvLine(names);
    for await (const rows of inBatches(rowsOf(index, level), ROWS_PER_CHUNK))
      yield rows.map(cellsOf).map(csvLine).join('');
  } else throw new DicomError('invalid-argument', `format must be one of ${INDEX_FORMATS.join(', ')}`);
}

/**
 * Writes the result of `scan` as the bytes of a file. The text formats are UTF-8.
 *
 * @example
 * ```ts
 * const csv = await exportIndex(await scan(files), { format: 'csv', level: 'series' });
 * ```
 * @throws DicomError `limit-exceeded` if a workbook would have more rows, or a longer cell, than Excel allows.
 */
export async function exportIndex(index: FileIndex, options: ExportIndexOptions = {}): Promise<Uint8Array> {
  if (![index?.patients, index?.unreadable, index?.tags].every(Array.isArray))
    throw wrongArgument(
      'the index that scan gives',
      index,
      Array.isArray(index) ? 'pass entries to buildIndex' : undefined,
    );
  checkObject(options, "options, such as { format: 'csv' }");
  const encoder = new TextEncoder();
  const parts: Uint8Array[] = [];
  for await (const chunk of indexChunks(index, options))
    parts.push(typeof chunk === 'string' ? encoder.encode(chunk) : chunk);
  return joinBytes(parts);
}
