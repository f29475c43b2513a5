// Hosts that cannot or may not compile the kernels.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { buildSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { runIn } from './commands.js';
import { pageResult } from './launch.mjs';
import { DECODED, IMAGE } from './samples.js';
import {
  browserNames,
  consumer,
  hasRuntime,
  installed,
  POLICY,
  plainSite,
  serve,
  startBrowser,
  underPolicy,
} from './support.js';

const UNAVAILABLE = {
  name: 'DicomError',
  code: 'wasm-unavailable',
  message: expect.stringMatching(/needs WebAssembly with SIMD, and 'wasm-unsafe-eval'/),
};
const REFUSED = Object.fromEntries(
  ['dropIn', 'rendered', 'rle', 'jpeg-lossless', 'jpeg-2000'].map((step) => [step, UNAVAILABLE]),
);

describe('an engine', () => {
  const script = "import { attempt } from './app/attempt.js'; console.log(JSON.stringify(await attempt()));";
  const attemptWith = (flag) =>
    JSON.parse(runIn(consumer, process.execPath, flag, '--input-type=module', '-e', script));

  test('without WebAssembly gets a clear error', () => {
    expect(attemptWith('--jitless')).toEqual(REFUSED);
  });

  // On x86, V8 has no SIMD without SSE 4.1.
  test.runIf(process.arch === 'x64')('without SIMD gets a clear error', () => {
    expect(attemptWith('--no-enable-sse4-1')).toMatchObject({ rle: UNAVAILABLE, rendered: UNAVAILABLE });
  });
});

describe('a host that forbids compiling bytes', () => {
  function attemptInHost(kernels) {
    const entryPoints = [join(consumer, 'app/attempt.js')];
    const [bundle] = buildSync({ entryPoints, bundle: true, globalName: 'app', write: false }).outputFiles;
    const globals = { kernels, atob, TextDecoder, TextEncoder };
    const codeGeneration = { wasm: false, strings: false };
    return runInNewContext(`${bundle.text}; app.attempt(kernels)`, globals, { contextCodeGeneration: codeGeneration });
  }

  test('gets a clear error without init', async () => {
    expect(await attemptInHost(undefined)).toEqual(REFUSED);
  });

  test('runs our own codecs after init with the shipped kernels', async () => {
    const { resolve } = createRequire(join(consumer, 'package.json'));
    const kernels = readdirSync(join(installed, 'dist/kernels')).map((file) => [
      basename(file, '.wasm'),
      new WebAssembly.Module(readFileSync(resolve(`dicomet/kernels/${file}`))),
    ]);
    expect(await attemptInHost(Object.fromEntries(kernels))).toEqual({
      dropIn: IMAGE.columns,
      rendered: '0,255',
      rle: DECODED.pixels,
      'jpeg-lossless': DECODED.pixels,
      'jpeg-2000': DECODED.pixels,
    });
  });
});

describe('a page', () => {
  const site = () =>
    plainSite('restricted', { 'main.js': "import { attempt } from './attempt.js'; globalThis.result = attempt();" });

  test.each(browserNames())("in %s without 'wasm-unsafe-eval' gets a clear error", async (name) => {
    const headers = underPolicy(POLICY.replace(" 'wasm-unsafe-eval'", ''));
    expect(await pageResult(await startBrowser(name), await serve(site(), { headers }))).toEqual(REFUSED);
  });

  test.runIf(hasRuntime('firefox'))('in firefox with WebAssembly turned off gets a clear error', async () => {
    const browser = await startBrowser('firefox', { preferences: { 'javascript.options.wasm': false } });
    expect(await pageResult(browser, await serve(site()))).toEqual(REFUSED);
  });
});
