import { linkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { runScript } from './commands.js';
import { DECODED, EXPECTED, IMAGE } from './samples.js';
import { consumer, hasRuntime, installed, project } from './support.js';

/** Enough for a scan to start its worker threads. */
const FILES = 2000;

beforeAll(() => {
  const folder = project('many', {});
  for (let i = 0; i < FILES; i++) linkSync(join(consumer, 'rle.dcm'), join(folder, `${i}.dcm`));
});

describe.each(['node', 'bun', 'deno'].filter(hasRuntime))('%s', (runtime) => {
  const run = (...args) => runScript(runtime, consumer, ...args);

  test('works on the main thread and in a worker', () => {
    const script = runtime === 'node' ? 'app/threads.js' : 'app/print-result.js';
    expect(JSON.parse(run(script))).toMatchObject({ main: EXPECTED, worker: EXPECTED });
  });

  test.each(['import', 'require'])('opens paths and scans folders after %s', (style) => {
    const result = JSON.parse(run('app/files.cjs', style, 'many', 'jpeg-2000.dcm'));
    expect(result).toEqual({ ...DECODED, isOneClass: true, instances: FILES, dropIn: IMAGE.columns });
  });

  test('runs the command', () => {
    const json = JSON.parse(run(join(installed, 'dist/cli.cjs'), 'dump', '--json', 'rle.dcm'));
    expect(json['00100010'].Value).toEqual([{ Alphabetic: DECODED.name }]);
  });
});
