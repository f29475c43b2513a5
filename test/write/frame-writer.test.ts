import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createFrameWriter, createImage, parse, TransferSyntax, write } from '../../src/index.js';
import { collector, failure, samplesOf, slope } from './support.js';

const size = { rows: 5, columns: 7, frames: 3 };
const data = slope(Uint16Array, 105, 12);
const image = () => createImage({ ...size, data, bitsStored: 12 });
const frame = (index, samples = data) => samples.subarray(35 * index, 35 * (index + 1));
const huge = () => createImage({ data: new Uint16Array(0), rows: 1024, columns: 1024, frames: 2048 });

async function writeAll(destination, dataset, options?, samples = data) {
  const writer = await createFrameWriter(destination, dataset, options);
  for (let i = 0; i < 3; i++) await writer.writeFrame(frame(i, samples));
  await writer.close();
  return writer;
}

describe('frames', () => {
  it.each([
    'explicit',
    'implicit',
    'big-endian',
    'encapsulated-uncompressed',
    'rle',
    'jpeg-lossless',
    'jpeg-2000-lossless',
  ])('give the bytes of write in %s, with what follows the pixels', async (transferSyntax) => {
    const dataset = image().set(0x7fe10010, 'ACME').set(0x7fe11001, 'é', 'LO');
    const output = collector({ seekable: true });
    await writeAll(output.stream, dataset, { transferSyntax });
    expect(output.bytes()).toEqual(await write(dataset, { transferSyntax }));
    expect(output.closed).toBe(true);
  });

  it.each([
    [Uint8Array, 1],
    [Uint8Array, 8],
    [Int32Array, 32],
    [Float32Array, 32],
    [Float64Array, 64],
  ])('run on and are padded once (%#)', async (Type, bitsStored) => {
    const samples = slope(Type, 105, bitsStored);
    for (const transferSyntax of ['explicit', 'implicit', 'big-endian', 'deflated']) {
      const output = collector();
      await writeAll(
        output.stream,
        createImage({ ...size, data: new Type(0), bitsStored }, { SOPClassUID: '1.2.3' }),
        { transferSyntax },
        samples,
      );
      expect(await samplesOf(parse(output.bytes(), { strict: true }))).toEqual([...samples]);
    }
  });

  it('have an empty offset table where the stream cannot go back', async () => {
    const output = collector();
    await writeAll(output.stream, image(), { transferSyntax: 'rle' });
    const dataset = parse(output.bytes(), { strict: true });
    expect([dataset.element('PixelData').fragments[0].length, await samplesOf(dataset)]).toEqual([0, [...data]]);
    const indexed = createFrameWriter(collector().stream, image(), {
      transferSyntax: 'rle',
      extendedOffsetTable: true,
    });
    await expect(indexed).rejects.toMatchObject(failure('invalid-argument'));
  });

  it("are counted in ACR-NEMA's lengths", async () => {
    const [output, dataset] = [collector(), image().set('LengthToEnd', 0)];
    await writeAll(output.stream, dataset, { format: 'acr-nema' });
    expect(parse(output.bytes()).get(0x7fe00000)).toBe(8 + 210);
    expect(output.bytes()).toEqual(await write(dataset, { format: 'acr-nema' }));
  });

  it('are marked where they lose', async () => {
    const [output, dataset] = [collector(), image()];
    await writeAll(output.stream, dataset, { transferSyntax: 'jpeg-ls', lossy: true });
    expect(parse(output.bytes()).get('LossyImageCompression')).toBe('01');
    expect(parse(output.bytes()).get('SOPInstanceUID')).not.toBe(dataset.get('SOPInstanceUID'));
  });

  it('wait for the stream, and leave the array free', async () => {
    let gate = Promise.resolve();
    const output = collector();
    const inner = output.stream.getWriter();
    const writer = await createFrameWriter(
      new WritableStream({ write: (chunk) => gate.then(() => inner.write(chunk)) }),
      image(),
    );
    let release = () => undefined;
    gate = new Promise((resolve) => {
      release = resolve;
    });
    const reused = frame(0).slice();
    const first = writer.writeFrame(reused).then(() => 'written');
    expect(await Promise.race([first, setImmediate('waiting')])).toBe('waiting');
    release();
    await first;
    reused.fill(0);
    await Promise.all([writer.writeFrame(frame(1)), writer.writeFrame(frame(2)), writer.close()]);
    expect(await samplesOf(parse(output.bytes()))).toEqual([...data]);
  });
});

