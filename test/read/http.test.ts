import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { decodeFrame, load, open, parse } from '../../src/index.js';
import { element } from '../builders/file.mjs';
import { expectSamples } from '../pixels/support.js';
import { rejectionOf } from '../support/expect.js';
import { serve, serveFile } from '../support/server.js';
import { cine, samplesOfFrame } from './sources.js';

describe.each(['native', 'table', 'no table'])('%s frames over HTTP', (kind) => {
  const bytes = cine(kind, 200);

  test('the header costs at most two requests and 64 kB', async () => {
    const served = await serveFile(bytes);
    expect((await open(served.url)).get('NumberOfFrames')).toBe(200);
    expect(served.requests.length).toBeLessThanOrEqual(2);
    expect(served.sent).toBeLessThanOrEqual(64_000);
  });

  test.each([
    {},
    { ranges: false },
    { ranges: false, hidesLength: true },
    { hidesRange: true },
    { longestRange: 500_000 },
  ])('from a server with %o', async (settings) => {
    const small = cine(kind, 12);
    const dataset = await open(new URL((await serveFile(small, settings)).url));
    for (const index of [7, 11, 2]) expectSamples((await decodeFrame(dataset, index)).data, samplesOfFrame(index));
    await load(dataset);
    expect(dataset.equals(parse(small))).toBe(true);
  });

  test('a server that ignores ranges is stopped early', async () => {
    const closings = [];
    // The answer never ends, so only the reader can close it.
    const url = await serve((_, response) => {
      closings.push(once(response, 'close'));
      response.write(bytes.subarray(0, bytes.length >> 1));
    });
    expect((await open(url)).get('Rows')).toBe(256);
    await Promise.all(closings);
  });
});

test('a 60 kB header still takes two requests', async () => {
  const served = await serveFile(
    cine('table', 20, [element(0x0040a160, 'UT', 'x'.repeat(20_000)), element(0x0040a161, 'UT', 'y'.repeat(40_000))]),
  );
  expect((await open(served.url)).element(0x0040a161).length).toBe(40_000);
  expect([served.requests.length, served.sent <= 64_000]).toEqual([2, true]);
});

test('an offset table leads straight to a frame', async () => {
  const served = await serveFile(cine('table', 200));
  await decodeFrame(await open(served.url), 150);
  expect(served.requests.length).toBeLessThanOrEqual(3);
});

test("a caller's fetch and headers are used", async () => {
  const served = await serveFile(cine('native', 2));
  const dataset = await open('store:image', {
    headers: { Authorization: 'Bearer test' },
    fetch: (_, init) => fetch(served.url, init),
  });
  await decodeFrame(dataset, 1);
  expect(new Set(served.requests.map(({ authorization }) => authorization))).toEqual(new Set(['Bearer test']));
});

test('a file that changes is noticed', async () => {
  for (const change of [{ etag: '"2"' }, { bytes: cine('native', 3) }, { bytes: new Uint8Array(10) }]) {
    const served = await serveFile(cine('native', 2));
    const dataset = await open(served.url);
    Object.assign(served, change);
    expect((await rejectionOf(decodeFrame(dataset, 1))).code).toBe('source-changed');
  }
});

test('failures name the cause and not the query', async () => {
  const served = await serveFile(new Uint8Array(0));
  expect((await rejectionOf(open(served.url))).code).toBe('empty-input');
  const { code, message } = await rejectionOf(open(`${served.url}?token=secret`));
  expect([code, message]).toEqual(['source-failed', `Cannot fetch ${served.url}: HTTP 404 Not Found`]);
  expect((await rejectionOf(open('image.dcm'))).code).toBe('invalid-argument');
});
