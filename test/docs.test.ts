// The manual's examples compile and run against the built package, and its tables are complete.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { codecSupport, TransferSyntax } from '../src/index.js';
import { EXPLICIT, element, encapsulated, imageHeader, metaElements, part10, pixelData } from './builders/file.mjs';
import { rleFrame } from './builders/rle.mjs';
import { isPosix, temporaryFolder } from './support/outside.js';

const CT_IMAGE = '1.2.840.10008.5.1.4.1.1.2';
const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  'SECURITY.md',
  ...readdirSync('docs', { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(page, 'utf8');

const examples = PAGES.flatMap((page) =>
  [...textOf(page).matchAll(/^```ts( no-run)?\n(.*?)^```/gms)].map(([, noRun, source], i) => ({
    name: `${page.replace(/\W/g, '-')}-${i}`,
    runs: !noRun,
    source,
  })),
);

function ctFile(slice, pixels, frames = null, encoding = EXPLICIT) {
  const uid = `1.2.3.${slice + 1}`;
  const attributes = [
    [0x00080016, 'UI', CT_IMAGE],
    [0x00080018, 'UI', uid],
    [0x00080020, 'DA', '20240229'],
    [0x00080030, 'TM', '120000'],
    [0x00080060, 'CS', 'CT'],
    [0x00100010, 'PN', 'Doe^John'],
    [0x00100020, 'LO', 'P123'],
    [0x0020000d, 'UI', '1.2.4'],
    [0x0020000e, 'UI', '1.2.5'],
    [0x00200010, 'SH', '1'],
    [0x00200011, 'IS', 1],
    [0x00200013, 'IS', slice + 1],
    [0x00200032, 'DS', [0, 0, 2 * slice]],
    [0x00200037, 'DS', [1, 0, 0, 0, 1, 0]],
    [0x00280030, 'DS', [0.5, 0.5]],
    [0x00281050, 'DS', 40],
    [0x00281051, 'DS', 400],
    [0x00281052, 'DS', -1024],
    [0x00281053, 'DS', 1],
  ].map((attribute) => element(...attribute));
  const image = imageHeader({ rows: 64, columns: 64, frames });
  const parts = [
    ...attributes.slice(0, 14),
    ...image.slice(0, -4),
    attributes[14],
    ...image.slice(-4),
    ...attributes.slice(15),
    pixels,
  ];
  return part10(parts, encoding, metaElements(encoding.uid, CT_IMAGE, uid));
}

/** A project that has the package installed, and the files that the examples name. */
function userFolder() {
  const folder = temporaryFolder();
  const samples = new Uint16Array(64 * 64).map((_, i) => i % 2000);
  for (const name of ['node_modules', 'study']) mkdirSync(join(folder, name));
  symlinkSync(resolve('.'), join(folder, 'node_modules/dicomet'), 'junction');
  for (const name of ['@cornerstonejs', 'fast-png'])
    symlinkSync(resolve('node_modules', name), join(folder, 'node_modules', name), 'junction');
  writeFileSync(join(folder, 'image.dcm'), ctFile(0, pixelData(samples)));
  writeFileSync(
    join(folder, 'multiframe.dcm'),
    ctFile(0, encapsulated(Array(8).fill(rleFrame(samples))), 8, { uid: TransferSyntax.rle }),
  );
  for (const slice of [0, 1, 2]) writeFileSync(join(folder, `study/IM${slice}`), ctFile(slice, pixelData(samples)));
  return folder;
}

test('every example compiles in strict mode', () => {
  const folder = userFolder();
  const paths = examples.map(({ name }) => join(folder, `${name}.mts`));
  for (const [i, path] of paths.entries()) writeFileSync(path, examples[i].source);
  const options = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.NodeNext,
    types: ['node'],
    typeRoots: [resolve('node_modules/@types')],
  };
  const problems = ts.getPreEmitDiagnostics(ts.createProgram(paths, options));
  expect(examples.length).toBeGreaterThan(20);
  expect(
    problems.map(({ file, messageText }) => `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`),
  ).toEqual([]);
});

test.each(examples.filter(({ runs }) => runs))('$name runs', ({ name, source }) => {
  const cwd = userFolder();
  const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022 };
  writeFileSync(join(cwd, 'example.mjs'), ts.transpileModule(source, { compilerOptions }).outputText);
  // A newcomer runs the first example twice.
  for (let runs = name.startsWith('README') ? 2 : 1; runs > 0; runs--) {
    const outcome = spawnSync(process.execPath, ['example.mjs'], { cwd, encoding: 'utf8' });
    expect(outcome).toMatchObject({ status: 0, stderr: '' });
  }
});

test.runIf(isPosix).each(['README.md', 'docs/command.md'])('the commands in %s run', (page) => {
  const lines = textOf(page).match(/^(npx )?dicomet (?!.*https:).*$/gm);
  const script = ['set -eo pipefail', 'dicomet() { "$NODE" "$CLI" "$@"; }', 'npx() { "$@"; }', ...lines].join('\n');
  const env = { ...process.env, NODE: process.execPath, CLI: resolve('dist/cli.cjs') };
  const { status, stderr } = spawnSync('bash', ['-c', script], { cwd: userFolder(), env, encoding: 'utf8' });
  expect(status, stderr).toBe(0);
});

test.each(PAGES)('the links in %s lead somewhere', (page) => {
  const prose = textOf(page).replace(/```.*?```|`[^`]*`/gs, '');
  const targets = [...prose.matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) => join(dirname(page), target));
  expect(targets.filter((target) => !existsSync(target))).toEqual([]);
});

test('every code, transfer syntax and codec is in the tables', () => {
  const codes = [...textOf('src/base/codes.ts').matchAll(/'([a-z-]+)'/g)].map(([, code]) => code);
  const codecs = codecSupport().flatMap(({ decoders }) => decoders);
  const tables = textOf('docs/syntaxes-and-repairs.md');
  expect(
    [...codes, ...codecs, ...Object.keys(TransferSyntax)].filter((name) => !tables.includes(`\`${name}\``)),
  ).toEqual([]);
});
