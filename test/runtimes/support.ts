import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inject, onTestFinished } from 'vitest';
import { BROWSERS, findRuntime, launchBrowser, serveFolder } from './launch.mjs';

/** The folder where the packed package is installed, with a copy of app/ and the samples. */
export const consumer = inject('consumer');
export const installed = join(consumer, 'node_modules/dicomet');

/** The policy that docs/runtimes.md gives. */
export const POLICY = /^Content-Security-Policy: (.*)$/m.exec(readFileSync('docs/runtimes.md', 'utf8'))[1];

/** The headers for a policy. Browsers ask for an icon by themselves. */
export const underPolicy = (policy) => ({ 'Content-Security-Policy': `${policy}; img-src 'self'` });

/** CI demands every runtime, so that nothing is skipped there. */
export function hasRuntime(name) {
  if (findRuntime(name)) return true;
  if (process.env.DICOMET_REQUIRE_TOOLS) throw new Error(`Not installed: ${name}`);
  process.stderr.write(`Skipping tests that need ${name}, which is absent.\n`);
  return false;
}

export const browserNames = () => BROWSERS.filter(hasRuntime);

/** A browser that is closed when the current test ends. */
export async function startBrowser(name, options) {
  const browser = await launchBrowser(name, options);
  onTestFinished(() => browser.close());
  return browser;
}

/** Serves a folder until the current test ends, and returns its URL. */
export async function serve(folder, options) {
  const server = await serveFolder(folder, options);
  onTestFinished(server.close);
  return server.url;
}

/** Writes files, given by name, to a new folder of the consumer project. */
export function project(name, files) {
  const folder = join(consumer, name);
  mkdirSync(folder, { recursive: true });
  for (const [file, text] of Object.entries(files)) writeFileSync(join(folder, file), text);
  return folder;
}

/** A site of app/, more files, and the package's dist/. It imports by path, since a worker has no import map. */
export function plainSite(name, files = {}) {
  const app = join(consumer, 'app');
  const byPath = (file) =>
    readFileSync(join(app, file), 'utf8').replace(
      /from 'dicomet(\/[a-z-]+)?'/g,
      (_, entry = '/index') => `from './dicomet${entry}.js'`,
    );
  const site = project(name, { ...Object.fromEntries(readdirSync(app).map((file) => [file, byPath(file)])), ...files });
  cpSync(join(installed, 'dist'), join(site, 'dicomet'), { recursive: true });
  return site;
}
