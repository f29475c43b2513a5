// Streams that bend their standard, as real writers' do.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeFrame, decodeFrameBytes, decodeFrameSync, encodedFrame, parse, write } from '../../../../src/index.js';
import { Marker, segments } from '../../../../src/pixels/codecs/jpeg/markers.js';
import { typicalTable } from '../../../../src/pixels/codecs/jpeg/tables.js';
import { encapsulated, imageFile, seededRandom } from '../../../builders/file.mjs';
import { dctJpeg, JFIF, losslessJpeg } from '../../../builders/jpeg.mjs';
import { rleFrame } from '../../../builders/rle.mjs';
import { codesOf, errorOf } from '../../../support/expect.js';
import { hasTools } from '../../../support/outside.js';
import { decodedBy, encodedBy, findSegment, formatOf, largestError, spliced, testImage } from './support.js';

const BASELINE = '1.2.840.10008.1.2.4.50';
const LOSSLESS = '1.2.840.10008.1.2.4.57';
const color = testImage({ samplesPerPixel: 3, precision: 8 });
const YBR = { photometric: 'YBR_FULL_422' };
const luma = (across, down) => [
  [across, down],
  [1, 1],
  [1, 1],
];
const datasetOf = (stream, format, uid = BASELINE) => parse(imageFile(format, encapsulated([stream]), { uid }));

/** Decodes with and without awaiting, which must agree. */
async function decodeBothWays(stream, format, uid?, options?) {
  const [first, second] = [datasetOf(stream, format, uid), datasetOf(stream, format, uid)];
  const frame = await decodeFrame(first, 0, options);
  expect([decodeFrameSync(second, 0, options), codesOf(second)]).toEqual([frame, codesOf(first)]);
  return { data: frame.data, codes: codesOf(first) };
}

test('8-bit frames equal those of libjpeg-turbo, at every size, sampling and quality', async () => {
  const side = fc.integer({ min: 1, max: 50 });
  const cases = fc.record({
    rows: side,
    columns: side,
    sampling: fc.constantFrom([[1, 1]], luma(1, 1), luma(2, 1), luma(2, 2), luma(1, 2), luma(4, 1)),
    noiseBits: fc.nat(8),
    step: fc.constantFrom(1, 9, 80),
    progressive: fc.boolean(),
    raw: fc.boolean(),
  });
  const property = fc.asyncProperty(cases, async ({ raw, ...options }) => {
    const image = testImage({ ...options, samplesPerPixel: options.sampling.length, precision: 8 });
    const format = formatOf(image, image.samplesPerPixel === 3 ? YBR : {});
    const dataset = datasetOf(dctJpeg(image, { ...options, segments: [JFIF] }), format);
    const [ours, theirs] = [
      decodeFrameSync(dataset, 0, { raw }),
      await decodeFrame(dataset, 0, { raw, codec: 'libjpeg-turbo' }),
    ];
    expect([ours.photometric, largestError(ours.data, theirs.data)]).toEqual([theirs.photometric, 0]);
  });
  await fc.assert(property, { seed: 3, numRuns: 60 });
});

test.each([
  ['lossless', losslessJpeg, 17, LOSSLESS],
  ['sequential', dctJpeg, 16, BASELINE],
  ['progressive', (image, options) => dctJpeg(image, { ...options, progressive: true }), 200, BASELINE],
])('a %s table may list a category that cannot occur', async (_, build, category, uid) => {
  const image = testImage();
  const expected = await decodeBothWays(build(image, {}), formatOf(image), uid);
  for (const weight of [1, 1e6]) {
    const stream = build(image, { unusedSymbol: [category, weight] });
    expect(await decodeBothWays(stream, formatOf(image), uid)).toEqual({ data: expected.data, codes: [] });
  }
});

test('missing Huffman tables are the typical ones, which libjpeg-turbo writes', async () => {
  const source = parse(imageFile(formatOf(color), color.samples));
  const stream = await encodedFrame(parse(await write(source, { transferSyntax: 'jpeg-baseline', lossy: true })));
  const tables = [...segments(stream)].filter(({ marker }) => marker === Marker.DHT);
  expect(tables).toHaveLength(4);
  for (const { body } of tables) expect(typicalTable(body[0] & 3, body[0] > 3)).toEqual(body.slice(1));
  const abbreviated = tables.reduceRight((bytes, { start, end }) => spliced(bytes, start, end - start), stream);
  const { data } = await decodeBothWays(stream, formatOf(color, YBR));
  expect(await decodeBothWays(abbreviated, formatOf(color, YBR))).toEqual({ data, codes: ['stream-markers'] });
});

test('bytes before a restart marker are passed over, with a warning', async () => {
  const image = testImage({ precision: 8 });
  const stream = dctJpeg(image, { restartInterval: 2 });
  const padded = spliced(stream, Buffer.from(stream).indexOf('ffd1', 0, 'hex'), 0, [0, 0, 0, 0]);
  const { data } = await decodeBothWays(stream, formatOf(image));
  expect(await decodeBothWays(padded, formatOf(image))).toEqual({ data, codes: ['stream-markers'] });
});

