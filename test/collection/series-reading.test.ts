import { utimesSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { decodeSlices, loadVolume, serveFrames, splitSeries } from '../../src/collection/index.js';
import { encodedFrame } from '../../src/index.js';
import { toNifti } from '../../src/nifti/index.js';
import * as onNode from '../../src/node/collection/series.js';
import { open } from '../../src/read/open.js';
import { parse } from '../../src/read/parse.js';
import { write } from '../../src/write/index.js';
import { BIG_ENDIAN, bytesOf, concat, EXPLICIT, encapsulated, part10, seededRandom } from '../builders/file.mjs';
import { zipOf } from '../builders/zip.mjs';
import { all, folderOf, sliceFile } from './support.js';

/** Large enough that `open` leaves the pixels in the file. */
const LARGE = { rows: 200, columns: 201 };
const COUNT = LARGE.rows * LARGE.columns;
const wordsOf = (z) => Uint16Array.from({ length: COUNT }, (_, i) => i * 7 + z * 1000);
const largeFiles = (given = {}, image = {}) =>
  Object.fromEntries(
    [2, 0, 1].map((z, i) => [`IM${i}`, sliceFile({ z, image: { ...LARGE, ...image }, pixels: wordsOf(z), ...given })]),
  );
const allWords = () => [0, 1, 2].flatMap((z) => [...wordsOf(z)]);
const firstDifference = (data, expected) =>
  data.length === expected.length ? data.findIndex((value, i) => value !== expected[i]) : 0;

describe('slices that are read into their place', () => {
  test.each([
    [{}, EXPLICIT, (word) => word],
    [{ bitsStored: 12 }, EXPLICIT, (word) => word & 0xfff],
    [{ bitsStored: 12, signed: true }, BIG_ENDIAN, (word) => (word << 20) >> 20],
  ])('have the samples of %o, with or without blocking', async (image, encoding, sampleOf) => {
    const folder = folderOf(largeFiles({ encoding, slope: 2, intercept: -1024 }, image));
    const samples = allWords().map(sampleOf);
    for (const workers of [undefined, 1]) {
      const [stored, rescaled] = await Promise.all(
        [false, true].map((rescale) => onNode.loadVolume(folder, { rescale, workers })),
      );
      expect(firstDifference(stored.data, samples)).toBe(-1);
      expect(
        firstDifference(
          rescaled.data,
          samples.map((sample) => 2 * sample - 1024),
        ),
      ).toBe(-1);
    }
  });

  test('widen the volume for a later slice of another type', async () => {
    const last = sliceFile({ z: 3, image: { ...LARGE, signed: true }, pixels: new Int16Array(COUNT).fill(-5) });
    const { data } = await onNode.loadVolume(folderOf({ ...largeFiles(), last }));
    expect(firstDifference(data, [...allWords(), ...Array(COUNT).fill(-5)])).toBe(-1);
  });

  test('name a file that is cut off, or has changed since its header was read', async () => {
    const files = largeFiles();
    await expect(onNode.loadVolume(folderOf({ ...files, IM0: files.IM0.subarray(0, 70_000) }))).rejects.toMatchObject({
      code: 'truncated',
    });
    const folder = folderOf(files);
    const onProgress = () => utimesSync(join(folder, 'IM0'), 1, 1);
    await expect(onNode.loadVolume(folder, { onProgress })).rejects.toMatchObject({ code: 'source-changed' });
  });
});

test('the rescale of 16-bit samples rounds once, as in double precision', async () => {
  const factor = fc.oneof(
    fc.integer({ min: -300, max: 300 }),
    fc.integer(),
    fc.double({ min: -99, max: 99, noNaN: true }).map((value) => Number(value.toFixed(6))),
  );
  const words = fc.uint16Array({ minLength: 15, maxLength: 15 });
  const property = fc.asyncProperty(
    factor.filter(Boolean),
    factor,
    fc.boolean(),
    words,
    async (slope, intercept, signed, pixels) => {
      const { data } = await loadVolume(
        sliceFile({ slope, intercept, pixels, image: { rows: 3, columns: 5, signed } }),
      );
      const samples = [...(signed ? new Int16Array(pixels.buffer) : pixels)];
      expect(
        firstDifference(
          data,
          samples.map((sample) => Math.fround(sample * slope + intercept)),
        ),
      ).toBe(-1);
    },
  );
  await fc.assert(property, { seed: 1 });
});

test('an angiogram is rescaled like any other image', async () => {
  const bytes = sliceFile({
    sopClass: '1.2.840.10008.5.1.4.1.1.12.1',
    slope: 2,
    intercept: 3,
    pixels: new Uint16Array(6).fill(10),
  });
  expect((await loadVolume(bytes)).data[0]).toBe(23);
});

test('a zip is as a folder', async () => {
  const entries = Object.entries({ ...largeFiles(), README: Uint8Array.of(1) });
  const zip = zipOf(entries.map(([name, content]) => ({ name: `ct/${name}`, content })));
  const path = join(folderOf({ 'exam.zip': zip }), 'exam.zip');
  const file = new File([zip], 'exam.zip');
  for (const volume of [
    onNode.loadVolume(path),
    onNode.loadVolume(join(path, 'ct')),
    loadVolume(file),
    loadVolume([file]),
  ])
    expect(firstDifference((await volume).data, allWords())).toBe(-1);
  for (const files of [onNode.toNifti(path), toNifti(file)])
    expect((await all(files)).map(({ dimensions }) => dimensions)).toEqual([[201, 200, 3]]);
});

test('a folder may hold files that are not DICOM, even under strict, but none that is blank', async () => {
  const files = {
    a: sliceFile({ z: 0 }),
    b: sliceFile({ z: 1 }),
    empty: '',
    README: 'Some words about it. '.repeat(20),
  };
  expect((await onNode.loadVolume(folderOf(files), { strict: true })).slices.length).toBe(2);
  const blank = concat([part10([]), new Uint8Array(500)]);
  await expect(onNode.loadVolume(folderOf({ ...files, blank }))).rejects.toThrow(/blank: Nothing can be read/);
});

test('compressed slices of several fragments and sizes go from their files to a thread', async () => {
  const random = seededRandom(1);
  const volume = Array.from({ length: 30 }, (_, z) =>
    Uint16Array.from(wordsOf(z), () => random() * 2 ** (8 + (z % 9))),
  );
  const files = volume.map(async (pixels, z) => {
    const whole = await write(parse(sliceFile({ z, image: LARGE, pixels })), { transferSyntax: 'jpeg-lossless' });
    const stream = await encodedFrame(parse(whole));
    const fragments = [stream.subarray(0, 100), stream.subarray(100, 9000), stream.subarray(9000)];
    const encoding = { uid: parse(whole).transferSyntax };
    return sliceFile({ z, image: LARGE, encoding, pixels: encapsulated(fragments) });
  });
  const folder = folderOf({ ...(await Promise.all(files)) });
  const { data } = await createRequire(import.meta.url)('dicomet/node').loadVolume(folder, { strict: true });
  expect(Buffer.compare(bytesOf(data), concat(volume.map(bytesOf)))).toBe(0);
});

test('slow sources are read a few at a time', async () => {
  let [active, most] = [0, 0];
  // A timer runs only after every read that needs no waiting has begun, however fast the machine is.
  const slowly = (bytes) => ({
    size: bytes.length,
    async read(offset, length) {
      most = Math.max(most, ++active);
      await new Promise((resolve) => setTimeout(resolve));
      active--;
      return bytes.slice(offset, offset + length);
    },
  });
  const datasets = [];
  for (let z = 0; z < 12; z++) datasets.push((await open(slowly(sliceFile({ z, image: LARGE })))) as never);
  await loadVolume(datasets);
  expect(most).toBe(6);
});

describe('one large JPEG 2000 frame', () => {
  const image = { rows: 1601, columns: 2000, bitsAllocated: 8 };
  const pixels = Uint8Array.from(
    { length: image.rows * image.columns },
    (_, i) => ((i % 2000) >> 5) + Math.floor(i / 64_000),
  );
  let encoded: Promise<Uint8Array> | undefined;
  const encode = () =>
    (encoded ??= write(parse(sliceFile({ image, pixels })), { transferSyntax: 'jpeg-2000-lossless' }));

  test('is shared among web workers, unless little of it is wanted', async () => {
    const asked: number[] = [];
    const workers = [0, 1].map((id) => {
      const { port1, port2 } = new MessageChannel();
      serveFrames(port2);
      port2.addEventListener('message', ({ data }) => data.task && asked.push(id));
      onTestFinished(() => port1.close());
      return port1;
    });
    const dataset = parse(await encode());
    const [whole] = await all(decodeSlices(dataset, { workers }));
    expect([whole.rows, Buffer.compare(whole.data, pixels), asked.sort()]).toEqual([1601, 0, [0, 1]]);
    const [small] = await all(decodeSlices(dataset, { workers, reduce: 2 }));
    expect([small.rows, small.columns, asked.length]).toEqual([401, 500, 3]);
    dataset.set('Rows', 1600);
    const [contradicted] = await all(decodeSlices(dataset, { workers }));
    expect([contradicted.rows, dataset.warnings.map(({ code }) => code)]).toEqual([1601, ['stream-size']]);
  });

  test('is shared among the threads of the built package', async () => {
    const require = createRequire(import.meta.url);
    const [frame] = await all(
      require('dicomet/node').decodeSlices(require('dicomet').parse(await encode()), { workers: 2 }),
    );
    expect(Buffer.compare(frame.data, pixels)).toBe(0);
  });
});

test('a wrong argument is named', async () => {
  const dataset = parse(sliceFile());
  const calls = [undefined, null, 7, {}, [null], Promise.resolve(dataset)].flatMap((wrong: never) => [
    async () => splitSeries(wrong),
    () => loadVolume(wrong),
    () => onNode.loadVolume(wrong),
    () => all(toNifti(wrong)),
    () => all(onNode.decodeSlices(wrong)),
    async () => serveFrames(wrong ?? 0),
  ]);
  for (const options of [null, 'rle', { workers: 'two' }, { onProgress: 1 }, { stack: 'length' }] as never[])
    calls.push(
      () => loadVolume(dataset, options),
      () => onNode.loadVolume(dataset, options),
    );
  for (const call of calls) await expect(call(), String(call)).rejects.toMatchObject({ code: 'invalid-argument' });
});
