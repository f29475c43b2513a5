// ES modules for bundlers and pages, CommonJS for Node, and declarations for both. scripts/build.mjs runs these.
import { readFile } from 'node:fs/promises';
import { basename, resolve } from 'node:path';

const publicEntries = {
  index: 'src/index.ts',
  node: 'src/node/index.ts',
  'dicom-parser': 'src/compat/index.ts',
  'burn-text': 'src/burn-text/index.ts',
  vendors: 'src/vendors/index.ts',
  dicomweb: 'src/dicomweb/index.ts',
};

/** Cornerstone has no CommonJS build, and so neither have these. */
const cornerstoneEntries = {
  cornerstone: 'src/cornerstone/index.ts',
  'cornerstone-worker': 'src/cornerstone/decode-worker.ts',
};

/** The codecs, the font and large libraries stay out of both bundles, which import the one copy in dist/assets. */
const shareAssets = {
  name: 'share-assets',
  setup(build) {
    build.onResolve({ filter: /\.\.\/(build\/assets|libraries)\// }, ({ path }) => ({
      path: `./assets/${basename(path)}`,
      external: true,
    }));
  },
};

const READER = 'src/node/reader.ts';

/**
 * esbuild makes a chunk for each set of entries that reach a file, and each chunk costs Node half a millisecond. The
 * reader stays in one piece if every file reaches all of it, and so does the rest of the main entry.
 */
const keepChunksFew = {
  name: 'keep-chunks-few',
  setup(build) {
    build.onLoad({ filter: /src[\\/].*\.ts$/ }, async ({ path }) => {
      const isAboveMainEntry = /src[\\/](node|cli|burn-text)[\\/]/.test(path) && path !== resolve(READER);
      const reached = isAboveMainEntry ? [READER, publicEntries.index] : [READER];
      const imports = reached.map((entry) => `import ${JSON.stringify(resolve(entry))};`);
      return { contents: [await readFile(path, 'utf8'), ...imports].join('\n'), loader: 'ts' };
    });
  },
};

/** Our own code reaches fflate through src/entries/fflate.cjs, which loads it on first use. */
const deferFflate = {
  name: 'defer-fflate',
  setup(build) {
    build.onResolve({ filter: /^fflate$/ }, ({ importer }) => ({
      path: importer.includes('node_modules') ? 'fflate' : './fflate.cjs',
      external: true,
    }));
  },
};

/** `import()` would start Node's ES module loader for a CommonJS chunk, and Jest forbids it. */
const requireChunks = {
  name: 'require-chunks',
  renderChunk: (code) => ({
    code: code.replace(/\bimport\((['"]\.\/[\w-]+\.cjs['"])\)/g, 'Promise.resolve().then(() => require($1))'),
  }),
};

/** An asset is an ES module, so it needs `import()`. Where Jest forbids that, src/entries/sandbox.cjs takes over. */
const retryAssets = {
  name: 'retry-assets',
  renderChunk: (code) => ({
    code: code.replace(
      /\bimport\((['"]\.\/assets\/[\w-]+\.js['"])\)/g,
      "$&.catch((error) => require('./sandbox.cjs').importOutside(error, $1))",
    ),
  }),
};

/** zip.js can import a codec by its URL. Minifying drops the comments that keep bundlers from warning of that. */
const markUrlImports = {
  name: 'mark-url-imports',
  renderChunk: (code) => ({
    code: code.replace(/\bimport\((?=\w+\))/g, '$&/* webpackIgnore: true */ /* @vite-ignore */'),
  }),
};

const common = {
  // One copy of each class and of the codec registry, whichever entries a program loads.
  splitting: true,
  platform: 'neutral',
  external: [/^node:/],
  // A page with no bundler cannot resolve it.
  noExternal: ['fflate'],
  removeNodeProtocol: false,
  target: 'es2022',
  metafile: true,
  silent: true,
  esbuildOptions(options) {
    options.mainFields = ['browser', 'module', 'main'];
    // Node prints the line of an uncaught error, so minified code must not be one line.
    if (options.minifyWhitespace) options.lineLimit = 200;
    options.conditions = ['browser'];
    // opentype.js prints about odd fonts; a library has no business on its user's terminal.
    options.drop = ['console'];
    // node-forge requires Node's crypto, which browsers lack.
    options.alias = { crypto: './src/libraries/support/crypto.ts' };
  },
};

const entry = { ...publicEntries, 'main-node': 'src/node/main.ts' };

export const code = [
  {
    ...common,
    entry: ['src/libraries/*.ts'],
    format: 'esm',
    outDir: 'dist/assets',
    minify: true,
    plugins: [markUrlImports],
  },
  { ...common, entry: { ...entry, ...cornerstoneEntries }, format: 'esm', esbuildPlugins: [shareAssets] },
  {
    ...common,
    entry: { ...entry, reader: READER, 'dicomet-worker': 'src/node/workers/worker.ts', cli: 'src/cli/main.ts' },
    format: 'cjs',
    // Without this, tsup's conversion to CommonJS rewrites `?.` and `??` into calls, which slows the hot paths.
    treeshake: true,
    // Smaller and sooner compiled, while stack traces keep their names.
    minifyWhitespace: true,
    minifySyntax: true,
    esbuildPlugins: [shareAssets, deferFflate, keepChunksFew],
    plugins: [requireChunks, retryAssets],
  },
];

export const types = [
  { entry: { ...publicEntries, ...cornerstoneEntries }, format: 'esm', dts: { only: true }, silent: true },
];