describe('rectangles', () => {
  const cut = (index, { x, y, width, height }) =>
    Uint16Array.from(
      { length: width * height },
      (_, i) => frame(index)[(y + Math.floor(i / width)) * 7 + x + (i % width)],
    );

  it('make the same file in any tiling and order', async () => {
    const side = fc.integer({ min: 1, max: 7 });
    const syntax = fc.constantFrom('explicit', 'big-endian', 'rle');
    const dataset = image();
    const property = fc.asyncProperty(
      side,
      side,
      syntax,
      fc.infiniteStream(fc.nat()),
      async (width, height, transferSyntax, keys) => {
        const tiles = [];
        for (let index = 0; index < 3; index++) {
          for (let y = 0; y < 5; y += height) {
            for (let x = 0; x < 7; x += width) {
              tiles.push([
                keys.next().value,
                index,
                { x, y, width: Math.min(width, 7 - x), height: Math.min(height, 5 - y) },
              ]);
            }
          }
        }
        const output = collector({ seekable: true });
        const writer = await createFrameWriter(output.stream, dataset, { transferSyntax });
        for (const [, index, region] of tiles.sort(([a], [b]) => a - b))
          await writer.writeRegion(index, region, cut(index, region));
        await writer.close();
        expect(output.bytes()).toEqual(await write(dataset, { transferSyntax }));
      },
    );
    await fc.assert(property, { seed: 48, numRuns: 60 });
  });

  it('leave as soon as their rows are complete', async () => {
    const output = collector();
    const writer = await createFrameWriter(output.stream, image());
    const before = output.bytes().length;
    await writer.writeRegion(0, { x: 0, y: 0, width: 7, height: 2 }, data.subarray(0, 14));
    expect(output.bytes().length - before).toBe(28);
  });
});

describe('past the longest value', () => {
  it('is refused before anything is written, unless there is a choice', async () => {
    const output = collector();
    await expect(createFrameWriter(output.stream, huge())).rejects.toMatchObject(failure('limit-exceeded'));
    await expect(createFrameWriter(output.stream, huge(), { oversize: 'split' })).rejects.toMatchObject(
      failure('invalid-argument'),
    );
    expect(output.chunks).toEqual([]);
    expect((await createFrameWriter(() => output.stream, huge(), { oversize: 'split' })).instanceCount).toBe(2);
    expect(new DataView(output.bytes().slice(-4).buffer).getUint32(0, true)).toBe(2047 * 2 ** 21);
  });

  it('is encapsulated under an Extended Offset Table', async () => {
    const output = collector();
    const writer = await createFrameWriter(output.stream, huge().set('NumberOfFrames', 3000), {
      oversize: 'encapsulate',
    });
    await writer.writeFrame(new Uint16Array(2 ** 20));
    const start = parse(output.bytes());
    expect(start.transferSyntax).toBe(TransferSyntax['encapsulated-uncompressed']);
    expect(start.get('ExtendedOffsetTable')[2999]).toBe(2999n * (2n ** 21n + 8n));
    expect(start.get('ExtendedOffsetTableLengths')[2999]).toBe(2n ** 21n);
  });

  it('has room kept for an Extended Offset Table when compressed', async () => {
    const output = collector({ seekable: true });
    await (await createFrameWriter(output.stream, huge(), { transferSyntax: 'rle' })).writeFrame(
      new Uint16Array(2 ** 20),
    );
    expect(parse(output.bytes()).get('ExtendedOffsetTable')).toHaveLength(2048);
  });

  async function parts(dataset, maxPixelDataSize, samples) {
    const outputs = [collector(), collector()];
    await writeAll((index) => outputs[index].stream, dataset, { oversize: 'split', maxPixelDataSize }, samples);
    const datasets = outputs.map((output) => parse(output.bytes(), { strict: true }));
    expect((await Promise.all(datasets.map((part) => samplesOf(part)))).flat()).toEqual([...samples]);
    expect(new Set([dataset, ...datasets].map((part) => part.get('SOPInstanceUID'))).size).toBe(3);
    return (keyword) => datasets.map((part) => part.get(keyword));
  }

  it('is split into a series, each with its own part of a vector', async () => {
    const dataset = image();
    const of = await parts(dataset, 140, data);
    expect([of('NumberOfFrames'), of('InstanceNumber'), of('PageNumberVector')]).toEqual([
      [2, 1],
      [1, 2],
      [[1, 2], [3]],
    ]);
    expect(of('SeriesInstanceUID')).toEqual(Array(2).fill(dataset.get('SeriesInstanceUID')));
  });

  it('is split into a concatenation where there are functional groups', async () => {
    const dataset = createImage({ ...size, data: new Float32Array(0) });
    const of = await parts(dataset, 280, Float32Array.from(data));
    expect([of('ConcatenationFrameOffsetNumber'), of('InConcatenationNumber'), of('InstanceNumber')]).toEqual([
      [0, 2],
      [1, 2],
      [1, 1],
    ]);
    expect(of('SOPInstanceUIDOfConcatenationSource')[1]).toBe(dataset.get('SOPInstanceUID'));
    const positions = of('PerFrameFunctionalGroupsSequence').map((items) =>
      items.map((item) => item.get('PlanePositionSequence')[0].get('ImagePositionPatient')[2]),
    );
    expect(positions).toEqual([[0, 1], [2]]);
  });
});

