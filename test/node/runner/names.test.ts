// No input's output takes the place of another's, whatever their names and the volume.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { stemOfFile, unwrappedName } from '../../../src/node/jobs/written.js';
import { runFiles } from '../../../src/node/runner/run.js';
import { namesIn, place } from './support.js';

// Below a folder named "folding", names are found in any case and keep the one they were made with, as on macOS.
vi.mock('node:fs', async (original) => {
  const fs = await original<typeof import('node:fs')>();
  function stored(path) {
    const [, folder, name] = (typeof path === 'string' && /^(.*\/folding(?:\/.*)?)\/([^/]+)$/.exec(path)) || [];
    if (!name) return path;
    const parent = stored(folder);
    const names = fs.existsSync(parent) ? fs.readdirSync(parent) : [];
    return `${parent}/${names.find((other) => other.toLowerCase() === name.toLowerCase()) ?? name}`;
  }
  const folding =
    (call) =>
    (...given) =>
      call(...given.map(stored));
  const calls = [
    'existsSync',
    'linkSync',
    'mkdirSync',
    'openSync',
    'readdirSync',
    'renameSync',
    'statSync',
    'unlinkSync',
  ];
  const realpathSync = { native: folding(fs.realpathSync.native) };
  return { ...fs, ...Object.fromEntries(calls.map((name) => [name, folding(fs[name])])), realpathSync };
});

const copying = {
  name: 'copy',
  prepare: () => async (file, output) => ({ kind: 'written', output: output.write(file.name, [await file.bytes()]) }),
};

const isLinux = process.platform === 'linux';

test.skipIf(!isLinux)('no two files of a folder get one name', async () => {
  const extension = fc.constantFrom('.dcm', '.DCM', '.Dcm', '.ima', '.IMA', '.gz', '.GZ', '.Gz');
  const name = fc.array(extension, { maxLength: 2 }).map((extensions) => `a${extensions.join('')}`);
  await fc.assert(
    fc.asyncProperty(fc.uniqueArray(name, { minLength: 2, size: 'medium' }), async (names) => {
      const at = place(Object.fromEntries(names.map((one) => [one, ''])));
      for (const shorten of [stemOfFile, unwrappedName]) {
        const short = await Promise.all(names.map((one) => shorten({ name: one, path: at(one) })));
        expect(new Set(short).size).toBe(names.length);
      }
    }),
    { numRuns: 30 },
  );
});

test.skipIf(!isLinux)('where case is ignored, a file is not its own neighbor', async () => {
  const at = place({ 'folding/a.DCM': '' });
  expect(await stemOfFile({ name: 'a.DCM', path: at('folding/a.DCM') })).toBe('a');
});

test.skipIf(!isLinux).each([
  ['0', 'IM1', 'im1'],
  ['IM1', 'im1'],
  ['A/1', 'a/1'],
])('where case is ignored, overwrite lets only one of %s and %s have a name', async (...names) => {
  const at = place(Object.fromEntries(names.map((name) => [`in/${name}`, name])));
  const run = { inputs: [at('in')], output: at('folding'), overwrite: true };
  const kept = names.slice(0, -1);
  for (let round = 0; round < 2; round++) {
    expect(await runFiles(copying, {}, run)).toEqual({ written: kept.length, skipped: 0, failed: 1 });
    expect(namesIn(at('folding')).map((name) => readFileSync(at(`folding/${name}`), 'utf8'))).toEqual(kept);
  }
});
