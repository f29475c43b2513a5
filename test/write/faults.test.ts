// Edits and conversions that once gave a file that was wrong without a word.
import { inflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  copyImage,
  createFrameWriter,
  createImage,
  Dicomdir,
  decodeFrame,
  deidentify,
  deriveImage,
  encodedFrame,
  fromDicomJson,
  generateUid,
  parse,
  replacePixels,
  toDicomJson,
  transcode,
  write,
  writeDicomdir,
  writeStream,
} from '../../src/index.js';
import { createFileWriter, writeFile } from '../../src/node/index.js';
import { Deflater } from '../../src/write/encoding/deflate.js';
import { runRecodeTask } from '../../src/write/transcode/frame-tasks.js';
import { concat, imageHeader, part10, pixelData } from '../builders/file.mjs';
import { hasTools, python, temporaryFolder } from '../support/outside.js';
import { collector, failure, rewrite, samplesOf, saved, slope } from './support.js';

const size = { rows: 40, columns: 40 };
const words = () => ({ ...size, data: slope(Uint16Array, 2 * 1600, 12), bitsStored: 12 });
const signed = () => ({ ...size, data: slope(Int16Array, 1600, 11) });
const fileOf = (pixels, transferSyntax = 'explicit', options = {}, attributes = {}) =>
  rewrite(createImage(pixels, attributes), { transferSyntax, ...options });

/** The values of some attributes as pydicom reads them, each as a list of texts. */
async function readByPydicom(dataset, ...keywords) {
  const script = `
import json, pydicom, sys
ds = pydicom.dcmread(sys.argv[1])
def texts(one): return [str(value) for value in (one.value if one.VM > 1 else [one.value])]
print(json.dumps([texts(ds[key]) if key in ds else None for key in sys.argv[2:]]))`;
  return python(script, saved(await write(dataset)), ...keywords);
}

