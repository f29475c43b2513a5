import { inspect } from 'node:util';
import { serialize } from 'node:v8';
import { describe, expect, test } from 'vitest';
import * as dicomet from '../../src/index.js';
import { element, encapsulated, encode, imageFile, item, part10, sequence } from '../builders/file.mjs';
import { RLE_FILE, VALID_FILE } from '../formats/support.js';
import { cine, countingSource } from '../read/sources.js';
import { errorOf, rejectionOf } from '../support/expect.js';

const { Dataset, fromDicomJson, open, parse, privateBlock, toDicomJson, write } = dicomet;

const SECRET = 'Quilla^Secret';
const FILE = imageFile({ rows: 1, columns: 2 }, encapsulated([Uint8Array.of(1, 2)]), { uid: '1.2.840.10008.1.2.5' }, [
  sequence(0x00400275, [item([element(0x00100010, 'PN', SECRET), element(0x00400009, 'SH', 'step')])]),
  element(0x00410010, 'LO', 'ACME'),
  element(0x00411001, 'LO', SECRET),
  element(0x0040a123, 'PN', SECRET),
]);

function cleaned() {
  const dataset = parse(FILE);
  dataset.delete('PersonName');
  dataset.get('RequestAttributesSequence')[0].set('PatientName', 'Other');
  privateBlock(dataset, 0x41, 'ACME').delete(1);
  return dataset;
}

describe('what was removed', () => {
  const dataset = cleaned();
  const views = {
    dataset,
    clone: dataset.clone(),
    meta: dataset.meta,
    item: dataset.get('RequestAttributesSequence')[0],
    elements: [...dataset],
    steps: [...dataset.walk()],
    spread: { ...dataset },
  };

  test.each(Object.entries(views))('is in no copy of the %s', (_, view) => {
    expect(serialize(structuredClone(view)).includes(SECRET)).toBe(false);
    expect(serialize(structuredClone(view)).length).toBeLessThan(8000);
    expect(JSON.stringify(view)).not.toMatch(/Quilla|"0":/);
  });

  test.each(['inline', 'omit'])('is in no copy of its plain object, with binary values %s', (bulkData) => {
    const copy = structuredClone(dicomet.toPlainObject(dataset, { bulkData }));
    const views = [copy._meta.FileMetaInformationVersion, ...(copy.PixelData ?? [])];
    expect(views.map(({ buffer }) => buffer.byteLength)).toEqual(bulkData === 'omit' ? [2] : [2, 2]);
  });

  test('does not come back from behind the pixel data at which `open` paused', async () => {
    const file = Buffer.concat([cine('table', 4), encode([element(0x7fe10010, 'LO', SECRET)])]);
    const paused = await open({ ...countingSource(file), remote: true });
    expect(paused.delete(0x7fe10010)).toBe(false);
    expect(Buffer.from(await write(paused)).includes(SECRET)).toBe(false);
  });

  test('is not printed', () => {
    const block = privateBlock(dataset, 0x41, 'ACME');
    expect(JSON.stringify(block)).toBe('{}');
    expect(inspect([dataset, [...dataset.walk()], block], { depth: null })).not.toMatch(/Quilla|Uint8Array|Buffer/);
  });

  test('console.log shows the values by keyword', () => {
    const small = new Dataset({ PatientID: 'a', Rows: 2, ContentSequence: [{ TextValue: 'x' }], StudyDate: null });
    small.set('PixelData', new Uint8Array(4));
    expect(inspect(small, { breakLength: Infinity, compact: true })).toBe(
      "Dataset { StudyDate: null, PatientID: 'a', Rows: 2, ContentSequence: [ Dataset { TextValue: 'x' } ], PixelData: <4 bytes> }",
    );
    expect(inspect(small.element('Rows'))).toBe('DataElement US { Rows: 2 }');
  });
});

test('JSON.stringify gives DICOM JSON', async () => {
  for (const file of [VALID_FILE, RLE_FILE]) {
    expect(JSON.stringify(parse(file))).toBe(JSON.stringify(toDicomJson(parse(file))));
  }
  expect(parse(RLE_FILE).element('Rows').toJSON()).toEqual({ '00280010': { vr: 'US', Value: [2] } });
  const json = JSON.parse(JSON.stringify(await open(countingSource(cine('native', 2)))));
  expect(json['7FE00010']).toEqual({ vr: 'OW', BulkDataURI: 'about:not-loaded' });
  expect((await rejectionOf(write(fromDicomJson(json)))).code).toBe('not-loaded');
});

test("a dataset works behind a framework's deep proxy", () => {
  const isWrapped = (value) =>
    typeof value === 'object' && value && !ArrayBuffer.isView(value) && !(value instanceof Map);
  const get = (target, key, receiver) => reactive(Reflect.get(target, key, receiver));
  const reactive = (value) => (isWrapped(value) ? new Proxy(value, { get }) : value);
  expect(reactive(parse(FILE)).set('PatientID', '42').element('PatientID').text).toBe('42');
});

