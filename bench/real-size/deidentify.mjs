// deidentify with every option, on an archive, a series, a zip, a cine and a mammogram. pydicom, dciodvfy, dcm2niix and
// gdcmanon read the results.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** `some` thins a long list out, since pydicom takes milliseconds a file. */
const PRELUDE = `import sys, os, re, csv, json, subprocess, numpy, pydicom
def files(folder):
    return sorted(os.path.join(top, name) for top, _, names in os.walk(folder) for name in names)
def some(items, count=300):
    return items[::max(len(items) // count, 1)]
def records(path):
    return [json.loads(line) for line in open(path)]
def errors(path):
    lines = subprocess.run(['dciodvfy', path], capture_output=True, text=True, errors='replace').stderr.split('\\n')
    return {re.sub(r'[\\d.]+', 'N', line) for line in lines if line.startswith('Error')}
def pixels(path):
    return pydicom.dcmread(path).pixel_array
`;
const EVERY_OPTION = [
  ...['--retain', 'shifted-dates,patient-characteristics,device,safe-private', '--pool-ages'],
  ...['--clean', 'descriptors,structured-content,graphics', '--add', 'ImageComments=Trial 7'],
];

export default async (site) => {
  const at = (name) => join(site.folder, name);
  const check = (source, ...args) =>
    site.python(`${PRELUDE}os.chdir(sys.argv.pop())\n${source}\nprint('true')`, ...args, site.folder);
  const remove = (...names) => {
    for (const name of names) rmSync(at(name), { recursive: true, force: true });
  };
  const deidentify = (...args) => site.dicomet('deidentify', ...args, '--key-file', 'key.txt');
  writeFileSync(at('key.txt'), '5f0c1d7e9a3b48c6a2d4e8f01b7c3a95');
  const archive = await site.archive();

  await site.step('an archive by default, with a crosswalk', async () => {
    await deidentify(archive.path, 'plain', '--crosswalk', 'plain.csv');
    await check(
      `paths = files('plain')
assert len(paths) == int(sys.argv[1])
for path in paths: assert not re.search(rb'Doe\\^|Example Hospital|Referrer|EXAMPLE_IDEN', open(path, 'rb').read())
new_ids = {row['Subject ID'] for row in csv.DictReader(open('plain.csv'))}
assert {pydicom.dcmread(path).PatientID for path in some(paths)} == new_ids
import openpyxl
book = openpyxl.Workbook()
for row in [['Trial 7'], [], ['patient id', 'SUBJECT ID']]: book.active.append(row)
for number, row in enumerate(csv.DictReader(open('plain.csv'))): book.active.append([row['Patient ID'], 'S-%04d' % number])
book.save('subjects.xlsx')`,
      String(archive.files),
    );
    remove('plain');
  });

  await site.step('an archive with every option, subjects, rules and a quarantine', async () => {
    const when = [
      { match: { Modality: 'MR', InstanceNumber: 1 }, exclude: true },
      { match: { Modality: 'CT', InstanceNumber: 2 }, blank: [{ x: 0, y: 0, width: 32, height: 4 }] },
      { match: { InstanceNumber: 3 }, blank: [{ x: 600, y: 0, width: 32, height: 4 }] },
    ];
    writeFileSync(at('rules.json'), JSON.stringify({ version: 2, when, remove: ['Occupation'] }));
    const workflow =
      '--subjects subjects.xlsx --rules rules.json --quarantine review --crosswalk ids.csv --report report.jsonl';
    await deidentify(archive.path, 'shared', ...EVERY_OPTION, ...workflow.split(' '));
    await check(
      `from datetime import datetime
*lines, last = records('report.jsonl')
assert len(lines) == int(sys.argv[1]) and [flag['code'] for flag in last['flags']] == ['unmatched-rule']
written = [line for line in lines if line['kind'] == 'written']
assert sorted(line['output'] for line in written) == sorted(files('shared') + files('review'))
assert len(files('review')) == len(lines) // 50 and {line.get('reason') for line in lines} == {None, 'excluded'}
rows = {row['Patient ID']: row for row in csv.DictReader(open('ids.csv'))}
day = lambda data: datetime.strptime(data.StudyDate, '%Y%m%d')
for line in some(written) + written[:60]:
    old, new = pydicom.dcmread(line['path']), pydicom.dcmread(line['output'])
    row = rows[old.PatientID]
    assert new.PatientID == row['Subject ID'] and (day(old) - day(new)).days == int(row['Days back'])
    assert (new.SeriesDescription, new.PatientAge, new.ImageComments) == (old.SeriesDescription, old.PatientAge, 'Trial 7')
    assert line['output'].startswith('review') == (old.InstanceNumber == 3)
    expected = old.pixel_array.copy()
    if old.Modality == 'CT' and old.InstanceNumber == 2: expected[:4] = 0
    assert (new.pixel_array == expected).all()
    assert not re.search(b'Doe|Example Hospital|' + old.StudyDate.encode(), open(line['output'], 'rb').read()[:-2048])
for line in some(written, 40): assert errors(line['output']) <= errors(line['path']), errors(line['output'])`,
      String(archive.files),
    );
    remove('shared', 'review');
  });

  await site.step('the reversible form of an archive, undone by dicomet and by gdcmanon', async () => {
    await site.run(
      'openssl',
      ...'req -x509 -newkey rsa:2048 -nodes -subj /CN=site'.split(' '),
      '-keyout',
      at('private.pem'),
      '-out',
      at('site.pem'),
    );
    await deidentify(
      archive.path,
      'sealed',
      '--certificate',
      'site.pem',
      '--keep-names',
      '--retain',
      'uids,institution,full-dates',
    );
    await site.dicomet('deidentify', 'sealed', 'restored', '--reidentify', '--private-key', 'private.pem');
    await check(
      `pairs = list(zip(files(sys.argv[1]), files('sealed'), files('restored')))
assert len(pairs) == int(sys.argv[2])
for original, sealed, restored in some(pairs, 100):
    subprocess.run(['gdcmanon', '-d', '-k', 'private.pem', '-i', sealed, '-o', 'gdcm.dcm'], check=True)
    old, new = pydicom.dcmread(original), pydicom.dcmread(restored)
    assert old.PatientName == pydicom.dcmread('gdcm.dcm').PatientName != pydicom.dcmread(sealed).PatientName
    assert all(new[element.tag].value == element.value for element in old if not element.is_private)`,
      archive.path,
      String(archive.files),
    );
    remove('sealed', 'restored');
  });

  await site.step('a series of 600 slices with a DICOMDIR, converted by dcm2niix', async () => {
    const series = await site.series();
    await deidentify(series.path, 'series', '--dicomdir', '--retain', 'safe-private');
    await check(
      `import nibabel, pydicom.fileset
assert len(pydicom.fileset.FileSet('series/DICOMDIR')) == int(sys.argv[2])
for folder, name in [(sys.argv[1], 'before'), ('series', 'after')]:
    subprocess.run(['dcm2niix', '-f', name, '-o', '.', folder], check=True, capture_output=True)
before, after = nibabel.load('before.nii'), nibabel.load('after.nii')
assert (before.affine == after.affine).all() and (before.dataobj.get_unscaled() == after.dataobj.get_unscaled()).all()`,
      series.path,
      String(series.slices),
    );
    remove('series', 'before.nii', 'after.nii');
  });

  await site.step('a zip of 1 GB', async () => {
    const zip = await site.zip();
    await deidentify(zip.path, 'unzipped');
    await check(
      `paths = files('unzipped')
assert len(paths) == int(sys.argv[1])
for path in some(paths, 100): assert pixels(path).shape == (512, 512) and not re.search(b'Realsize|448812', open(path, 'rb').read(4096))`,
      String(zip.files),
    );
    remove('unzipped');
  });

  for (const name of ['cine', 'mammogram']) {
    await site.step(`a rectangle in a ${name}`, async () => {
      const { path } = await site[name]();
      await deidentify(path, 'one.dcm', '--blank', '10,0,300,40');
      await check(
        `old, new = pydicom.dcmread(sys.argv[1]), pydicom.dcmread('one.dcm')
shape = (-1, old.Rows, old.Columns, old.SamplesPerPixel)
for before, after in zip(old.pixel_array.reshape(shape), new.pixel_array.reshape(shape)):
    assert len(numpy.unique(after[:40, 10:310])) == 1 and (before[40:] == after[40:]).all() and (before[:, 310:] == after[:, 310:]).all()
assert 'Realsize' not in str(new)`,
        path,
      );
      remove('one.dcm');
    });
  }

  await site.step('the list of actions', async () => {
    writeFileSync(at('actions.tsv'), await site.dicomet('deidentify', '--list-actions', ...EVERY_OPTION));
    await check(`rows = list(csv.DictReader(open('actions.tsv'), delimiter='\\t', quoting=csv.QUOTE_NONE))
named = [row for row in rows if row['Tag'].startswith('(') and pydicom.datadict.tag_for_keyword(row['Attribute'])]
assert len(named) > 600
assert all(pydicom.datadict.tag_for_keyword(row['Attribute']) == int(re.sub(r'\\W', '', row['Tag']), 16) for row in named if row['Attribute'])`);
  });
};
