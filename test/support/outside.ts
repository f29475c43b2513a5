// What tests borrow from outside the repository: the corpus and independent toolkits.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';

export const corpusFolder = resolve(process.env.DICOMET_CORPUS ?? '../shared/corpus', 'files');

function notice(what) {
  process.stderr.write(`Skipping tests that need ${what}, which is absent.\n`);
  return false;
}

export const hasCorpus = () => existsSync(corpusFolder) || notice('the corpus');
export const corpusFile = (name) => new Uint8Array(readFileSync(join(corpusFolder, name)));
export const corpusNames = () =>
  readdirSync(corpusFolder, { recursive: true })
    .filter((name) => statSync(join(corpusFolder, name)).isFile())
    .sort();

// Debian's python3-* packages install for this interpreter, whatever comes first on PATH.
const PYTHON = process.env.DICOMET_PYTHON ?? (existsSync('/usr/bin/python3') ? '/usr/bin/python3' : 'python3');

function isPresent(tool) {
  if (tool === 'pydicom') return spawnSync(PYTHON, ['-c', 'import pydicom, numpy']).status === 0;
  return spawnSync('which', [tool]).status === 0;
}

/** Whether these commands (or 'pydicom') are installed. CI demands them, so that nothing is skipped there. */
export function hasTools(...tools) {
  const absent = tools.filter((tool) => !isPresent(tool)).join(', ');
  if (absent && process.env.DICOMET_REQUIRE_TOOLS) throw new Error(`Not installed: ${absent}`);
  return !absent || notice(absent);
}

/** Runs a command and returns its output; throws if it fails. */
export const run = (command, ...args) =>
  execFileSync(command, args, { encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 28 });

/** Runs Python source that prints JSON. */
export const python = (source, ...args) => JSON.parse(run(PYTHON, '-c', source, ...args));

/** A folder that is removed when the current test ends. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'dicomet-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs the built command. */
export const dicomet = (args, options = {}) =>
  spawnSync(process.execPath, [resolve('dist/cli.js'), ...args], { encoding: 'utf8', maxBuffer: 2 ** 28, ...options });
