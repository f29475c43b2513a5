import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { runIn, tool } from './commands.js';
import { EXPECTED } from './samples.js';
import { consumer, project } from './support.js';

/** The set-up for jsdom that docs/runtimes.md gives. */
const [, JSDOM_SETUP] = /### Jest.*?```js\n(.*?)```/s.exec(readFileSync('docs/runtimes.md', 'utf8'));

const SUITE = `test('dicomet', async () => {
  require('node:fs').writeFileSync('result.json', JSON.stringify(await require('./check.js').check()));
}, 100_000);`;

test.each([
  ['node', {}],
  ['jsdom', { setupFiles: ['./setup.js'] }],
])('works under Jest in its %s environment, with no flag for Node', (environment, settings) => {
  const testEnvironment = join(process.cwd(), 'test/runtimes/node_modules', `jest-environment-${environment}`);
  const folder = project(`jest-${environment}`, {
    'package.json': JSON.stringify({ jest: { testEnvironment, ...settings } }),
    'setup.js': JSDOM_SETUP,
    'dicomet.test.js': SUITE,
  });
  const entryPoints = [join(consumer, 'app/check.js')];
  buildSync({ entryPoints, outdir: folder, bundle: true, packages: 'external', format: 'cjs' });
  runIn(folder, tool('jest'), '--runInBand', '--no-cache', '--no-watchman');
  expect(JSON.parse(readFileSync(join(folder, 'result.json'), 'utf8'))).toEqual(EXPECTED);
});
