import { readFileSync, renameSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { generateArchive } from '../../bench/scale/archive.mjs';
import { DicomError } from '../../src/base/dicom-error.js';
import { Dicomdir, matchDicomdirFiles, parseDicomdir, writeDicomdir } from '../../src/collection/index.js';
import { createDicomdir, openDicomdir } from '../../src/node/collection/index.js';
import { parse } from '../../src/read/parse.js';
import { element, encode, item, latin1, metaElements, part10, sequence } from '../builders/file.mjs';
import {
  corpusFile,
  corpusNames,
  corpusPath,
  hasCorpus,
  hasTools,
  isPosix,
  python,
  run,
  temporaryFolder,
} from '../support/outside.js';
import { folderOf, sliceFile } from './support.js';

const codes = ({ warnings }) => [...new Set(warnings.map(({ code }) => code))];
const failure = (code) => expect.objectContaining({ code });

/** Each file's path, after the IDs of the records above it. */
const lineages = (dicomdir) =>
  dicomdir.files().map(({ path, record }) => {
    const series = record.parent;
    const ids = [
      series?.parent?.parent?.dataset.get('PatientID'),
      series?.parent?.dataset.get('StudyInstanceUID'),
      series?.dataset.get('SeriesInstanceUID'),
    ];
    return [...ids, path].join(' ');
  });

const pydicomLineages = (path) =>
  python(
    `
import json, os, sys, pydicom.fileset
files = pydicom.fileset.FileSet(pydicom.dcmread(sys.argv[1]))
for one in files: assert one.load().SOPInstanceUID == one.SOPInstanceUID
root = os.path.dirname(os.path.realpath(sys.argv[1]))
print(json.dumps([' '.join([one.PatientID, one.StudyInstanceUID, one.SeriesInstanceUID, os.path.relpath(one.path, root)]) for one in files]))`,
    path,
  );

/** Two patients with one image each. `distort` gives the stated offset of a record; `edit` changes the records. */
function dicomdirFile({
  distort = (offset, _index) => offset,
  order = [0, 1, 2, 3, 4, 5, 6, 7],
  edit = (_records) => {},
} = {}) {
  const records = ['A', 'B'].flatMap((id, i) => [
    { type: 'PATIENT', lower: 4 * i + 1, next: i === 0 ? 4 : undefined, key: element(0x00100020, 'LO', id) },
    { type: 'STUDY', lower: 4 * i + 2, key: element(0x0020000d, 'UI', `1.${i}`) },
    { type: 'SERIES', lower: 4 * i + 3, key: element(0x0020000e, 'UI', `2.${i}`) },
    { type: 'IMAGE', key: element(0x00041500, 'CS', `DIR\\${id}`) },
  ]);
  edit(records);
  const positions = [];
  const link = (tag, index) => element(tag, 'UL', index === undefined ? 0 : distort(positions[index] ?? 0, index));
  const itemOf = ({ type, next, lower, key, inUse = 0xffff }) =>
    item([
      link(0x00041400, next),
      element(0x00041410, 'US', inUse),
      link(0x00041420, lower),
      element(0x00041430, 'CS', type),
      key,
    ]);
  const file = (items) =>
    part10(
      [link(0x00041200, 0), link(0x00041202, 4), sequence(0x00041220, items)],
      undefined,
      metaElements('1.2.840.10008.1.2.1', '1.2.840.10008.1.3.10'),
    );
  let position = file([]).length;
  for (const index of order) {
    positions[index] = position;
    position += encode([itemOf(records[index])]).length;
  }
  return file(order.map((index) => itemOf(records[index])));
}

const BOTH = ['A 1.0 2.0 DIR/A', 'B 1.1 2.1 DIR/B'];
const withFileId = (id) =>
  dicomdirFile({ edit: (records) => Object.assign(records[3], { key: element(0x00041500, 'CS', id) }) });

describe('parseDicomdir', () => {
  test('follows the offsets, whatever order the records are stored in', () => {
    fc.assert(
      fc.property(fc.shuffledSubarray([0, 1, 2, 3, 4, 5, 6, 7], { minLength: 8 }), (order) => {
        expect(lineages(parseDicomdir(dicomdirFile({ order }), { strict: true }))).toEqual(BOTH);
      }),
    );
  });

  test.each([
    ['22 bytes after the first', (offset, index) => offset - (index ? 22 : 0)],
    ['a constant forward', (offset) => offset + 132],
    ['a constant back', (offset) => offset - 132],
    ['more with each record', (offset, index) => offset + 30 * index],
  ])('repairs offsets that are off by %s', (_, distort) => {
    const dicomdir = parseDicomdir(dicomdirFile({ distort }));
    expect([lineages(dicomdir), codes(dicomdir)]).toEqual([BOTH, ['record-offset']]);
    expect(() => parseDicomdir(dicomdirFile({ distort }), { strict: true })).toThrow(failure('record-offset'));
    expect(lineages(parseDicomdir(writeDicomdir(dicomdir), { strict: true }))).toEqual(BOTH);
  });

  test('gives no file to the wrong patient, and loses none, when one link is broken', () => {
    fc.assert(
      fc.property(fc.nat(7), fc.constantFrom(0, 1, 1e6), (broken, value) => {
        const dicomdir = parseDicomdir(
          dicomdirFile({ distort: (offset, index) => (index === broken ? value : offset) }),
        );
        expect(dicomdir.warnings).not.toEqual([]);
        const found = lineages(dicomdir).sort((a, b) => a.at(-1).localeCompare(b.at(-1)));
        expect(found.map((lineage, i) => BOTH[i].endsWith(lineage.trim()))).toEqual([true, true]);
      }),
    );
  });

  test('ends a loop of links, and leaves out records that are not in use', () => {
    const looped = parseDicomdir(dicomdirFile({ edit: (records) => Object.assign(records[7], { next: 0, lower: 7 }) }));
    expect([lineages(looped), codes(looped)]).toEqual([BOTH, ['record-link']]);
    const retired = dicomdirFile({ edit: (records) => Object.assign(records[0], { inUse: 0 }) });
    expect(lineages(parseDicomdir(retired, { strict: true }))).toEqual(BOTH.slice(1));
  });

  test.each(['..\\..\\ETC', '\\ETC\\PASSWD', '/etc/passwd', 'A/../../B', 'C:\\A', 'A\\.. \\B', 'A\\NUL'])(
    'gives no path for %s',
    (id) => {
      const dicomdir = parseDicomdir(withFileId(id));
      expect([lineages(dicomdir), codes(dicomdir)]).toEqual([BOTH.slice(1), ['file-id']]);
      expect(() => writeDicomdir(dicomdir)).toThrow(failure('file-id'));
    },
  );

  test('refuses other files, and does not write one that is cut off', () => {
    expect(() => parseDicomdir(sliceFile())).toThrow(failure('missing-attribute'));
    expect(() => writeDicomdir(parseDicomdir(dicomdirFile().slice(0, -70)))).toThrow(failure('truncated'));
  });

  test('gives a tree or a DicomError for damaged bytes', () => {
    const sound = dicomdirFile();
    const damage = fc.array(fc.tuple(fc.integer({ min: 132, max: sound.length - 1 }), fc.nat(255)), { maxLength: 4 });
    fc.assert(
      fc.property(damage, (changes) => {
        const bytes = sound.slice();
        for (const [at, value] of changes) bytes[at] = value;
        let dicomdir: Dicomdir;
        let written: Uint8Array;
        try {
          dicomdir = parseDicomdir(bytes);
          written = writeDicomdir(dicomdir);
        } catch (error) {
          return void expect(error).toBeInstanceOf(DicomError);
        }
        expect(
          parseDicomdir(written)
            .files()
            .map(({ path }) => path),
        ).toEqual(dicomdir.files().map(({ path }) => path));
      }),
      { numRuns: 2000 },
    );
  });

  test.skipIf(!hasCorpus() || !hasTools('pydicom'))('reads those of the corpus, and writes them again', () => {
    const usual = pydicomLineages(corpusPath('pydicom/dicomdirtests/DICOMDIR')).sort();
    const names = corpusNames().filter((name) => /DICOMDIR[^/]*$/.test(name));
    expect(names).toHaveLength(8);
    for (const name of names) {
      const dicomdir = parseDicomdir(corpusFile(name));
      const expected = name.includes('TINY')
        ? pydicomLineages(corpusPath(name)).sort()
        : name.includes('empty')
          ? []
          : usual;
      // Its first offset names an image, so only the files can be compared.
      const comparable = (list) =>
        list.map((lineage) => (name.includes('nopatient') ? lineage.split(' ').pop() : lineage)).sort();
      expect(comparable(lineages(dicomdir)), name).toEqual(comparable(expected));
      expect(lineages(parseDicomdir(writeDicomdir(dicomdir))), name).toEqual(lineages(dicomdir));
    }
  });
});

describe('finding the files', () => {
  test.skipIf(!isPosix)('matches any letter case, and follows no link out of the file set', async () => {
    const top = folderOf({ 'set/dicomdir': dicomdirFile(), 'set/dir/a.;1': 'a', secret: 'b' });
    symlinkSync('../../secret', join(top, 'set/dir/B'));
    const { files, dicomdir } = await openDicomdir(join(top, 'set'));
    expect([files.map(({ file }) => file), codes(dicomdir)]).toEqual([
      [join(top, 'set/dir/a.;1'), undefined],
      ['file-id'],
    ]);
    await expect(openDicomdir(top)).rejects.toMatchObject({ code: 'source-failed' });
  });

  test('matches the Files of a chosen folder', () => {
    const files = ['cd/DICOMDIR', 'cd/dir/b', 'cd/other/DIR/A'].map((name) => new File([], name));
    expect(matchDicomdirFiles(parseDicomdir(dicomdirFile()), files).map(({ file }) => file?.name)).toEqual([
      undefined,
      'cd/dir/b',
    ]);
  });
});

describe('Dicomdir', () => {
  const header = (given = {}) => parse(sliceFile(given));

  test('adds, edits and removes records', () => {
    const dicomdir = parseDicomdir(dicomdirFile());
    dicomdir.add('dir/c', header({ patient: 'B', study: '1.1', series: '2.2' }));
    dicomdir.records[1].dataset.set('PatientName', 'Ōta^Jirō');
    expect(dicomdir.remove(({ dataset }) => dataset.get('SeriesInstanceUID') === '2.0')).toBe(4);
    const again = parseDicomdir(writeDicomdir(dicomdir), { strict: true });
    expect(lineages(again)).toEqual([BOTH[1], 'B 1.1 2.2 DIR/C']);
    expect(again.records[0].dataset.get('PatientName')).toBe('Ōta^Jirō');
  });

  test('refuses what it cannot list, and is then unchanged', () => {
    const dicomdir = new Dicomdir();
    dicomdir.add('A', header({ uid: '1.5' }));
    for (const path of ['image.dcm', 'TOOLONGNAME', '../B', '', 'A/'.repeat(8).concat('B')])
      expect(() => dicomdir.add(path, header())).toThrow(failure('file-id'));
    expect(() => dicomdir.add('a', header())).toThrow('listed already');
    expect(() => dicomdir.add('B', header({ uid: '1.5' }))).toThrow('listed already');
    expect(() => dicomdir.add('B', header({ patient: 'NEW' }))).toThrow('under another patient');
    expect(() => dicomdir.add('B', header({ patient: 'NEW', study: '1.7', series: null }))).toThrow(
      failure('missing-attribute'),
    );
    expect([...dicomdir.walk()]).toHaveLength(4);
  });

  test('gives required keys stand-ins, unless strict, and keeps patients without IDs apart', () => {
    const files = ['Doe', 'Roe', 'Doe'].map((name, i) =>
      header({ name, patient: null, studyId: null, study: `1.${i}`, series: `2.${i}` }),
    );
    const dicomdir = new Dicomdir();
    for (const [i, file] of files.entries()) dicomdir.add(`F${i}`, file);
    expect(dicomdir.records.map(({ dataset, children }) => [dataset.get('PatientID'), children.length])).toEqual([
      ['UNKNOWN1', 2],
      ['UNKNOWN2', 1],
    ]);
    expect(codes(dicomdir)).toEqual(['assumed-attribute']);
    expect(() => new Dicomdir({ strict: true }).add('A', files[0])).toThrow(failure('assumed-attribute'));
  });

  test('writes and reads 100,000 records', () => {
    const dicomdir = new Dicomdir();
    const file = header();
    for (let i = 0; i < 100_000; i++) dicomdir.add(`F${i}`, file.set('SOPInstanceUID', `1.${i}`));
    const files = parseDicomdir(writeDicomdir(dicomdir), { strict: true }).files();
    expect([files.length, files[99_999].path]).toEqual([100_000, 'F99999']);
  });
});

describe.skipIf(!isPosix || !hasTools('pydicom', 'dcmmkdir', 'dcmdump', 'dciodvfy'))('with other toolkits', () => {
  /** dcmmkdir takes only explicit little endian, which the first 800 files are. */
  function archive() {
    const folder = temporaryFolder();
    generateArchive(folder, 420);
    return folder;
  }

  test('pydicom, dciodvfy and DCMTK accept ours, and DCMTK can add to it', async () => {
    const folder = archive();
    const [late, aside] = [join(folder, 'PA000001'), join(temporaryFolder(), 'aside')];
    renameSync(late, aside);
    const { path, dicomdir, skipped } = await createDicomdir(folder, { fileSetId: 'DISC_1' });
    expect([skipped, dicomdir.warnings, dicomdir.files().length]).toEqual([[], [], 400]);
    expect(pydicomLineages(path).sort()).toEqual(lineages(dicomdir).sort());
    expect(run('sh', '-c', 'dciodvfy "$0" 2>&1; dcmdump "$0" 2>&1', path)).not.toMatch(/^(Error|[EW]:)/m);
    renameSync(aside, late);
    expect(run('sh', '-c', 'cd "$0" && dcmmkdir --append --recurse PA000001 2>&1', folder)).not.toMatch(/^E:/m);
    expect((await openDicomdir(folder, { strict: true })).files).toHaveLength(420);
  });

  test("reads dcmmkdir's", async () => {
    const folder = archive();
    run('sh', '-c', 'cd "$0" && dcmmkdir --recurse PA000000 PA000001', folder);
    const { dicomdir, path } = await openDicomdir(folder, { strict: true });
    expect(lineages(dicomdir).sort()).toEqual(pydicomLineages(path).sort());
    expect(dicomdir.files()).toHaveLength(420);
  });

  test('each record keeps its own character set', async () => {
    const names = [
      ['ISO_IR 100', latin1('M\xfcller')],
      ['ISO_IR 192', '王^小东'],
      ['ISO_IR 144', latin1('\xb8\xd2\xd0\xdd')],
    ];
    const files = names.map(([characterSet, name], i) => [
      `F${i}`,
      sliceFile({ characterSet, name, patient: `P${i}`, study: `1.${i}`, series: `2.${i}` }),
    ]);
    const { path } = await createDicomdir(folderOf(Object.fromEntries(files)));
    const source =
      'import json, sys, pydicom; print(json.dumps([[r.SpecificCharacterSet, str(r.PatientName)] for r in pydicom.dcmread(sys.argv[1]).DirectoryRecordSequence if "PatientName" in r]))';
    expect(python(source, path)).toEqual([
      ['ISO_IR 100', 'Müller'],
      ['ISO_IR 192', '王^小东'],
      ['ISO_IR 144', 'Иван'],
    ]);
  });

  test.skipIf(!hasCorpus()).each(['test-SR.dcm', 'reportsi.dcm', 'rtplan.dcm', 'rtdose.dcm', 'waveform_ecg.dcm'])(
    '%s gets the record type and keys that dcmmkdir gives it',
    async (name) => {
      const folder = temporaryFolder();
      const file = join(folder, 'F');
      run('dcmconv', '+te', corpusPath(`pydicom/${name}`), file);
      run(
        'dcmodify',
        '-nb',
        ...[
          'PatientID=1',
          'StudyID=1',
          'StudyDate=20200101',
          'StudyTime=0101',
          'SeriesNumber=1',
          'InstanceNumber=1',
        ].flatMap((one) => ['-i', one]),
        file,
      );
      run('sh', '-c', 'cd "$0" && dcmmkdir F', folder);
      const theirs = [...parseDicomdir(readFileSync(join(folder, 'DICOMDIR'))).walk()];
      const ours = [...parseDicomdir(readFileSync((await createDicomdir(folder, { overwrite: true })).path)).walk()];
      const keys = ({ dataset }) =>
        [...dataset.walk()]
          .filter(({ path }) => path[0] >= 0x00041430 && path[0] !== 0x00080005)
          .map(({ path, element }) => `${path} ${element.text}`);
      for (const [i, record] of theirs.entries()) expect(keys(ours[i])).toEqual(expect.arrayContaining(keys(record)));
    },
  );
});
