// JSON and XML as dcm4che, Orthanc and pydicom write them, and documents made from files that are cut off.
import { expect, test } from 'vitest';
import { decodeFrame, fromDicomJson, fromDicomXml, parse, toDicomJson, toDicomXml, write } from '../../src/index.js';
import { element, encode, IMPLICIT, imageFile, item, latin1, sequence } from '../builders/file.mjs';
import { codesOf, errorOf, rejectionOf } from '../support/expect.js';
import { RLE_FILE, rleFrame } from './support.js';

const base64 = (bytes) => Buffer.from(bytes).toString('base64');
const xml = (content) => `<NativeDicomModel>${content}</NativeDicomModel>`;

test.each([
  ['an empty VR', '{"00100020":{"vr":"","Value":["P1"]}}', 'PatientID', 'P1'],
  ['a Value that is no array', '{"00280010":{"vr":"US","Value":512}}', 'Rows', 512],
  ['a name that is no array', '{"00100010":{"vr":"PN","Value":{"Alphabetic":"A^B"}}}', 'PatientName', 'A^B'],
  [
    'null for NaN',
    '{"00189089":{"vr":"FD","Value":[null,1,null]}}',
    'DiffusionGradientOrientation',
    [Number.NaN, 1, Number.NaN],
  ],
  [
    'bare words',
    '{"00189089":{"vr":"FD","Value":[NaN, Infinity, -Infinity]}}',
    'DiffusionGradientOrientation',
    [Number.NaN, Infinity, -Infinity],
  ],
])('JSON with %s is read, with a warning', (_, text, keyword, value) => {
  const dataset = fromDicomJson(text);
  expect([dataset.get(keyword), codesOf(dataset)]).toEqual([value, ['nonstandard-model']]);
  expect(errorOf(() => fromDicomJson(text, { strict: true })).code).toBe('nonstandard-model');
});

test('NaN inside text stays text', () => {
  const dataset = fromDicomJson('{"00104000":{"vr":"LT","Value":["a, NaN, b"]}}');
  expect([dataset.get('PatientComments'), dataset.warnings]).toEqual(['a, NaN, b', []]);
});

test('DataFragment gives the items of the pixel data', async () => {
  const frames = [rleFrame(1, 2, 3, 4), rleFrame(5, 6, 7, 8)].map(base64);
  const DataFragment = [null, ...frames.map((InlineBinary) => ({ InlineBinary }))];
  const children = frames.map(
    (text, i) => `<DataFragment number="${i + 2}"><InlineBinary>${text}</InlineBinary></DataFragment>`,
  );
  const fromJson = fromDicomJson({ ...toDicomJson(parse(RLE_FILE)), '7FE00010': { vr: 'OB', DataFragment } });
  const fromXml = await fromDicomXml(toDicomXml(parse(RLE_FILE)).replace(/<InlineBinary>.*/, children.join('')));
  for (const dataset of [fromJson, fromXml]) {
    expect(Array.from((await decodeFrame(dataset, 1)).data)).toEqual([5, 6, 7, 8]);
    expect(codesOf(dataset)).toEqual(['nonstandard-model']);
  }
});

test("Orthanc's XML is read, with a warning", async () => {
  const dataset = await fromDicomXml(
    xml(`<DicomAttribute tag="00101002" vr="SQ">
      <Item number="1"><DicomAttribute tag="00100020" vr="LO"><Value number="1">A1</Value></DicomAttribute></Item>
      <Value number="1"/></DicomAttribute><DicomAttribute tag="7FE00010" vr="OW"><BulkData URI="bulk/1"/></DicomAttribute>`),
  );
  expect(dataset.get('OtherPatientIDsSequence').map((one) => one.get('PatientID'))).toEqual(['A1']);
  expect([dataset.element('PixelData').bulkDataUri, dataset.warnings.length]).toEqual(['bulk/1', 2]);
});

test('a sequence under UN gives its items, in the character set around it', async () => {
  const inner = sequence(0x0040a730, [item([element(0x0040a160, 'UT', latin1('café'))])]);
  const InlineBinary = base64(encode([item([element(0x00185100, 'CS', 'HFS'), inner]), item([])], IMPLICIT));
  const json = { '00080005': { vr: 'CS', Value: ['ISO_IR 100'] }, '300A0180': { vr: 'UN', InlineBinary } };
  for (const dataset of [fromDicomJson(json), parse(await write(fromDicomJson(json), { format: 'raw' }))]) {
    const items = dataset.get('PatientSetupSequence');
    expect([items.length, items[0].get('PatientPosition')]).toEqual([2, 'HFS']);
    expect(items[0].get('ContentSequence')[0].get('TextValue')).toBe('café');
  }
  const opaque = fromDicomJson({ '300A0180': { vr: 'UN', InlineBinary: base64(latin1('no items here!')) } });
  expect(opaque.element('PatientSetupSequence')).toMatchObject({ vr: 'UN', length: 14 });
});

test.each([
  ['compressed', RLE_FILE.subarray(0, -12)],
  ['uncompressed', imageFile({ rows: 4, columns: 4 }, new Uint16Array(16)).subarray(0, -6)],
])('a file that is cut off in its %s pixels cannot be written after JSON or XML', async (_, file) => {
  const once = fromDicomJson(toDicomJson(parse(file)));
  for (const dataset of [once, await fromDicomXml(toDicomXml(once))]) {
    expect((await rejectionOf(write(dataset))).code).toMatch(/truncated|invalid-value/);
  }
});
