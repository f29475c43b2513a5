import dcmjs from 'dcmjs';
import { expect, test } from 'vitest';
import { decodeFrame, fromDicomJson, fromPlainObject, isDicom, parse, toPlainObject, write } from '../../src/index.js';
import { BIG_ENDIAN, element, imageFile, part10 } from '../builders/file.mjs';
import { errorOf } from '../support/expect.js';
import { corpusFile, corpusNames, hasCorpus } from '../support/outside.js';
import { RLE, RLE_FILE, rleFrame, VALID_FILE } from './support.js';

const samplesOf = async (dataset, index = 0) => Array.from((await decodeFrame(dataset, index)).data);

function naturalized(file) {
  const { dict, meta } = dcmjs.data.DicomMessage.readFile(file.slice().buffer);
  const { DicomMetaDictionary } = dcmjs.data;
  return { ...DicomMetaDictionary.naturalizeDataset(dict), _meta: DicomMetaDictionary.namifyDataset(meta) };
}

test('values come by keyword, in the shapes of the standard', () => {
  const object = toPlainObject(parse(VALID_FILE));
  expect(object).toMatchObject({
    ImageType: ['DERIVED', '', 'AXIAL'],
    AccessionNumber: null,
    ProcedureCodeSequence: [{ CodeMeaning: 'a<b> & "c"' }, {}],
    ReferencedStudySequence: [],
    '00090011': 'ACME',
    '00091105': [-7, 8],
    OtherPatientNames: ['Doe^Jane^^Dr', 'Roe'],
    ImagePositionPatient: [-1.5, 2000, 0.1],
    Rows: 65535,
    EncapsulatedDocument: Uint8Array.of(1, 2, 3, 255),
    _vrMap: { '00091105': 'SL' },
    _meta: { TransferSyntaxUID: '1.2.840.10008.1.2.1' },
  });
  expect(fromPlainObject(structuredClone(object)).equals(parse(VALID_FILE))).toBe(true);
  expect(toPlainObject(parse(VALID_FILE), { bulkData: 'omit' }).EncapsulatedDocument).toBeNull();
});

test('compressed pixels are frames, and come back', async () => {
  const object = toPlainObject(parse(RLE_FILE));
  expect(object.PixelData).toEqual([rleFrame(1, 2, 3, 4), rleFrame(5, 6, 7, 8)]);
  const back = parse(await write(fromPlainObject(object)));
  expect([back.transferSyntax, await samplesOf(back, 1)]).toEqual([RLE.uid, [5, 6, 7, 8]]);
});

test('big-endian pixels become little endian', async () => {
  const object = toPlainObject(parse(imageFile({ rows: 1, columns: 2 }, Uint16Array.of(0x102, 0x304), BIG_ENDIAN)));
  expect([Array.from(object.PixelData), object._meta.TransferSyntaxUID]).toEqual([[2, 1, 4, 3], '1.2.840.10008.1.2.1']);
  expect(await samplesOf(fromPlainObject(object))).toEqual([0x102, 0x304]);
});

test('a second overlay and a bulk data URI keep their places', () => {
  const overlays = parse(part10([element(0x60000010, 'US', 1), element(0x60020010, 'US', 2)]));
  expect(toPlainObject(overlays)).toMatchObject({ OverlayRows: 1, 60020010: 2 });
  const object = toPlainObject(fromDicomJson({ '7FE00010': { vr: 'OW', BulkDataURI: 'bulk/1' } }));
  expect(object).toMatchObject({ PixelData: null, _bulkDataUris: { PixelData: 'bulk/1' } });
  expect(fromPlainObject(object).element('PixelData').bulkDataUri).toBe('bulk/1');
});

test("dcmjs's naturalized datasets are read", async () => {
  const file = part10([
    ...[0x00100010, 0x00101001].map((tag) => element(tag, 'PN', 'Doe^Jane')),
    element(0x00281050, 'DS', '40'),
  ]);
  expect(fromPlainObject(naturalized(file)).equals(parse(file))).toBe(true);
  expect(await samplesOf(fromPlainObject(naturalized(RLE_FILE)), 1)).toEqual([5, 6, 7, 8]);
  const native = imageFile({ rows: 1, columns: 2 }, Uint16Array.of(300, 400));
  expect(await samplesOf(fromPlainObject(naturalized(native)))).toEqual([300, 400]);
  const swapped = imageFile({ rows: 1, columns: 2 }, Uint16Array.of(300, 400), BIG_ENDIAN);
  expect(await samplesOf(fromPlainObject(naturalized(swapped)))).toEqual([300, 400]);
  const single = fromPlainObject({ ContentSequence: { TextValue: 'x' } });
  expect(single.get('ContentSequence')[0].get('TextValue')).toBe('x');
});

test('a misspelled keyword and a private element without a VR are refused', () => {
  expect(errorOf(() => fromPlainObject({ PatientId: '1' })).message).toContain('did you mean PatientID');
  expect(errorOf(() => fromPlainObject({ '00091001': 5 })).path).toEqual([0x00091001]);
});

test.skipIf(!hasCorpus())('every sound corpus file comes back with the same values', () => {
  let compared = 0;
  for (const name of corpusNames()) {
    const file = corpusFile(name);
    if (file.length > 600_000 || !isDicom(file) || parse(file).warnings.some(({ code }) => code === 'truncated'))
      continue;
    const { _meta, ...object } = toPlainObject(parse(file));
    const { _meta: _, ...again } = toPlainObject(fromPlainObject({ ...object, _meta }));
    const brief = (key, value) =>
      key === '_vrMap'
        ? undefined
        : ArrayBuffer.isView(value)
          ? Math.ceil(value.byteLength / 2)
          : typeof value === 'bigint'
            ? String(value)
            : value;
    expect(JSON.parse(JSON.stringify(again, brief)), name).toEqual(JSON.parse(JSON.stringify(object, brief)));
    compared++;
  }
  expect(compared).toBeGreaterThan(100);
});
