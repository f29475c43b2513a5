import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { generateArchive } from '../../bench/scale/archive.mjs';
import {
  buildIndex,
  exportIndex,
  scanEntries as scanFileEntries,
  scan as scanFiles,
} from '../../src/collection/index.js';
import { scan, scanEntries } from '../../src/node/collection/index.js';
import {
  BIG_ENDIAN,
  concat,
  element,
  encapsulated,
  encode,
  IMPLICIT,
  item,
  latin1,
  part10,
  sequence,
} from '../builders/file.mjs';
import {
  corpusFolder,
  hasCorpus,
  hasTools,
  isPosix,
  isWholeCorpus,
  python,
  temporaryFolder,
} from '../support/outside.js';
import { all, folderOf, sliceFile } from './support.js';

const text = async (index, options) => new TextDecoder().decode(await exportIndex(index, options));
const withoutFile = ({ file: _, ...entry }) => entry;

const mixed = () => ({
  b: sliceFile({ number: 10 }),
  c: sliceFile({ number: 9, encoding: IMPLICIT }),
  d: sliceFile({ series: '1.2.3.2', seriesNumber: 2, modality: 'MR', encoding: BIG_ENDIAN }),
  e: sliceFile({ patient: '008', name: 'Roe^Richard', study: '1.2.4', series: '1.2.4.1' }),
  cut: sliceFile().subarray(0, 350),
  empty: '',
  notes: 'These are not the files that you are looking for.\n'.repeat(9),
});

