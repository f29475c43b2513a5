import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { generateArchive } from '../../bench/scale/archive.mjs';
import { element, item, sequence } from '../builders/file.mjs';
import { zipOf } from '../builders/zip.mjs';
import { folderOf, sliceFile } from '../collection/support.js';
import { dicomet, hasTools, isPosix, run } from '../support/outside.js';
import { interrupt } from './process.js';

const lines = (text) => text.trim().split(/\r?\n/).sort();

function small() {
  const cwd = folderOf({
    'in/a': sliceFile({ description: 'Head' }),
    'in/é b': sliceFile({ number: 2, description: 'Head' }),
    'in/cut': sliceFile().subarray(0, 350),
    'in/notes': 'some words about it',
  });
  return { cwd, scan: (args, input?) => dicomet(['scan', ...args], { cwd, input }) };
}

test('prints a tree, with what could not be read', () => {
  const { stdout, status } = small().scan(['in']);
  expect(status).toBe(0);
  expect(stdout.split('\n')).toEqual([
    'Patient 007  Doe^Jane',
    '  Study 2024-01-02  (1 series, 2 files)  1.2.3',
    '    Series 1  CT  Head  (2 files)  in',
    'unreadable: in/cut: The file is cut off inside its header [truncated]',
    '1 patient, 1 study, 1 series, 2 DICOM files, 1 not DICOM, 1 unreadable',
    '',
  ]);
});

test('takes the format from --out, and replaces a file only when asked', () => {
  const { cwd, scan } = small();
  const { stderr } = scan(['in', '--out', 'in/list.CSV', '--tag', '0028,0030']);
  expect(stderr).toContain('2 DICOM files, 1 not DICOM, 1 unreadable');
  expect(readFileSync(join(cwd, 'in/list.CSV'), 'utf8')).toMatch(/^"PatientID".*"PixelSpacing".*\r\n.*"0\.5\\0\.25"/);
  expect(scan(['in', '--out', 'in/list.CSV'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('--overwrite'),
  });
  expect(scan(['in', '--out', 'list.xlsx', '--level', 'study']).status).toBe(0);
  expect(readFileSync(join(cwd, 'list.xlsx'), 'latin1')).toMatch(/^PK/);
});

test.each([[[]], [['absent']], [['in', '--tag', 'Nothing']], [['--files-from', 'absent']], [['--merge', 'in/notes']]])(
  'refuses %j in one line',
  (args) => {
    expect(small().scan(args)).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(/^(dicomet|error): .*\n$/),
    });
  },
);

test.each([
  ['Windows line ends and a byte-order mark', Buffer.from('\ufeffin/a\r\n\r\nin/é b\r\n')],
  ['UTF-16', Buffer.from('\ufeffin/a\r\nin/é b\r\n', 'utf16le')],
  ['quotes and spaces', Buffer.from(' in/a \n"in/é b"')],
  ['zero bytes', Buffer.from('in/a\0in/é b\0')],
])('reads a list with %s', (_, list) => {
  expect(small().scan(['--files-from', '-'], list).stdout).toContain('2 DICOM files, 0 not DICOM, 0 unreadable');
});

test.skipIf(!isPosix)(
  'lists a folder or a pipe in a list as unreadable, and refuses a list in a legacy code page',
  () => {
    const { cwd, scan } = small();
    run('mkfifo', join(cwd, 'pipe'));
    expect(scan(['--files-from', '-'], 'in\npipe\nin/a').stdout).toContain('1 DICOM file, 0 not DICOM, 2 unreadable');
    expect(scan(['--files-from', '-'], Buffer.from('in/é b', 'latin1')).stderr).toContain('save it as UTF-8');
  },
);

test.skipIf(!isPosix)("the shards' rows together equal one run's, at every level", () => {
  const { cwd, scan } = small();
  generateArchive(join(cwd, 'in'), 450);
  const paths = lines(run('sh', '-c', 'cd "$0" && find in -type f', cwd));
  const tag = ['--tag', 'SliceLocation'];
  const shards = [0, 1, 2].map((shard) => {
    const list = paths.filter((_, i) => i % 3 === shard).join('\n');
    const { stdout } = scan(['--files-from', '-', '--format', 'jsonl', '--workers', `${shard}`, ...tag], list);
    writeFileSync(join(cwd, `${shard}.jsonl`), stdout);
    return stdout;
  });
  expect(lines(shards.join(''))).toEqual(lines(scan(['in', '--format', 'jsonl', ...tag]).stdout));
  for (const [format, level] of [
    ['csv', 'study'],
    ['jsonl', 'series'],
    ['json', 'instance'],
    ['tree', 'series'],
  ]) {
    const flags = ['--format', format, '--level', level, ...tag];
    expect(scan(['--merge', '2.jsonl', '0.jsonl', '1.jsonl', '0.jsonl', ...flags]).stdout).toBe(
      scan(['in', ...flags]).stdout,
    );
  }
  expect(scan(['--merge', '0.jsonl', '--tag', 'KVP']).stderr).toContain('scanned without --tag KVP');
  expect(scan(['--merge', '-'], '').stderr).toContain('is empty');
  expect(scan(['--merge', '-'], '{"version":2}').stderr).toContain('line 1, is of version 2');
});

