import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { defineConfig, type Options } from 'tsup';

const libraries = {
  index: 'src/index.ts',
  node: 'src/node/index.ts',
  'dicom-parser': 'src/compat/index.ts',
  'burn-text': 'src/burn-text/index.ts',
};

/**
 * esbuild makes a chunk for each set of entries that reach a file, and loading thirty chunks triples the time to the
 * first parse. If whatever lies above the main entry reaches all of it, it stays in one piece.
 */
const keepMainEntryWhole: NonNullable<Options['esbuildPlugins']>[number] = {
  name: 'keep-main-entry-whole',
  setup(build) {
    build.onLoad({ filter: /src[\\/](node|cli|burn-text)[\\/].*\.ts$/ }, async ({ path }) => ({
      contents: `${await readFile(path, 'utf8')}\nimport ${JSON.stringify(resolve(libraries.index))};`,
      loader: 'ts',
    }));
  },
};

const modules: Options = {
  entry: {
    ...libraries,
    eager: 'src/eager.ts',
    'main-node': 'src/node/main.ts',
    'node-worker': 'src/node/workers/worker.ts',
    cli: 'src/cli/main.ts',
  },
  format: 'esm',
  // One copy of each class and of the codec registry, whichever entries a program loads.
  splitting: true,
  platform: 'neutral',
  external: [/^node:/],
  removeNodeProtocol: false,
  target: 'es2022',
  metafile: true,
  silent: true,
  esbuildPlugins: [keepMainEntryWhole],
  esbuildOptions(options) {
    options.mainFields = ['browser', 'module', 'main'];
    options.conditions = ['browser'];
    // opentype.js prints about odd fonts; a library has no business on its user's terminal.
    options.drop = ['console'];
    // node-forge requires Node's crypto, which browsers lack.
    options.alias = { crypto: './src/deidentify/forge-crypto.ts' };
  },
};

// scripts/build-commonjs.mjs makes the code that the .d.cts files describe.
const types: Options = { entry: libraries, format: ['esm', 'cjs'], dts: { only: true }, silent: true };

export default defineConfig([modules, types]);
