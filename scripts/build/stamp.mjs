// Lets a build step be skipped while the files that it read are unchanged.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

function digest(paths) {
  const hash = createHash('sha256');
  for (const path of paths) hash.update(path).update(existsSync(path) ? readFileSync(path) : '');
  return hash.digest('hex');
}

/** Every file in these folders, at any depth. */
export const filesIn = (...folders) =>
  folders
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)))
    .filter((path) => statSync(path).isFile())
    .sort();

/** Runs a step unless its inputs are as they were and its output exists. The step may add to `inputs` as it reads. */
export async function unlessCurrent(name, output, inputs, step) {
  const stampPath = `build/${name}.inputs.json`;
  if (existsSync(stampPath) && existsSync(output)) {
    const { read, hash } = JSON.parse(readFileSync(stampPath, 'utf8'));
    if (inputs.every((path) => read.includes(path)) && digest(read) === hash) return;
  }
  await step(inputs);
  writeFileSync(stampPath, JSON.stringify({ read: inputs, hash: digest(inputs) }));
}