describe('pixels that disagree with their description', () => {
  const refusal = { ...failure('invalid-value'), message: expect.stringContaining('disagree') };
  const EDITS = [
    { Rows: 41 },
    { Rows: 20 },
    { Columns: 44 },
    { NumberOfFrames: 3 },
    { NumberOfFrames: 1 },
    { BitsAllocated: 8, BitsStored: 8, HighBit: 7 },
    { BitsStored: 17 },
  ];

  describe.each(['explicit', 'rle', 'jpeg-lossless', 'jpeg-ls-lossless', 'jpeg-2000-lossless'])('in %s', (syntax) => {
    it('are refused after any edit of their size, depth or count', async () => {
      const stored = await fileOf(words(), syntax);
      for (const source of [stored, await transcode(await fileOf(words()), syntax)]) {
        for (const edit of EDITS) {
          const dataset = source.clone();
          for (const [keyword, value] of Object.entries(edit)) dataset.set(keyword, value);
          await expect(write(dataset), JSON.stringify(edit)).rejects.toMatchObject(refusal);
        }
      }
      expect(stored.warnings).toEqual([]);
    });

    it('are refused with fewer stored bits than the samples use', async () => {
      const dataset = (await fileOf(words(), syntax)).set('BitsStored', 10).set('HighBit', 9);
      await expect(write(dataset)).rejects.toMatchObject(refusal);
    });

    it('are refused with a sign that wraps them around', async () => {
      await expect(write((await fileOf(signed(), syntax)).set('PixelRepresentation', 0))).rejects.toMatchObject(
        refusal,
      );
    });
  });

  it.each([
    ['too short', new Uint16Array(3000)],
    ['too long', new Uint16Array(3202)],
    ['too deep', new Uint16Array(3200).fill(4096)],
    ['negative', new Int16Array(3200).fill(-1)],
  ])('are refused when they were set and are %s, by every way of writing', async (_, data) => {
    const dataset = (await fileOf(words())).set('PixelData', data);
    const path = `${temporaryFolder()}/out.dcm`;
    await expect(write(dataset)).rejects.toMatchObject(refusal);
    await expect(writeStream(dataset).getReader().read()).rejects.toMatchObject(refusal);
    await expect(transcode(dataset, 'rle')).rejects.toMatchObject(refusal);
    await expect(writeFile(path, dataset)).rejects.toMatchObject(refusal);
    await expect(writeFile(path, dataset, { maxPixelDataSize: 4000, oversize: 'split' })).rejects.toMatchObject(
      refusal,
    );
  });

  it('are refused when negative numbers were set on an unsigned image of whole words', async () => {
    const dataset = await fileOf({ ...size, data: new Uint16Array(1600) });
    await expect(write(dataset.set('PixelData', signed().data))).rejects.toMatchObject(refusal);
    expect(await samplesOf(await rewrite(dataset.set('PixelRepresentation', 1)))).toEqual([...signed().data]);
  });

  it('are refused when a file that was cut off has been through JSON', async () => {
    const file = await write(createImage(words()));
    const json = toDicomJson(parse(file));
    json['7FE00010'].InlineBinary = json['7FE00010'].InlineBinary.slice(0, 400);
    await expect(write(fromDicomJson(json))).rejects.toMatchObject(refusal);
  });

  it('are written if the file was read so, also after de-identification or with new samples', async () => {
    const file = Buffer.from(await write(createImage(words()), { transferSyntax: 'jpeg-2000-lossless' }));
    const pixelRepresentation = Buffer.from('2800030155530200', 'hex');
    file[file.indexOf(pixelRepresentation) + pixelRepresentation.length] = 1;
    const { dataset } = await deidentify(parse(file));
    expect(parse(await write(dataset)).get('PixelRepresentation')).toBe(1);
    await expect(write(dataset.set('Rows', 7))).rejects.toMatchObject(refusal);
    const padded = parse(part10([...imageHeader({ rows: 4, columns: 4 }), pixelData(new Uint16Array(20))]));
    expect((await rewrite(padded.set('PixelData', new Uint16Array(20).fill(3)))).element('PixelData').length).toBe(40);
  });

  it('are written if they were read too short, and once an edit has made them agree', async () => {
    const file = part10([...imageHeader({ rows: 4, columns: 4 }), pixelData(new Uint16Array(12).fill(7))]);
    const kept = await rewrite(parse(file).set('PatientName', 'A').set('Rows', 4).set('WindowCenter', 1));
    expect(kept.element('PixelData').length).toBe(24);
    expect(await samplesOf(await rewrite(parse(file).set('Rows', 3)))).toEqual(new Array(12).fill(7));
    const mislabeled = await fileOf({ ...size, data: new Uint16Array(signed().data.buffer) });
    expect(await samplesOf(await rewrite(mislabeled.set('PixelRepresentation', 1)))).toEqual([...signed().data]);
  });
});

describe.skipIf(!hasTools('pydicom'))('loss', () => {
  const MARK = 'LossyImageCompression';
  const LISTS = ['LossyImageCompressionRatio', 'LossyImageCompressionMethod'];
  async function without(keywords, syntax, options = { lossy: true }) {
    const dataset = await fileOf(words(), syntax, options);
    for (const keyword of keywords) dataset.delete(keyword);
    return rewrite(dataset);
  }

  it.each(['jpeg-ls', 'jpeg-2000', 'htj2k'])(
    'in %s is marked once the stream that shows it is gone',
    async (syntax) => {
      const source = await without([MARK, ...LISTS], syntax);
      expect(await readByPydicom(await transcode(source, 'explicit'), MARK)).toEqual([['01']]);
      const results = [
        await rewrite(source, { transferSyntax: 'rle' }),
        await rewrite(source.clone().set('PixelData', words().data)),
        replacePixels(source, words()),
        deriveImage(source, words()),
      ];
      expect(results.map((one) => one.get(MARK))).toEqual(['01', '01', '01', '01']);
      expect((await transcode(await without([], syntax, {}), 'explicit')).has(MARK)).toBe(false);
    },
  );

  it('adds its ratio and its method at the same place in their lists', async () => {
    const again = (source) => transcode(source, 'jpeg-2000', { lossy: true });
    const ratio = expect.stringMatching(/^\d+\.\d\d$/);
    const [ratios, methods] = LISTS;
    const noMethod = await without([methods], 'jpeg-ls');
    expect(await readByPydicom(await again(noMethod), ...LISTS)).toEqual([
      [ratio, ratio],
      ['ISO_14495_1', 'ISO_15444_1'],
    ]);
    const unknown = createImage(words(), { [MARK]: '01', [ratios]: 9 });
    expect(await readByPydicom(await again(unknown), ...LISTS)).toEqual([
      ['9', ratio],
      ['', 'ISO_15444_1'],
    ]);
    const noRatio = await again(await without([ratios], 'jpeg-ls'));
    expect(LISTS.map((keyword) => noRatio.element(keyword).text.split('\\').length)).toEqual([2, 2]);
  });

  it('takes away the padding value, which only exact coding keeps true', async () => {
    const padded = createImage(signed(), { PixelPaddingValue: -900, PixelPaddingRangeLimit: -890 });
    const padding = async (options) =>
      readByPydicom(await transcode(padded, 'jpeg-2000', options), 'PixelPaddingValue', 'PixelPaddingRangeLimit');
    expect(await padding({ lossy: true })).toEqual([null, null]);
    expect(await padding({})).toEqual([['-900'], ['-890']]);
  });
});

