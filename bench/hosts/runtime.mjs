// Starts a runtime as { name, version, isBrowser, run(...task), close() }. Every task gets a fresh process or page,
// so that no workload inherits the heap or the compiled code of another.
import { execFile, execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { BROWSERS, launchBrowser, pageResult, scriptCommand, serveFolder } from '../../test/runtimes/launch.mjs';
import { locate } from '../paths.mjs';
import { writePage } from './bundles.mjs';

export const RUNTIMES = ['node', 'bun', 'deno', ...BROWSERS];

const LONGEST_TASK = 30 * 60_000;
const HEADERS = {
  // Browsers give a fine clock only to isolated pages.
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
  // A cold start must not find compiled code in the cache.
  'Cache-Control': 'no-store',
};

const versionIn = (text) => /\d+(\.\d+)+/.exec(text)[0];

function startScripts(name, folder) {
  const { command, args, env } = scriptCommand(name, locate('bench/hosts/script.mjs'), [folder]);
  const flags = name === 'node' ? ['--expose-gc'] : [];
  async function run(...task) {
    try {
      // Peers print their complaints about files, at length.
      const options = { env, maxBuffer: 2 ** 28, timeout: LONGEST_TASK };
      await promisify(execFile)(command, [...flags, ...args, ...task], options);
    } catch (error) {
      throw new Error(String(error.stderr ?? '').slice(-1000) || error.message);
    }
    return JSON.parse(readFileSync(join(folder, 'result.json'), 'utf8'));
  }
  return { name, version: versionIn(execFileSync(command, ['--version'], { env })), run, close() {} };
}

async function startBrowser(name, folder) {
  writePage(folder);
  const browser = await launchBrowser(name);
  const mounts = Object.fromEntries(['bench', 'dist', 'node_modules'].map((path) => [`/${path}/`, locate(path)]));
  const server = await serveFolder(folder, { base: '/job/', mounts, headers: HEADERS });
  const urlOf = (task) => `${server.url}?${new URLSearchParams(task.map((word) => ['task', word]))}`;
  return {
    name,
    version: versionIn(await browser.version()),
    isBrowser: true,
    run: (...task) => pageResult(browser, urlOf(task), { timeout: LONGEST_TASK }),
    async close() {
      server.close();
      await browser.close();
    },
  };
}

export const startRuntime = (name, folder) => (BROWSERS.includes(name) ? startBrowser : startScripts)(name, folder);
