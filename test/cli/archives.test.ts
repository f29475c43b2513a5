import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { timeLeft } from '../../src/cli/shared/terminal.js';
import { parse } from '../../src/index.js';
import { element, encode, imageFile, item, part10, sequence } from '../builders/file.mjs';
import { zipOf } from '../builders/zip.mjs';
import { archive, digestsOf, image, namesIn, place, samplesOf } from '../node/runner/support.js';
import { dicomet, hasTools, isPosix, python } from '../support/outside.js';
import { CLI, interrupt } from './process.js';

const REPORT_ONLY = part10([element(0x00100010, 'PN', 'Doe^Jane')]);

test.skipIf(!hasTools('pydicom'))('convert mirrors a folder, goes on past a bad file, and says so', () => {
  const at = place(archive(60));
  const { status, stderr } = dicomet(['convert', 'in', 'out', '--syntax', 'rle', '--workers', '2'], { cwd: at() });
  expect(stderr).toMatch(/cut\.dcm: not written: .*\[truncated\]/);
  expect([status, stderr.split('\n').at(-2)]).toEqual([1, '60 files written, 1 failed, 1 skipped']);
  expect(namesIn(at('out'))).toEqual(namesIn(at('in')).filter((name) => /\d\.dcm/.test(name)));
  const source = `import sys, json, pydicom
data = pydicom.dcmread(sys.argv[1])
print(json.dumps([data.file_meta.TransferSyntaxUID, data.pixel_array.ravel().tolist()]))`;
  expect(python(source, at('out/1/57.dcm'))).toEqual(['1.2.840.10008.1.2.5', [...samplesOf(57)]]);
});

test('convert takes a list, and goes to JSON and back', () => {
  const at = place({ ...archive(52), list: 'in/0/1.dcm\r\n"in/1/51.dcm"\r\n' });
  expect(dicomet(['convert', '--files-from', 'list', 'json', '--to', 'json'], { cwd: at() }).status).toBe(0);
  expect(dicomet(['convert', 'json', 'back', '--from', 'json'], { cwd: at() }).status).toBe(0);
  expect([namesIn(at('json')), namesIn(at('back'))]).toEqual([
    ['0/1.json', '1/51.json'],
    ['0/1.dcm', '1/51.dcm'],
  ]);
  expect([...parse(readFileSync(at('back/1/51.dcm'))).get('PixelData')]).toEqual([...samplesOf(51)]);
});

test.each(['in', 'in.zip'])('no output takes the name of another, from %s', (input) => {
  const entries = ['a', 'a.dcm', 'b.DCM', 'b.ima'].map((name, i) => ({ name, content: image(i) }));
  const files = Object.fromEntries(entries.map(({ name, content }) => [`in/${name}`, content]));
  const at = place({ ...files, 'in.zip': zipOf(entries) });
  expect(dicomet(['convert', input, 'out', '--to', 'json', '--overwrite'], { cwd: at() }).status).toBe(0);
  expect(namesIn(at('out'))).toEqual(['a.dcm.json', 'a.json', 'b.ima.json', 'b.json']);
});

test('frames passes over files without pixels', () => {
  const at = place({ 'in/a/1.dcm': image(1), 'in/report.dcm': REPORT_ONLY });
  const { status, stderr } = dicomet(['frames', 'in', '--out', 'out', '--format', 'raw'], { cwd: at() });
  expect([status, stderr]).toEqual([0, '1 file written, 0 failed, 1 skipped\n']);
  expect([...readFileSync(at('out/a/1-0000.raw'))]).toEqual([...samplesOf(1)]);
});

test('threads share the frames of one large file', () => {
  const samples = Uint8Array.from({ length: 20 * 512 * 512 }, (_, i) => (i % 251) + (i >> 22));
  const at = place({ 'a.dcm': imageFile({ rows: 512, columns: 512, bitsAllocated: 8, frames: 20 }, samples) });
  expect(dicomet(['frames', 'a.dcm', '--out', 'out', '--format', 'raw', '--workers', '2'], { cwd: at() }).status).toBe(
    0,
  );
  const joined = Buffer.concat(namesIn(at('out')).map((name) => readFileSync(at(`out/${name}`))));
  expect(Buffer.compare(joined, samples)).toBe(0);
});

test.each([
  [['convert', 'in', 'out'], 'in/a.dcm -> out/a.dcm\n'],
  [['convert', 'in/a.dcm', 'b.dcm'], 'in/a.dcm -> b.dcm\n'],
  [['frames', 'in/a.dcm', '--out', 'out'], 'in/a.dcm -> out/a-0000.png\n'],
  [['edit', 'in', '--set', 'PatientID=1', '--in-place'], 'in/a.dcm -> in/a.dcm\n'],
])('%j --dry-run only says what it would do', (args, said) => {
  const at = place({ 'in/a.dcm': image(1) });
  const before = digestsOf(at());
  const { status, stdout } = dicomet([...args, '--dry-run'], { cwd: at() });
  expect([status, stdout.replaceAll('\\', '/'), digestsOf(at()), readdirSync(at())]).toEqual([0, said, before, ['in']]);
});

