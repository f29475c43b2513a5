import { execFileSync } from 'node:child_process';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { generateArchive } from '../../bench/scale/archive.mjs';
import { DicomError } from '../../src/base/dicom-error.js';
import { runOnWorkers } from '../../src/node/workers/pool.js';
import { fromPlainError, toPlainError } from '../../src/node/workers/protocol.js';
import { all, folderOf, rleFile, rleFrame } from '../collection/support.js';
import { findRuntime, scriptCommand } from '../runtimes/launch.mjs';

describe('where there is no worker file', () => {
  const add = (input, amount) => input + amount;

  test('runs the job here, and draws inputs only as outputs are taken', async () => {
    let drawn = 0;
    function* endless() {
      for (;;) yield drawn++;
    }
    const outputs = runOnWorkers({ add }, endless(), 10, { workers: 3 });
    expect([(await outputs.next()).value, (await outputs.next()).value, drawn]).toEqual([10, 11, 2]);
  });

  test('ends at an error or a signal', async () => {
    const fail = () => Promise.reject(new DicomError('malformed', 'Bad'));
    await expect(all(runOnWorkers({ fail }, [1], 0))).rejects.toMatchObject({ code: 'malformed' });
    await expect(all(runOnWorkers({ add }, [1], 0, { signal: AbortSignal.abort() }))).rejects.toMatchObject({
      code: 'aborted',
    });
  });
});

test('a DicomError crosses threads whole', () => {
  const error = fromPlainError(
    structuredClone(toPlainError(new DicomError('truncated', 'Cut', { offset: 7, path: [1], frame: 2 }))),
  );
  expect(error).toBeInstanceOf(DicomError);
  expect(error).toMatchObject({ code: 'truncated', message: 'Cut', offset: 7, path: [1], frame: 2 });
});

describe('the built package', () => {
  const BODY = `
async function main(folder) {
  const post = threads.Worker.prototype.postMessage;
  let sent = 0;
  threads.Worker.prototype.postMessage = function (message, ...rest) {
    if (message.input) sent++;
    return post.call(this, message, ...rest);
  };
  const indices = [];
  for (const workers of [0, 2, undefined]) indices.push(JSON.stringify(await dicomet.scan(folder + '/archive', { workers })));
  const scanned = sent;
  const { data } = await dicomet.loadVolume(folder + '/rle', { workers: 2 });
  const decoded = sent - scanned;
  const refused = await dicomet.scan(folder, { workers: 1, characterSet: 'none' }).catch((error) => error.code);
  const controller = new AbortController();
  const options = { workers: 2, signal: controller.signal, onProgress: () => controller.abort() };
  const stopped = await dicomet.scan(folder, options).catch((error) => error.code);
  await dicomet.scanEntries(folder, { workers: 1 }).next();
  const voxels = [...data].filter((_, i) => i % 6 === 0);
  console.log(JSON.stringify({ files: JSON.parse(indices[0]).counts.instances, variants: new Set(indices).size, usedThreads: scanned > 0, decoded, voxels, refused, stopped }));
}
main(process.argv.at(-1));`;
  const EXPECTED = {
    files: 600,
    variants: 1,
    usedThreads: true,
    decoded: 3,
    voxels: [4, 5, 6],
    refused: 'invalid-argument',
    stopped: 'aborted',
  };
  const imports = (entry) =>
    `import * as dicomet from ${JSON.stringify(entry)}; import threads from 'node:worker_threads';`;
  const SCRIPTS = {
    'main.mjs': imports(pathToFileURL(resolve('dist/node.cjs')).href) + BODY,
    'main.cjs': `const dicomet = require(${JSON.stringify(resolve('dist/node.cjs'))}), threads = require('node:worker_threads');${BODY}`,
  };

  function outcome(runtime, script, content) {
    const folder = folderOf({ [script]: content, rle: rleFile([4, 5, 6].map((value) => rleFrame(value))) });
    generateArchive(join(folder, 'archive'), 600);
    const { command, args, env } = scriptCommand(runtime, join(folder, script), [folder]);
    return JSON.parse(execFileSync(command, args, { env, encoding: 'utf8', timeout: 100_000 }));
  }

  for (const runtime of ['node', 'bun', 'deno']) {
    test.skipIf(!findRuntime(runtime)).each(Object.keys(SCRIPTS))(
      `uses threads from %s in ${runtime}, and lets the process end`,
      (script) => {
        expect(outcome(runtime, script, SCRIPTS[script])).toEqual(EXPECTED);
      },
    );
  }

  test("works without threads in a user's bundle", () => {
    const stdin = { contents: imports('./dist/node.js') + BODY, resolveDir: resolve('.') };
    const [{ text }] = buildSync({
      stdin,
      bundle: true,
      platform: 'node',
      format: 'esm',
      logLevel: 'error',
      write: false,
    }).outputFiles;
    expect(outcome('node', 'bundle.mjs', text)).toEqual({ ...EXPECTED, usedThreads: false, decoded: 0 });
  });
});
