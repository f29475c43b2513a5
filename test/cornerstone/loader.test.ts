// The two halves of dicomet/cornerstone beside Cornerstone's own. Viewports are tried in test/runtimes.
import { utilities } from '@cornerstonejs/metadata';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { postProcessDecodedPixels } from '../../node_modules/@cornerstonejs/dicom-image-loader/dist/esm/decodeImageFrameWorker.js';
import { runDecodeTask } from '../../src/cornerstone/decode-task.js';
import { naturalize } from '../../src/cornerstone/naturalize.js';
import { encodedFrame, parse, write } from '../../src/index.js';
import { BIG_ENDIAN, bytesOf, element, item, part10, pixelData, sequence } from '../builders/file.mjs';
import { rleFile, rleFrame, sliceFile } from '../collection/support.js';
import { corpusFile, hasCorpus } from '../support/outside.js';

const EXPLICIT = '1.2.840.10008.1.2.1';

function taskOf(samples, imageFrame = {}, options = { preScale: { enabled: false } }) {
  const bitsAllocated = 8 * samples.BYTES_PER_ELEMENT;
  const pixelRepresentation = Number(samples.constructor.name.startsWith('Int'));
  const gray = { samplesPerPixel: 1, photometricInterpretation: 'MONOCHROME2', bitsStored: bitsAllocated };
  return {
    imageFrame: { rows: 2, columns: samples.length / 2, bitsAllocated, pixelRepresentation, ...gray, ...imageFrame },
    transferSyntax: EXPLICIT,
    pixelData: bytesOf(samples).slice(),
    options,
  };
}

/** The frames of a file, by way of both halves. */
async function framesOf(file) {
  const natural = await naturalize(file);
  const imageFrame = {
    ...{ rows: natural.Rows, columns: natural.Columns, samplesPerPixel: natural.SamplesPerPixel },
    ...{ bitsAllocated: natural.BitsAllocated, bitsStored: natural.BitsStored },
    ...{
      photometricInterpretation: natural.PhotometricInterpretation,
      pixelRepresentation: natural.PixelRepresentation,
    },
  };
  const task = { imageFrame, transferSyntax: natural.TransferSyntaxUID, options: {} };
  const decoded = natural.PixelData.map(([buffer]) => runDecodeTask({ ...task, pixelData: new Uint8Array(buffer) }));
  return (await Promise.all(decoded)).map(({ pixelData }) => [...pixelData]);
}

