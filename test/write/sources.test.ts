import { describe, expect, it } from 'vitest';
import { load, open, write, writeStream } from '../../src/index.js';
import { encodeFile } from '../../src/write/encoding/encode.js';
import { concat, EXPLICIT, element, encapsulated, imageFile, part10 } from '../builders/file.mjs';
import { bytesOfStream, failure } from './support.js';

const RLE = { uid: '1.2.840.10008.1.2.5' };
const id = element(0x00100020, 'LO', 'ID');

describe('values that are still in their source', () => {
  const file = imageFile(
    { rows: 2000, columns: 2000 },
    new Uint16Array(4e6).map((_, i) => i),
    EXPLICIT,
  );
  function source() {
    const reads = [];
    return { reads, size: file.length, read: async (at, length) => reads.push(length) && file.slice(at, at + length) };
  }

  it('are read in parts, as the stream is', async () => {
    const from = source();
    const reader = writeStream(await open(from)).getReader();
    await reader.read();
    await reader.cancel();
    expect(from.reads.reduce((a, b) => a + b)).toBeLessThan(file.length * 0.6);
  });

  it('come out whole, with progress', async () => {
    const progress = [];
    const bytes = await bytesOfStream(writeStream(await open(source()), { onProgress: (step) => progress.push(step) }));
    expect(Buffer.compare(bytes, file)).toBe(0);
    expect(progress.at(-1)).toEqual({ done: file.length, total: file.length });
  });

  it('come from a stream that paused at its pixels', async () => {
    expect(Buffer.compare(await write(await open(new Blob([file]).stream())), file)).toBe(0);
  });

  it('keep an Extended Offset Table when the scan paused at the fragments', async () => {
    const tables = [element(0x7fe00001, 'OV', [0n, 100008n]), element(0x7fe00002, 'OV', [100000n, 100000n])];
    const compressed = part10(
      [id, ...tables, encapsulated([1, 2].map((byte) => new Uint8Array(100000).fill(byte)))],
      RLE,
    );
    const fetch = async (_, { headers }) => {
      const [start, last] = new Headers(headers).get('range').match(/\d+/g).map(Number);
      const part = compressed.slice(start, last + 1);
      const range = `bytes ${start}-${start + part.length - 1}/${compressed.length}`;
      return new Response(part, { status: 206, headers: { 'content-range': range } });
    };
    const dataset = await open('http://localhost/file.dcm', { fetch, largeValueSize: 0 });
    expect(Buffer.compare(await write(dataset), compressed)).toBe(0);
  });

  it('stop at a signal', async () => {
    const controller = new AbortController();
    const writing = write(await open(source()), { signal: controller.signal, onProgress: () => controller.abort() });
    await expect(writing).rejects.toMatchObject(failure('aborted'));
  });

  it('must be loaded for a synchronous write', async () => {
    const dataset = await open(source());
    expect(() => encodeFile(dataset)).toThrow(expect.objectContaining(failure('not-loaded')));
    await load(dataset);
    expect(Buffer.compare(concat(encodeFile(dataset)), file)).toBe(0);
  });
});