test('assigning to a keyword or a value is refused, and other properties are not', () => {
  const dataset = parse(FILE);
  expect(errorOf(() => Object.assign(dataset, { PersonName: 'X' })).remedy).toContain("set('PersonName', value)");
  expect(errorOf(() => Object.assign(dataset.element('PersonName'), { value: 'X' })).remedy).toContain('set');
  expect(Object.assign(dataset, { label: 1, Thumbnail: 2 })).toMatchObject({ label: 1, Thumbnail: 2 });
});

test('a group and an element are not two arguments', () => {
  const dataset = parse(FILE);
  for (const method of ['delete', 'get', 'has', 'element']) {
    expect(errorOf(() => dataset[method](0x10, 0x20)).remedy).toBe('write (0010,0020) as 0x00100020');
  }
  expect(errorOf(() => dataset.set(0x10, 0x20, 'X')).remedy).toContain('0x00100020');
  expect(errorOf(() => dataset.delete([0x10, 0x20])).code).toBe('invalid-argument');
  expect(errorOf(() => dataset.delete('Rows', 'PersonName')).code).toBe('invalid-argument');
  ['Rows', 0x00280011].forEach(dataset.delete, dataset);
  expect([dataset.has('Rows'), dataset.has('Columns')]).toEqual([false, false]);
});

test('a set of keys may be deleted through forEach, which passes each key twice', () => {
  const dataset = parse(FILE);
  expect([dataset.has('Rows'), dataset.has('Columns')]).toEqual([true, true]);
  new Set(['Rows', 0x00280011]).forEach(dataset.delete, dataset);
  expect([dataset.has('Rows'), dataset.has('Columns')]).toEqual([false, false]);
});

test('a tag may be text', () => {
  const dataset = parse(FILE);
  for (const key of ['0040A123', '0040a123', '(0040,A123)', '0040,a123', 'x0040a123'])
    expect(dataset.get(key)).toBe(SECRET);
  expect(dataset.set('(0010,0020)', '42').get('PatientID')).toBe('42');
  expect([dataset.delete('00100020'), dataset.has('00100020')]).toEqual([true, false]);
  expect(errorOf(() => dataset.get('0010002')).code).toBe('unknown-keyword');
});

test('the top level answers for the meta group', () => {
  const dataset = parse(FILE);
  expect(dataset.get('TransferSyntaxUID')).toBe('1.2.840.10008.1.2.5');
  expect(dataset.get('RequestAttributesSequence')[0].has('TransferSyntaxUID')).toBe(false);
  expect(dataset.group(2)).toEqual([]);
  expect(dataset.delete('MediaStorageSOPInstanceUID')).toBe(true);
  expect(dataset.meta.has('MediaStorageSOPInstanceUID')).toBe(false);
});

test('a promise or a path where bytes belong names the remedy', async () => {
  expect(errorOf(() => parse(Promise.resolve(FILE))).remedy).toBe('await it first');
  expect(errorOf(() => parse('image.dcm')).remedy).toContain('open(source)');
  expect(errorOf(() => toDicomJson(open(FILE))).remedy).toBe('await it first');
  expect((await rejectionOf(open(Promise.resolve(FILE)))).remedy).toBe('await it first');
  expect([FILE, FILE].map(parse).map(toDicomJson)).toHaveLength(2);
});

test('no wrong argument gives a bare TypeError', async () => {
  const names =
    `parse isDicom open load dump privateBlock toDicomJson toDicomXml fromDicomJson fromDicomXml toPlainObject
    fromPlainObject loadBulkData bulkDataBytes lookUpAttribute parseDate parseTime parseDateTime parseAge parsePersonName
    formatDate formatTime formatDateTime formatAge formatPersonName`.split(/\s+/);
  const fresh = () => parse(part10([element(0x00100020, 'LO', '42')]));
  const methods = 'get has element set setElement delete group equals'.split(' ');
  const calls = [
    ...Object.entries(dicomet).filter(([name]) => names.includes(name)),
    ...methods.map((name) => [name, (...args) => fresh()[name](...args)]),
    ['new Dataset', (attributes) => new Dataset(attributes)],
  ];
  expect(calls).toHaveLength(34);
  const options = { tags: 'Rows', characterSet: 5, stopBefore: {}, transferSyntax: 5 };
  const wrong = [undefined, null, 5, 'text', {}, [], [5], Promise.resolve(), () => 0, new Uint8Array(3), options];
  const bare = new Set();
  for (const [name, call] of calls) {
    for (const args of [...wrong, fresh(), FILE].flatMap((first) => wrong.map((second) => [first, second]))) {
      await (async () => call(...args))().catch(
        (error) => error.name === 'DicomError' || bare.add(`${name}: ${error}`),
      );
    }
  }
  expect([...bare]).toEqual([]);
});
