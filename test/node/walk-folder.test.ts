import { chmodSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { systemPath } from '../../src/node/fs/paths.js';
import { walkFolder } from '../../src/node/fs/walk-folder.js';
import { isPosix, run, temporaryFolder } from '../support/outside.js';

function tree(...names) {
  const root = temporaryFolder();
  for (const name of names) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), name);
  }
  return root;
}

const listed = (root, options?) =>
  [...walkFolder(root, options)].map(
    ({ path, error }) => path.slice(root.length + 1) + (error ? ` ${error.code}` : ''),
  );

test.skipIf(!isPosix)('lists files in name order, and passes over pipes and skipped folders', () => {
  const root = tree('b', 'a/2', 'a/1', '.hidden', 'out/x', 'line\nbreak');
  run('mkfifo', join(root, 'pipe'));
  expect(listed(root, { skip: [join(root, 'out')] })).toEqual(['.hidden', 'a/1', 'a/2', 'b', 'line\nbreak']);
  expect([...walkFolder(join(root, 'b'))]).toEqual([{ path: join(root, 'b') }]);
});

test.skipIf(!isPosix)('walks each folder once, whatever the links', () => {
  const top = tree('root/a/1', 'root/b/2', 'other/deep/3', 'other/4', 'unrelated');
  const links = { 'a/up': '..', 'a/top': '../..', 'a/b': '../b', c: '../other/deep', d: '../other', e: '../other' };
  for (const [name, target] of Object.entries({ ...links, file: 'a/1', gone: 'nothing', self: 'self' }))
    symlinkSync(target, join(top, 'root', name));
  symlinkSync('../root', join(top, 'other/back'));
  expect(listed(join(top, 'root'))).toEqual([
    'a/1',
    'b/2',
    'c/3',
    'd/4',
    'file',
    'gone source-failed',
    'self source-failed',
  ]);
});

test.skipIf(process.platform !== 'linux')('reaches names that are not UTF-8', () => {
  const root = tree('é\ufffd');
  mkdirSync(Buffer.from(`${root}/M\xfcller`, 'latin1'));
  writeFileSync(Buffer.from(`${root}/M\xfcller/\xff`, 'latin1'), 'odd');
  const contents = [...walkFolder(root)].map(({ path }) => readFileSync(systemPath(path), 'utf8'));
  expect(contents.sort()).toEqual(['odd', 'é\ufffd']);
});

test.skipIf(!isPosix || process.getuid?.() === 0)('goes on after a folder that it may not read', () => {
  const root = tree('a/1', 'b/2');
  chmodSync(join(root, 'a'), 0);
  const found = listed(root);
  chmodSync(join(root, 'a'), 0o700);
  expect(found).toEqual(['a source-failed', 'b/2']);
});

test('refuses a root that is not there', () => {
  expect(() => listed(join(temporaryFolder(), 'absent'))).toThrow(expect.objectContaining({ code: 'source-failed' }));
});

test('passes over the draft that a killed run left', () => {
  const root = tree('.dicomet-69c0fad9-68ed-4c39-b849-1aec03319881.tmp', '.dicomet-notes.tmp', 'a');
  expect(listed(root)).toEqual(['.dicomet-notes.tmp', 'a']);
});
