import { appendFileSync, createReadStream, writeFileSync } from 'node:fs';
import { open as openHandle } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeFrame, decodeFrameSync, decodeFrames, load, parse } from '../../src/index.js';
import { open } from '../../src/node/open.js';
import { anyEncoding, anyTree, contentOf, partsOf } from '../builders/arbitrary.js';
import {
  concat,
  element,
  encapsulated,
  encode,
  imageFile,
  item,
  part10,
  sequence,
  sequenceEnd,
  UNDEFINED,
} from '../builders/file.mjs';
import { expectSamples, noise } from '../pixels/support.js';
import { errorOf, rejectionOf } from '../support/expect.js';
import { temporaryFolder } from '../support/outside.js';
import { ID, NAME } from './samples.js';
import { cine, countingSource, inChunks, samplesOfFrame } from './sources.js';

const KINDS = ['native', 'table', 'no table'];

function onDisk(bytes) {
  const path = join(temporaryFolder(), 'image');
  writeFileSync(path, bytes);
  return path;
}

describe.each(KINDS)('%s frames', (kind) => {
  const bytes = cine(kind, 40);

  test('come from every kind of source, and load gives the whole dataset', async () => {
    const path = onDisk(bytes);
    const handle = await openHandle(path);
    const sources = [
      path,
      pathToFileURL(path),
      handle,
      bytes,
      new Blob([bytes]),
      countingSource(bytes),
      countingSource(bytes, { remote: true }),
      createReadStream(path),
      new Blob([bytes]).stream(),
    ];
    for (const source of sources) {
      const dataset = await open(source, { strict: true });
      expectSamples((await decodeFrame(dataset, 0)).data, samplesOfFrame(0));
      await load(dataset);
      expect(dataset.equals(parse(bytes))).toBe(true);
      expectSamples(decodeFrameSync(dataset, 38).data, samplesOfFrame(38));
    }
    await handle.close();
  });

  test.each([false, true])('come in any order, and alone, where remote is %s', async (remote) => {
    const source = countingSource(bytes, { remote });
    const dataset = await open(source);
    for (const index of [39, 1, 20]) expectSamples((await decodeFrame(dataset, index)).data, samplesOfFrame(index));
    expect(source.total()).toBeLessThan(4 * 133_000);
    expect(errorOf(() => decodeFrameSync(dataset, 5)).code).toBe('not-loaded');
    expect(errorOf(() => dataset.get('PixelData')).code).toBe('not-loaded');
  });

  test('come from a long stream in order, and only once', async () => {
    const dataset = await open(inChunks(bytes, 50_000));
    const together = await Promise.all([2, 3, 30].map((index) => decodeFrame(dataset, index)));
    expectSamples(together[0].data, samplesOfFrame(2));
    for await (const { index, data } of decodeFrames(dataset, { indices: [31, 39] }))
      expectSamples(data, samplesOfFrame(index));
    expect((await rejectionOf(decodeFrame(dataset, 1))).code).toBe('source-consumed');
  });

  test('are an error where a stream ends early', async () => {
    const dataset = await open(inChunks(bytes.subarray(0, -1000), 50_000));
    expectSamples((await decodeFrame(dataset, 38)).data, samplesOfFrame(38));
    expect(await rejectionOf(decodeFrame(dataset, 39))).toMatchObject({ code: 'truncated', frame: 39 });
  });
});

test('an element that is out of order behind the pixel data comes with load', async () => {
  const dataset = await open(countingSource(concat([cine('table', 2), encode([ID])]), { remote: true }));
  await load(dataset);
  expect([dataset.get('PatientID'), dataset.warnings.map(({ code }) => code)]).toEqual(['P123', ['unordered-tags']]);
});

test('a rectangle is read without the rest of its frame', async () => {
  const source = countingSource(cine('native', 3));
  const dataset = await open(source);
  const before = source.total();
  const { data } = await decodeFrame(dataset, 2, { region: { x: 10, y: 200, width: 4, height: 2 } });
  expect([...data]).toEqual([200, 201].flatMap((y) => [...samplesOfFrame(2).subarray(y * 256 + 10, y * 256 + 14)]));
  expect(source.total() - before).toBe(16);
});

test('large binary values wait for load, and large text does not', async () => {
  const document = noise(Uint8Array, 200_000);
  const text = element(0x0040a160, 'UT', 'x'.repeat(200_000));
  const dataset = await open(
    countingSource(
      part10([
        text,
        sequence(0x0040a730, [item([element(0x00420011, 'OB', document)])]),
        element(0x00420012, 'LO', 'end'),
      ]),
    ),
  );
  const [content] = dataset.get('ContentSequence');
  expect([dataset.get('TextValue').length, dataset.get('MIMETypeOfEncapsulatedDocument')]).toEqual([200_000, 'end']);
  expect(errorOf(() => content.get('EncapsulatedDocument'))).toMatchObject({
    code: 'not-loaded',
    path: [0x0040a730, 0, 0x00420011],
  });
  await load(dataset, { tags: ['EncapsulatedDocument'] });
  expectSamples(content.get('EncapsulatedDocument'), document);
});

