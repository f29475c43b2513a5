// Small streams that declare much are refused by the built package, under a cap on memory.
import { expect, test } from 'vitest';
import { concat } from '../../../builders/file.mjs';
import { assemble, fileOf, segment } from '../../../builders/jpeg-2000.mjs';
import { runCapped } from '../../../support/capped.js';
import { plainHeader } from './support.js';

const decode = ({ dicomet, bytes }) => dicomet.decodeFrameSync(dicomet.parse(bytes), 0, { codec: 'jpeg-2000' });
const changes = segment(0xff5f, ...Array(5000).fill([1, 0, 0, 1, 2, 1, 0]));
/** The size of a tile is at byte 24. */
const tinyTiles = plainHeader(8192).map((byte, i) => (i >= 24 && i < 32 ? Number(i % 4 === 3) : byte));

test.each([
  ['more precincts than bytes', plainHeader(8192, { precincts: [0] }), 1, 'corrupt-frame', /precincts/],
  ['too many precincts in a tile', plainHeader(513, { precincts: [0] }), 513 ** 2, 'limit-exceeded', /precincts/],
  [
    'thousands of changes of order',
    concat([plainHeader(256, { precincts: [0x22] }), changes]),
    1,
    'limit-exceeded',
    /changes/,
  ],
  ['millions of tiles', tinyTiles, 1, 'corrupt-frame', /tiles/],
  ['a frame of 4 GB', plainHeader(65535), 1, 'limit-exceeded', /bytes/],
  ['a side above 65,535', plainHeader(2 ** 20), 1, 'unsupported', /side/],
])('a stream with %s is refused', (_, main, length, code, message) => {
  const file = fileOf(assemble({ main, packets: new Uint8Array(length) }), { rows: 8, columns: 8 });
  const outcome = runCapped(decode, file);
  expect(outcome).toMatchObject({ name: 'DicomError', code, message: expect.stringMatching(message) });
  expect(outcome.megabytes).toBeLessThan(150);
});

test('a tile with as many precincts as are allowed decodes under the cap', () => {
  const stream = assemble({ main: plainHeader(512, { precincts: [0] }), packets: new Uint8Array(512 ** 2).fill(0x80) });
  expect(runCapped(decode, fileOf(stream))).toEqual({ megabytes: expect.any(Number) });
});
