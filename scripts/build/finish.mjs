// Adds to dist/ what tsup does not make: kernel files, assets, fixed entries, and the licenses of what is bundled.
import { copyFileSync, cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { kernelNames } from './kernels.mjs';
import { joinNotices, packageNotice } from './notices.mjs';

const EMBEDDED_NOTICES = ['build/codec-notices.txt', 'build/font-notices.txt', 'src/vendors/GDCM-NOTICE.txt'];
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
  const embedded = EMBEDDED_NOTICES.map((path) => readFileSync(path, 'utf8'));
  writeFileSync('dist/THIRD-PARTY-NOTICES.txt', joinNotices([...packages.map(packageNotice), ...embedded]));
}

/** The bundler of declarations forgets that this class is exported as a type alone, and so promises a value. */
export function markTypeOnlyClass() {
  const text = readFileSync('dist/index.d.ts', 'utf8');
  writeFileSync('dist/index.d.ts', text.replace(/^(export \{.*?[ ,])((?:\w+ as )?DataElement[ ,])/m, '$1type $2'));
}

/** CommonJS has the same declarations under another extension, and making them again would double the time. */
export function copyDeclarations() {
  for (const name of readdirSync('dist').filter((file) => file.endsWith('.d.ts') && !file.startsWith('cornerstone'))) {
    const text = readFileSync(`dist/${name}`, 'utf8').replace(
      /^((?:import|export) .*'\.\/[\w-]+)\.js';$/gm,
      "$1.cjs';",
    );
    writeFileSync(`dist/${name.replace(/ts$/, 'cts')}`, text);
  }
}