test('offsets pass 4 GiB', async () => {
  const huge = 0xf0000000;
  const start = imageFile({ rows: 1, columns: 2, frames: 3 }, encapsulated([], [], { delimiter: false }), {
    uid: '1.2.840.10008.1.2.1.98',
  });
  const hugeItem = encode([item([], { length: huge })]);
  const end = encode([item([Uint8Array.of(7, 0, 9, 0)]), sequenceEnd(), element(0x7fe10010, 'LO', 'BEHIND')]);
  const pieces = [
    [0, concat([start, hugeItem])],
    [start.length + 8 + huge, hugeItem],
    [start.length + 16 + 2 * huge, end],
  ];
  function read(offset, length) {
    const bytes = new Uint8Array(length);
    for (const [at, piece] of pieces) {
      const part = piece.subarray(Math.max(offset - at, 0), Math.max(offset + length - at, 0));
      if (part.length > 0) bytes.set(part, Math.max(at - offset, 0));
    }
    return bytes;
  }
  const size = pieces[2][0] + end.length;
  const dataset = await open({ size, read }, { strict: true });
  expect([dataset.get(0x7fe10010), dataset.element(0x7fe10010).offset]).toEqual(['BEHIND', size - 6]);
  expect([...(await decodeFrame(dataset, 2)).data]).toEqual([7, 9]);
});

describe('chunks', () => {
  test('of every size from one byte give the same dataset', async () => {
    const [tree] = fc.sample(
      anyTree.filter((nodes) => nodes.some(({ items }) => items?.length > 1)),
      1,
    );
    const bytes = part10(partsOf(tree));
    for (let size = 1; size <= 300; size++) {
      // With an option that leaves something out, a short stream is not read whole first.
      for (const options of [{}, { stopBeforePixels: true }])
        expect(contentOf(await open(inChunks(bytes, size), options))).toEqual(contentOf(tree));
    }
  });

  test('of many sources may arrive in turn', async () => {
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(anyTree, anyEncoding, fc.integer({ min: 1, max: 999 })), { minLength: 2, maxLength: 5 }),
        async (files) => {
          const opened = files.map(([tree, encoding, size]) =>
            open(inChunks(part10(partsOf(tree), encoding), size), { stopBeforePixels: true }),
          );
          parse(part10([NAME]));
          expect((await Promise.all(opened)).map(contentOf)).toEqual(files.map(([tree]) => contentOf(tree)));
        },
      ),
      { numRuns: 30 },
    );
  });
});

test('a deflated file opens from any source', async () => {
  const document = noise(Uint8Array, 900_000);
  const bytes = part10([deflateRawSync(encode([NAME, element(0x00420011, 'OB', document)]))], {
    uid: '1.2.840.10008.1.2.1.99',
  });
  for (const source of [new Blob([bytes]), inChunks(bytes, 999)])
    expectSamples((await open(source, { skipPrivate: true })).get('EncapsulatedDocument'), document);
});

test('a header-only read closes its stream early', async () => {
  const stream = createReadStream(onDisk(cine('native', 40)));
  expect((await open(stream, { stopBeforePixels: true })).get('Rows')).toBe(256);
  expect([stream.destroyed, stream.bytesRead < 500_000]).toEqual([true, true]);
});

describe('failures', () => {
  test('a file that changes', async () => {
    const path = onDisk(cine('native', 2));
    const dataset = await open(path);
    appendFileSync(path, '00');
    expect((await rejectionOf(decodeFrame(dataset, 1))).code).toBe('source-changed');
  });

  test('sources that are none, or that fail', async () => {
    async function* failing() {
      yield part10([NAME]);
      throw new Error('cable cut');
    }
    const cases = [
      [join(temporaryFolder(), 'absent'), 'source-failed'],
      [temporaryFolder(), 'invalid-argument'],
      [onDisk(''), 'empty-input'],
      [42, 'invalid-argument'],
      [failing(), 'source-failed'],
      [createReadStream(onDisk('text'), 'utf8'), 'invalid-argument'],
      [{ size: 500, read: () => new Uint8Array(3) }, 'source-changed'],
    ];
    for (const [source, code] of cases) expect((await rejectionOf(open(source))).code).toBe(code);
    expect((await open(new Blob([part10([ID])]))).get('PatientID')).toBe('P123');
  });

  test('a signal stops a source that never answers', async () => {
    for (const source of [{ size: 500, read: () => new Promise(() => undefined) }, new ReadableStream()]) {
      expect((await rejectionOf(open(source, { signal: AbortSignal.timeout(5) }))).code).toBe('aborted');
    }
  });
});

test('progress rises to the size of the file', async () => {
  const bytes = part10([sequence(0x00081110, Array(20_000).fill(encode([item([NAME])])), { length: UNDEFINED })]);
  const steps = [];
  await open(new Blob([bytes]), { onProgress: ({ done }) => steps.push(done) });
  expect(steps.length).toBeGreaterThan(3);
  expect([steps.toSorted((a, b) => a - b), steps.at(-1)]).toEqual([steps, bytes.length]);
});
