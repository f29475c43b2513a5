// Times Cornerstone in Chromium until a CT series is loaded: with its own loader, and with dicomet behind it and as many
// Workers. Needs `npm run build`, and `npm ci --prefix test/runtimes`.
//   node bench/scale/cornerstone.mjs [--slices 200] [--workers 1] [--rounds 3] [--syntax NAME] [--series FOLDER] [--json]
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { generateUid, write } from 'dicomet';
import { open, scan } from 'dicomet/node';
import { build } from 'esbuild';
import { findRuntime, launchBrowser, pageResult, serveFolder } from '../../test/runtimes/launch.mjs';
import { locate } from '../paths.mjs';

const SYNTAXES = ['jpeg-2000-lossless', 'jpeg-lossless', 'htj2k-lossless', 'jpeg-ls-lossless', 'explicit'];
const LOADERS = ['stock', 'dicomet'];
const CODECS = ['openjpeg/dist/openjpegwasm_decode', 'openjph/dist/openjphjs', 'charls/dist/charlswasm_decode'];

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

async function buildSite(site) {
  await build({
    entryPoints: {
      main: locate('bench/scale/cornerstone-app/main.js'),
      decode: locate('bench/scale/cornerstone-app/decode.js'),
      decodeImageFrameWorker: locate(
        'node_modules/@cornerstonejs/dicom-image-loader/dist/esm/decodeImageFrameWorker.js',
      ),
    },
    outdir: site,
    ...{ bundle: true, splitting: true, format: 'esm', logLevel: 'error' },
    // Cornerstone's dependencies name these modules of Node. Only `events` is used in a browser.
    nodePaths: [locate('test/runtimes/node_modules')],
    external: ['fs', 'path', 'module', 'node:*'],
    alias: { url: 'events' },
  });
  for (const codec of CODECS)
    cpSync(locate(`node_modules/@cornerstonejs/codec-${codec}.wasm`), join(site, 'codecs', `${basename(codec)}.wasm`));
  writeFileSync(join(site, 'index.html'), '<!doctype html><script type="module" src="main.js"></script>');
}

/** The slices of a real series, in turn, until there are enough. Each is compressed once. */
async function writeSeries(folder, paths, slices, transferSyntax) {
  mkdirSync(folder);
  const compressed = [];
  for (const path of paths.slice(0, slices))
    compressed.push(await open(await write(await open(path), { transferSyntax })));
  for (let i = 0; i < slices; i++) {
    const slice = compressed[i % compressed.length].set('SOPInstanceUID', generateUid()).set('InstanceNumber', i + 1);
    writeFileSync(join(folder, `${i}.dcm`), await write(slice));
  }
}

/** The loaders take turns, each in a new page, so that a busy spell of the machine falls on both. */
async function compare(browser, url, rounds, query) {
  const results = { stock: [], dicomet: [] };
  for (let round = 0; round < rounds; round++)
    for (const loader of LOADERS)
      results[loader].push(await pageResult(browser, `${url}?${new URLSearchParams({ ...query, loader })}`));
  const digests = new Set(Object.values(results).flatMap((list) => list.map(({ digest }) => digest)));
  if (digests.size > 1) throw new Error(`The loaders give different pixels for ${query.syntax}`);
  const [stock, dicomet] = LOADERS.map((loader) => median(results[loader].map(({ seconds }) => seconds)));
  return { syntax: query.syntax, stock, dicomet, ratio: stock / dicomet };
}

const text = { type: 'string' };
const options = { slices: text, workers: text, rounds: text, syntax: text, series: text, json: { type: 'boolean' } };
const { values } = parseArgs({ options });
const slices = Number(values.slices ?? 200);
const rounds = Number(values.rounds ?? 3);
// Cornerstone's own default.
const workers = Number(values.workers ?? Math.max(1, availableParallelism() >> 1));
const series = values.series ?? join(process.env.DICOMET_SERIES ?? '', 'ge-ct-two-thicknesses');

if (!findRuntime('chromium') || !existsSync(series)) {
  console.log('Skipped: this needs Chromium, and a CT series in --series or DICOMET_SERIES');
  process.exit(0);
}
const paths = (await scan(series)).patients[0].studies[0].series[0].instances.map(({ path }) => path);
const site = mkdtempSync(join(tmpdir(), 'dicomet-cornerstone-'));
const server = await serveFolder(site);
const browser = await launchBrowser('chromium', { flags: ['--use-angle=swiftshader', '--enable-unsafe-swiftshader'] });
try {
  await buildSite(site);
  const rows = [];
  for (const syntax of values.syntax?.split(',') ?? SYNTAXES) {
    await writeSeries(join(site, syntax), paths, slices, syntax);
    rows.push(await compare(browser, server.url, rounds, { syntax, slices, workers }));
  }
  if (values.json) console.log(JSON.stringify({ slices, workers, rows }));
  else {
    console.log(`Cornerstone loads ${slices} slices on ${workers} Worker(s); median of ${rounds}; the pixels agree`);
    for (const { syntax, stock, dicomet, ratio } of rows)
      console.log(
        `  ${syntax.padEnd(20)} stock ${stock.toFixed(2)} s  dicomet ${dicomet.toFixed(2)} s  ${ratio.toFixed(1)}x`,
      );
  }
} finally {
  await browser.close();
  server.close();
  rmSync(site, { recursive: true, force: true });
}
