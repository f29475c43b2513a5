// Makes the CommonJS build from the ES modules in dist/, and the entries that Node uses.
//
// Compiling the whole library takes Node three times as long as the rest of a first parse, and only `require` can
// load code on demand without an await. So under Node `dicomet` is lazy.cjs, which has src/eager.ts at once and
// forwards everything else. Node's ES entries re-export the CommonJS ones, so that there is one copy of each class.
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { rollup } from 'rollup';

const ENTRIES = ['eager', 'index', 'main-node', 'node', 'node-worker', 'dicom-parser', 'burn-text'];

const namesIn = (entry) => Object.keys(createRequire(import.meta.url)(resolve(`dist/${entry}.cjs`)));

/** tsup's own conversion also rewrites `?.` and `??` into calls, which slows the hot paths. */
async function convertModules() {
  const input = ENTRIES.map((entry) => `dist/${entry}.js`);
  const bundle = await rollup({ input, external: [/^node:/], treeshake: false });
  await bundle.write({
    dir: 'dist',
    format: 'cjs',
    entryFileNames: '[name].cjs',
    chunkFileNames: '[name].cjs',
    // Each file costs Node a third of a millisecond.
    manualChunks: { reader: [resolve('dist/eager.js')] },
    hoistTransitiveImports: false,
    minifyInternalExports: false,
    exports: 'named',
    dynamicImportInCjs: false,
    externalLiveBindings: false,
    generatedCode: { preset: 'es2015', symbols: false },
  });
}

function forwarder(name, eager) {
  if (eager.includes(name)) return `eager.${name}`;
  return /^[A-Z]/.test(name) ? `lazyClass('${name}')` : `function ${name}(...args) { return rest().${name}(...args); }`;
}

function writeLazyEntry() {
  const eager = namesIn('eager');
  const source = `'use strict';
const eager = require('./reader.cjs');
let loaded;
const rest = () => (loaded ??= require('./main-node.cjs'));
function lazyClass(name) {
  const proxy = new Proxy(function () {}.bind(), {
    construct: (_, args, target) => Reflect.construct(rest()[name], args, target === proxy ? rest()[name] : target),
    get: (_, key) => (key === Symbol.hasInstance ? undefined : rest()[name][key]),
  });
  return proxy;
}
${namesIn('main-node')
  .map((name) => `exports.${name} = ${forwarder(name, eager)};`)
  .join('\n')}
`;
  writeFileSync('dist/lazy.cjs', source);
}

/** Importing CommonJS makes Node start a lexer, which takes as long as the first parse. Bundlers take the fallback. */
const REQUIRE_LAZY_ENTRY = `import { createRequire } from 'node:module';
let entry;
try {
  entry = createRequire(import.meta.url)('./lazy.cjs');
} catch (error) {
  if (typeof require !== 'function') throw error;
  entry = require('./lazy.cjs');
}`;

function writeModuleWrapper(entry, load = `import entry from './${entry}.cjs';`) {
  const names = namesIn(entry);
  const lines = [load, `export const { ${names.filter((name) => name !== 'default').join(', ')} } = entry;`];
  // Bun honors __esModule and Node does not, so the default import is not the same in both.
  if (names.includes('default')) lines.push('export default entry.default ?? entry;');
  writeFileSync(`dist/${entry}.mjs`, `${lines.join('\n')}\n`);
}

await convertModules();
writeLazyEntry();
writeModuleWrapper('lazy', REQUIRE_LAZY_ENTRY);
for (const entry of ['node', 'dicom-parser', 'burn-text']) writeModuleWrapper(entry);
