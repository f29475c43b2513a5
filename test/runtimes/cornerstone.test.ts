// Cornerstone on dicomet: by the call of docs/cornerstone.md, and by the alias of docs/drop-in.md.
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { viteBuild, webpackBuild } from './bundlers.js';
import { seriesFiles, VALUES } from './cornerstone/series.js';
import { pageResult } from './launch.mjs';
import { IMAGE, PIXELS } from './samples.js';
import { browserNames, consumer, hasRuntime, project, serve, startBrowser } from './support.js';

const alias = { 'dicom-parser': 'dicomet/dicom-parser' };
let site: { folder: string };

beforeAll(async () => {
  const root = project('cornerstone', {});
  cpSync('test/runtimes/cornerstone', root, { recursive: true });
  site = await webpackBuild(root, {
    entry: { main: './main.js', viewports: './viewports.js' },
    optimization: { minimize: false },
    resolve: {
      alias,
      modules: ['node_modules', join(consumer, 'node_modules'), resolve('test/runtimes/node_modules')],
      // Cornerstone's own codecs ask for these.
      fallback: { fs: false, path: false, url: false },
    },
  });
});

test.runIf(hasRuntime('chromium'))('viewports show the same pixels as with the stock loader', async () => {
  const files = project('cornerstone-files', {});
  const multipart = { 'Content-Type': 'multipart/related; boundary=part' };
  const open = { 'Access-Control-Allow-Origin': '*', 'Access-Control-Allow-Headers': '*' };
  for (const [name, content] of Object.entries(
    await seriesFiles(await serve(files, { headers: { ...multipart, ...open } })),
  )) {
    mkdirSync(dirname(join(files, name)), { recursive: true });
    writeFileSync(join(files, name), content);
  }
  writeFileSync(join(site.folder, 'viewports.html'), '<!doctype html><script defer src="viewports.js"></script>');
  const url = `${await serve(site.folder, { mounts: { '/files/': files } })}viewports.html`;
  const browser = await startBrowser('chromium', { flags: ['--use-angle=swiftshader', '--enable-unsafe-swiftshader'] });
  const stock = await pageResult(browser, url);
  const ours = await pageResult(browser, `${url}?dicomet`);
  expect(Object.keys(ours)).toEqual(Object.keys(VALUES));
  for (const [name, { isOurs, ...shown }] of Object.entries(ours)) {
    // DICOMweb gives JSON, so there is only a frame to decode.
    expect(isOurs, name).toEqual([true, !name.includes('DICOMweb')]);
    expect({ ...shown, isOurs: [false, false] }, name).toEqual(stock[name]);
    expect(Math.min(shown.stack.shades, shown.volume.picture.shades), name).toBeGreaterThan(8);
    const errors = VALUES[name]?.flatMap((slice, z) => slice.map((value, i) => Math.abs(value - shown.pixels[z][i])));
    expect(Math.max(0, ...(errors ?? [])), name).toBeLessThan(1e-4);
  }
});

test.each(browserNames())('Cornerstone shows images through the drop-in in %s', async (name) => {
  const url = await serve(site.folder, { mounts: { '/files/': consumer } });
  const shown = await pageResult(await startBrowser(name), url);
  expect(Object.keys(shown)).toEqual(['rle', 'jpeg-lossless', 'jpeg-2000']);
  for (const { isOurs, pixels, grays } of Object.values(shown)) {
    expect(isOurs).toBe(true);
    expect(pixels).toBe(PIXELS.join());
    const errors = Array.from(PIXELS, (value, i) => Math.abs((value * 255) / 4095 - grays[i]));
    expect(Math.max(...errors)).toBeLessThan(1.5);
  }
});

test.each(browserNames().slice(0, 1))('the same alias works in Vite, seen in %s', async (name) => {
  const root = project('aliased', {
    'index.html': '<script type="module" src="./main.js"></script>',
    'main.js': `import dicomParser from 'dicom-parser';
      import samples from '../app/samples.js';
      globalThis.result = dicomParser.parseDicom(samples.rle).uint16('x00280011');`,
  });
  const { folder } = await viteBuild(root, { resolve: { alias } });
  expect(await pageResult(await startBrowser(name), await serve(folder))).toBe(IMAGE.columns);
});
