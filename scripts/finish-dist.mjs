// Adds to dist/ what tsup does not make: the kernels as files, and the licenses of everything that it bundled.
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { joinNotices, packageNotice } from './notices.mjs';

function copyKernels() {
  mkdirSync('dist/kernels', { recursive: true });
  for (const name of readdirSync('assembly/modules').map((file) => basename(file, '.ts'))) {
    copyFileSync(`build/${name}.wasm`, `dist/kernels/${name}.wasm`);
  }
}

function bundledPackages() {
  const { inputs } = JSON.parse(readFileSync('dist/metafile-esm.json', 'utf8'));
  rmSync('dist/metafile-esm.json');
  const folders = Object.keys(inputs).map((path) => /^[^:]*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0]);
  return [...new Set(folders.filter(Boolean))].sort();
}

copyKernels();
const embedded = ['codec', 'font'].map((kind) => readFileSync(`build/${kind}-notices.txt`, 'utf8'));
writeFileSync('dist/THIRD-PARTY-NOTICES.txt', joinNotices([...bundledPackages().map(packageNotice), ...embedded]));
