import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from './outside.js';

const childRunning = (action) => `
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { peakMemory } from './bench/peak-memory.mjs';
const require = createRequire(process.cwd() + '/');
const path = process.argv[1];
const given = { dicomet: require('dicomet'), require, path, get bytes() { return readFileSync(path); } };
const result = await (async () => (${action})(given))().catch((error) => error);
const { name, code, message } = result ?? {};
console.log(JSON.stringify({ name, code, message, megabytes: peakMemory() / 2 ** 20 }));`;

/**
 * Runs `action` on the built package, in a child process whose heap is capped at 128 MB and whose time is capped too.
 * Gives the `name`, `code` and `message` of what it threw or returned, and the peak of the process in `megabytes`.
 *
 * The action is sent as text, so it sees only its argument: `{ dicomet, require, path, bytes }`. The last two are those
 * of a file that holds `content`.
 */
export function runCapped(action, content = '', fileName = 'input') {
  const path = join(temporaryFolder(), fileName);
  writeFileSync(path, content);
  const flags = ['--max-old-space-size=128', '--input-type=module', '--eval', childRunning(action), path];
  const { status, stdout, stderr } = spawnSync(process.execPath, flags, { encoding: 'utf8', timeout: 60_000 });
  if (status !== 0 || stderr) throw new Error(`The capped process ended with ${status}: ${stderr}`);
  return JSON.parse(stdout);
}
