import { join } from 'node:path';
import type { Browser } from 'puppeteer-core';
import { createServer } from 'vite';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { viteBuild, webpackBuild } from './bundlers.js';
import { launchBrowser, pageResult } from './launch.mjs';
import { DECODED, EXPECTED } from './samples.js';
import { browserNames, consumer, POLICY, plainSite, project, serve, startBrowser, underPolicy } from './support.js';

const BASE = '/apps/imaging/';
const SIZE_ADVICE = /chunks are larger than 500 kB|^(\w+OverSizeLimit|RuntimeInLargeChunk)Warning/;
const served = Array(3).fill(DECODED.pixels);
const sites = {};

beforeAll(async () => {
  sites['a plain module script'] = { folder: plainSite('plain') };
  sites['a Vite build'] = await viteBuild(join(consumer, 'app'), { base: BASE });
  sites['a webpack build'] = await webpackBuild(join(consumer, 'app'));
});

test.each(['a Vite build', 'a webpack build'])('%s of every entry gives no warning but advice on size', (site) => {
  expect(sites[site].warnings.filter((warning) => !SIZE_ADVICE.test(warning))).toEqual([]);
});

test('a Vite build of an app that reads, renders and writes gives no warning at all', async () => {
  const root = project('ordinary', {
    'main.js':
      "import { open, parse, renderFrame, write } from 'dicomet'; console.log(open, parse, renderFrame, write);",
    'index.html': '<script type="module" src="./main.js"></script>',
  });
  expect((await viteBuild(root)).warnings).toEqual([]);
});

describe.each(browserNames())('%s, from a sub-path and under the documented policy', (name) => {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchBrowser(name);
  });
  afterAll(() => browser?.close());

  test.each(['a plain module script', 'a Vite build', 'a webpack build'])(
    '%s works on the main thread and in a worker',
    async (site) => {
      const url = await serve(sites[site].folder, { base: BASE, headers: underPolicy(POLICY) });
      expect(await pageResult(browser, url)).toEqual({ main: EXPECTED, worker: EXPECTED, served, violations: [] });
    },
  );
});

test.each(browserNames().slice(0, 1))("Vite's development server works in %s", async (name) => {
  const settings = { root: join(consumer, 'app'), configFile: false, logLevel: 'warn' };
  const server = await (await createServer({ ...settings, server: { host: '127.0.0.1', port: 0 } })).listen();
  onTestFinished(() => server.close());
  const result = await pageResult(await startBrowser(name), server.resolvedUrls.local[0]);
  expect(result).toMatchObject({ main: EXPECTED, worker: EXPECTED, served });
});
