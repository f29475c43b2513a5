import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { zipOf } from '../builders/zip.mjs';
import { folderOf, sliceFile } from '../collection/support.js';
import { dicomet } from '../support/outside.js';

test.each([
  ['a.dcm', 'scan a.dcm --out ./a.dcm'],
  ['exam.zip', 'scan exam.zip --format csv --out exam.zip'],
  ['list', 'scan --files-from list --out list'],
  ['list', 'convert --files-from list out --report list'],
])('--overwrite spares %s in %s', (input, line) => {
  const cwd = folderOf({
    'a.dcm': sliceFile(),
    'exam.zip': zipOf([{ name: 'b.dcm', content: sliceFile() }]),
    list: 'a.dcm\n',
  });
  const before = readFileSync(join(cwd, input));
  const { status, stderr } = dicomet([...line.split(' '), '--overwrite'], { cwd });
  expect([status, stderr]).toEqual([1, expect.stringContaining('is the input, and is never replaced')]);
  expect(readFileSync(join(cwd, input))).toEqual(before);
});
