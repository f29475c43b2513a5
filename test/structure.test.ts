// The rules of the source that no linter holds.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';

const MOST_FILES = 20;
/** Each imports only from those before it. */
const LAYERS = `base libraries standard wasm dataset read pixels display vendors write formats collection nifti
  deidentify burn-text compat dicomweb cornerstone node cli`.split(/\s+/);
const sources = readdirSync('src', { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.ts'))
  .map((name) => join('src', name));

/** The files whose code a file imports. Types alone do not count. */
function importsOf(path) {
  const statements = readFileSync(path, 'utf8').matchAll(/^(?:import|export) (?!type )[^;']*? from '(\.[^']+)\.js';/gm);
  return [...statements]
    .map(([, target]) => join(dirname(path), `${target}.ts`))
    .filter((one) => sources.includes(one));
}

test(`no folder holds more than ${MOST_FILES} files`, () => {
  const folders = sources.map(dirname);
  expect(folders.length).toBeGreaterThan(200);
  const crowded = [...new Set(folders)].filter((folder) => folders.filter((one) => one === folder).length > MOST_FILES);
  expect(crowded).toEqual([]);
});

test('imports point toward the base layers only', () => {
  const layerOf = (path) => LAYERS.indexOf(path.split(sep)[1]);
  const inLayers = sources.filter((path) => dirname(path) !== 'src');
  expect(inLayers.filter((path) => layerOf(path) < 0)).toEqual([]);
  const upward = inLayers.flatMap((path) =>
    [...readFileSync(path, 'utf8').matchAll(/(?:from |import\()'(\.[^']+)'/g)]
      .map(([, target]) => join(dirname(path), target))
      .filter((target) => layerOf(target) > layerOf(path))
      .map((target) => `${path} > ${target}`),
  );
  expect(upward).toEqual([]);
});

test('no code imports itself through other files', () => {
  const circles = [];
  const done = new Set();
  function visit(path, trail) {
    if (trail.includes(path)) circles.push(trail.slice(trail.indexOf(path)).join(' > '));
    else if (!done.has(path)) {
      for (const next of importsOf(path)) visit(next, [...trail, path]);
      done.add(path);
    }
  }
  for (const path of sources) visit(path, []);
  expect(circles).toEqual([]);
});

test('a phrase is never put into a plain template, where it would print as an object', () => {
  const { options } = ts.convertCompilerOptionsFromJson(
    JSON.parse(readFileSync('tsconfig.json', 'utf8')).compilerOptions,
    '.',
  );
  const program = ts.createProgram(sources, options);
  const checker = program.getTypeChecker();
  const isPhrase = (type) => (type.isUnion() ? type.types.some(isPhrase) : type.getProperty('redacted') !== undefined);
  const inserts = [];
  function visit(node) {
    if (ts.isTemplateSpan(node) && !ts.isTaggedTemplateExpression(node.parent.parent)) inserts.push(node.expression);
    ts.forEachChild(node, visit);
  }
  for (const path of sources) visit(program.getSourceFile(path));
  expect(inserts.length).toBeGreaterThan(200);
  const misplaced = inserts.filter((node) => isPhrase(checker.getTypeAtLocation(node)));
  expect(misplaced.map((node) => `${node.getSourceFile().fileName}: ${node.getText()}`)).toEqual([]);
});
