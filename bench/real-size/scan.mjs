// scan and dicomdir, on an archive and on a large zip.
import assert from 'node:assert/strict';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Each gives the rows of an index file as objects, with the attributes among the other members. */
const READERS = `
import csv, json, sys
def jsonl(path): return [{**row, **row['attributes']} for row in map(json.loads, open(path))]
def table(path): return list(csv.DictReader(open(path, newline='')))
def xlsx(path):
    import openpyxl
    head, *rows = openpyxl.load_workbook(path, read_only=True).worksheets[0].values
    return [dict(zip(head, row)) for row in rows]
def tree(path):
    rows = json.load(open(path))['patients']
    for key in ['studies', 'series', 'instances']:
        if key in rows[0]: rows = [{**row, **row['attributes'], **inner, **inner['attributes']} for row in rows for inner in row[key]]
    return rows
rows = {'jsonl': jsonl, 'csv': table, 'xlsx': xlsx, 'json': tree}[sys.argv[1].split('.')[-1]](sys.argv[1])
print(json.dumps([' '.join(str(row.get(key) or '') for key in sys.argv[2:]) for row in rows]))`;

/** The same from the files themselves, in a folder or a zip. */
const PYDICOM = `
import json, os, pathlib, sys, zipfile, pydicom
root, *keys = sys.argv[1:]
if os.path.isdir(root): files = ((str(path), open(path, 'rb')) for path in pathlib.Path(root).rglob('*') if path.is_file())
else:
    archive = zipfile.ZipFile(root)
    files = ((f'{root}/{name}', archive.open(name)) for name in archive.namelist())
def row(path, file):
    with file: ds = pydicom.dcmread(file, stop_before_pixels=True, specific_tags=keys[1:])
    return ' '.join([path, *(str(ds.get(key, '')) for key in keys[1:])])
print(json.dumps([row(*one) for one in files]))`;

/** The UID of each record, and that of the file which it names. */
const FILE_SET = `
import json, os, sys, pydicom
root = sys.argv[1]
records = [one for one in pydicom.dcmread(root + '/DICOMDIR').DirectoryRecordSequence if 'ReferencedFileID' in one]
for record in records[::100]:
    assert pydicom.dcmread(os.path.join(root, *record.ReferencedFileID)).SOPInstanceUID == record.ReferencedSOPInstanceUIDInFile
print(json.dumps([str(one.ReferencedSOPInstanceUIDInFile) for one in records]))`;

const KEYS = ['path', 'SOPInstanceUID', 'SeriesInstanceUID', 'StudyInstanceUID', 'PatientID'];
const FORMATS = ['jsonl', 'csv', 'json', 'xlsx'];

const column = (rows, index) => rows.map((row) => row.split(' ')[index]);
const assertSame = (found, expected) =>
  assert.ok(found.toSorted().join() === expected.toSorted().join(), 'the rows differ');

function countsBy(rows, index) {
  const counts = new Map();
  for (const uid of column(rows, index)) counts.set(uid, (counts.get(uid) ?? 0) + 1);
  return Array.from(counts, (pair) => pair.join(' '));
}

