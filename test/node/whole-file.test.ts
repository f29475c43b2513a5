import { chmodSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { writeWholeFile, writeWholeFileSync } from '../../src/node/fs/whole-file.js';
import { rejectionOf } from '../support/expect.js';
import { isPosix, temporaryFolder } from '../support/outside.js';

describe.each([writeWholeFile, async (...args) => writeWholeFileSync(...args)])('writer %#', (write) => {
  test('leaves nothing where the content fails half way', async () => {
    const folder = temporaryFolder();
    function* failing() {
      yield 'half';
      throw new Error('no more');
    }
    await expect(write(join(folder, 'out'), failing())).rejects.toThrow('no more');
    expect((await rejectionOf(write(join(folder, 'absent', 'out'), ['text']))).code).toBe('write-failed');
    expect(readdirSync(folder)).toEqual([]);
  });

  test.skipIf(!isPosix)('replaces a file only when asked, and keeps its permissions', async () => {
    const folder = temporaryFolder();
    const path = join(folder, 'out');
    await write(path, ['o', 'ld']);
    chmodSync(path, 0o600);
    expect((await rejectionOf(write(path, ['new']))).code).toBe('file-exists');
    expect(readFileSync(path, 'utf8')).toBe('old');
    await write(path, ['new'], { overwrite: true });
    expect([readFileSync(path, 'utf8'), statSync(path).mode & 0o777, readdirSync(folder)]).toEqual([
      'new',
      0o600,
      ['out'],
    ]);
  });

  test('does not replace a file that appeared meanwhile', async () => {
    const path = join(temporaryFolder(), 'out');
    function* racing() {
      writeFileSync(path, 'theirs');
      yield 'ours';
    }
    expect((await rejectionOf(write(path, racing()))).code).toBe('file-exists');
    expect(readFileSync(path, 'utf8')).toBe('theirs');
  });
});
