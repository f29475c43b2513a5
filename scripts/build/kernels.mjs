// Compiles each assembly/modules/NAME.ts to build/NAME.wasm, and to build/NAME.js, which embeds it.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { deflateRawSync } from 'node:zlib';
import { unlessCurrent } from './stamp.mjs';

export const kernelNames = () => readdirSync('assembly/modules').map((file) => basename(file, '.ts'));

/** Writes a module whose default export is a file's bytes, as src/base/embedded.ts unpacks them. */
export function embed(file, module) {
  const packed = deflateRawSync(readFileSync(file), { level: 9 }).toString('base64');
  writeFileSync(`${module}.js`, `export default '${packed}';\n`);
  writeFileSync(`${module}.d.ts`, 'declare const packed: string;\nexport default packed;\n');
}

async function compile(name, inputs) {
  const { default: asc } = await import('assemblyscript/asc');
  const readFile = (path) => {
    if (!existsSync(path)) return null;
    inputs.push(path);
    return readFileSync(path, 'utf8');
  };
  const args = [`assembly/modules/${name}.ts`, '--outFile', `build/${name}.wasm`];
  const { error } = await asc.main(args, { readFile, stderr: process.stderr });
  if (error) throw new Error(`The ${name} kernel does not compile`);
}

export async function buildKernels() {
  for (const name of kernelNames()) {
    await unlessCurrent(name, `build/${name}.wasm`, ['asconfig.json'], (inputs) => compile(name, inputs));
    embed(`build/${name}.wasm`, `build/${name}`);
  }
}
