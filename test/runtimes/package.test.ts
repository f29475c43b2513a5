import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, inject, test } from 'vitest';
import { installIn, runIn, tool } from './commands.js';
import { DECODED } from './samples.js';
import { consumer, installed, project } from './support.js';

const manifest = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'));
const entries = Object.keys(manifest.exports)
  .filter((path) => manifest.exports[path].import)
  .map((path) => `dicomet${path.slice(1)}`);

function expectWorking(folder) {
  const file = join(consumer, 'jpeg-2000.dcm');
  const use = '.then((d) => d.open(process.argv[1]).then((ds) => d.decodeFrame(ds, 0))).then((f) => f.data.join())';
  for (const load of ['import', '(async (name) => require(name))']) {
    const run = (script) => runIn(folder, process.execPath, '-e', `${script}.then(console.log)`, file).trim();
    expect(run(`${load}('dicomet')${use}`)).toBe(DECODED.pixels);
    for (const entry of entries) expect(run(`${load}('${entry}').then(Object.keys)`)).toMatch(/\w/);
  }
  const command = join(folder, 'node_modules/.bin/dicomet');
  expect(runIn(folder, command, 'dump', file)).toContain(DECODED.name);
  expect(runIn(folder, command, '--version').trim()).toBe(manifest.version);
}

describe('the library, as ESM and CommonJS, and the command run', () => {
  test('after installing the tarball', () => expectWorking(consumer));

  // This installs the last commit, not the working tree.
  test.runIf(existsSync('.git'))('after installing from a git URL', { timeout: 1_000_000 }, () => {
    const folder = join(consumer, '../from-git');
    installIn(folder, `git+${pathToFileURL(resolve('.'))}#${runIn('.', 'git', 'rev-parse', 'HEAD').trim()}`);
    expectWorking(folder);
  });
});

test('publint has nothing to say', () => {
  expect(runIn('.', tool('publint'), '--strict', inject('tarball'))).toContain('All good');
});

test('the types are right under every module resolution', () => {
  const check = (...flags) =>
    runIn('.', tool('attw'), inject('tarball'), '--format=ascii', '--no-definitely-typed', ...flags);
  // Cornerstone has no CommonJS build, and so neither have our entries for it.
  const forCornerstone = ['cornerstone', 'cornerstone/worker'];
  expect(check('--exclude-entrypoints', ...forCornerstone)).toContain('No problems found');
  expect(check('--profile', 'esm-only', '--entrypoints', ...forCornerstone)).toMatch(/node16 \(from ESM\): 🟢/);
});

describe('a consumer project', () => {
  const source = readFileSync('test/runtimes/types/consumer.ts', 'utf8');
  const imports = entries.map((entry, i) => `export * as entry${i} from '${entry}';`).join('\n');

  function compile(name, options, files) {
    const compilerOptions = { strict: true, noEmit: true, target: 'es2022', types: [], ...options };
    const folder = project(name, { ...files, 'tsconfig.json': JSON.stringify({ compilerOptions }) });
    return runIn(folder, resolve('node_modules/.bin/tsc'));
  }

  test('for Node, without DOM types, compiles as ESM and CommonJS', () => {
    const typeRoots = [resolve('node_modules/@types')];
    const options = { module: 'node16', lib: ['es2022'], types: ['node'], typeRoots };
    expect(compile('types-node', options, { 'a.mts': source + imports, 'b.cts': source + imports })).toBe('');
  });

  test("for a bundler, without Node's types, compiles", () => {
    const options = { module: 'esnext', moduleResolution: 'bundler', noUncheckedIndexedAccess: true };
    expect(compile('types-bundler', options, { 'a.ts': source + imports })).toBe('');
  });

  test('is told of a misspelled keyword', () => {
    const files = { 'a.ts': "import { Dataset } from 'dicomet'; new Dataset().get('PatientNmae');" };
    expect(() => compile('types-misspelled', { module: 'node16' }, files)).toThrow(/"PatientNmae"' is not assignable/);
  });
});

test('everything bundled has its copyright line and terms in the notices', () => {
  const dist = join(installed, 'dist');
  const notices = readFileSync(join(dist, 'THIRD-PARTY-NOTICES.txt'), 'utf8').split(/^-{80}$/m);
  const code = readdirSync(dist).flatMap((file) =>
    file.endsWith('.js') ? readFileSync(join(dist, file), 'utf8') : [],
  );
  const packages = code.join('\n').match(/(?<=^\/\/ .*node_modules\/)(@[^/]+\/)?[^/]+/gm);
  // These are minified, and so are not named in the code.
  packages.push('node-forge', 'opentype.js', '@zip.js/zip.js');
  expect(packages).toContain('fflate');
  const compiled = ['libjpeg-turbo', 'CharLS', 'OpenJPEG', 'OpenJPH', 'libjxl', 'Highway', 'skcms', 'Brotli', 'Arimo'];
  for (const name of new Set([...packages, ...compiled])) {
    const notice = notices.find((text) => text.trimStart().startsWith(name));
    expect(notice, name).toMatch(/copyright/i);
    expect(notice, name).toMatch(/provide[ds]\s.*AS IS/is);
  }
  expect(notices.join()).toContain('based in part on the work of the Independent JPEG Group');
});
