// A small answer or zip that stands for gigabytes is refused in a process whose memory is watched.
import { expect, test } from 'vitest';
import { zipOf } from '../builders/zip.mjs';
import { runCapped } from '../support/capped.js';

/** Each answer starts with the text of the file, and never ends. Without a limit it would fill the memory. */
async function askEndlessly({ dicomet, require, bytes }) {
  const { call, type, start } = JSON.parse(bytes);
  const body = new ReadableStream({
    start: (controller) => controller.enqueue(Buffer.from(start)),
    pull: (controller) => controller.enqueue(Buffer.alloc(65536, 'a')),
  });
  const options = {
    fetch: async () => new Response(body, { headers: type }),
    maxAnswerSize: 2e7,
    maxInflatedSize: 2e7,
  };
  const web = require('dicomet/dicomweb').dicomWebClient('http://localhost/web', options);
  if (call === 'open') return dicomet.load(await dicomet.open('http://localhost/a', options));
  return call === 'metadata' ? web.metadata({ study: '1' }) : web.retrieve({ study: '1' }).next();
}

const MULTIPART = { 'Content-Type': 'multipart/related; boundary=b' };

test.each([
  ['JSON', 'limit-exceeded', { call: 'metadata', start: '["' }],
  ['a retrieved part', 'limit-exceeded', { call: 'retrieve', type: MULTIPART, start: '--b\r\n\r\n' }],
  ['an opened part', 'limit-exceeded', { call: 'open', type: MULTIPART, start: '--b\r\n\r\n' }],
  ['a header of a part', 'malformed', { call: 'retrieve', type: MULTIPART, start: '--b\r\nName: ' }],
  ['a preamble', 'malformed', { call: 'retrieve', type: MULTIPART, start: 'a' }],
  [
    'a value in a compressed answer',
    'limit-exceeded',
    { call: 'open', type: { 'Content-Encoding': 'gzip' }, start: '\b\0\x18\0UI\x02\x001\0B\0\x11\0OB\0\0pppp' },
  ],
])('%s without an end', (_, code, answer) => {
  const result = runCapped(askEndlessly, JSON.stringify(answer));
  expect(result).toMatchObject({ name: 'DicomError', code });
  expect(result.megabytes).toBeLessThan(250);
});

test.each([
  ['says that it inflates to 3 GB', 'limit-exceeded', () => ({ size: 3e9 })],
  ['says more than it can hold', 'malformed', () => ({ size: 5e8 })],
  ['inflates to far more than it says', 'malformed', () => ({ content: Buffer.alloc(3e8), size: 1e5 })],
])('a zipped file that %s', (_, code, fault) => {
  const zip = zipOf([{ name: 'a', content: 'a', ...fault() }]);
  const result = runCapped(({ dicomet, path }) => dicomet.open(`${path}/a`), zip, 'a.zip');
  expect(result).toMatchObject({ name: 'DicomError', code });
  expect(result.megabytes).toBeLessThan(200);
});
