// `dicomet web get` with a server that misbehaves.
import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { element, part10 } from '../builders/file.mjs';
import { multipart } from '../builders/multipart.mjs';
import { temporaryFolder } from '../support/outside.js';
import { serve } from '../support/server.js';
import { instance, STUDY } from './instances.mjs';

const LARGE = instance(2, { more: [element(0x00420011, 'OB', new Uint8Array(300_000).fill(13))] });
const ESCAPING = part10([0x00080018, 0x0020000d, 0x0020000e].map((tag) => element(tag, 'UI', '../..')));

/** The exit status, and the files that were left. `answer` gets the response and the number of the request. */
async function get(answer, ...flags) {
  let count = 0;
  const url = await serve((_, response) =>
    answer(response.setHeader('Content-Type', 'multipart/related; boundary=b0undary'), ++count),
  );
  const folder = temporaryFolder();
  const args = [resolve('dist/cli.cjs'), 'web', 'get', url, STUDY, '--out', join(folder, 'a/b/out'), ...flags];
  const [status, stderr] = await new Promise((done) =>
    execFile(process.execPath, args, (error, _, text) => done([error?.code ?? 0, text])),
  );
  const files = readdirSync(folder, { recursive: true }).filter((name) => /\.(dcm|tmp)$/.test(name));
  return { status, stderr, files: files.sort().map((name) => name.replaceAll('\\', '/')), folder };
}

test('a download goes on after a reset, and no UID leads out of the folder', async () => {
  const body = multipart([instance(1), LARGE, ESCAPING]);
  const { status, files, folder } = await get((response, count) =>
    count === 1 ? response.write(body.subarray(0, 200_000), () => response.destroy()) : response.end(body),
  );
  const saved = [1, 2].map((number) => `a/b/out/${STUDY}/1.2.999.2/1.2.999.2.${number}.dcm`);
  expect([status, files]).toEqual([0, [...saved, expect.stringMatching(/^a\/b\/out(\/x[\da-f]{32}){3}\.dcm$/)]]);
  expect(Buffer.compare(readFileSync(join(folder, saved[1])), LARGE)).toBe(0);
});

test('an instance that is cut off leaves no file', async () => {
  const { status, files } = await get((response) => response.end(multipart([instance(1), LARGE]).subarray(0, 200_000)));
  expect([status, files.length]).toEqual([1, 1]);
});

test('an instance in another syntax than was asked for is saved with a warning', async () => {
  const { status, stderr } = await get((response) => response.end(multipart([instance(1)])), '--syntax', 'rle');
  expect([status, stderr]).toEqual([0, expect.stringMatching(/warning: .*not 1\.2\.840\.10008\.1\.2\.5\n/)]);
});