it.skipIf(!hasTools('pydicom'))('1-bit RLE has a byte for each pixel', async () => {
  const data = Uint8Array.from({ length: 11 * 13 }, (_, i) => Number(i % 7 < 3));
  const dataset = await fileOf({ data, rows: 11, columns: 13, bitsStored: 1 }, 'rle');
  const script = `
import json, sys
from pydicom.pixel_data_handlers.rle_handler import _rle_decode_frame
print(json.dumps(list(_rle_decode_frame(open(sys.argv[1], 'rb').read(), 11, 13, 1, 8))))`;
  expect(python(script, saved(await encodedFrame(dataset)))).toEqual([...data]);
  expect([dataset.get('BitsAllocated'), await samplesOf(dataset)]).toEqual([1, [...data]]);
});

it.skipIf(!hasTools('pydicom'))('a DICOMDIR comes back from JSON', async () => {
  const directory = new Dicomdir();
  for (const [i, PatientID] of ['A', 'B', 'A'].entries()) {
    directory.add(`IM${i}`, parse(await write(createImage(words(), { PatientID, PatientName: 'Doe', StudyID: '1' }))));
  }
  const json = toDicomJson(parse(writeDicomdir(directory)));
  json['00041130'] = { vr: 'CS', Value: ['A_LONGER_NAME'] };
  const file = await write(fromDicomJson(json));
  const script = `
import json, pydicom, sys, warnings
warnings.simplefilter('ignore')
patients = pydicom.dcmread(sys.argv[1]).patient_records
print(json.dumps({p.PatientID: [i.ReferencedFileID for a in p.children for b in a.children for i in b.children] for p in patients}))`;
  expect(python(script, saved(file))).toEqual({ A: ['IM0', 'IM2'], B: ['IM1'] });
});

it.skipIf(!hasTools('pydicom'))('a decimal from JSON is fitted into 16 characters', async () => {
  const json = toDicomJson(createImage(words()));
  json['00280030'] = { vr: 'DS', Value: [0.30000000000000004, '1.2345678901234567e-5'] };
  json['00180050'] = { vr: 'DS', Value: ['1.50'] };
  const values = await readByPydicom(fromDicomJson(json), 'PixelSpacing', 'SliceThickness');
  expect(values).toEqual([['0.3', '1.23456789012e-5'], ['1.50']]);
});