describe('the parser', () => {
  test("gives the shapes of Cornerstone's own", async () => {
    const code = item([element(0x00080100, 'SH', 'A')]);
    const more = [
      element(0x00080050, 'SH', ''),
      element(0x00080090, 'PN', ''),
      sequence(0x00081032, [code]),
      sequence(0x00081110, []),
      sequence(0x00082218, [code, code]),
      element(0x00090010, 'LO', 'MAKER'),
      element(0x00091001, 'OB', Uint8Array.of(1, 2)),
      sequence(0x00091002, [code]),
      element(0x00180060, 'DS', ''),
      element(0x00200030, 'DS', [1, 2, 3]),
      element(0x00281050, 'DS', 40),
    ];
    const pixels = Uint16Array.from({ length: 12 }, (_, i) => i);
    const file = sliceFile({ characterSet: 'ISO_IR 192', name: 'Yamada=山田', more, image: { frames: 2 }, pixels });
    const ours = await naturalize(file);
    expect(ours).toEqual(await utilities.naturalizePart10Buffer(file));
    expect([...ours.ProcedureCodeSequence]).toEqual([{ CodeValue: 'A' }]);
    expect([ours.ProcedureCodeSequence.length, ours.PatientName[0].Ideographic]).toEqual([1, '山田']);
  });

  test("names each attribute of Cornerstone's modules as its own does", async () => {
    const tags = new Set(Array.from(utilities.Tags.mapTagInfo.values(), ({ tag }) => Number.parseInt(tag, 16)));
    const ordinary = [...tags].filter((tag) => tag > 0x00080005 && tag < 0x7fe00000).sort((a, b) => a - b);
    const file = part10(ordinary.map((tag) => element(tag, 'LO', '1')));
    const keys = Object.keys(await naturalize(file));
    expect(keys).toContain('RadiopharmaceuticalInformationSequence');
    expect(keys).toEqual(Object.keys(await utilities.naturalizePart10Buffer(file)));
  });

  const REAL = ['CT_small', 'MR_small_RLE', 'rtdose', 'rtplan', 'liver_1frame'].map((name) => `pydicom/${name}.dcm`);

  test.skipIf(!hasCorpus(...REAL)).each(REAL)("agrees with Cornerstone's own on %s", async (name) => {
    expect(await naturalize(corpusFile(name))).toEqual(await utilities.naturalizePart10Buffer(corpusFile(name)));
  });

  test('keeps the frames ahead of a cut, and says so', async () => {
    const natural = await naturalize(rleFile([1, 2, 3].map((value) => rleFrame(value))).slice(0, -40));
    expect(natural.PixelData).toHaveLength(2);
    expect(natural.warnings.map(({ code }) => code)).toContain('truncated');
  });

  test.each([
    [
      '1-bit frames that start inside a byte',
      { bitsAllocated: 1, frames: 2 },
      Uint8Array.of(0b01000011, 0b1000),
      {},
      [
        [1, 1, 0, 0, 0, 0],
        [1, 0, 0, 0, 0, 1],
      ],
    ],
    [
      'samples at the top of their words',
      { bitsStored: 12, highBit: 15 },
      Uint16Array.of(16, 32, 48, 64, 80, 0xfff0),
      {},
      [[1, 2, 3, 4, 5, 4095]],
    ],
    ['big-endian words', {}, Uint16Array.of(1, 2, 3, 4, 5, 600), { encoding: BIG_ENDIAN }, [[1, 2, 3, 4, 5, 600]]],
    [
      'samples at the top of big-endian words',
      { bitsStored: 12, highBit: 15 },
      Uint16Array.of(16, 32, 48, 64, 80, 0xfff0),
      { encoding: BIG_ENDIAN },
      [[1, 2, 3, 4, 5, 4095]],
    ],
    [
      'bytes in big-endian words',
      { bitsAllocated: 8 },
      pixelData(Uint16Array.of(0x201, 0x403, 0x605)),
      { encoding: BIG_ENDIAN },
      [[1, 2, 3, 4, 5, 6]],
    ],
  ])('hands over %s so that they decode rightly', async (_, image, pixels, given, expected) => {
    expect(await framesOf(sliceFile({ image, pixels, ...given }))).toEqual(expected);
  });
});