test.each([
  [['convert', 'in/a.dcm', 'in/b.dcm', 'in/c.dcm'], /must be a folder/],
  [['convert', 'in', 'out.zip'], /must be a folder/],
  [['convert', 'in', '-'], /must be a folder/],
  [['convert', 'in', 'in', '--overwrite'], /must not be or hold the input/],
  [['convert', 'in', 'out', '--report', 'in/report'], /outside the input/],
  [['convert', 'in/a.dcm', 'out.dcm', '--resume'], /for a run into a folder/],
  [['convert', 'in/a.dcm', 'out.nii.gz'], /writes no \.gz files/],
  [['convert', 'in/a.dcm', 'out.CSV'], /use dicomet scan/],
  [['edit', 'in/a.dcm', '--set', 'PatientID=1', '--out', 'out.json'], /would be DICOM/],
  [['burn-text', 'in/a.dcm', 'out.jpg'], /would be DICOM/],
])('refuses %j', (args, message) => {
  const at = place({ 'in/a.dcm': image(1), 'in/b.dcm': image(2), 'in/c.dcm': image(3) });
  expect(dicomet(args, { cwd: at() })).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
  expect(namesIn(at())).toEqual(['in/a.dcm', 'in/b.dcm', 'in/c.dcm']);
});

test('dump takes several files', () => {
  const at = place({ 'in/a.dcm': REPORT_ONLY, 'in/notes': 'Text', 'b.dcm': image(1) });
  const text = dicomet(['dump', 'in', 'absent', 'b.dcm', '--tag', 'PatientName'], { cwd: at() });
  expect(text.stdout).toMatch(/^# in.a\.dcm\n.*Doe\^Jane\n\n# b\.dcm\n/);
  expect([text.status, text.stderr]).toEqual([1, expect.stringContaining('dicomet: absent: ')]);
  const json = JSON.parse(dicomet(['dump', 'in', 'b.dcm', '--json'], { cwd: at() }).stdout);
  expect([json.length, json[0]['00100010'].Value]).toEqual([2, [{ Alphabetic: 'Doe^Jane' }]]);
});

test('the time left follows the rate so far', () => {
  expect([timeLeft(10_000, 100, 1850), timeLeft(2000, 1, 1830), timeLeft(10, 5, 5)]).toEqual([
    '3:05 left',
    '1:01:00 left',
    '',
  ]);
});

describe.skipIf(!isPosix)('an interrupted run', () => {
  const CONVERT = ['convert', 'in', 'out', '--syntax', 'jpeg-ls-lossless', '--report', 'report'];
  const resultOf = (at, folder) => [digestsOf(at(folder)), readFileSync(at('report'), 'utf8')];

  test('ends as an unbroken one does, after Ctrl-C and a kill', async () => {
    const [whole, broken] = [place(archive(120)), place(archive(120))];
    const unbroken = dicomet(CONVERT, { cwd: whole() });
    expect(await interrupt([...CONVERT, '--workers', '0'], broken(), 'in/0/20.dcm', 'SIGINT')).toBe(130);
    expect(namesIn(broken('out')).filter((name) => name.endsWith('.tmp'))).toEqual([]);
    expect(dicomet(CONVERT, { cwd: broken() }).stderr).toContain('pass --resume');
    const again = [...CONVERT, '--resume', '--workers', '2'];
    expect(await interrupt(again, broken(), 'in/2/110.dcm', 'SIGKILL')).toBe('SIGKILL');
    const resumed = dicomet([...CONVERT, '--resume'], { cwd: broken() });
    expect([resumed.status, resumed.stderr]).toEqual([unbroken.status, unbroken.stderr]);
    expect(resultOf(broken, 'out')).toEqual(resultOf(whole, 'out'));
  });

  test('edits no file twice in place', async () => {
    const items = ['A', 'B', 'C'].map((name) => item([element(0x300a00c2, 'LO', name)]));
    const plan = part10([
      sequence(
        0x300a00b0,
        items.map((one) => encode([one])),
      ),
    ]);
    const at = place(Object.fromEntries(Array.from({ length: 40 }, (_, i) => [`in/${i}`, plan])));
    const args = ['edit', 'in', '--delete', 'BeamSequence[0]', '--in-place', '--report', 'report'];
    expect(await interrupt(args, at(), 'in/30$', 'SIGKILL')).toBe('SIGKILL');
    expect(dicomet([...args, '--resume'], { cwd: at() }).status).toBe(0);
    const counts = namesIn(at('in')).map((name) => parse(readFileSync(at(`in/${name}`))).get('BeamSequence').length);
    expect(counts).toEqual(Array(40).fill(2));
  });

  test.each([
    ['convert', 'in', 'out', '--workers', '0'],
    ['convert', 'in', 'out', '--syntax', 'rle', '--workers', '1'],
    ['convert', 'in', 'out', '--to', 'json'],
    ['frames', 'in', '--out', 'out', '--format', 'raw'],
    ['deidentify', 'in', 'out', '--key-file', 'key'],
  ])('%s %s %s %s %s stops at a full disk, and goes on from there', (...words) => {
    const args = [...words, '--report', 'report'];
    const large = imageFile({ rows: 256, columns: 512, bitsAllocated: 8, frames: 2 }, samplesOf(2, 512));
    const files = {
      'in/1.dcm': image(1),
      'in/2.dcm': large,
      'in/3.dcm': image(3),
      key: 'the-key-of-this-site-0123456789',
    };
    const [whole, broken] = [place(files), place(files)];
    const unbroken = dicomet(args, { cwd: whole() });
    const limited = ['-c', 'ulimit -f 64 && exec "$@"', 'sh', process.execPath, CLI, ...args];
    const full = spawnSync('sh', limited, { cwd: broken(), encoding: 'utf8' });
    expect([full.status, full.stderr]).toEqual([1, expect.stringMatching(/pass --resume.*\[write-failed\]/)]);
    // Without --overwrite, a file that was done twice would fail.
    expect(dicomet([...args, '--resume'], { cwd: broken() })).toMatchObject({ status: 0, stderr: unbroken.stderr });
    expect(resultOf(broken, 'out')).toEqual(resultOf(whole, 'out'));
  });
});
