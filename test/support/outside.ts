// What tests borrow from outside the repository: the corpus and independent toolkits.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative, resolve } from 'node:path';
import { onTestFinished } from 'vitest';

function skipping(what) {
  process.stderr.write(`Skipping tests that need ${what}, which is absent.\n`);
  return false;
}

/** CI demands everything, so that nothing is skipped there. */
function absent(what) {
  if (process.env.DICOMET_REQUIRE_TOOLS) throw new Error(`Absent: ${what}`);
  return skipping(what);
}

/** The folder of public data that a variable such as DICOMET_SERIES names, or false. No package installs these. */
export function dataFolder(variable) {
  const folder = process.env[variable];
  if (!folder) return skipping(variable);
  return existsSync(folder) ? resolve(folder) : absent(`${variable}, the folder ${folder}`);
}

/** Without the whole corpus, its pydicom/ folder comes from Debian's python3-pydicom. */
const DEBIAN_FILES = '/usr/lib/python3/dist-packages/pydicom/data/test_files';
export const isWholeCorpus = Boolean(process.env.DICOMET_CORPUS);
export const corpusFolder = isWholeCorpus ? resolve(process.env.DICOMET_CORPUS, 'files') : DEBIAN_FILES;

/** The path of a corpus file, whose name is such as `pydicom/CT_small.dcm`. */
export const corpusPath = (name) => join(corpusFolder, isWholeCorpus ? name : relative('pydicom', name));
export const corpusFile = (name) => new Uint8Array(readFileSync(corpusPath(name)));

/** Whether there is a corpus, and it has these files. */
export function hasCorpus(...names) {
  if (!existsSync(corpusFolder)) return absent('the corpus');
  return names.map(corpusPath).every(existsSync) || (isWholeCorpus ? absent : skipping)(names.join(', '));
}

export const hasWholeCorpus = () => Boolean(dataFolder('DICOMET_CORPUS'));

export const corpusNames = () =>
  readdirSync(corpusFolder, { recursive: true })
    .filter((name) => statSync(join(corpusFolder, name)).isFile())
    .filter((name) => isWholeCorpus || /\.dcm$|DICOMDIR[^/]*$|\/\d+$/.test(name))
    .map((name) => (isWholeCorpus ? name : `pydicom/${name}`))
    .sort();

/** Whether `sh`, pipes, signals and links are there. Tests that need them are skipped on Windows. */
export const isPosix = process.platform !== 'win32';

// Debian's python3-* packages install for this interpreter, whatever comes first on PATH.
const PYTHON = process.env.DICOMET_PYTHON ?? (existsSync('/usr/bin/python3') ? '/usr/bin/python3' : 'python3');

const PYTHON_MODULES = ['pydicom', 'nibabel', 'openpyxl'];

function isPresent(tool) {
  if (PYTHON_MODULES.includes(tool)) return spawnSync(PYTHON, ['-c', `import ${tool}, numpy`]).status === 0;
  return spawnSync(isPosix ? 'which' : 'where', [tool]).status === 0;
}

/** Whether these commands or Python modules are installed. */
export function hasTools(...tools) {
  const missing = tools.filter((tool) => !isPresent(tool)).join(', ');
  return !missing || absent(missing);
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
  spawnSync(process.execPath, [resolve('dist/cli.cjs'), ...args], { encoding: 'utf8', maxBuffer: 2 ** 28, ...options });