test('damage that only libjpeg-turbo overlooks decodes with a warning', async () => {
  const image = testImage({ precision: 8 });
  const stream = dctJpeg(image);
  // The end of a block becomes a run of 14 with no value, which libjpeg takes for the same.
  const table = [...segments(stream)].find(({ marker, body }) => marker === Marker.DHT && body[0] === 0x10);
  const odd = spliced(stream, table.start + 4 + table.body.indexOf(0, 17), 1, [0xe0]);
  const dataset = datasetOf(odd, formatOf(image));
  expect((await decodeFrame(dataset)).data).toEqual((await decodeBothWays(stream, formatOf(image))).data);
  expect(codesOf(dataset)).toEqual(['stream-markers']);
  expect(errorOf(() => decodeFrameSync(dataset)).code).toBe('corrupt-frame');
  const cut = datasetOf(stream.subarray(0, -60), formatOf(image));
  await expect(decodeFrame(cut)).rejects.toThrow(/ends before the last sample/);
});

test('subsampled components under RGB are luma and chroma', async () => {
  const stream = dctJpeg(color, { sampling: luma(2, 2) });
  const { data } = await decodeBothWays(stream, formatOf(color, YBR));
  expect(await decodeBothWays(stream, formatOf(color))).toEqual({ data, codes: ['stream-color'] });
});

test.each([
  [LOSSLESS, losslessJpeg(color), 'stream-color'],
  ['1.2.840.10008.1.2.5', rleFrame(color.samples, 3), 'not-subsampled'],
])('whole lossless components under YBR_FULL_422 get a warning in %s', async (uid, stream, code) => {
  const result = await decodeBothWays(stream, formatOf(color, YBR), uid, { raw: true });
  expect(result).toEqual({ data: color.samples, codes: [code] });
});

describe('subsampled lossless JPEG', () => {
  const decode = (stream, image) =>
    decodeFrameSync(datasetOf(stream, formatOf(image, YBR), LOSSLESS), 0, { raw: true }).data;

  test('repeats the samples that were kept', () => {
    const side = fc.integer({ min: 1, max: 21 });
    const cases = fc.record({
      rows: side,
      columns: side,
      precision: fc.constantFrom(8, 16),
      sampling: fc.constantFrom(luma(2, 1), luma(2, 2), luma(1, 4), Array(3).fill([2, 2])),
      predictor: fc.integer({ min: 1, max: 7 }),
      pointTransform: fc.nat(1),
      tablePerComponent: fc.boolean(),
      layout: fc.constantFrom({}, { restartRows: 2 }, { scans: [[2], [0], [1]] }, { scans: [[0], [1, 2]] }),
    });
    const property = fc.property(cases, ({ layout, ...options }) => {
      const { sampling, columns, pointTransform } = options;
      const image = testImage({ ...options, samplesPerPixel: 3 });
      const expected = image.samples.map((_, at) => {
        const [wide, high] = sampling[0].map((most, axis) => most / sampling[at % 3][axis]);
        const [x, y] = [Math.floor(at / 3) % columns, Math.floor(at / 3 / columns)];
        const kept = image.samples[((y - (y % high)) * columns + x - (x % wide)) * 3 + (at % 3)];
        return (kept >> pointTransform) << pointTransform;
      });
      expect(decode(losslessJpeg(image, { ...options, ...layout }), image)).toEqual(expected);
    });
    fc.assert(property, { seed: 5, numRuns: 80 });
  });

  test.runIf(hasTools('dcmdjpeg')).each([
    [2, 1],
    [2, 2],
  ])('of %i by %i equals that of DCMTK', (across, down) => {
    const stream = losslessJpeg(color, { sampling: luma(across, down), segments: [JFIF], predictor: 4 });
    expect(decode(stream, color)).toEqual(decodedBy(['dcmdjpeg', '+cn'], stream, formatOf(color, YBR), LOSSLESS));
  });
});

describe.runIf(hasTools('dcmcjpls'))('JPEG-LS that does not state its thresholds', () => {
  async function decodeCodedWith(thresholds, image) {
    const stream = encodedBy(
      ['dcmcjpls', '+pc', ...thresholds.flatMap((value, i) => [`+t${i + 1}`, String(value)])],
      image,
    );
    const { start, end } = findSegment(stream, 0xf8) ?? { start: 0, end: 0 };
    const { data, warnings } = await decodeFrameBytes(
      spliced(stream, start, end - start),
      'jpeg-ls-lossless',
      formatOf(image),
    );
    return { isRight: largestError(data, image.samples) === 0, codes: warnings.map(({ code }) => code) };
  }

  test.each([
    [16, 80, [258, 1027, 4356]],
    [16, 12, [258, 1027, 4356]],
    [14, 80, [66, 259, 1092]],
  ])(
    'of %i bits and %i rows decodes with those of JAI, and with the right ones',
    async (precision, rows, thresholds) => {
      const image = testImage({ precision, rows, columns: rows, noiseBits: 7 });
      expect(await decodeCodedWith(thresholds, image)).toEqual({ isRight: true, codes: ['stream-markers'] });
      expect(await decodeCodedWith([18, 67, 276], image)).toEqual({ isRight: true, codes: [] });
    },
  );

  // With few busy samples, the wrong thresholds often decode to the very end.
  test('is never misread in silence, in a large frame that is nearly flat', async () => {
    const blank = testImage({ precision: 16, rows: 100, columns: 100 });
    let misread = 0;
    for (let seed = 1; seed <= 20; seed++) {
      const random = seededRandom(seed);
      const isBusy = (at) => Math.abs((at % 100) - 50) < 2 && Math.abs(at - 5000) < 150;
      const samples = blank.samples.map((_, at) => (isBusy(at) ? 500 + 200 * random() : 0));
      const { isRight, codes } = await decodeCodedWith([258, 1027, 4356], { ...blank, samples });
      if (!isRight) expect(codes).toEqual(['stream-markers']);
      misread += Number(!isRight);
    }
    expect(misread).toBeGreaterThan(0);
  });
});
