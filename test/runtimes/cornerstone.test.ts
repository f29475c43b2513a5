// Cornerstone's image loader, with dicom-parser replaced by the one alias that docs/drop-in.md gives.
import { cpSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { viteBuild, webpackBuild } from './bundlers.js';
import { pageResult } from './launch.mjs';
import { IMAGE, PIXELS } from './samples.js';
import { browserNames, consumer, project, serve, startBrowser } from './support.js';

const alias = { 'dicom-parser': 'dicomet/dicom-parser' };
let site: { folder: string };

beforeAll(async () => {
  const root = project('cornerstone', {});
  cpSync('test/runtimes/cornerstone', root, { recursive: true });
  site = await webpackBuild(root, {
    optimization: { minimize: false },
    resolve: {
      alias,
      modules: ['node_modules', join(consumer, 'node_modules'), resolve('test/runtimes/node_modules')],
      // Cornerstone's own codecs ask for these.
      fallback: { fs: false, path: false, url: false },
    },
  });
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
