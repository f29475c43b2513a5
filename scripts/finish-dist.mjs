// Adds to dist/ what tsup does not make: the kernels as files, and the licences of the packages that it bundled.
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';

function copyKernels() {
  mkdirSync('dist/kernels', { recursive: true });
  for (const name of readdirSync('assembly/modules').map((file) => basename(file, '.ts'))) {
    copyFileSync(`build/${name}.wasm`, `dist/kernels/${name}.wasm`);
  }
}

function bundledPackages() {
  const { inputs } = JSON.parse(readFileSync('dist/metafile-esm.json', 'utf8'));
  for (const format of ['esm', 'cjs']) rmSync(`dist/metafile-${format}.json`);
  const folders = Object.keys(inputs).map((path) => /^[^:]*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0]);
  return [...new Set(folders.filter(Boolean))].sort();
}

function noticeOf(folder) {
  const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  return `${name} ${version} (${license})\n\n${file ? readFileSync(`${folder}/${file}`, 'utf8').trim() : ''}`;
}

copyKernels();
const notices = [...bundledPackages().map(noticeOf), readFileSync('build/codec-notices.txt', 'utf8')];
writeFileSync('dist/THIRD-PARTY-NOTICES.txt', notices.join(`\n\n${'-'.repeat(80)}\n\n`));