describe('the decoder', () => {
  test("scales and types samples as Cornerstone's own does", async () => {
    const samples = fc.oneof(
      ...[fc.uint8Array, fc.int16Array, fc.uint16Array].map((array) => array({ minLength: 8, maxLength: 8 })),
    );
    const scalingParameters = fc.record({
      rescaleSlope: fc.constantFrom(1, 2, 0.37),
      rescaleIntercept: fc.constantFrom(0, -1024),
      modality: fc.constantFrom('CT', 'PT', 'RTDOSE'),
      suvbw: fc.constantFrom(undefined, 0.000317),
      doseGridScaling: fc.constantFrom(undefined, 0.000317),
    });
    const options = fc.record({
      preScale: fc.record({ enabled: fc.boolean(), scalingParameters }),
      allowFloatRendering: fc.boolean(),
      targetBuffer: fc.constantFrom(undefined, { type: 'Float32Array' }, { type: 'Int16Array', rows: 3, columns: 2 }),
    });
    const outcome = ({
      pixelData,
      pixelDataLength,
      rows,
      columns,
      smallestPixelValue,
      largestPixelValue,
      preScale,
    }) => [...[pixelData, pixelDataLength, rows, columns, smallestPixelValue, largestPixelValue, preScale]];
    const property = fc.asyncProperty(samples, options, async (array, how) => {
      const task = taskOf(array, {}, how);
      const theirs = postProcessDecodedPixels({ ...task.imageFrame, pixelData: array.slice() }, how, 0);
      expect(outcome(await runDecodeTask(task))).toEqual(outcome(theirs));
    });
    await fc.assert(property, { seed: 1, numRuns: 500 });
  });

  test('keeps fractions between whole ends in a target of floats', async () => {
    const preScale = { enabled: true, scalingParameters: { rescaleSlope: 0.5, rescaleIntercept: 0 } };
    const task = taskOf(Uint16Array.of(0, 1, 3, 4), {}, { preScale, targetBuffer: { type: 'Float32Array' } });
    expect((await runDecodeTask(task)).pixelData).toEqual(Float32Array.of(0, 0.5, 1.5, 2));
  });

  test('takes a subsampled frame that a DICOMweb server has decoded for RGB, as Cornerstone does', async () => {
    const color = { columns: 2, samplesPerPixel: 3, photometricInterpretation: 'YBR_FULL_422', imageId: 'wadors:1' };
    const frames = [12, 8].map((length) => runDecodeTask(taskOf(new Uint8Array(length), color)));
    expect((await Promise.all(frames)).map((frame) => frame.photometricInterpretation)).toEqual(['RGB', 'YBR_FULL']);
  });

  test('orders the range under a negative slope', async () => {
    const preScale = { enabled: true, scalingParameters: { rescaleSlope: -1, rescaleIntercept: 0 } };
    const frame = await runDecodeTask(taskOf(Uint16Array.of(0, 300), {}, { preScale }));
    expect(frame).toMatchObject({ pixelData: Int16Array.of(0, -300), smallestPixelValue: -300, largestPixelValue: 0 });
  });

  test('gives a smaller picture of an HTJ2K frame that is still arriving, and only then', async () => {
    const pixels = Uint16Array.from({ length: 128 * 128 }, (_, i) => 1000 + (((i * i) % 251) & 63));
    const file = sliceFile({ image: { rows: 128, columns: 128 }, pixels });
    const dataset = parse(await write(parse(file), { transferSyntax: 'htj2k-lossless-rpcl' }));
    const stream = await encodedFrame(dataset);
    const task = {
      ...taskOf(pixels, { rows: 128, columns: 128, decodeLevel: 0 }),
      transferSyntax: dataset.transferSyntax,
    };
    const half = { ...task, pixelData: stream.slice(0, stream.length / 2) };
    const preview = await runDecodeTask({ ...half, options: { retrieveOptions: {} } });
    expect(preview).toMatchObject({ rows: 64, columns: 64, warnings: [{ code: 'truncated' }] });
    expect(preview.pixelData.every((value) => Math.abs(value - 1032) < 64)).toBe(true);
    await expect(runDecodeTask(half)).rejects.toMatchObject({ code: 'corrupt-frame' });
  });

  test("writes into the caller's shared memory", async () => {
    const targetBuffer = { type: 'Float32Array', arrayBuffer: new SharedArrayBuffer(16), offset: 4, length: 2 };
    await runDecodeTask(taskOf(Uint16Array.of(5, 6), {}, { targetBuffer }));
    expect([...new Float32Array(targetBuffer.arrayBuffer)]).toEqual([0, 5, 6, 0]);
  });

  test('takes floats, and the 1-bit pixels that the legacy provider has unpacked', async () => {
    const floats = await runDecodeTask(taskOf(Float32Array.of(0.5, -2), { pixelRepresentation: undefined }));
    const bits = await runDecodeTask(taskOf(Uint8Array.of(0, 1, 1, 0), { bitsAllocated: 1, bitsStored: 1 }));
    expect([floats.pixelData, bits.pixelData]).toEqual([Float32Array.of(0.5, -2), Uint8Array.of(0, 1, 1, 0)]);
  });
});
