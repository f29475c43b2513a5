// What a site hands to de-identification: tables of subjects, as CSV and xlsx, and rule files.
import assert from 'node:assert/strict';
import { createDeidentifier, Dataset, parseDeidentifyRules, write } from 'dicomet';
import { parseSubjects } from 'dicomet/node';
import { zipOf } from '../../builders/zip.mjs';
import { isRefusal, outcome } from '../outcome.mjs';

const CSV = 'Trial "7"\r\n\r\nName;Patient ID;Subject ID\r\n"Doe; J";007731;S-01\r\n;;\r\nRoe;="42";S-02\r\n';
const RULES = {
  version: 2,
  retain: ['shifted-dates', 'safe-private'],
  clean: ['descriptors'],
  safePrivate: [{ creator: 'ACME', tag: '0019,xx0C', vr: 'IS' }],
  remove: ['(0018,1020)', '0019,xx01,ACME'],
  replace: { StudyID: 'S1', SeriesNumber: 4 },
  add: { '0013,xx10,CTP': 'Project' },
  when: [
    {
      match: { Modality: ['U?', 'C*'], SeriesNumber: 1 },
      blank: [{ x: 0, y: 0, width: 9, height: 2 }],
      empty: ['Modality'],
    },
    { match: { SeriesDescription: '*dose*' }, exclude: true },
  ],
};
const RELATIONSHIPS = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
const textCell = (place, text) => `<c r="${place}" t="inlineStr"><is><t>${text}</t></is></c>`;
const SHEET = `<worksheet><dimension ref="A1:B3"/><sheetData>
<row r="1">${textCell('A1', 'Patient ID')}${textCell('B1', 'Subject ID')}</row>
<row r="3"><c r="A3"><v>7731</v></c>${textCell('B3', 'S-01')}</row></sheetData></worksheet>`;

/** The sheet is what is damaged; inside a zip, the damage would only fail the checksum. */
function workbookOf(sheet) {
  const parts = {
    'xl/workbook.xml': `<workbook xmlns:r="${RELATIONSHIPS}"><sheets><sheet name="A" sheetId="1" r:id="r1"/></sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships><Relationship Id="r1" Type="${RELATIONSHIPS}/worksheet" Target="worksheets/sheet1.xml"/></Relationships>`,
    'xl/worksheets/sheet1.xml': sheet,
  };
  return zipOf(Object.entries(parts).map(([name, content]) => ({ name, content: Buffer.from(content) })));
}

export async function makeSeeds() {
  const seeds = [
    { kind: 'table', bytes: Buffer.from(CSV) },
    { kind: 'table', bytes: Buffer.from(`\ufeff${CSV.replaceAll(';', '\t')}`, 'utf16le') },
    { kind: 'table', bytes: workbookOf(SHEET) },
    { kind: 'sheet', bytes: Buffer.from(SHEET) },
    { kind: 'rules', bytes: Buffer.from(JSON.stringify(RULES)) },
  ];
  for (const seed of seeds) assert.ok(!isRefusal(await read(seed.bytes, seed)), 'a seed is not valid');
  return seeds.map((seed) => ({ ...seed, bytes: new Uint8Array(seed.bytes) }));
}

function read(bytes, { kind }) {
  if (kind === 'rules') return outcome(() => parseDeidentifyRules(bytes));
  return outcome(() => parseSubjects(kind === 'sheet' ? workbookOf(bytes) : bytes));
}

export async function check(bytes, _, seed) {
  const result = await read(bytes, seed);
  if (isRefusal(result)) return;
  const isRules = seed.kind === 'rules';
  // Whatever table was read can be used as it is.
  const deidentify = isRules
    ? await outcome(() => createDeidentifier(result))
    : createDeidentifier({ subjects: result });
  if (isRefusal(deidentify) || !isRules) return;
  const input = new Dataset({
    ...{ SOPClassUID: '1.2.840.10008.5.1.4.1.1.2', SOPInstanceUID: '1.2.3', Modality: 'CT', SeriesNumber: 1 },
    ...{ PatientName: 'Quillfeather', SeriesDescription: 'For Quillfeather', StudyID: '1' },
  });
  const written = await outcome(async () => write((await deidentify(input)).dataset));
  if (!isRefusal(written) && !result.keep && result.profile !== 'none')
    assert.ok(!Buffer.from(written).includes('Quillfeather'), 'the name survived');
}