describe('slips', () => {
  const image = createImage(words());
  const writers = {
    write: (options) => write(image, options),
    writeStream: async (options) => writeStream(image, options),
    writeFile: (options) => writeFile(`${temporaryFolder()}/a.dcm`, image, options),
    createFrameWriter: (options) => createFrameWriter(collector().stream, image, options),
    createFileWriter: (options) => createFileWriter(`${temporaryFolder()}/a.dcm`, image, options),
  };

  it.each(Object.keys(writers))('%s names transferSyntax to one who names a syntax another way', async (name) => {
    for (const options of ['rle', { syntax: 'rle' }, null]) {
      const refusal = { ...failure('invalid-argument'), remedy: expect.stringContaining('transferSyntax') };
      await expect(writers[name](options)).rejects.toMatchObject(refusal);
    }
  });

  it('other unknown options are ignored', async () => {
    expect((await rewrite(image, { syntax: 'x', transferSyntax: 'rle', level: 9 })).transferSyntax).toBe(
      '1.2.840.10008.1.2.5',
    );
    expect(await Promise.all([image].map(write))).toEqual([await write(image)]);
  });

  it('RGBA from a canvas becomes RGB, and is never taken for four gray frames', async () => {
    const rgba = Uint8ClampedArray.of(1, 2, 3, 255, 4, 5, 6, 255);
    const shape = { rows: 1, columns: 2 };
    for (const pixels of [{ data: rgba }, { data: Uint8Array.from(rgba), samplesPerPixel: 4 }]) {
      const frame = await decodeFrame(createImage({ ...shape, ...pixels }));
      expect([frame.photometric, [...frame.data]]).toEqual(['RGB', [1, 2, 3, 4, 5, 6]]);
    }
    const refused = (pixels, remedy) => expect(() => createImage(pixels)).toThrow(remedy);
    refused({ ...shape, data: Uint8Array.from(rgba) }, /samplesPerPixel: 4/);
    refused({ ...shape, data: rgba.with(3, 0) }, /background/);
    refused({ data: rgba, width: 2, height: 1 }, /rows: height/);
    expect(createImage({ ...shape, data: rgba, frames: 4 }).get('NumberOfFrames')).toBe(4);
  });

  it('a wrong argument gets a DicomError', async () => {
    const calls = [
      [write, image, {}],
      [writeStream, image, {}],
      [transcode, image, 'rle', {}],
      [createFrameWriter, () => collector().stream, image, {}],
      [createImage, words(), {}],
      [deriveImage, image, words(), {}],
      [replacePixels, image, words(), {}],
      [copyImage, image, {}],
      [generateUid, '1.2'],
    ];
    let refused = 0;
    for (const [call, ...right] of calls) {
      for (const place of right.keys()) {
        for (const wrong of [null, 'a.dcm', Promise.resolve(image), new Uint8Array(9), () => 1]) {
          const error = await (async () => call(...right.with(place, wrong)))().then(
            () => undefined,
            (thrown) => thrown,
          );
          if (error) expect(error.name, `${call.name} ${place} ${wrong}: ${error.stack}`).toBe('DicomError');
          refused += Number(error !== undefined);
        }
      }
    }
    expect(refused).toBeGreaterThan(90);
  });
});

it('deflating gives one stream, however its input is cut', () => {
  const input = Uint8Array.from({ length: 2.5 * 2 ** 20 }, (_, i) => (i * i) >> 9);
  const deflate = (cuts) => {
    const deflater = new Deflater();
    const ends = [...cuts.toSorted((a, b) => a - b), input.length];
    return concat([
      ...ends.flatMap((end, i) => deflater.push(input.subarray(ends[i - 1] ?? 0, end))),
      ...deflater.end(),
    ]);
  };
  const whole = deflate([]);
  expect([whole.length % 2, inflateRawSync(whole).equals(input)]).toEqual([0, true]);
  const cuts = fc.array(fc.nat(input.length), { maxLength: 9 });
  fc.assert(
    fc.property(cuts, (list) => Buffer.compare(deflate(list), whole) === 0),
    { numRuns: 4, seed: 1 },
  );
});

describe('frames on other threads', () => {
  const large = () => ({ rows: 512, columns: 512, data: new Uint8Array(32 * 512 * 512).map((_, i) => i >> 12) });

  it.each([
    ['explicit', 'jpeg-ls-lossless'],
    ['jpeg-ls-lossless', 'explicit'],
  ])('give the bytes of one thread, from %s to %s', async (from, transferSyntax) => {
    const source = await fileOf(large(), from);
    let sent = 0;
    async function* runTasks(tasks) {
      for await (const task of tasks) yield sent++ === 3 ? undefined : runRecodeTask(structuredClone(task));
    }
    const shared = await write(source, { transferSyntax, runTasks });
    expect([sent, Buffer.compare(shared, await write(source, { transferSyntax }))]).toEqual([32, 0]);
  });
});
