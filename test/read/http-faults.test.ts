import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { decodeFrame, open } from '../../src/index.js';
import { latin1 } from '../builders/file.mjs';
import { multipart } from '../builders/multipart.mjs';
import { expectSamples } from '../pixels/support.js';
import { rejectionOf } from '../support/expect.js';
import { serve, serveFile } from '../support/server.js';
import { cine, samplesOfFrame } from './sources.js';

const FILE = cine('native', 4);
const INSTANCE = '/studies/1/series/2/instances/3';

const status = (code, headers) => (_, response) => response.writeHead(code, headers).end();
const reset = (request) => request.socket.destroy();
const never = () => undefined;
const partly = (then) => (request, response) => {
  const [start, end] = request.headers.range.match(/\d+/g).map(Number);
  response.writeHead(206, {
    ETag: '"1"',
    'Content-Range': `bytes ${start}-${end}/${FILE.length}`,
    'Content-Length': end + 1 - start,
  });
  response.write(FILE.subarray(start, start + 100), () => then(request));
};

test.each([
  ['a reset', reset],
  ['a reset inside the body', partly(reset)],
  ['429', status(429)],
  ['503', status(503)],
])('a read is tried again after %s', async (_, fault) => {
  const served = await serveFile(FILE, { faults: [fault] });
  const dataset = await open(served.url);
  served.faults = [fault];
  expectSamples((await decodeFrame(dataset, 3)).data, samplesOfFrame(3));
  expect(served.faults).toEqual([]);
});

test('a download that breaks off is taken up again', async () => {
  const broken = (request, response) =>
    response.writeHead(200, { ETag: '"1"' }).write(FILE.subarray(0, 200_000), () => reset(request));
  const served = await serveFile(FILE, { ranges: false });
  const dataset = await open(served.url);
  served.faults = [broken];
  expectSamples((await decodeFrame(dataset, 3)).data, samplesOfFrame(3));
});

test('retries are bounded, and the error has the status', async () => {
  const served = await serveFile(FILE, { faults: Array(9).fill(status(502)) });
  expect(await rejectionOf(open(served.url, { retries: 2 }))).toMatchObject({ code: 'source-failed', status: 502 });
  expect(served.requests).toHaveLength(3);
  served.faults = [status(403), status(503, { 'Retry-After': '3600' })];
  for (const code of [403, 503]) expect((await rejectionOf(open(served.url))).status).toBe(code);
  expect(served.requests).toHaveLength(5);
});

test('Retry-After is waited for, unless the signal fires', async () => {
  const served = await serveFile(FILE, { faults: [status(429, { 'Retry-After': '1' })] });
  const start = performance.now();
  await open(served.url);
  expect(performance.now() - start).toBeGreaterThan(950);
  served.faults = [status(429, { 'Retry-After': new Date(Date.now() + 50_000).toUTCString() })];
  expect((await rejectionOf(open(served.url, { signal: AbortSignal.timeout(200) }))).code).toBe('aborted');
});

test.each([never, partly(never)])('a stalled answer meets the time limit', async (fault) => {
  const served = await serveFile(FILE, { faults: [fault] });
  expect(await rejectionOf(open(served.url, { timeout: 150 }))).toMatchObject({
    code: 'source-failed',
    option: 'timeout',
  });
});

test.each([false, true])('an object stored with Content-Encoding: gzip is read; across origins: %s', async (isCors) => {
  const served = await serveFile(gzipSync(FILE), { headers: { 'Content-Encoding': 'gzip' } });
  async function hidingFetch(url, init) {
    const { body, status, headers } = await fetch(url, init);
    const exposed = [...headers].filter(([name]) => name !== 'content-encoding');
    return Object.defineProperty(new Response(body, { status, headers: exposed }), 'type', { value: 'cors' });
  }
  const dataset = await open(served.url, isCors ? { fetch: hidingFetch } : {});
  for (const index of [3, 0]) expectSamples((await decodeFrame(dataset, index)).data, samplesOfFrame(index));
  expect(dataset.warnings).toEqual([]);
});

test('such an object is read where fetch refuses its ranges, as in Chromium', async () => {
  const served = await serveFile(gzipSync(FILE), { headers: { 'Content-Encoding': 'gzip' } });
  const refusing = (url, init) =>
    init.headers.has('Range') ? Promise.reject(new TypeError('Failed to fetch')) : fetch(url, init);
  const dataset = await open(served.url, { fetch: refusing, retries: 0 });
  expectSamples((await decodeFrame(dataset, 3)).data, samplesOfFrame(3));
});

test('such an object obeys maxInflatedSize', async () => {
  const served = await serveFile(gzipSync(FILE), { headers: { 'Content-Encoding': 'gzip' } });
  const reading = open(served.url, { maxInflatedSize: 200_000 }).then((dataset) => decodeFrame(dataset, 3));
  expect((await rejectionOf(reading)).option).toBe('maxInflatedSize');
});

test('a Response is opened, and a failed or used one is explained', async () => {
  const served = await serveFile(FILE);
  const response = await fetch(served.url);
  expectSamples((await decodeFrame(await open(response), 2)).data, samplesOfFrame(2));
  expect((await rejectionOf(open(response))).code).toBe('source-consumed');
  expect((await rejectionOf(open(await fetch(`${served.url}x`)))).status).toBe(404);
});

test('a login page is named, with its Content-Type', async () => {
  const served = await serveFile(latin1('<html>Log in</html>'), { headers: { 'Content-Type': 'text/html' } });
  for (const source of [served.url, await fetch(served.url)]) {
    expect((await rejectionOf(open(source))).message).toMatch(/"text\/html".*an HTML page/);
  }
});

test('a WADO-RS instance is asked for as it is stored, and again from its start after a reset', async () => {
  const requests = [];
  const origin = await serve((request, response) => {
    const boundary = `b${requests.push(request.headers)}`;
    const body = multipart([FILE], { boundary });
    response.writeHead(200, { 'Content-Type': `multipart/related; type="application/dicom"; boundary=${boundary}` });
    if (requests.length === 1) response.write(body.subarray(0, 300_000), () => reset(request));
    else response.end(body);
  });
  const dataset = await open(origin + INSTANCE, {
    headers: async () => ({ Authorization: `Bearer ${requests.length}` }),
  });
  expectSamples((await decodeFrame(dataset, 3)).data, samplesOfFrame(3));
  const accept = 'multipart/related; type="application/dicom"; transfer-syntax=*';
  expect(requests).toMatchObject([0, 1].map((count) => ({ accept, authorization: `Bearer ${count}` })));
});
