import { existsSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderOf, sliceFile } from '../collection/support.js';
import { dicomet, isPosix } from '../support/outside.js';

function inFolder(files) {
  const cwd = folderOf(files);
  const dicomdir = (...args) => dicomet(['dicomdir', ...args], { cwd });
  const paths = (folder) =>
    dicomdir(folder, '--json')
      .stdout.split('\n')
      .flatMap((line) => (line && JSON.parse(line).path) || []);
  return { cwd, dicomdir, paths };
}

test('creates, lists, adds and removes', () => {
  const { cwd, dicomdir, paths } = inFolder({
    'cd/D/A': sliceFile(),
    'cd/D/B': sliceFile({ number: 2 }),
    'cd/readme.txt': 'some words about it',
  });
  expect(dicomdir('create', 'cd')).toMatchObject({ status: 0, stderr: 'cd/DICOMDIR lists 2 files\n' });
  expect(dicomdir('create', 'cd').stderr).toContain('--overwrite');
  expect(dicomdir('cd').stdout).toBe(
    'PATIENT  007  Doe^Jane\n  STUDY  20240102  1.2.3\n    SERIES  1  CT  1.2.3.1\n      IMAGE  1  D/A\n      IMAGE  2  D/B\n',
  );
  writeFileSync(join(cwd, 'cd/C'), sliceFile({ series: '1.2.3.2' }));
  expect([dicomdir('add', 'cd', 'cd').status, paths('cd')]).toEqual([0, ['D/A', 'D/B', 'C']]);
  rmSync(join(cwd, 'cd/D/A'));
  expect(dicomdir('cd').stdout).toContain('D/A  (missing)');
  expect([dicomdir('remove', 'cd', '--missing').status, paths('cd')]).toEqual([0, ['D/B', 'C']]);
  expect([dicomdir('remove', 'cd', 'C', 'nothing').status, paths('cd')]).toEqual([1, ['D/B', 'C']]);
  expect([dicomdir('remove', 'cd', '1.2.3.2', 'cd/d/b').status, paths('cd')]).toEqual([0, []]);
  expect(existsSync(join(cwd, 'cd/C'))).toBe(true);
});

test('names the files that it cannot list, and copies them to names that conform', () => {
  const file = sliceFile();
  const { cwd, dicomdir, paths } = inFolder({ 'in/first image.dcm': file });
  expect(dicomdir('create', 'in')).toMatchObject({ status: 1, stderr: expect.stringContaining('--copy-to') });
  expect(existsSync(join(cwd, 'in/DICOMDIR'))).toBe(false);
  expect(dicomdir('create', 'in', '--copy-to', 'in/cd').status).toBe(0);
  expect(paths('in/cd').map((path) => new Uint8Array(readFileSync(join(cwd, 'in/cd', path))))).toEqual([file]);
  expect(dicomdir('create', 'in', '--copy-to', 'in/cd').stderr).toContain('not empty');
});

test.skipIf(!isPosix)('lists nothing from outside the file set, and writes nothing there', () => {
  const { cwd, dicomdir, paths } = inFolder({ 'cd/A': sliceFile(), 'other/B': sliceFile(), 'trap/A': sliceFile() });
  symlinkSync('../other', join(cwd, 'cd/LINK'));
  expect(dicomdir('create', 'cd')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('outside the file set'),
  });
  expect([dicomdir('add', 'cd', 'other/B').status, paths('cd')]).toEqual([1, ['A']]);
  const before = readFileSync(join(cwd, 'cd/DICOMDIR'));
  symlinkSync('../cd/DICOMDIR', join(cwd, 'trap/DICOMDIR'));
  expect([dicomdir('create', 'trap', '--overwrite').status, dicomdir('remove', 'trap', 'A').status]).toEqual([1, 1]);
  expect(readFileSync(join(cwd, 'cd/DICOMDIR'))).toEqual(before);
});
