// Serves the viewer on 127.0.0.1, with the built package under /dicomet/ and, for saving a study, zip.js under /zip/.
// usage: npm run viewer [-- PORT]
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { serveFolder } from './serve-folder.mjs';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

try {
  if (!existsSync(pathOf('../../dist/index.js'))) throw new Error('dist/ is missing; run npm install first');
  const mounts = { '/dicomet/': pathOf('../../dist'), '/zip/': pathOf('../../node_modules/@zip.js/zip.js/lib') };
  const { url } = await serveFolder(pathOf('.'), { mounts, port: Number(process.argv[2] ?? 0) });
  console.log(`The viewer is at ${url} (Ctrl+C stops it)`);
} catch (error) {
  console.error(`Cannot start the viewer: ${error.message}`);
  process.exitCode = 1;
}
