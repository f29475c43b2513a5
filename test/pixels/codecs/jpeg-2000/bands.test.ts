// One large frame, decoded as bands of rows by several threads.
import { expect, onTestFinished, test } from 'vitest';
import { decodeSlices, parse, serveFrames, write } from '../../../../src/index.js';
import { imageFile } from '../../../builders/file.mjs';

const [ROWS, COLUMNS] = [2400, 2000];

test('three bands make the region that was asked for, with the bits that any of them needs', async () => {
  const pixels = Uint16Array.from({ length: ROWS * COLUMNS }, (_, i) => Math.floor(i / COLUMNS));
  const source = parse(imageFile({ rows: ROWS, columns: COLUMNS, bitsAllocated: 16 }, new Uint8Array(pixels.buffer)));
  const file = Buffer.from(await write(source, { transferSyntax: 'jpeg-2000-lossless' }));
  // Under the lossless syntax, bits above those that the header states would be masked.
  file.write('1.2.4.91', file.indexOf('1.2.4.90'));
  const dataset = parse(file);
  // Only the last band has samples above 2,047.
  dataset.set('BitsStored', 11).set('HighBit', 10);
  let tasks = 0;
  const workers = [0, 1, 2].map(() => {
    const { port1, port2 } = new MessageChannel();
    serveFrames(port2);
    port2.addEventListener('message', ({ data }) => data.task && tasks++);
    onTestFinished(() => port1.close());
    return port1;
  });
  const region = { x: 0, y: 77, width: COLUMNS, height: ROWS - 77 };
  const frames = [];
  for await (const frame of decodeSlices(dataset, { workers, region })) frames.push(frame);
  const [{ data, rows, bitsStored }] = frames;
  expect([tasks, rows, bitsStored]).toEqual([3, region.height, 16]);
  expect(Buffer.from(data.buffer).equals(Buffer.from(pixels.slice(77 * COLUMNS).buffer))).toBe(true);
});
