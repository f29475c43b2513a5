import { resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { BROWSERS, findRuntime, launchBrowser, pageResult, serveFolder } from '../runtimes/launch.mjs';
import { folderOf, rleFile, rleFrame } from './support.js';

const PAGE = `<!doctype html><script type="module">
import { exportIndex, loadVolume, scan } from '/dist/index.js';
globalThis.result = (async () => {
  const files = await Promise.all(['a', 'b', 'worker.js'].map(async (name) => new File([await (await fetch(name)).blob()], name)));
  const index = await scan(files);
  const worker = new Worker('worker.js', { type: 'module' });
  let decoded = 0;
  worker.addEventListener('message', ({ data }) => (decoded += data.result ? 1 : 0));
  const { data } = await loadVolume(index.patients[0].studies[0].series[0].instances, { workers: [worker] });
  // Past some hundred rows, the library for workbooks would want a Worker of its own.
  const { instances } = index.patients[0].studies[0].series[0];
  instances.push(...Array(2000).fill(instances[0]));
  const xlsx = await exportIndex(index, { format: 'xlsx' });
  return { counts: index.counts, voxels: [data[0], data[6]], decoded, xlsx: String.fromCharCode(xlsx[0], xlsx[1]) };
})();
</script>`;

for (const name of BROWSERS) {
  test.skipIf(!findRuntime(name))(`scans Files and loads a volume on a Worker in ${name}`, async () => {
    const folder = folderOf({
      'index.html': PAGE,
      'worker.js': "import { serveFrames } from '/dist/index.js'; serveFrames();",
      a: rleFile([rleFrame(1)], { z: 5 }),
      b: rleFile([rleFrame(2)], { z: 0 }),
    });
    const server = await serveFolder(folder, { mounts: { '/dist/': resolve('dist') } });
    onTestFinished(() => server.close());
    const browser = await launchBrowser(name);
    onTestFinished(() => browser.close());
    const counts = { instances: 2, dicomdirs: 0, notDicom: 1, unreadable: 0 };
    expect(await pageResult(browser, server.url)).toEqual({ counts, voxels: [2, 1], decoded: 2, xlsx: 'PK' });
  });
}
