import { resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { toNifti } from '../../src/nifti/index.js';
import { mrSeries } from '../builders/mr.mjs';
import { zipOf } from '../builders/zip.mjs';
import { all, folderOf } from '../collection/support.js';
import { findRuntime, launchBrowser, pageResult, serveFolder } from '../runtimes/launch.mjs';

const PAGE = `<!doctype html><script type="module">
import { toNifti } from '/dist/index.js';
globalThis.result = (async () => {
  const zip = await (await fetch('exam.zip')).blob();
  for await (const { name, bytes, bvec } of toNifti(zip, { gzip: true })) return { name, bvec, bytes: [...bytes] };
})();
</script>`;

test.skipIf(!findRuntime('chromium'))('a page makes the same file from a zip', async () => {
  const files = mrSeries({ vendor: 'mosaic' });
  const zip = zipOf(files.map((content, i) => ({ name: `IM${i}`, content })));
  const server = await serveFolder(folderOf({ 'index.html': PAGE, 'exam.zip': zip }), {
    mounts: { '/dist/': resolve('dist') },
  });
  onTestFinished(() => server.close());
  const browser = await launchBrowser('chromium');
  onTestFinished(() => browser.close());
  const { name, bvec, bytes } = await pageResult(browser, server.url);
  const [expected] = await all(toNifti(files));
  expect([name, bvec, gunzipSync(Uint8Array.from(bytes)).equals(expected.bytes)]).toEqual([
    'series-1.nii.gz',
    expected.bvec,
    true,
  ]);
});
