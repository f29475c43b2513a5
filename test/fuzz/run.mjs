// Fuzzes the built package.  npm run fuzz -- [--target NAME] [--cases 20000] [--first 0] [--seed 1] [--save FOLDER]
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { Worker } from 'node:worker_threads';

const HANG_SECONDS = 20;
const text = (fallback) => ({ type: 'string', default: fallback });
const { values: flags } = parseArgs({
  options: {
    cases: text('20000'),
    first: text('0'),
    seed: text('1'),
    save: { type: 'string' },
    target: { type: 'string' },
  },
});
const [cases, first, seed] = [flags.cases, flags.first, flags.seed].map(Number);
const modules = readdirSync(new URL('targets', import.meta.url)).filter((file) => file.endsWith('.mjs'));
const targets = flags.target ? [flags.target] : modules.map((file) => basename(file, '.mjs'));

const counts = new Map();

/** Prints the first finding of each kind; the rest are counted. */
function record({ number, kind, bytes, problem }) {
  const lines = problem.split('\n');
  const place = lines.find((line) => line.trimStart().startsWith('at '));
  const key = `${kind} ${lines[0].replace(/\d+/g, '#')} ${place}`;
  counts.set(key, (counts.get(key) ?? 0) + 1);
  if (counts.get(key) === 1)
    console.log(`Case ${number} (repeat with the same flags and --first ${number} --cases 1), ${kind}:\n${problem}\n`);
  if (!flags.save || !bytes) return;
  mkdirSync(flags.save, { recursive: true });
  writeFileSync(join(flags.save, `${number}.${kind}`), bytes);
}

/** Runs cases until they end, hang or crash. Resolves to the next case to run. */
function runFrom(start) {
  const current = new Int32Array(new SharedArrayBuffer(4)).fill(start);
  const workerData = { first: start, end: first + cases, seed, targets, current };
  const worker = new Worker(new URL('cases.mjs', import.meta.url), {
    workerData,
    resourceLimits: { maxOldGenerationSizeMb: 512 },
  });
  let seen = -1;
  let problem;
  const watchdog = setInterval(() => {
    if (current[0] === seen) {
      problem = `No answer in ${HANG_SECONDS} seconds`;
      worker.terminate();
    }
    seen = current[0];
  }, HANG_SECONDS * 1000);
  worker.on('message', record).on('error', (error) => {
    problem = error.stack;
  });
  return new Promise((resolve) => {
    worker.on('exit', (code) => {
      clearInterval(watchdog);
      if (code !== 0) record({ number: current[0], kind: 'crash', problem: problem ?? 'A promise never settled' });
      resolve(code === 0 ? workerData.end : current[0] + 1);
    });
  });
}

for (let next = first; next < first + cases; ) next = await runFrom(next);
const findings = [...counts.values()].reduce((sum, count) => sum + count, 0);
for (const [key, count] of counts) console.log(`${count} × ${key}`);
console.log(`fuzz: ${cases - findings} passed, ${findings} failed`);
process.exitCode = findings > 0 ? 1 : 0;
