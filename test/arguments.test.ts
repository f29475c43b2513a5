// Types do not reach plain JavaScript, so every public function must name a wrong argument itself.
import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from './support/outside.js';

test('no public function answers a wrong argument with a bare error', () => {
  const script = resolve('test/wrong-arguments.mjs');
  const printed = execFileSync(process.execPath, [script], { cwd: temporaryFolder(), encoding: 'utf8' });
  const { functions, bare } = JSON.parse(printed);
  expect(bare).toEqual([]);
  expect(functions).toBeGreaterThan(60);
});
