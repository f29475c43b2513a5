// Turns each @cornerstonejs/codec-* build into build/assets/codec-NAME.js, an ES module that needs no file, URL or
// Node built-in, and writes their licenses to build/codec-notices.txt.
import { readFileSync, writeFileSync } from 'node:fs';
import { deflateRawSync } from 'node:zlib';
import { joinNotices, libraryNotices, packageNotice } from './notices.mjs';
import { unlessCurrent } from './stamp.mjs';

const PACKAGES = {
  'libjpeg-turbo-8bit': {
    'libjpeg-turbo-decode': 'libjpegturbowasm_decode',
    'libjpeg-turbo-encode': 'libjpegturbowasm',
  },
  charls: { 'charls-decode': 'charlswasm_decode', 'charls-encode': 'charlswasm' },
  openjpeg: { 'openjpeg-decode': 'openjpegwasm_decode', 'openjpeg-encode': 'openjpegwasm' },
  openjph: { openjph: 'openjphjs' },
  libjxl: { 'libjxl-decode': 'jpegxlwasm_decode', 'libjxl-encode': 'jpegxlwasm_encode' },
};

/** Each edit replaces text that must occur once, or at most once if it is `optional`. */
const EDITS = [
  { what: 'environment detection', from: /var ENVIRONMENT_IS_WEB=.*?!="renderer";(if\(ENVIRONMENT_IS_NODE\)\{\})?/gs },
  { what: 'file reading', from: /var readAsync,readBinary;.*?(?=var out=)/gs },
  { what: 'console output', from: /\|\|console\.log\.bind\(console\)/g },
  { what: 'console errors', from: /\|\|console\.error\.bind\(console\)/g },
  { what: 'fetching', from: /var dataURIPrefix=.*?(?=function getWasmImports)/gs },
  {
    what: 'instantiation',
    from: /async function createWasm\(\)(.*?)function receiveInstantiationResult.*?readyPromiseReject\(e\);return\}\}/gs,
    to: 'function createWasm()$1 receiveInstance(new WebAssembly.Instance(Module.compiled,getWasmImports()))}',
  },
  { what: 'the ready promise', from: /var readyPromiseResolve,.*?=reject\}\);/gs },
  { what: 'its rejection', from: /readyPromiseReject\(e\);/g },
  { what: 'its resolution', from: /readyPromiseResolve\(Module\);/g },
  { what: 'the result', from: /moduleRtn=readyPromise;/g, to: 'return Module;' },
  // Some wrappers copy their result with `new Uint8ClampedArray(view)`. Given the view itself, the adapter makes the
  // only copy, straight into the caller's array.
  {
    what: 'global look-up',
    from: /var emval_get_global=.*?emval_get_global\(\)\[name\]\)\}\};/gs,
    to: 'var __emval_get_global=()=>Emval.toHandle(function(view){return view});',
    optional: true,
  },
];

/** Runs of machine code, in hexadecimal, that must occur once. */
const BINARY_EDITS = {
  // The wrapper gives CharLS only its own estimate of the stream's size, samples * ((bits + 7) / 8) + 1058 bytes, which
  // a noisy image exceeds. With 15 for 7, each sample has a byte to spare.
  'charls-encode': {
    from: '41076a41086dad7e2212422088a70d03200a2012a741a2086a',
    to: '410f6a41086dad7e2212422088a70d03200a2012a741a2086a',
  },
};

const FORBIDDEN =
  /\b(require\(|import\b|new URL|fetch\(|eval\(|Function\(|\(Function\b|process\.|console\.|__dirname|ENVIRONMENT_IS|readyPromise)/;

const TYPES = `/** The WebAssembly binary, deflated, in base64. */
export declare function readBinary(): Promise<string>;
/** Makes an instance at once. Its classes and heap are added to the options, which are returned. */
export declare function instantiate(options: {
  compiled: WebAssembly.Module;
  print(line: string): void;
  printErr(line: string): void;
}): unknown;
`;

/** Characters of a binary in one file. Bundlers warn of larger chunks: webpack from 250 kB, Vite from 500. */
const PART_SIZE = 200_000;

const folderOf = (name) => `node_modules/@cornerstonejs/codec-${name}`;

function fail(path, problem) {
  throw new Error(`${path} no longer looks as scripts/build/codecs.mjs expects: ${problem}`);
}

function rewriteBinary(path, edit) {
  const binary = readFileSync(path);
  if (edit === undefined) return binary;
  const at = binary.indexOf(edit.from, 'hex');
  if (at < 0 || at !== binary.lastIndexOf(edit.from, 'hex')) fail(path, `the code ${edit.from} is not there once`);
  binary.write(edit.to, at, 'hex');
  return binary;
}

function rewriteGlue(path) {
  let body = readFileSync(path, 'utf8').match(/var Module=moduleArg;.*moduleRtn=readyPromise;/s)?.[0];
  if (!body) fail(path, 'no module factory');
  for (const { what, from, to = '', optional } of EDITS) {
    const count = body.match(from)?.length ?? 0;
    if (count > 1 || (count === 0 && !optional)) fail(path, `${count} matches for ${what}`);
    body = body.replace(from, to);
  }
  const forbidden = body.match(FORBIDDEN);
  if (forbidden) fail(path, `it still holds "${forbidden[0]}"`);
  return body;
}

/** Writes all but the first part of a binary to files of their own, and returns the source of `readBinary`. */
function splitBinary(name, binary) {
  const imports = [];
  for (let start = PART_SIZE; start < binary.length; start += PART_SIZE) {
    const file = `${name}-part-${start / PART_SIZE}.js`;
    writeFileSync(`build/assets/${file}`, `export const part = '${binary.slice(start, start + PART_SIZE)}';\n`);
    imports.push(`import('./${file}')`);
  }
  return `export async function readBinary() {
  const rest = await Promise.all([${imports.join(', ')}]);
  return '${binary.slice(0, PART_SIZE)}' + rest.map(({ part }) => part).join('');
}\n`;
}

function writeModule(name, source) {
  const binary = deflateRawSync(rewriteBinary(`${source}.wasm`, BINARY_EDITS[name]), { level: 9 }).toString('base64');
  const factory = `export function instantiate(moduleArg) {\n${rewriteGlue(`${source}.js`)}\n}\n`;
  writeFileSync(`build/assets/codec-${name}.js`, splitBinary(name, binary) + factory);
  writeFileSync(`build/assets/codec-${name}.d.ts`, TYPES);
}

export async function buildCodecs() {
  for (const [packageName, builds] of Object.entries(PACKAGES)) {
    for (const [name, file] of Object.entries(builds)) {
      const source = `${folderOf(packageName)}/dist/${file}`;
      const inputs = ['scripts/build/codecs.mjs', `${source}.js`, `${source}.wasm`];
      await unlessCurrent(name, `build/assets/codec-${name}.js`, inputs, () => writeModule(name, source));
    }
  }
  const wrappers = Object.keys(PACKAGES).map((name) => packageNotice(folderOf(name)));
  writeFileSync('build/codec-notices.txt', joinNotices([...wrappers, ...libraryNotices]));
}
