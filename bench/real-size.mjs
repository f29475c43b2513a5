// Runs the modules of bench/real-size against the packed package. See the README there.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { locate, urlOf } from './paths.mjs';
import { generateArchive } from './scale/archive.mjs';

const PYTHON = process.env.DICOMET_PYTHON ?? '/usr/bin/python3';
const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { scale: { type: 'string', default: '1' }, installed: { type: 'string' } },
});
const scratch = mkdtempSync(join(tmpdir(), 'dicomet-real-size-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

const runIn = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 29 - 24 });
const scaled = (count) => Math.max(2, Math.round(count * Number(flags.scale)));

function installPacked() {
  runIn(locate('.'), 'npm', 'pack', '--pack-destination', scratch);
  const tarball = join(scratch, readdirSync(scratch)[0]);
  const project = join(scratch, 'project');
  runIn(scratch, 'npm', 'install', '--prefix', project, '--no-audit', '--no-fund', tarball);
  return join(project, 'node_modules/dicomet');
}

/** An input is made when it is first asked for, and shared by the modules. */
function input(kind, name, facts, count) {
  const path = join(scratch, name);
  return () => {
    if (existsSync(path)) return { path, ...facts };
    if (kind === 'archive') generateArchive(path, count);
    else runIn(scratch, PYTHON, locate('bench/real-size/inputs.py'), kind, path, String(count));
    return { path, ...facts };
  };
}

const [files, slices, frames, zipped] = [20_000, 600, 1000, 4000].map(scaled);
const inputs = {
  archive: input('archive', 'archive', { files }, files),
  series: input('series', 'series', { slices }, slices),
  mammogram: input('mammogram', 'mammogram.dcm', {}, scaled(4000)),
  cine: input('cine', 'cine.dcm', { frames }, frames),
  zip: input('zip', 'study.zip', { files: zipped }, zipped),
};

const tally = { passed: 0, failed: 0 };

async function step(name, check) {
  const start = performance.now();
  try {
    await check();
    tally.passed++;
    console.log(`ok      ${((performance.now() - start) / 1000).toFixed(1).padStart(6)} s  ${name}`);
  } catch (error) {
    tally.failed++;
    console.log(`FAILED  ${name}\n${String(error?.stack ?? error).slice(0, 2000)}`);
  }
}

const installed = flags.installed ? resolve(flags.installed) : installPacked();
const require = createRequire(join(installed, 'package.json'));
const modules = readdirSync(locate('bench/real-size')).filter((file) => file.endsWith('.mjs'));
for (const name of positionals.length > 0 ? positionals : modules.map((file) => basename(file, '.mjs'))) {
  const folder = join(scratch, `${name}-output`);
  mkdirSync(folder);
  const run = (command, ...args) => runIn(folder, command, ...args);
  const dicomet = (...args) => run(process.execPath, join(installed, require('./package.json').bin.dicomet), ...args);
  const python = (source, ...args) => JSON.parse(run(PYTHON, '-c', source, ...args));
  const { default: check } = await import(urlOf(`bench/real-size/${name}.mjs`));
  console.log(`\n${name}`);
  await check({ ...inputs, step, dicomet, run, python, require, folder, scaled });
  rmSync(folder, { recursive: true });
}
console.log(`\nreal size: ${tally.passed} passed, ${tally.failed} failed`);
process.exitCode = tally.failed > 0 ? 1 : 0;
