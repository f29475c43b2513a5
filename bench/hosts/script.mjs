// One task in a fresh Node, Bun or Deno: script.mjs JOB_FOLDER TASK [ARGUMENTS]. The result goes to result.json there.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import process from 'node:process';
import { locate, urlOf } from '../paths.mjs';
import { runTask } from './tasks.mjs';

const [folder, ...task] = process.argv.slice(2);
const require = createRequire(import.meta.url);

const result = await runTask(task, {
  locate,
  urlOf,
  read: (path) => readFileSync(locate(path)),
  readJob: (name) => new Uint8Array(readFileSync(join(folder, name))),
  load: (library, format) => (format === 'CommonJS' ? require(library) : import(library)),
  memoryUsage: process.memoryUsage,
});
writeFileSync(join(folder, 'result.json'), JSON.stringify(result));
