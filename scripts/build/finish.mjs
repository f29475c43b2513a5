// Adds to dist/ what tsup does not make: kernel files, assets, fixed entries, and the licenses of what is bundled.
import { copyFileSync, cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { kernelNames } from './kernels.mjs';
import { joinNotices, packageNotice } from './notices.mjs';

const METAFILES = ['dist/metafile-esm.json', 'dist/metafile-cjs.json', 'dist/assets/metafile-esm.json'];

function bundledPackages(metafile) {
  const { inputs } = JSON.parse(readFileSync(metafile, 'utf8'));
  rmSync(metafile);
  return Object.keys(inputs).flatMap((path) => /^[^:]*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
}

export function finishDist() {
  mkdirSync('dist/kernels', { recursive: true });
  for (const name of kernelNames()) copyFileSync(`build/${name}.wasm`, `dist/kernels/${name}.wasm`);
  cpSync('build/assets', 'dist/assets', { recursive: true, filter: (path) => !path.endsWith('.d.ts') });
  cpSync('src/entries', 'dist', { recursive: true });
  const packages = [...new Set(METAFILES.flatMap(bundledPackages))].sort();
  const embedded = ['codec', 'font'].map((kind) => readFileSync(`build/${kind}-notices.txt`, 'utf8'));
  writeFileSync('dist/THIRD-PARTY-NOTICES.txt', joinNotices([...packages.map(packageNotice), ...embedded]));
}
