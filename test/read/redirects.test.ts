// Two servers on loopback are two origins. Browsers are tried in test/runtimes.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { decodeFrame, open } from '../../src/index.js';
import { expectSamples } from '../pixels/support.js';
import { rejectionOf } from '../support/expect.js';
import { serve, serveFile } from '../support/server.js';
import { cine, samplesOfFrame } from './sources.js';

const FILE = cine('native', 4);
const HEADERS = { 'X-Api-Key': 'secret', Authorization: 'Bearer secret', Cookie: 'id=secret', 'Accept-Language': 'de' };

const redirect = (Location, status) => (_, response) => response.writeHead(status ?? 302, { Location }).end();

/** Sends those who have the key on to a URL. */
const gate = (url, status) =>
  serve((request, response) =>
    request.headers['x-api-key'] === 'secret'
      ? redirect(url, status)(request, response)
      : response.writeHead(401).end(),
  );

test.each([301, 302, 303, 307, 308])('a key stays behind when %i leads to another origin', async (status) => {
  const store = await serveFile(FILE);
  const dataset = await open(await gate(store.url, status), { headers: HEADERS });
  expectSamples((await decodeFrame(dataset, 3)).data, samplesOfFrame(3));
  for (const headers of store.requests)
    expect(headers).toMatchObject({ range: expect.any(String), 'accept-language': 'de' });
  expect(JSON.stringify(store.requests)).not.toContain('secret');
});

test('so it does with the command', async () => {
  const store = await serveFile(FILE);
  const args = ['dist/cli.cjs', 'dump', await gate(store.url), '--header', 'X-Api-Key: secret'];
  expect((await promisify(execFile)(process.execPath, args)).stdout).toContain('Rows');
  expect(JSON.stringify(store.requests)).not.toContain('secret');
});

test('a key goes along within its origin, and is sent again on a way back to it', async () => {
  const home = await serveFile(FILE);
  home.faults = [redirect('image.dcm'), redirect(await serve(redirect(home.url)))];
  expect((await open(home.url, { headers: HEADERS })).get('Rows')).toBe(256);
  expect(home.requests.slice(0, 3)).toMatchObject(
    Array(3).fill({ 'x-api-key': 'secret', authorization: 'Bearer secret' }),
  );
});

test.each([
  ['http://pacs.test/a', 'https://pacs.test/a', true],
  ['https://pacs.test/a', 'http://pacs.test/a', false],
  ['http://pacs.test/a', 'https://pacs.test:8443/a', false],
  ['https://pacs.test/a', 'https://files.pacs.test/a', false],
])('from %s to %s, the key goes along: %s', async (from, to, goesAlong) => {
  const keys = [];
  async function fetch(url, { headers }) {
    keys.push(headers.has('X-Api-Key'));
    return url === from ? Response.redirect(to) : new Response(FILE);
  }
  await open(from, { headers: HEADERS, fetch });
  expect(keys).toEqual([true, goesAlong]);
});

test("a caller's fetch that goes to a server of its own follows that one's redirects", async () => {
  const mirror = await serveFile(FILE);
  mirror.faults = [redirect(mirror.url), redirect(mirror.url)];
  const options = { headers: HEADERS, fetch: (_, init) => fetch(mirror.url, init) };
  expect((await open('https://pacs.test/a', options)).get('Rows')).toBe(256);
  for (const headers of mirror.requests) expect(headers['x-api-key']).toBe('secret');
});

test('a loop of redirects ends, and none leads to a file', async () => {
  const looping = await serveFile(FILE, { faults: Array(30).fill(redirect('image.dcm')) });
  expect((await rejectionOf(open(looping.url, { headers: HEADERS }))).message).toContain('more than 20 times');
  expect(looping.requests).toHaveLength(21);
  const { message } = await rejectionOf(open(await gate('file:///image.dcm'), { headers: HEADERS }));
  expect(message).toContain('not a plain HTTP URL');
});
