// Tables for spreadsheets, in which text from a file must stay text.
import { DicomError } from '../../base/dicom-error.js';
import { printable } from '../../base/printable.js';
import type { Cell } from './rows.js';

interface Sheet {
  readonly name: string;
  /** The first row holds the columns' names. */
  readonly rows: readonly (readonly Cell[])[];
}

const NEEDS_CARE = /^[\s=+\-@]|[^ !#-~]/;
const FORMULA_START = /^\s*[=+\-@\uff1d\uff0b\uff0d\uff20]/;
const NUMBER = /^[-+]?\d+(\.\d*)?(e[-+]?\d+)?$/i;
const MOST_ROWS = 1_048_576;
const LONGEST_CELL = 32_767;
const USE_CSV = { remedy: 'use CSV' };
const WIDEST_COLUMN = 64;

const withLineBreaks = (text: string): string => text.split(/\r?\n/).map(printable).join('\n');

function csvCell(cell: Cell): string {
  if (typeof cell === 'number' || cell === '') return String(cell);
  if (!NEEDS_CARE.test(cell)) return `"${cell}"`;
  const isFormula = FORMULA_START.test(cell) && !cell.split(/\\| \| /).every((value) => NUMBER.test(value));
  return `"${isFormula ? "'" : ''}${withLineBreaks(cell).replaceAll('"', '""')}"`;
}

/** A line of RFC 4180. Text is always quoted, which is how CSV tells it from numbers. */
export function csvLine(cells: readonly Cell[]): string {
  return `${cells.map(csvCell).join(',')}\r\n`;
}

function xlsxText(text: string): string {
  if (text.length > LONGEST_CELL)
    throw new DicomError('limit-exceeded', `A cell has ${text.length} characters, more than xlsx allows`, USE_CSV);
  // Spreadsheets read _x0041_ as a character code (ECMA-376 part 1, 22.9.2.19).
  const escaped = withLineBreaks(text).replace(/_(?=x[\da-f]{4}_)/gi, '_x005F_');
  // The library looks strings up in a plain object, where "constructor" is taken. It drops the NUL from the output.
  return escaped in Object.prototype ? `\0${escaped}` : escaped;
}

export async function xlsxFile(sheets: readonly Sheet[]): Promise<Uint8Array> {
  const { default: writeXlsxFile } = await import('write-excel-file/universal');
  const content = sheets.map(({ name, rows }) => {
    if (rows.length > MOST_ROWS)
      throw new DicomError('limit-exceeded', `There are ${rows.length} rows, more than xlsx allows`, USE_CSV);
    const widthOf = (column: number): number => Math.max(...rows.slice(0, 200).map((row) => `${row[column]}`.length));
    const cellOf = (cell: Cell, isName: boolean) =>
      typeof cell === 'number'
        ? cell
        : { value: xlsxText(cell), type: String, format: '@', fontWeight: isName ? ('bold' as const) : undefined };
    return {
      sheet: name,
      stickyRowsCount: 1,
      columns: rows[0].map((_, column) => ({ width: Math.min(widthOf(column), WIDEST_COLUMN) + 2 })),
      data: rows.map((row, i) => row.map((cell) => (cell === '' ? null : cellOf(cell, i === 0)))),
    };
  });
  return new Uint8Array(await (await writeXlsxFile(content).toBlob()).arrayBuffer());
}