async function checkIndexes({ step, dicomet, python, folder }, { path, files }, truth) {
  for (const format of FORMATS) {
    await step(`scan of ${files} files as ${format}, at each level`, () => {
      for (const level of ['instance', 'series', 'study'])
        dicomet('scan', path, '--level', level, '--out', `${level}.${format}`);
      assertSame(python(READERS, `instance.${format}`, ...KEYS), truth);
      assertSame(python(READERS, `series.${format}`, KEYS[2], 'instanceCount'), countsBy(truth, 2));
      assertSame(python(READERS, `study.${format}`, KEYS[3], 'instanceCount'), countsBy(truth, 3));
    });
  }
  await step('scan as a tree, with --tag, --strict, --character-set and --workers', () => {
    const flags = ['--tag', 'SOPInstanceUID', '--strict', '--character-set', 'ISO_IR 100', '--workers', '2'];
    const tree = dicomet('scan', path, '--level', 'instance', ...flags);
    assertSame(tree.match(/(?<=SOPInstanceUID=)\S+/g), column(truth, 1));
  });
  await step('scan --dry-run, --files-from in two shards, and --merge --overwrite', () => {
    const paths = dicomet('scan', path, '--dry-run').trim().split('\n');
    for (const shard of [0, 1]) {
      writeFileSync(join(folder, 'list'), paths.filter((_, i) => i % 2 === shard).join('\n'));
      dicomet('scan', '--files-from', 'list', '--out', `${shard}.jsonl`);
    }
    dicomet('scan', '--merge', '0.jsonl', '1.jsonl', '--out', 'instance.csv', '--overwrite');
    assertSame(python(READERS, 'instance.csv', ...KEYS), truth);
  });
  await step(`a workbook of ${10 * files} rows`, () => {
    const lines = readFileSync(join(folder, 'instance.jsonl'), 'utf8');
    const copies = Array.from({ length: 10 }, (_, i) => `${i}/`);
    writeFileSync(
      join(folder, 'tenfold.jsonl'),
      copies.map((top) => lines.replaceAll('"path":"', `"path":"${top}`)).join(''),
    );
    dicomet('scan', '--merge', 'tenfold.jsonl', '--out', 'tenfold.xlsx');
    assertSame(
      python(READERS, 'tenfold.xlsx', ...KEYS),
      copies.flatMap((top) => truth.map((row) => top + row)),
    );
  });
}

async function checkDicomdir({ step, dicomet, python, run, folder }, { path, files }, truth) {
  const listed = () => python(FILE_SET, 'disc');
  await step(`dicomdir create --copy-to, of ${files} files`, () => {
    dicomet('dicomdir', 'create', path, '--copy-to', 'disc', '--file-set-id', 'ARCHIVE');
    assertSame(listed(), column(truth, 1));
    assert.match(run('dcmdump', '+P', 'FileSetID', 'disc/DICOMDIR'), /ARCHIVE/);
  });
  await step('dicomdir list, as text and as JSON', () => {
    const records = dicomet('dicomdir', 'disc', '--json').trim().split('\n').map(JSON.parse);
    assertSame(
      records.filter(({ file }) => file).map(({ attributes }) => attributes.ReferencedSOPInstanceUIDInFile),
      column(truth, 1),
    );
    assert.equal(dicomet('dicomdir', 'list', 'disc').trim().split('\n').length, records.length);
  });
  await step('dicomdir remove --missing, add, and create --overwrite', () => {
    cpSync(join(folder, 'disc/DICOM/D0000000'), join(folder, 'disc/MOVED'), { recursive: true });
    rmSync(join(folder, 'disc/DICOM/D0000000'), { recursive: true });
    dicomet('dicomdir', 'remove', 'disc', '--missing');
    dicomet('dicomdir', 'add', 'disc', 'disc/MOVED');
    assertSame(listed(), column(truth, 1));
    dicomet('dicomdir', 'create', 'disc', '--overwrite');
    assertSame(listed(), column(truth, 1));
  });
}

async function checkZip({ step, dicomet, python, zip }) {
  const { path, files } = await zip();
  const truth = python(PYDICOM, path, ...KEYS);
  await step(`scan of a zip of ${files} slices`, () => {
    dicomet('scan', path, '--out', 'zip.jsonl');
    assertSame(python(READERS, 'zip.jsonl', ...KEYS), truth);
  });
  await step('dicomdir create --copy-to, from that zip', () => {
    dicomet('dicomdir', 'create', path, '--copy-to', 'unzipped');
    assertSame(python(FILE_SET, 'unzipped'), column(truth, 1));
  });
}

export default async function check(site) {
  const archive = await site.archive();
  const truth = site.python(PYDICOM, archive.path, ...KEYS);
  assert.equal(truth.length, archive.files);
  await checkIndexes(site, archive, truth);
  await checkDicomdir(site, archive, truth);
  await checkZip(site);
}
