// Runs the code of docs/recipes.md, and the README's page, on the packed package.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import dicomParser from 'dicom-parser';
import { transformSync } from 'esbuild';
import { decode } from 'fast-png';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { parse, toDicomJson } from '../../src/index.js';
import { bytesOf, element } from '../builders/file.mjs';
import { sliceFile } from '../collection/support.js';
import { hasTools, run, temporaryFolder } from '../support/outside.js';
import { serve as serveAnswers } from '../support/server.js';
import { viteBuild } from './bundlers.js';
import { launchBrowser } from './launch.mjs';
import { IMAGE, PIXELS } from './samples.js';
import { consumer, hasRuntime, project, serve } from './support.js';

const blocksOf = (text, language) =>
  Array.from(text.matchAll(new RegExp(`^\`\`\`${language}.*\\n([^]*?)^\`\`\``, 'gm')), ([, code]) => code);

/** The modules under each heading, as JavaScript. */
const RECIPES = Object.fromEntries(
  readFileSync('docs/recipes.md', 'utf8')
    .split(/^## /m)
    .slice(1)
    .map((section) => [
      section.split('\n')[0],
      blocksOf(section, 'ts').map((code) => transformSync(code, { loader: 'ts' }).code),
    ]),
);

const SIDE = 256;
/** Flat slices of 40, 140 and 240 HU. */
const samplesOf = (z) => new Uint16Array(SIDE * SIDE).fill(1064 + 100 * z);
const slice = (z, given = {}) =>
  sliceFile({
    ...{ z: 2 * z, uid: `1.2.3.1.${z}`, number: z + 1, slope: 1, intercept: -1024, spacing: [0.5, 0.5] },
    ...{ image: { rows: SIDE, columns: SIDE }, pixels: samplesOf(z) },
    more: [element(0x0008103e, 'LO', 'Chest'), element(0x00281050, 'DS', 240), element(0x00281051, 'DS', 800)],
    ...given,
  });
const SLICES = [0, 1, 2].map((z) => slice(z));
/** PS3.3 section C.11.2.1.2. */
const grayOf = (value, center, width) => Math.round(((value - (center - 0.5)) / (width - 1) + 0.5) * 255);

const study = project('recipes/study', { ...SLICES, cut: SLICES[0].slice(0, 1000), 'notes.txt': 'Some notes' });
const cwd = join(study, '..');
const scriptOf = (title) => join(project('recipes', { 'recipe.mjs': RECIPES[title][0] }), 'recipe.mjs');
const runRecipe = (title, ...args) => promisify(execFile)(process.execPath, [scriptOf(title), ...args], { cwd });

test('there are six recipes', () => {
  expect(Object.keys(RECIPES)).toHaveLength(6);
});

test('thumbnails on a server', async () => {
  const server = spawn(process.execPath, [scriptOf('Thumbnails on a server')], { cwd, env: { PORT: '0' } });
  onTestFinished(() => server.kill());
  const { port } = JSON.parse(await once(server.stdout, 'data'));
  const get = (path) => fetch(`http://127.0.0.1:${port}/${path}`);
  const { width, height, data } = decode(await (await get('1.2.3.1.1')).arrayBuffer());
  expect([width, height, new Set(data)]).toEqual([128, 128, new Set([grayOf(140, 240, 800), 255])]);
  expect((await get('notes.txt')).status).toBe(404);
});

test('load a series from DICOMweb', async () => {
  const metadata = SLICES.map((bytes) => toDicomJson(parse(bytes), { bulkData: 'omit' })).reverse();
  const series = { '0020000D': metadata[0]['0020000D'], '0020000E': metadata[0]['0020000E'] };
  const origin = await serveAnswers((request, response) => {
    const { pathname, searchParams } = new URL(request.url, 'http://localhost');
    const json = (list) =>
      response.writeHead(200, { 'Content-Type': 'application/dicom+json' }).end(JSON.stringify(list));
    if (pathname === '/series')
      return json(searchParams.get('00100020') === '007' && !Number(searchParams.get('offset')) ? [series] : []);
    if (pathname === '/studies/1.2.3/series/1.2.3.1/metadata') return json(metadata);
    const z = Number(/\.(\d)\/frames\/1$/.exec(pathname)?.[1]);
    if (Number.isNaN(z)) return response.writeHead(404).end(pathname);
    const head = '--b\r\nContent-Type: application/octet-stream; transfer-syntax=1.2.840.10008.1.2.1\r\n\r\n';
    response.writeHead(200, { 'Content-Type': 'multipart/related; type="application/octet-stream"; boundary=b' });
    return response.end(Buffer.concat([Buffer.from(head), bytesOf(samplesOf(z)), Buffer.from('\r\n--b--\r\n')]));
  });
  const { stdout } = await runRecipe('Load a series from DICOMweb', origin);
  expect(stdout).toBe('256x256x3 voxels of 0.5x0.5x2 mm; the first is 40 HU\n');
});

test.runIf(hasTools('dcmdjpls'))('convert an archive', async () => {
  const { stdout, stderr } = await runRecipe('Convert an archive');
  expect([stdout, stderr]).toEqual([
    '{ written: 3, skipped: 1, failed: 1 }\n',
    expect.stringMatching(/cut: .*cut off/),
  ]);
  expect(readdirSync(join(cwd, 'compressed'))).toEqual(['0', '1', '2']);
  const [compressed, plain] = [join(cwd, 'compressed/2'), join(temporaryFolder(), 'plain')];
  expect(dicomParser.parseDicom(readFileSync(compressed)).string('x00020010')).toBe('1.2.840.10008.1.2.4.80');
  run('dcmdjpls', compressed, plain);
  expect(
    readFileSync(plain)
      .subarray(-2 * SIDE * SIDE)
      .equals(bytesOf(samplesOf(2))),
  ).toBe(true);
});

describe.runIf(hasRuntime('chromium'))('in a page', () => {
  const at = {};
  const poll = (read) => expect.poll(read, { timeout: 60_000, interval: 100 });

  beforeAll(async () => {
    const [cornerstone, worker] = RECIPES['Speed up Cornerstone'];
    const root = project('recipe-pages', {
      'index.html': `<input type="file" multiple><canvas width="${IMAGE.columns}" height="${IMAGE.rows}"></canvas>
        <script type="module" src="./main.js"></script>`,
      'main.js': `const pages = { canvas: () => import('./canvas.js'), upload: () => import('./upload.js'), cornerstone: () => import('./cornerstone.js') };
        globalThis.started = pages[location.search.slice(1)]();`,
      'canvas.js': RECIPES['Show a file on a canvas'][0],
      'upload.js': RECIPES['De-identify before upload'][0],
      // Only dicomet's decoder gives a frame warnings.
      'cornerstone.js': `${cornerstone}\nglobalThis.warnings = image.imageFrame.warnings;`,
      'decode.js': worker,
    });
    const apart = (name) => resolve('test/runtimes/node_modules', name);
    const packages = ['core', 'metadata', 'dicom-image-loader'].map((name) => `@cornerstonejs/${name}`);
    // Cornerstone wants a package named url, and takes nothing from it here.
    const alias = { ...Object.fromEntries(packages.map((name) => [name, apart(name)])), url: apart('events') };
    at.site = (await viteBuild(root, { worker: { format: 'es' }, resolve: { alias } })).folder;
    at.browser = await launchBrowser('chromium');
  });

  afterAll(() => at.browser?.close());

  async function visit(url, ...files) {
    const page = await at.browser.newPage();
    onTestFinished(() => page.close());
    await page.goto(url);
    await page.evaluate(async () => void (await globalThis.started));
    if (files.length > 0) await (await page.$('input')).uploadFile(...files);
    return page;
  }

  /** The canvas's width, and the gray of its first pixel. */
  const canvasOf = (page) =>
    page.$eval('canvas', (canvas) => [canvas.width, canvas.getContext('2d').getImageData(0, 0, 1, 1).data[0]]);

  /** The built site, with the sample in JPEG 2000 as /image.dcm, and a place to upload to. */
  async function serveSite(uploads = []) {
    const site = await serve(at.site);
    return serveAnswers(async (request, response) => {
      if (request.url === '/image.dcm') return response.end(readFileSync(join(consumer, 'jpeg-2000.dcm')));
      if (request.url === '/upload') return response.end(String(uploads.push(await buffer(request))));
      const file = await fetch(site + request.url.slice(1));
      response.writeHead(file.status, { 'Content-Type': file.headers.get('Content-Type') ?? 'text/plain' });
      return response.end(Buffer.from(await file.arrayBuffer()));
    });
  }

  test("the README's example", async () => {
    const [html] = blocksOf(readFileSync('README.md', 'utf8'), 'html');
    const url = await serve(project('readme', { 'index.html': html }), {
      mounts: { '/node_modules/': join(consumer, 'node_modules') },
    });
    const page = await visit(url, join(study, '1'));
    await poll(() => canvasOf(page)).toEqual([SIDE, grayOf(140, 240, 800)]);
  });

  test('show a file on a canvas', async () => {
    const page = await visit(`${await serveSite()}/?canvas`, join(study, '1'));
    await poll(() => canvasOf(page)).toEqual([SIDE, grayOf(140, 40, 400)]);
  });

  test('de-identify before upload', async () => {
    const burnedIn = slice(3, { more: [element(0x00280301, 'CS', 'YES')] });
    const uploads = [];
    const files = [join(project('recipe-flagged', { burnedIn }), 'burnedIn'), join(study, '0'), join(study, '1')];
    await visit(`${await serveSite(uploads)}/?upload`, ...files);
    await poll(() => uploads.length).toBe(2);
    expect(Buffer.concat(uploads).toString('latin1')).not.toMatch(/Doe|1\.2\.3\.1\./);
    const copies = uploads.map((bytes) => dicomParser.parseDicom(bytes));
    expect(copies.map((copy) => copy.uint16('x7fe00010'))).toEqual([1064, 1164]);
    expect(copies[0].string('x0020000e')).toBe(copies[1].string('x0020000e'));
  });

  test('speed up Cornerstone', async () => {
    const page = await visit(`${await serveSite()}/?cornerstone`);
    expect(await page.evaluate(() => globalThis.warnings)).toEqual([]);
    expect(await canvasOf(page)).toEqual([IMAGE.columns, grayOf(PIXELS[0], 2048, 4096)]);
  });
});
