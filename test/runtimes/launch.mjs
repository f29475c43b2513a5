// Finds the runtimes, serves a folder on loopback, and opens pages in Chromium and Firefox.
// DICOMET_BUN, DICOMET_DENO, DICOMET_CHROMIUM and DICOMET_FIREFOX name executables that are not found otherwise.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export { serveFolder } from '../../examples/viewer/serve-folder.mjs';

export const BROWSERS = ['chromium', 'firefox'];

const installed = (path) => fileURLToPath(new URL(`node_modules/${path}`, import.meta.url));
const onPath = (...names) =>
  names.flatMap((name) => (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)));

const CANDIDATES = {
  node: [process.execPath],
  bun: [installed('bun/bin/bun.exe'), ...onPath('bun')],
  // The package's own command starts Node first, which would count in a start-up time.
  deno: [installed('deno/deno'), installed('.bin/deno'), ...onPath('deno')],
  chromium: onPath('chromium', 'chromium-browser', 'google-chrome'),
  firefox: onPath('firefox-esr', 'firefox'),
};

/** The executable of 'node', 'bun', 'deno', 'chromium' or 'firefox', if it is installed. */
export function findRuntime(name) {
  return process.env[`DICOMET_${name.toUpperCase()}`] || CANDIDATES[name].find(existsSync);
}

/** What `spawn` needs to run a script in 'node', 'bun' or 'deno', with downloads and update checks off. */
export function scriptCommand(name, script, args = []) {
  const flags = {
    node: [],
    bun: ['--no-install'],
    // Deno's code cache can serve an earlier build of a CommonJS file whose length has not changed.
    deno: [
      'run',
      '--cached-only',
      '--no-code-cache',
      '--no-lock',
      '--allow-read',
      '--allow-write',
      '--allow-env',
      '--allow-sys',
    ],
  };
  const env = { ...process.env, DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1', NO_COLOR: '1' };
  return { command: findRuntime(name), args: [...flags[name], script, ...args], env };
}

// Neither browser can look up a name, so pages reach 127.0.0.1 alone.
const CHROMIUM_FLAGS = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-domain-reliability',
  '--disable-breakpad',
  '--disable-sync',
  '--disable-quic',
  '--no-first-run',
  '--no-pings',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
];

const FIREFOX_PREFERENCES = {
  'app.normandy.enabled': false,
  'app.update.auto': false,
  'app.update.disabledForTesting': true,
  'browser.region.update.enabled': false,
  'browser.safebrowsing.malware.enabled': false,
  'browser.safebrowsing.phishing.enabled': false,
  'datareporting.healthreport.uploadEnabled': false,
  'datareporting.policy.dataSubmissionEnabled': false,
  'extensions.systemAddon.update.enabled': false,
  'extensions.update.enabled': false,
  'media.gmp-manager.updateEnabled': false,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'network.dns.disabled': true,
  'network.proxy.type': 0,
  'network.trr.mode': 5,
  'toolkit.telemetry.enabled': false,
};

/** Starts a headless 'chromium' (with more `flags`) or 'firefox' (with more `preferences`), as a Puppeteer browser. */
export async function launchBrowser(name, { flags = [], preferences = {} } = {}) {
  const { launch } = await import('puppeteer-core');
  const settings =
    name === 'firefox'
      ? { browser: 'firefox', extraPrefsFirefox: { ...FIREFOX_PREFERENCES, ...preferences } }
      : { browser: 'chrome', args: [...CHROMIUM_FLAGS, ...flags] };
  return launch({ ...settings, executablePath: findRuntime(name), timeout: 120_000, protocolTimeout: 3_600_000 });
}

/**
 * Opens a page and returns the JSON value, or promise of one, that it assigns to `globalThis.result`.
 * Rejects on an uncaught error, or a script that does not load. `onConsole` gets each line that the page prints.
 */
export async function pageResult(browser, url, { timeout = 120_000, onConsole = () => {} } = {}) {
  const page = await browser.newPage();
  let timer;
  const failure = new Promise((_, reject) => {
    timer = setTimeout(() => reject(new Error(`${url} gave no result in ${timeout} ms`)), timeout);
    // Firefox also reports here what a policy refused, even when the page has caught it.
    page.on('pageerror', (error) => /^Content-Security-Policy:/.test(error.message) || reject(error));
    page.on('response', (response) => {
      if (response.status() >= 400 && /\.m?js$/.test(response.url())) reject(new Error(`${response.url()} is missing`));
    });
  });
  page.on('console', (message) => onConsole(message.text()));
  async function result() {
    await page.goto(url, { timeout });
    return page.evaluate(async () => {
      while (!Object.hasOwn(globalThis, 'result')) await new Promise((resolve) => setTimeout(resolve, 20));
      return globalThis.result;
    });
  }
  try {
    return await Promise.race([result(), failure]);
  } finally {
    clearTimeout(timer);
    await page.close();
  }
}