describe('scan', () => {
  test('builds the tree, counts what is not DICOM, and lists what is unreadable', async () => {
    const folder = folderOf(mixed());
    if (isPosix) symlinkSync('.', join(folder, 'loop'));
    const index = await scan(folder);
    expect(index.counts).toEqual({ instances: 4, dicomdirs: 0, notDicom: 2, unreadable: 1 });
    expect(index.unreadable).toMatchObject([{ path: join(folder, 'cut'), code: 'truncated' }]);
    const shape = index.patients.map(({ attributes, studies }) => [
      attributes.PatientID,
      studies.map(({ series }) => series.map(({ instances }) => instances.map(({ path }) => path.at(-1)).join(''))),
    ]);
    expect(shape).toEqual([
      ['007', [['cb', 'd']]],
      ['008', [['e']]],
    ]);
  });

  test('gives the same for Files as for paths', async () => {
    const files = mixed();
    const folder = folderOf(files);
    const paths = Object.keys(files).map((name) => join(folder, name));
    const blobs = paths.map((path) => new File([readFileSync(path)], path));
    const expected = await all(scanEntries(paths));
    expect((await all(scanFileEntries(blobs))).map(withoutFile)).toEqual(expected);
    expect((await all(scanEntries([blobs[0], ...paths.slice(1)]))).map(withoutFile)).toEqual(expected);
    expect((await scanFiles(blobs)).patients[1].studies[0].series[0].instances[0].file).toBe(blobs[3]);
  });

  test('reads past the first window, wherever an element ends', async () => {
    const sizes = Array.from({ length: 260 }, (_, i) => 15700 + 2 * i).concat(100_000);
    const files = sizes.map((size) => [
      `f${size}`,
      sliceFile({ uid: '1.9', more: [element(0x00091010, 'OB', new Uint8Array(size))] }),
    ]);
    const entries = await all(scanEntries(folderOf(Object.fromEntries(files))));
    expect(entries).toHaveLength(sizes.length);
    for (const { attributes, warnings } of entries) {
      expect(attributes).toMatchObject({ PatientName: 'Doe^Jane', SeriesInstanceUID: '1.2.3.1', Columns: '3' });
      expect(warnings).toBeUndefined();
    }
  });

  test('shows nothing of one file in the next, wherever that is cut', async () => {
    const whole = sliceFile({ name: 'Roe^Richard' });
    const files = Array.from(whole, (_, length) => [
      [`${length}a`, sliceFile({ name: 'SECRET^SECRET' })],
      [`${length}b`, whole.subarray(0, length)],
    ]);
    const entries = (await all(scanEntries(folderOf(Object.fromEntries(files.flat()))))).filter(({ path }) =>
      path.endsWith('b'),
    );
    expect(entries).toHaveLength(whole.length);
    expect(JSON.stringify(entries)).not.toContain('SECRET');
    expect(entries.find(({ path }) => path.endsWith(`/${whole.length - 2}b`)).warnings).toEqual(['truncated']);
  });

  test('reads deflated and encapsulated files', async () => {
    const body = deflateRawSync(encode([element(0x00100020, 'LO', 'ZIPPED')]));
    const a = concat([part10([], { uid: '1.2.840.10008.1.2.1.99' }), body]);
    const b = sliceFile({ encoding: { uid: '1.2.840.10008.1.2.5' }, pixels: encapsulated([new Uint8Array(40_000)]) });
    const entries = await all(scanEntries(folderOf({ a, b })));
    expect(entries.map(({ attributes, warnings }) => [attributes.PatientID, warnings])).toEqual([
      ['ZIPPED', undefined],
      ['007', undefined],
    ]);
  });

  test('adds standard, private, meta and sequence columns', async () => {
    const more = [
      element(0x00090010, 'LO', 'MAKER'),
      element(0x00091001, 'LO', 'knob'),
      sequence(0x00400275, [item([]), item([])]),
    ];
    const tags = [
      'PixelSpacing',
      0x00091001,
      'ImplementationClassUID',
      'RequestAttributesSequence',
      'PixelData',
      'KVP',
    ];
    const [{ attributes }] = await all(scanEntries(folderOf({ a: sliceFile({ more, encoding: IMPLICIT }) }), { tags }));
    expect(attributes).toMatchObject({
      PixelSpacing: '0.5\\0.25',
      '00091001': 'knob',
      ImplementationClassUID: '1.2.3',
    });
    expect(attributes).toMatchObject({ RequestAttributesSequence: '(2 items)', PixelData: '(12 bytes)', KVP: '' });
  });

  test('reports a guessed character set, refuses it when strict, and takes one that is given', async () => {
    const folder = folderOf({ a: sliceFile({ name: latin1('M\xfcller') }) });
    const first = async (options?) => (await all(scanEntries(folder, options)))[0];
    expect((await first()).warnings).toEqual(['undeclared-character-set']);
    expect(await first({ strict: true })).toMatchObject({ kind: 'unreadable', code: 'undeclared-character-set' });
    expect((await first({ characterSet: 'ISO_IR 100' })).attributes.PatientName).toBe('Müller');
  });

  test('keeps apart people who share an ID, and shows every value where files disagree', async () => {
    const files = {
      a: sliceFile({ description: 'one' }),
      b: sliceFile({ name: 'Doe^Jane^^', description: 'two' }),
      c: sliceFile({ name: 'Roe' }),
    };
    const { patients } = await scan(folderOf(files));
    expect(patients).toHaveLength(2);
    expect(patients[0].studies[0].series[0].attributes.SeriesDescription).toBe('one | two');
  });

  test('reports progress, and can be canceled', async () => {
    const folder = temporaryFolder();
    generateArchive(folder, 400);
    const seen = [];
    await scan(folder, { onProgress: (progress) => seen.push(progress) });
    expect(seen.at(-1)).toEqual({ done: 400, total: 400 });
    for (const [scanner, input] of [
      [scan, folder],
      [scanFiles, Array(100).fill(new Blob([sliceFile()]))],
    ]) {
      const controller = new AbortController();
      const scanning = scanner(input, { signal: controller.signal, onProgress: () => controller.abort() });
      await expect(scanning).rejects.toMatchObject({ code: 'aborted' });
    }
  });

  test('refuses bad arguments, but only lists a missing member of a list', async () => {
    const absent = join(temporaryFolder(), 'absent');
    await expect(scan(absent)).rejects.toMatchObject({ code: 'source-failed' });
    expect((await scan([absent])).unreadable).toMatchObject([{ path: absent, code: 'source-failed' }]);
    const calls = [
      () => scanFiles('folder'),
      () => scanFiles(['a']),
      () => scan(7),
      () => scan([7]),
      () => scan([], { workers: -1 }),
    ];
    for (const call of calls) await expect(call()).rejects.toMatchObject({ code: 'invalid-argument' });
    await expect(scan([], { tags: ['NoSuchKeyword'] })).rejects.toMatchObject({ code: 'unknown-keyword' });
  });

  test.skipIf(!hasCorpus() || !hasTools('pydicom'))('agrees with pydicom on the corpus', async () => {
    const keys = ['SOPInstanceUID', 'SeriesInstanceUID', 'StudyInstanceUID', 'PatientID', 'Modality', 'Rows'];
    const source = `
import json, pathlib, sys, pydicom
found = {}
for path in pathlib.Path(sys.argv[1]).rglob('*'):
    try:
        ds = pydicom.dcmread(path, stop_before_pixels=True)
        if 'SOPInstanceUID' in ds: found[str(path)] = [str(ds.get(key) or '').strip() for key in sys.argv[2:]]
    except Exception: pass
print(json.dumps(found))`;
    const expected = python(source, corpusFolder, ...keys);
    const entries = (await all(scanEntries(corpusFolder))).filter(
      ({ path, code }) => path in expected && code !== 'truncated',
    );
    expect(entries.length).toBeGreaterThan(isWholeCorpus ? 300 : 100);
    for (const { path, attributes } of entries)
      expect(
        keys.map((key) => attributes[key] ?? ''),
        path,
      ).toEqual(expected[path]);
  });
});

