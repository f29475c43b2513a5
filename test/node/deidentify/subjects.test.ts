import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseSubjects } from '../../../src/node/index.js';
import { zipOf } from '../../builders/zip.mjs';
import { runCapped } from '../../support/capped.js';
import { hasTools, python, temporaryFolder } from '../../support/outside.js';

const EXPECTED = new Map([
  ['007731', 'S-01'],
  ['MRN 42', 'S-02'],
]);
const read = (text, encoding?) => parseSubjects(Buffer.from(text, encoding));

function expectRefusal(file, code) {
  const result = runCapped(({ require, bytes }) => require('dicomet/node').parseSubjects(bytes), file);
  expect(result).toMatchObject({ name: 'DicomError', code });
  expect(result.megabytes).toBeLessThan(250);
}

describe('CSV', () => {
  test.each([
    ['plain', 'Patient ID,Subject ID\n007731,S-01\nMRN 42,S-02'],
    ['semicolons and other columns', 'Name;subject_id;PATIENTID\r\nDoe, J;S-01;007731\r\n"Roe; R";S-02;MRN 42\r\n'],
    ['tabs in UTF-16', '\ufeffMRN\tPseudonym\r\n007731\tS-01\r\nMRN 42\tS-02\r\n', 'utf16le'],
    ['a code page', 'Name,Patient-ID,Subject\nMüller,007731,S-01\nØst,MRN 42,S-02\n', 'latin1'],
    [
      'a title and empty rows',
      'sep=;\nTrial 5" list, 2024\n\n;;\nPatient ID;Subject ID;\n007731;S-01;\n;;\n\nMRN 42;S-02\n;;',
    ],
    ['padding and guards', '\ufeff Patient ID , Subject ID \r="007731",\u00a0S-01\r\'MRN 42 , "S-02"\r'],
    ['the better of two headers', 'MRN|Study ID|Patient ID|Subject ID\n1|2|007731|S-01\n3|4|MRN 42|S-02'],
  ])('%s', async (_, text, encoding?) => {
    expect(await read(text, encoding)).toEqual(EXPECTED);
  });

  test.each([
    ['007731,S-01', /no row of headers/],
    ['', /no row of headers/],
    ['Patient ID,Subject ID\n', /lists no patient/],
    ['Patient ID,Subject ID\n007731,S-01\n\n007731,S-02', /Row 4 .* repeats the Patient ID of row 2/],
    ['Patient ID,Subject ID\n007731,S-01\n42,s-01', /Row 3 .* repeats the subject ID of row 2/],
    ['Patient ID,Subject ID\n007731,', /Row 2 .* no subject ID/],
    ['Patient ID,Subject ID\n,S-01', /Row 2 .* no Patient ID/],
    ['Patient ID,Subject ID\n7.731E+11,S-01', /rounded; format the column as text/],
    ['Patient ID,Subject ID\n007731,#N/A', /formula's error/],
    ['Patient ID,Subject ID\n0077315,S77315', /repeats the Patient ID/],
    ['Patient ID,Subject ID\n007731,"S-01\n42,S-02', /quotation mark/],
    ['Patient ID,PatientID,Subject ID\n007731,1,S-01', /two columns/],
    ['Patient ID,Subject ID\n007731Ö,S-01', /unknown code page/],
    ['\xd0\xcf\x11\xe0', /xls workbook/],
    ['PK\x03\x04', /not a readable xlsx/],
  ])('%j is refused, and no ID is quoted', async (text, message) => {
    const error = await read(text, 'latin1').catch((thrown) => thrown);
    expect(error).toMatchObject({ name: 'DicomError', message: expect.stringMatching(message) });
    expect(error.message).not.toContain('7731');
  });
});

test.skipIf(!hasTools('openpyxl'))('xlsx, with a cover sheet, a title, and IDs as text and as numbers', async () => {
  const path = join(temporaryFolder(), 'subjects.xlsx');
  const source = `import openpyxl, sys
book = openpyxl.Workbook(); book.active.append(['Notes'])
sheet = book.create_sheet('List')
for row in [['Trial'], [], [None, 'patient id', 'SUBJECT ID'], [None, '007731', 'S-01'], [], [None, 123456789012, 2]]: sheet.append(row)
book.save(sys.argv[1]); print(1)`;
  python(source, path);
  expect([...(await parseSubjects(readFileSync(path)))]).toEqual([
    ['007731', 'S-01'],
    ['123456789012', '2'],
  ]);
});

test('a workbook that fails its checksum is refused', async () => {
  const damaged = zipOf([{ name: 'xl/worksheets/sheet1.xml', content: '<worksheet/>', crc32: 1 }]);
  const refusal = { code: 'malformed', cause: { message: expect.stringContaining('checksum') } };
  await expect(parseSubjects(damaged)).rejects.toMatchObject(refusal);
});

test.each([
  ['a cell in the far corner', '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'],
  ['a row past the last', '<row r="4000000000"/>'],
  ['a row number in another notation', "<row r = '4e9'/>"],
  ['many rows below a wide one', `<row r="1"><c r="XFD1"><v>1</v></c></row>${'<row/>'.repeat(2000)}`],
  ['markup inside a place', '<row r="1"><c r="Ainline<Str3"><v>1</v></c></row>'],
  ['a place with no space before it', '<row s="1"r="4000000000"/>'],
  ['a cell that only looks empty', '<row r="900000"><c r="XFD900000" x="/>"><v>1</v></c></row>'],
  ['padding', ' '.repeat(33 << 20)],
])('a workbook with %s is refused before it fills the memory', (_, rows) => {
  const content = `<worksheet><sheetData>${rows}</sheetData></worksheet>`;
  const workbook = zipOf([{ name: 'xl/worksheets/sheet1.xml', content }]);
  expectRefusal(workbook, 'limit-exceeded');
});

test.each([
  ['one byte too many', () => Buffer.alloc((16 << 20) + 1, 'a'), 'limit-exceeded'],
  ['millions of rows and no headers', () => Buffer.alloc(4 << 20, 'a\n'), 'invalid-argument'],
  ['millions of like rows', () => `Patient ID,Subject ID\n${'a,b\n'.repeat(2e6)}`, 'invalid-argument'],
])('CSV with %s is refused before it fills the memory', (_, make, code) => expectRefusal(make(), code));
