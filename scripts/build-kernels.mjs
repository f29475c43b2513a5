// Compiles each assembly/modules/NAME.ts to build/NAME.wasm, and to build/NAME.js, which embeds it.
// usage: node scripts/build-kernels.mjs [NAME...]
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';

const requested = process.argv.slice(2);
const names = requested.length > 0 ? requested : readdirSync('assembly/modules').map((file) => basename(file, '.ts'));

function digest(paths) {
  const hash = createHash('sha256');
  for (const path of ['asconfig.json', ...paths]) hash.update(existsSync(path) ? readFileSync(path) : '');
  return hash.digest('hex');
}

function isCurrent(stampPath) {
  if (!existsSync(stampPath)) return false;
  const { sources, hash } = JSON.parse(readFileSync(stampPath, 'utf8'));
  return digest(sources) === hash;
}

async function compile(name) {
  const { default: asc } = await import('assemblyscript/asc');
  const sources = [];
  const readFile = (path) => {
    if (!existsSync(path)) return null;
    sources.push(path);
    return readFileSync(path, 'utf8');
  };
  const args = [`assembly/modules/${name}.ts`, '--outFile', `build/${name}.wasm`];
  const { error } = await asc.main(args, { readFile, stderr: process.stderr });
  if (error) process.exit(1);
  const base64 = readFileSync(`build/${name}.wasm`).toString('base64');
  writeFileSync(`build/${name}.js`, `export default '${base64}';\n`);
  writeFileSync(`build/${name}.d.ts`, 'declare const base64: string;\nexport default base64;\n');
  return sources;
}

for (const name of names) {
  const stampPath = `build/${name}.stamp.json`;
  if (isCurrent(stampPath)) continue;
  const sources = await compile(name);
  writeFileSync(stampPath, JSON.stringify({ sources, hash: digest(sources) }));
}