describe('exportIndex', () => {
  test('does not depend on the order of the entries', async () => {
    const entries = await all(scanEntries(folderOf(mixed())));
    const shuffled = fc.shuffledSubarray(entries, { minLength: entries.length });
    const options = fc.record({
      format: fc.constantFrom('tree', 'json', 'jsonl', 'csv'),
      level: fc.constantFrom('study', 'series', 'instance'),
    });
    await fc.assert(
      fc.asyncProperty(shuffled, options, async (order, how) => {
        expect(await text(buildIndex(order), how)).toBe(await text(buildIndex(entries), how));
      }),
    );
  });

  test('writes version 1 of the stored forms', async () => {
    const bytes = sliceFile({ uid: '1.9' });
    const index = await scanFiles([new File([bytes], 'top/a')], { tags: ['PixelSpacing'] });
    const patient = { PatientID: '007', PatientName: 'Doe^Jane' };
    const study = { StudyInstanceUID: '1.2.3', StudyDate: '20240102', StudyTime: '0304' };
    const series = { SeriesInstanceUID: '1.2.3.1', SeriesNumber: '1', Modality: 'CT' };
    const extra = { PixelSpacing: '0.5\\0.25' };
    const classes = { SOPClassUID: '1.2.840.10008.5.1.4.1.1.2', TransferSyntaxUID: '1.2.840.10008.1.2.1' };
    const own = { SOPInstanceUID: '1.9', ...classes, InstanceNumber: '1', Rows: '2', Columns: '3', ...extra };
    const file = { path: 'top/a', size: bytes.length };
    const totals = { path: 'top', size: bytes.length, instanceCount: 1 };
    const parsed = async (format, level?) => JSON.parse(await text(index, { format, level }));
    expect(await parsed('jsonl')).toEqual({
      version: 1,
      kind: 'instance',
      ...file,
      attributes: { ...patient, ...study, ...series, ...own },
    });
    expect(await parsed('jsonl', 'study')).toEqual({
      version: 1,
      kind: 'study',
      ...totals,
      seriesCount: 1,
      attributes: { ...patient, ...study, Modality: 'CT', ...extra },
    });
    const seriesNode = { attributes: series, ...totals, instances: [{ attributes: own, ...file }] };
    expect(await parsed('json')).toEqual({
      version: 1,
      level: 'instance',
      tags: ['PixelSpacing'],
      unreadable: [],
      counts: { instances: 1, dicomdirs: 0, notDicom: 0, unreadable: 0 },
      patients: [
        { attributes: patient, studies: [{ attributes: study, ...totals, seriesCount: 1, series: [seriesNode] }] },
      ],
    });
  });

  test.each(['tree', 'json', 'jsonl', 'csv'])('lets no control character into %s', async (format) => {
    const file = sliceFile({ characterSet: 'ISO_IR 192', description: 'a\x07\x9b2J\u202eb' });
    const output = await text(await scanFiles([new File([file], 'x\x1b[2J')]), { format, level: 'instance' });
    expect(output.replace(/\r?\n/g, '')).not.toMatch(/[\p{Cc}\u202e]/u);
    expect(output).toContain('202eb');
  });

  test.skipIf(!hasTools('openpyxl'))('keeps text as text in CSV and xlsx', async () => {
    const names = ['=1+1', '@SUM(A1)', '-2+3', 'constructor', '__proto__', 'a,"b"', '<&>', '_x0041_', '王'];
    const files = names.map(
      (description, i) =>
        new File(
          [sliceFile({ characterSet: 'ISO_IR 192', description, number: i, z: -1, position: [-1, 2, 3] })],
          `f${i}`,
        ),
    );
    const index = await scanFiles([...files, new File([sliceFile().subarray(0, 350)], 'cut')], {
      tags: ['ImagePositionPatient'],
    });
    const folder = folderOf({
      'a.csv': await exportIndex(index, { format: 'csv' }),
      'a.xlsx': await exportIndex(index, { format: 'xlsx' }),
    });
    const source = `
import csv, json, sys, openpyxl
book = openpyxl.load_workbook(sys.argv[1] + '/a.xlsx')
head, *rows = book['instance'].iter_rows()
print(json.dumps({
  'csv': list(csv.DictReader(open(sys.argv[1] + '/a.csv', newline='', encoding='utf-8'), quoting=csv.QUOTE_NONNUMERIC)),
  'xlsx': [{name.value: [cell.value, cell.data_type] for name, cell in zip(head, row)} for row in rows],
  'unreadable': [cell.value for cell in book['unreadable']['A']]}))`;
    const { csv, xlsx, unreadable } = python(source, folder);
    expect(csv.map((row) => row.SeriesDescription)).toEqual(names.map((name, i) => (i < 3 ? `'${name}` : name)));
    expect(csv[0]).toMatchObject({ PatientID: '007', ImagePositionPatient: '-1\\2\\3', size: files[0].size });
    expect(xlsx.map((row) => row.SeriesDescription)).toEqual(names.map((name) => [name, 's']));
    expect(xlsx[0]).toMatchObject({
      PatientID: ['007', 's'],
      StudyDate: ['20240102', 's'],
      size: [files[0].size, 'n'],
    });
    expect(unreadable).toEqual(['path', 'cut']);
  });
});

test('CSV keeps apart names that are not UTF-8', async () => {
  const entry = (path) => ({ kind: 'instance', path, size: 1, attributes: {} });
  const csv = await exportIndex(buildIndex(['a\udcc1', 'a\udcc2', 'a\u{1f600}'].map(entry)), { format: 'csv' });
  const text = Buffer.from(csv).toString();
  for (const cell of ['"a\\udcc1"', '"a\\udcc2"', '"a\u{1f600}"']) expect(text).toContain(cell);
});
