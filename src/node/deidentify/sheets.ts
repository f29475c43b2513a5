// The cells of a CSV or xlsx file, as people save them.

import { startsWith } from '../../base/bytes.js';
import { DicomError } from '../../base/dicom-error.js';
import { decodeTextFile } from '../../base/text-file.js';
import { filesInZip } from '../../collection/zip/zip.js';

export interface Row {
  /** As a spreadsheet or an editor counts it. */
  readonly number: number;
  readonly cells: readonly unknown[];
}

/** One way to read the file: a sheet of a workbook, or the text under one separator. */
export interface Sheet {
  readonly rows: readonly Row[];
  /** The text is not Unicode, so only its ASCII is certain. */
  readonly isLegacy?: boolean;
  /** Why the rows end early. */
  readonly fault?: string;
}

export const TABLE = 'The table of subjects';
const ZIP_SIGNATURE = [0x50, 0x4b, 0x03, 0x04];
/** That of xls, and of any workbook with a password. */
const COMPOUND_FILE_SIGNATURE = [0xd0, 0xcf, 0x11, 0xe0];
const SEPARATORS = [',', ';', '\t', '|'];

async function readWorkbook(bytes: Uint8Array): Promise<Sheet[]> {
  const { default: readXlsx } = await import('read-excel-file/universal');
  const workbook = new Blob([bytes.slice()]);
  try {
    // The reader checks no CRC, and a damaged digit would give a patient another's ID.
    for (const part of await filesInZip(workbook)) await part.bytes();
    // A long ID would lose digits as a number.
    const sheets = await readXlsx(workbook, { parseNumber: (text) => text });
    return sheets.map(({ data }) => ({ rows: data.map((cells, index) => ({ number: index + 1, cells })) }));
  } catch (cause) {
    // The reader's own message may quote a cell.
    throw new DicomError('malformed', `${TABLE} is not a readable xlsx workbook`, { cause });
  }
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
  const lenient = { relax_column_count: true, relax_quotes: true, record_delimiter: ['\r\n', '\n', '\r'] };
  for (const delimiter of SEPARATORS) {
    const rows: Row[] = [];
    let fault: string | undefined;
    try {
      parse(text, { ...lenient, delimiter, on_record: (cells, { lines }) => void rows.push({ number: lines, cells }) });
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      fault = `has a quotation mark that is not closed, after row ${rows.at(-1)?.number ?? 0}`;
    }
    yield { rows, isLegacy, fault };
  }
}

export async function* readSheets(bytes: Uint8Array): AsyncGenerator<Sheet> {
  if (startsWith(bytes, COMPOUND_FILE_SIGNATURE)) {
    const remedy = 'save it as xlsx without a password, or as CSV';
    throw new DicomError('unsupported', `${TABLE} is an xls workbook, or has a password`, { remedy });
  }
  yield* startsWith(bytes, ZIP_SIGNATURE) ? await readWorkbook(bytes) : readCsv(bytes);
}
