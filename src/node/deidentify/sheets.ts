// The cells of a CSV or xlsx file, as people save them.

import { startsWith } from '../../base/bytes.js';
import { DicomError } from '../../base/dicom-error.js';
import { decodeTextFile } from '../../base/text-file.js';
import { filesInZip } from '../../collection/zip/zip.js';
import { decodeAs } from '../../dataset/text/decode-text.js';

export interface Row {
  /** As a spreadsheet or an editor counts it. */
  readonly number: number;
  readonly cells: readonly unknown[];
}

/** One way to read the file: a sheet of a workbook, or the text under one separator. */
export interface Sheet {
  /** The first rows, among which the headers must be. */
  readonly head: readonly Row[];
  /** Goes through all the rows without holding them, so that a table fails at its first fault. */
  forEachRow(visit: (row: Row) => void): void;
  /** The text is not Unicode, so only its ASCII is certain. */
  readonly isLegacy?: boolean;
}

export const TABLE = 'The table of subjects';
const ZIP_SIGNATURE = [0x50, 0x4b, 0x03, 0x04];
/** That of xls, and of any workbook with a password. */
const COMPOUND_FILE_SIGNATURE = [0xd0, 0xcf, 0x11, 0xe0];
const SEPARATORS = [',', ';', '\t', '|'];
const LINE_ENDS = ['\r\n', '\n', '\r'];

const HEAD_ROWS = 1000;
const MOST_INFLATED_BYTES = 32 << 20;
const MOST_CELLS = 1 << 24;
/** A row takes as much memory as this many cells, even if it is empty. */
const LEAST_WIDTH = 16;
/**
 * The place of a row or a cell, and the end of its tag if it has no content. The reader forgives broken XML, so this
 * must find whatever it could take for a place, even one with no closing quotation mark.
 */
const PLACE = /\br\s*=\s*["']([^"']{0,16})(?=(["'](?:\s+\w+="\w*")*\s*\/>)?)/g;

/** The reader fills in every cell up to the last row and column, however few the sheet has. */
function countCells(xml: string): number {
  if (!xml.includes('sheetData')) return 0;
  let [lastRow, width, rows] = [0, LEAST_WIDTH, 0];
  for (const _ of xml.matchAll(/[<:]row[\s/>]/g)) rows++;
  for (const [, place, emptyEnd] of xml.matchAll(PLACE)) {
    const [, letters, row] = /^([A-Z]{0,3})(\d{1,7})$/.exec(place) ?? [];
    if (row === undefined) return Number.POSITIVE_INFINITY;
    lastRow = Math.max(lastRow, Number(row));
    const column = [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0);
    if (!emptyEnd) width = Math.max(width, column);
  }
  return Math.max(lastRow, rows) * width;
}

/** Reading each part also checks its CRC. The reader does not, and a damaged digit would give a patient another's ID. */
async function fitsInMemory(workbook: Blob): Promise<boolean> {
  const parts = await filesInZip(workbook);
  if (parts.reduce((sum, { size }) => sum + size, 0) > MOST_INFLATED_BYTES) return false;
  let cells = 0;
  for (const part of parts) cells += countCells(decodeAs('utf-8', await part.bytes()));
  return cells <= MOST_CELLS;
}

function sheetOf(data: readonly (readonly unknown[])[]): Sheet {
  const rows = data.map((cells, index) => ({ number: index + 1, cells }));
  return { head: rows.slice(0, HEAD_ROWS), forEachRow: (visit) => rows.forEach(visit) };
}

async function readWorkbook(bytes: Uint8Array): Promise<Sheet[]> {
  const { default: readXlsx } = await import('read-excel-file/universal');
  const workbook = new Blob([bytes.slice()]);
  try {
    if (await fitsInMemory(workbook)) {
      // A long ID would lose digits as a number.
      const sheets = await readXlsx(workbook, { parseNumber: (text) => text });
      return sheets.map(({ data }) => sheetOf(data));
    }
  } catch (cause) {
    // The reader's own message may quote a cell.
    throw new DicomError('malformed', `${TABLE} is not a readable xlsx workbook`, { cause });
  }
  const problem = `${TABLE} unpacks to more than ${MOST_INFLATED_BYTES} bytes, or spans more than ${MOST_CELLS} cells`;
  throw new DicomError('limit-exceeded', problem, { remedy: 'save the two columns of IDs as CSV' });
}

/** Excel saves "CSV" in the system's code page. Any of those agrees with Windows-1252 on IDs in ASCII. */
function decodeAnyText(bytes: Uint8Array): { text: string; isLegacy: boolean } {
  try {
    return { text: decodeTextFile(bytes, TABLE), isLegacy: false };
  } catch {
    return { text: decodeTextFile(bytes, TABLE, 'windows-1252'), isLegacy: true };
  }
}

async function* readCsv(bytes: Uint8Array): AsyncGenerator<Sheet> {
  const { parse, CsvError } = await import('csv-parse/sync');
  const { text, isLegacy } = decodeAnyText(bytes);
  const lenient = { relax_column_count: true, relax_quotes: true, skip_empty_lines: true, record_delimiter: LINE_ENDS };
  /** Returns the last row that could be read, if a quotation mark is left open. */
  const read = (delimiter: string, visit: (row: Row) => void, to?: number): number | undefined => {
    let number = 0;
    try {
      const on_record = (cells: string[], { lines }: { lines: number }): undefined => {
        number = lines;
        visit({ number, cells });
      };
      parse(text, { ...lenient, delimiter, to, on_record });
      return undefined;
    } catch (error) {
      if (error instanceof CsvError) return number;
      throw error;
    }
  };
  for (const delimiter of SEPARATORS) {
    const head: Row[] = [];
    read(delimiter, (row) => head.push(row), HEAD_ROWS);
    const forEachRow = (visit: (row: Row) => void): void => {
      const last = read(delimiter, visit);
      if (last !== undefined)
        throw new DicomError('invalid-argument', `${TABLE} has a quotation mark that is not closed, after row ${last}`);
    };
    yield { head, forEachRow, isLegacy };
  }
}

export async function* readSheets(bytes: Uint8Array): AsyncGenerator<Sheet> {
  if (startsWith(bytes, COMPOUND_FILE_SIGNATURE)) {
    const remedy = 'save it as xlsx without a password, or as CSV';
    throw new DicomError('unsupported', `${TABLE} is an xls workbook, or has a password`, { remedy });
  }
  yield* startsWith(bytes, ZIP_SIGNATURE) ? await readWorkbook(bytes) : readCsv(bytes);
}
