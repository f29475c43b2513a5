// JSON and XML as dcm4che, Orthanc and pydicom write them, and documents made from files that are cut off.
import { expect, test } from 'vitest';
import {
  decodeFrame,
  fromDicomJson,
  fromDicomXml,
  fromPlainObject,
  parse,
  toDicomJson,
  toDicomXml,
  toPlainObject,
  write,
} from '../../src/index.js';
import { element, encode, IMPLICIT, imageFile, item, latin1, part10, sequence } from '../builders/file.mjs';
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

const IMAGE = imageFile({ rows: 4, columns: 4 }, new Uint16Array(16));
const NESTED = part10([
  element(0x00080060, 'CS', 'OT'),
  sequence(0x00081140, [encode([item([element(0x00081155, 'UI', '1.2.34')])])]),
  element(0x00420011, 'OB', new Uint8Array(8)),
]);

test.each([
  ['compressed pixels', RLE_FILE],
  ['uncompressed pixels', IMAGE],
  [
    'an element behind its pixels',
    Buffer.concat([IMAGE, encode([element(0xfffcfffc, 'OB', new Uint8Array(8).fill(1))])]),
  ],
  ['a sequence and no pixels', NESTED],
])('a file with %s, wherever it is cut off, cannot be written after JSON, XML or a plain object', async (_, file) => {
  const start = Math.min(...[...parse(file)].map(({ offset }) => offset));
  const cuts = Array.from({ length: file.length - start }, (_, i) => parse(file.subarray(0, start + i)));
  // A cut between two elements leaves a file that is whole.
  const known = cuts.filter(({ warnings }) => warnings.some(({ code }) => code === 'truncated'));
  expect(known.length).toBeGreaterThan(cuts.length / 2);
  const ways = [
    (cut) => fromDicomJson(toDicomJson(cut)),
    (cut) => fromDicomJson(JSON.stringify(cut)),
    (cut) => fromDicomXml(toDicomXml(fromDicomJson(toDicomJson(cut)))),
    (cut) => fromPlainObject(toPlainObject(cut)),
  ];
  for (const cut of known) {
    for (const way of ways) {
      const error = await rejectionOf((async () => write(await way(cut)))());
      expect(error.code).toMatch(/truncated|invalid-value|malformed/);
    }
  }
});

test('the mark of a cut stays when binary values are left out, and items have none', () => {
  const cut = parse(NESTED.subarray(0, -4));
  expect(codesOf(fromDicomJson(toDicomJson(cut, { bulkData: 'omit' })))).toEqual(['truncated']);
  expect(Object.keys(toDicomJson(cut.get('ReferencedImageSequence')[0]))).toEqual(['00081155']);
});
