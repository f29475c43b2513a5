// An Excel workbook. write-excel-file makes the workbook, its styles and its sheets, but is given no rows: it builds a
// sheet as one string, which fails near 600,000 rows, and zips a large one on a Worker, which Node lacks and a content
// security policy may forbid. The rows are streamed into its sheets here.
import { strFromU8, strToU8, unzipSync, Zip, ZipDeflate } from 'fflate';
import { DicomError } from '../../base/dicom-error.js';
import { inBatches } from '../batches.js';
import { type Cell, printableLines } from './rows.js';

export interface Sheet {
  readonly name: string;
  readonly columns: readonly string[];
  readonly rowCount: number;
  /** May be called more than once. */
  rows(): Iterable<readonly Cell[]>;
}

/** Excel's own limits. The first row holds the names of the columns. */
const MOST_ROWS = 1_048_575;
const MOST_COLUMNS = 16_384;
const LONGEST_CELL = 32_767;
/** Without Zip64, which Excel reads only in its own spelling. */
const LONGEST_SHEET = 2 ** 32 - 1;

const WIDEST_COLUMN = 64;
const MEASURED_ROWS = 200;
/** Few enough that their widths leave the sheet too small for the library to start a Worker. */
const MEASURED_COLUMNS = 1000;
const ROWS_PER_CHUNK = 512;
const NEEDS_CARE = /^ | $|[^ -%'-;=?-~]|_x/;
const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

function checkLimit(count: number, most: number, what: string): void {
  if (count > most)
    throw new DicomError('limit-exceeded', `Excel allows ${most} ${what}, and this has ${count}`, {
      remedy: 'use CSV',
    });
}

/** A to Z, AA to ZZ, and so on. */
const columnLetters = (index: number): string =>
  (index < 26 ? '' : columnLetters(Math.floor(index / 26) - 1)) + String.fromCharCode(0x41 + (index % 26));

function inlineText(text: string): string {
  const isPlain = !NEEDS_CARE.test(text);
  const shown = isPlain ? text : printableLines(text).replace(/[\ufffe\uffff]/g, '\ufffd');
  checkLimit(shown.length, LONGEST_CELL, 'characters in a cell');
  if (isPlain) return `<t>${text}</t>`;
  const escaped = shown.replace(/[&<>]/g, (character) => ENTITIES[character]);
  // Excel reads _x0041_ as a character code (ECMA-376 part 1, 22.9.2.19), unless it is split over two runs.
  const runs = escaped.split(/(?<=_)(?=x[\da-f]{4}_)/i).map((run) => `<t xml:space="preserve">${run}</t>`);
  return runs.length === 1 ? runs[0] : runs.map((run) => `<r>${run}</r>`).join('');
}

function rowXml(cells: readonly Cell[], row: number, letters: readonly string[], style: string): string {
  let xml = `<row r="${row}">`;
  for (const [i, cell] of cells.entries()) {
    if (typeof cell === 'number') xml += `<c r="${letters[i]}${row}"><v>${cell}</v></c>`;
    else if (cell !== '')
      xml += `<c r="${letters[i]}${row}" s="${style}" t="inlineStr"><is>${inlineText(cell)}</is></c>`;
  }
  return `${xml}</row>`;
}

function widthsOf({ columns, rows }: Sheet): { width: number }[] {
  const lengths = columns.slice(0, MEASURED_COLUMNS).map((name) => name.length);
  let count = 0;
  for (const row of rows()) {
    for (const i of lengths.keys()) lengths[i] = Math.max(lengths[i], String(row[i]).length);
    if (++count === MEASURED_ROWS) break;
  }
  return lengths.map((length) => ({ width: Math.min(length, WIDEST_COLUMN) + 2 }));
}

/** The files of a workbook in which each sheet has two sample cells: a column's name, and text. */
async function blankWorkbook(sheets: readonly Sheet[]): Promise<Record<string, Uint8Array>> {
  const { default: writeXlsxFile } = await import('write-excel-file/universal');
  const text = { value: 'text', type: String, format: '@' };
  const data = [[{ ...text, fontWeight: 'bold' as const }, text]];
  const blanks = sheets.map((sheet) => ({ sheet: sheet.name, stickyRowsCount: 1, columns: widthsOf(sheet), data }));
  return unzipSync(new Uint8Array(await (await writeXlsxFile(blanks).toBlob()).arrayBuffer()));
}

/** The XML of a sheet, with its rows in place of the samples and in their styles. */
async function* filledSheet(blank: string, { columns, rows }: Sheet): AsyncGenerator<Uint8Array> {
  const [before, samples, after] = blank.split(/<\/?sheetData>/);
  const [nameStyle, textStyle] = Array.from(samples.matchAll(/ s="(\d+)"/g), ([, style]) => style);
  const letters = columns.map((_, i) => columnLetters(i));
  let row = 1;
  yield strToU8(`${before}<sheetData>${rowXml(columns, row, letters, nameStyle)}`);
  for await (const batch of inBatches(rows(), ROWS_PER_CHUNK))
    yield strToU8(batch.map((cells) => rowXml(cells, ++row, letters, textStyle)).join(''));
  yield strToU8(`</sheetData>${after}`);
}

/** The bytes of an xlsx file, a part at a time. Text stays text, whatever it looks like. */
export async function* workbookChunks(sheets: readonly Sheet[]): AsyncGenerator<Uint8Array> {
  for (const { rowCount, columns } of sheets) {
    checkLimit(rowCount, MOST_ROWS, 'rows below the names of the columns');
    checkLimit(columns.length, MOST_COLUMNS, 'columns');
  }
  const ready: Uint8Array[] = [];
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    ready.push(chunk);
  });
  for (const [path, blank] of Object.entries(await blankWorkbook(sheets))) {
    const sheet = sheets.find((_, i) => path === `xl/worksheets/sheet${i + 1}.xml`);
    const file = new ZipDeflate(path, { level: 1 });
    zip.add(file);
    let size = 0;
    for await (const chunk of sheet ? filledSheet(strFromU8(blank), sheet) : [blank]) {
      size += chunk.length;
      checkLimit(size, LONGEST_SHEET, 'bytes in a sheet');
      file.push(chunk);
      yield* ready.splice(0);
    }
    file.push(new Uint8Array(0), true);
  }
  zip.end();
  yield* ready;
}
