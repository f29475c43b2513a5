// A site's table of Patient IDs and subject IDs. Its errors name rows, and never an ID.

import { checkBytes } from '../../base/arguments.js';
import { bytesOf } from '../../base/bytes.js';
import { DicomError } from '../../base/dicom-error.js';
import { faultOfSubject } from '../../deidentify/patients.js';
import { foldedWords, isAscii } from '../../deidentify/search/fold.js';
import { type Row, readSheets, type Sheet, TABLE } from './sheets.js';

interface Columns {
  readonly patient: number;
  readonly subject: number;
}

/** Headers without case, spaces and punctuation. Where a table has several, the earlier pattern wins. */
const PATIENT_HEADERS = [
  /^(original|source|old)?(patientid|00100020)(00100020)?$/,
  /^(mrn|medicalrecordnumber|patid|patientnumber|(original|source|old)id)$/,
];
const SUBJECT_HEADERS = [
  /^(study|trial|clinicaltrial)?subjectid$/,
  /^(subject|pseudonym|(new|anon|anonymi[sz]ed)(patient)?id|(participant|research)id|subject(number|code))$/,
  /^studyid$/,
];
const MOST_BYTES = 16 << 20;

const tableError = (problem: string, remedy?: string): DicomError =>
  new DicomError('invalid-argument', `${TABLE} ${problem}`, { remedy });
const rowError = ({ number }: Row, problem: string, remedy?: string): DicomError =>
  new DicomError('invalid-argument', `Row ${number} of the table of subjects ${problem}`, { remedy });

function findColumn(names: readonly string[], patterns: readonly RegExp[]): number[] {
  const matches = patterns.map((pattern) => names.flatMap((name, index) => (pattern.test(name) ? [index] : [])));
  return matches.find((indices) => indices.length > 0) ?? [];
}

/** Undefined unless the row is the header. */
function columnsOf(row: Row): Columns | undefined {
  const names = row.cells.map((cell) => foldedWords(String(cell ?? '')).join(''));
  const [patient, subject] = [findColumn(names, PATIENT_HEADERS), findColumn(names, SUBJECT_HEADERS)];
  if (patient.length === 0 || subject.length === 0) return undefined;
  if (patient.length + subject.length > 2) throw rowError(row, 'has two columns for one of the IDs');
  return { patient: patient[0], subject: subject[0] };
}

/** An ID without the spaces, quotation marks and guards that spreadsheets and people put around it. */
function idIn(row: Row, column: number, { isLegacy }: Sheet): string {
  const cell = row.cells[column] ?? '';
  const asText = 'format the column as text, and type the IDs again';
  if (typeof cell !== 'string') throw rowError(row, 'has a date or a truth value in place of an ID', asText);
  const bare = cell.replace(/\p{Cf}/gu, '').trim();
  const id = bare
    .replace(/^=?"(.*)"$|^'(.*)$/s, '$1$2')
    .trim()
    .normalize();
  if (/^\d([.,]\d+)?E\+\d+$/i.test(id)) throw rowError(row, 'has an ID that a spreadsheet has rounded', asText);
  if (/^#(N\/A|REF!|VALUE!|NAME\?|DIV\/0!|NUM!|NULL!)$/.test(id))
    throw rowError(row, "has a formula's error in place of an ID");
  if (isLegacy && !isAscii(id)) throw rowError(row, 'has an ID in an unknown code page', 'save the table as CSV UTF-8');
  return id;
}

function readRows(sheet: Sheet, header: Row, columns: Columns): Map<string, string> {
  const subjects = new Map<string, string>();
  const [rowsById, rowsBySubject] = [new Map<string, number>(), new Map<string, number>()];
  const claim = (seen: Map<string, number>, key: string, row: Row, what: string): void => {
    if (seen.has(key)) throw rowError(row, `repeats the ${what} of row ${seen.get(key)}`);
    seen.set(key, row.number);
  };
  sheet.forEachRow((row) => {
    if (row.number <= header.number) return;
    const [id, subject] = [idIn(row, columns.patient, sheet), idIn(row, columns.subject, sheet)];
    if (id === '' && subject === '') return;
    const fault = id === '' ? 'has no Patient ID' : faultOfSubject(id, subject);
    if (fault) throw rowError(row, fault);
    claim(rowsById, id, row, 'Patient ID');
    // Some file systems would join the folders of S1 and s1.
    claim(rowsBySubject, subject.toLowerCase(), row, 'subject ID');
    subjects.set(id, subject);
  });
  if (subjects.size === 0) throw tableError('lists no patient');
  return subjects;
}

/**
 * Reads a table of subjects for the `subjects` option: CSV with any usual separator and encoding, or xlsx. It needs a
 * row of headers with "Patient ID" and "Subject ID"; whatever lies above that, and other columns, are ignored.
 *
 * @example
 * ```ts
 * const subjects = await parseSubjects(await readFile('subjects.xlsx'));
 * await deidentifyFolder('archive', 'shared', { key, subjects });
 * ```
 * @throws A `DicomError` that names the row, for an ID that is missing, repeated or spoiled by a spreadsheet.
 */
export async function parseSubjects(file: Uint8Array): Promise<Map<string, string>> {
  checkBytes(file, 'pass the bytes of the file');
  if (file.byteLength > MOST_BYTES)
    throw new DicomError('limit-exceeded', `${TABLE} has more than ${MOST_BYTES} bytes`);
  for await (const sheet of readSheets(bytesOf(file))) {
    for (const row of sheet.head) {
      const columns = columnsOf(row);
      if (columns) return readRows(sheet, row, columns);
    }
  }
  throw tableError('has no row of headers', 'name its columns "Patient ID" and "Subject ID"');
}