describe('a failure discards the output', () => {
  const corner = { x: 0, y: 0, width: 1, height: 1 };
  const one = Uint16Array.of(1);
  it.each([
    ['another type', 'invalid-argument', (writer) => writer.writeFrame(new Int16Array(35))],
    ['another length', 'invalid-argument', (writer) => writer.writeFrame(data)],
    [
      'another color space',
      'invalid-argument',
      (writer) => writer.writeFrame({ ...size, data: frame(0), photometric: 'MONOCHROME1' }),
    ],
    ['a sample past Bits Stored', 'invalid-value', (writer) => writer.writeFrame(new Uint16Array(35).fill(4096))],
    [
      'too many frames',
      'frame-out-of-range',
      (writer) => Promise.all([0, 1, 2, 0].map((i) => writer.writeFrame(frame(i)))),
    ],
    ['too few frames', 'invalid-argument', (writer) => writer.writeFrame(frame(0)).then(() => writer.close())],
    ['an overlap', 'invalid-argument', (writer) => Promise.all([0, 0].map((i) => writer.writeRegion(i, corner, one)))],
    [
      'a rectangle of a written frame',
      'invalid-argument',
      (writer) => writer.writeFrame(frame(0)).then(() => writer.writeRegion(0, corner, one)),
    ],
    ['a rectangle outside', 'invalid-argument', (writer) => writer.writeRegion(0, { ...corner, x: 7 }, one)],
    [
      'a frame over rectangles',
      'invalid-argument',
      (writer) => writer.writeRegion(0, corner, one).then(() => writer.writeFrame(frame(0))),
    ],
    ['abort', 'aborted', (writer) => writer.abort().then(() => writer.writeFrame(frame(0)))],
  ])('%s', async (_, code, act) => {
    const output = collector();
    const writer = await createFrameWriter(output.stream, image());
    await expect(act(writer)).rejects.toMatchObject(failure(code));
    await expect(writer.close()).rejects.toMatchObject(failure(code));
    await setImmediate();
    expect([output.aborted, output.closed]).toEqual([true, false]);
  });

  it('a stream that fails', async () => {
    const broken = new WritableStream({ write: () => Promise.reject(new Error('The disk is full')) });
    await expect(createFrameWriter(broken, image())).rejects.toMatchObject(failure('write-failed'));
  });

  it.each(['explicit', 'rle'])('a signal, while the stream is stuck (%s)', async (transferSyntax) => {
    const controller = new AbortController();
    const stuck = new WritableStream({ write: () => new Promise(() => controller.abort()) });
    await expect(writeAll(stuck, image(), { transferSyntax, signal: controller.signal })).rejects.toMatchObject(
      failure('aborted'),
    );
  });
});
