import { defineConfig } from 'tsup';

const libraries = {
  index: 'src/index.ts',
  node: 'src/node/index.ts',
  'dicom-parser': 'src/compat/index.ts',
  'burn-text': 'src/burn-text/index.ts',
};

export default defineConfig({
  entry: {
    ...libraries,
    'main-node': 'src/node/main.ts',
    'node-worker': 'src/node/worker.ts',
    cli: 'src/cli/main.ts',
  },
  format: ['esm', 'cjs'],
  dts: { entry: libraries },
  // One copy of each class and of the codec registry, whichever entries a program loads.
  splitting: true,
  platform: 'neutral',
  external: [/^node:/],
  removeNodeProtocol: false,
  target: 'es2022',
  clean: true,
  metafile: true,
  silent: true,
  esbuildOptions(options) {
    options.mainFields = ['browser', 'module', 'main'];
    options.conditions = ['browser'];
    // node-forge requires Node's crypto, which browsers lack.
    options.alias = { crypto: './src/deidentify/forge-crypto.ts' };
  },
});