test.skipIf(!isPosix).each(['SIGINT', 'SIGKILL'])('leaves no output at %s, and resumes', async (signal) => {
  const { cwd, scan } = small();
  writeFileSync(join(cwd, 'first'), sliceFile({ patient: 'EARLY' }));
  // A signal is seen between batches, so several must follow the file at which the scan is held.
  writeFileSync(join(cwd, 'list'), `first\nin/notes\n${'in/a\n'.repeat(300)}in/cut\n${'in/a\n'.repeat(600)}`);
  const args = ['--files-from', 'list', '--out', 'out.jsonl', '--workers', '0'];
  expect(await interrupt(['scan', ...args], cwd, 'in/cut', signal)).toBe(signal === 'SIGINT' ? 130 : signal);
  expect(readdirSync(cwd)).not.toContain('out.jsonl');
  const hidden = readdirSync(cwd).find((name) => name.startsWith('.'));
  expect(statSync(join(cwd, hidden)).mode & 0o077).toBe(0);
  const unbroken = scan(['--files-from', 'list', '--out', 'whole.jsonl']);
  // What was read before the interruption is not read again.
  rmSync(join(cwd, 'first'));
  expect(scan([...args, '--resume', '--tag', 'KVP']).stderr).toMatch(`${hidden} keeps what was read, patients' names`);
  expect(scan([...args, '--resume', '--strict']).stderr).toContain('other options');
  expect(scan([...args, '--resume'])).toMatchObject({ status: 0, stderr: unbroken.stderr });
  expect(readFileSync(join(cwd, 'out.jsonl')).equals(readFileSync(join(cwd, 'whole.jsonl')))).toBe(true);
  expect(readdirSync(cwd).sort()).toEqual(['in', 'list', 'out.jsonl', 'whole.jsonl']);
});

test('a dry run lists the files and writes nothing, and only a scan into a file resumes', () => {
  const { cwd, scan } = small();
  const { stdout, stderr } = scan(['in', '--out', 'out.csv', '--dry-run']);
  expect(lines(stdout)).toEqual(['a', 'cut', 'notes', 'é b'].map((name) => join('in', name)));
  expect([stderr, readdirSync(cwd)]).toEqual(['4 files would be scanned into out.csv\n', ['in']]);
  expect(scan(['in', '--resume']).stderr).toContain('without an output file cannot be resumed');
});

test('scans a zip on threads, and refuses one that is encrypted without leaving anything', () => {
  const entries = Array.from({ length: 400 }, (_, number) => ({ name: `d/${number}`, content: sliceFile({ number }) }));
  const cwd = folderOf({ 'a.zip': zipOf(entries), 'b.zip': zipOf([{ ...entries[0], flags: 1 }]) });
  expect(dicomet(['scan', 'a.zip', '--workers', '1'], { cwd }).stdout).toContain(`(400 files)  ${join('a.zip', 'd')}`);
  expect(dicomet(['scan', 'b.zip', '--out', 'b.csv'], { cwd })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/b\.zip: The zip is encrypted/),
  });
  expect(readdirSync(cwd).sort()).toEqual(['a.zip', 'b.zip']);
});

test.skipIf(process.platform !== 'linux' || !hasTools('script'))('draws a bar on a terminal', () => {
  const folder = folderOf({ a: sliceFile(), b: sliceFile(), c: sliceFile() });
  const command = `"${process.execPath}" dist/cli.cjs scan "${folder}"`;
  // Only the first draw is certain, and it follows the first file. The later ones depend on the clock.
  expect(spawnSync('script', ['-qec', command, '/dev/null'], { encoding: 'utf8' }).stdout).toMatch(
    /\[#{10}\.{20}\] 1\/3/,
  );
});

test('names no option of the library in an unreadable entry', () => {
  let nested = element(0x00080100, 'SH', 'DEEP');
  for (let depth = 0; depth < 130; depth++) nested = sequence(0x00081140, [item([nested])]);
  const cwd = folderOf({ 'in/a': sliceFile({ more: [nested] }) });
  const { stdout, stderr } = dicomet(['scan', 'in', '--format', 'jsonl', '--tag', '00081140'], { cwd });
  expect(JSON.parse(stdout)).toMatchObject({ kind: 'unreadable', code: 'limit-exceeded' });
  expect(stdout + stderr).not.toContain('maxDepth');
});
