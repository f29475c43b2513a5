// CSV, in which text from a file must stay text when a spreadsheet opens it.
import { type Cell, printableLines } from './rows.js';

const NEEDS_CARE = /^[\s=+\-@]|[^ !#-~]/;
const FORMULA_START = /^\s*[=+\-@\uff1d\uff0b\uff0d\uff20]/;
const NUMBER = /^[-+]?\d+(\.\d*)?(e[-+]?\d+)?$/i;

function csvCell(cell: Cell): string {
  if (typeof cell === 'number' || cell === '') return String(cell);
  if (!NEEDS_CARE.test(cell)) return `"${cell}"`;
  const isFormula = FORMULA_START.test(cell) && !cell.split(/\\| \| /).every((value) => NUMBER.test(value));
  return `"${isFormula ? "'" : ''}${printableLines(cell).replaceAll('"', '""')}"`;
}

/** A line of RFC 4180. Text is always quoted, which is how CSV tells it from numbers. */
export function csvLine(cells: readonly Cell[]): string {
  return `${cells.map(csvCell).join(',')}\r\n`;
}
