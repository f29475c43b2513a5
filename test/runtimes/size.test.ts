import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { viteBuild } from './bundlers.js';
import { runIn } from './commands.js';
import { consumer, project } from './support.js';

const LIMIT = 80_000;

const root = project('parse-only', {
  'main.js': "import { parse } from 'dicomet'; globalThis.parse = parse;",
  'index.html': '<script type="module" src="./main.js"></script>',
});

/** Each gives the scripts that a page would load. */
const BUNDLERS = {
  esbuild() {
    const outfile = `${root}-esbuild/main.js`;
    buildSync({ entryPoints: [join(root, 'main.js')], bundle: true, minify: true, format: 'esm', outfile });
    return [outfile];
  },
  async Vite() {
    const assets = join((await viteBuild(root)).folder, 'assets');
    return readdirSync(assets).map((file) => join(assets, file));
  },
};

test.each(Object.keys(BUNDLERS))('a bundle of parse alone by %s works, in 80 KB gzipped', async (bundler) => {
  const scripts = await BUNDLERS[bundler]();
  expect(scripts).toHaveLength(1);
  const size = gzipSync(readFileSync(scripts[0]), { level: 9 }).length;
  console.log(`parse alone, by ${bundler}: ${size} bytes gzipped`);
  expect(size).toBeLessThanOrEqual(LIMIT);
  // Vite's preload polyfill looks for a document.
  const page = 'globalThis.document = { createElement: () => ({ relList: { supports: () => true } }) }';
  const use = `${page}; import(process.argv[1]).then(() => console.log(parse(fs.readFileSync('rle.dcm')).get('Rows')))`;
  expect(runIn(consumer, process.execPath, '-e', use, scripts[0])).toContain('64');
});
