// What holds for JSON and XML alike.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  decodeFrame,
  fromDicomJson,
  fromDicomXml,
  isDicom,
  loadBulkData,
  parse,
  toDicomJson,
  toDicomXml,
  transcode,
  write,
} from '../../src/index.js';
import { anyEncoding, anyTree, contentOf, partsOf } from '../builders/arbitrary.js';
import { BIG_ENDIAN, element, imageFile, item, latin1, part10, sequence } from '../builders/file.mjs';
import { rejectionOf } from '../support/expect.js';
import { corpusFile, corpusNames, hasCorpus, isWholeCorpus } from '../support/outside.js';
import { AWKWARD, RLE, RLE_FILE, rleFrame, VALID_FILE, withoutWidePixels } from './support.js';

/** `JSON.stringify` drops the sign of a zero. */
const stringify = (json) =>
  JSON.stringify(json, (_, value) => (Object.is(value, -0) ? 'minus zero' : value)).replaceAll('"minus zero"', '-0');

const FORMATS = {
  JSON: { to: (...args) => stringify(toDicomJson(...args)), from: async (...args) => fromDicomJson(...args) },
  XML: { to: toDicomXml, from: fromDicomXml },
};

const samplesOf = async (dataset, frame = 0) => Array.from((await decodeFrame(dataset, frame)).data);

describe.each(Object.entries(FORMATS))('through %s', (_, { to, from }) => {
  it("names the syntax of another file's fragments", async () => {
    const dataset = (await transcode(parse(RLE_FILE), 'jpeg-lossless')).setElement(
      parse(RLE_FILE).element('PixelData'),
    );
    const back = await from(to(dataset));
    expect(back.transferSyntax).toBe(RLE.uid);
    expect(await samplesOf(back, 1)).toEqual([5, 6, 7, 8]);
  });

  it('refuses an unknown choice of bulk data, and what is no dataset', () => {
    const refusal = expect.objectContaining({ name: 'DicomError', code: 'invalid-argument' });
    expect(() => to(parse(RLE_FILE), { bulkData: 'none' })).toThrow(refusal);
    expect(() => to(RLE_FILE)).toThrow(refusal);
  });

  it.skipIf(!hasCorpus())('every corpus file comes back equal', async () => {
    let compared = 0;
    for (const name of corpusNames()) {
      const file = corpusFile(name);
      if (!isDicom(file)) continue;
      const dataset = parse(file);
      const back = await from(to(dataset));
      expect(withoutWidePixels(back).equals(withoutWidePixels(dataset)), name).toBe(true);
      if (dataset.element('PixelData')?.fragments) expect(back.transferSyntax, name).toBe(dataset.transferSyntax);
      expect(
        back.warnings.map(({ code }) => code),
        name,
      ).not.toContain('byte-order-switch');
      compared++;
    }
    expect(compared).toBeGreaterThan(isWholeCorpus ? 370 : 100);
  });

  it('any valid dataset keeps its values', async () => {
    await fc.assert(
      fc.asyncProperty(anyTree, anyEncoding, async (tree, encoding) => {
        expect(contentOf(await from(to(parse(part10(partsOf(tree), encoding)))))).toEqual(contentOf(tree));
      }),
    );
  });

  it('invalid values survive', async () => {
    const dataset = parse(part10(AWKWARD));
    const back = await from(to(dataset));
    expect([...back].map(({ vr, text }) => [vr, text])).toEqual([...dataset].map(({ vr, text }) => [vr, text]));
    expect(back.equals(dataset)).toBe(true);
  });

  it('any text survives', async () => {
    const texts = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: 'binary-ascii' }));
    await fc.assert(
      fc.asyncProperty(texts, async (text) => {
        const file = part10([element(0x00080005, 'CS', 'ISO_IR 192'), element(0x0040a160, 'UT', `${text}.`)]);
        expect((await from(Buffer.from(to(parse(file))))).get('TextValue')).toBe(`${text}.`);
      }),
    );
  });

  it('text of another character set can be written again', async () => {
    const file = part10([element(0x00080005, 'CS', 'ISO_IR 100'), element(0x00100010, 'PN', latin1('Müller'))]);
    expect(parse(await write(await from(to(parse(file))))).get('PatientName')).toBe('Müller');
  });

  it('a byte-order mark and UTF-16 make no difference', async () => {
    const text = to(parse(VALID_FILE));
    const wide = Buffer.from(`\ufeff${text}`, 'utf16le');
    for (const saved of [
      `\ufeff${text}`,
      Buffer.from(`\ufeff${text}`),
      wide,
      Uint8Array.from(wide.subarray(2)).buffer,
    ]) {
      expect((await from(saved)).equals(parse(VALID_FILE))).toBe(true);
    }
  });

  it('compressed frames keep their transfer syntax', async () => {
    const back = await from(to(parse(RLE_FILE)));
    expect(await samplesOf(back, 1)).toEqual([5, 6, 7, 8]);
    const written = parse(await write(back));
    expect([written.transferSyntax, await samplesOf(written, 1)]).toEqual([RLE.uid, [5, 6, 7, 8]]);
  });

  it('frames that were just compressed are there', async () => {
    const plain = parse(imageFile({ rows: 1, columns: 3, frames: 2 }, Uint16Array.of(1, 2, 3, 400, 500, 600)));
    expect(await samplesOf(await from(to(await transcode(plain, 'jpeg-lossless'))), 1)).toEqual([400, 500, 600]);
  });

  it.each([
    [Uint16Array.of(1, 258), BIG_ENDIAN, undefined],
    [Uint32Array.of(1, 0x01020304), BIG_ENDIAN, undefined],
    [Uint16Array.of(1, 258), { uid: '1.2.840.113619.5.2', implicit: true }, Uint8Array.of(0, 1, 1, 2)],
  ])('big-endian pixels keep their values, %#', async (samples, encoding, stored) => {
    const image = { rows: 1, columns: 2, bitsAllocated: samples.BYTES_PER_ELEMENT * 8 };
    const file = imageFile(image, stored ? element(0x7fe00010, 'OW', stored) : samples, encoding);
    expect(await samplesOf(await from(to(parse(file))))).toEqual([...samples]);
  });

  describe('bulk data', () => {
    const nested = parse(part10([sequence(0x00880200, [item([element(0x7fe00010, 'OW', Uint16Array.of(1, 2))])])]));
    const byUri = { bulkData: (_, path) => `https://example.org/bulk?at=${path.join('&')}` };
    const uri = `https://example.org/bulk?at=${0x00880200}&0&${0x7fe00010}`;
    const iconOf = (dataset) => dataset.get('IconImageSequence')[0].element('PixelData');

    it('stays a URI, and is not written as an empty value', async () => {
      const back = await from(to(nested, byUri));
      expect(iconOf(back).bulkDataUri).toBe(uri);
      expect(iconOf(await from(to(back))).bulkDataUri).toBe(uri);
      expect((await rejectionOf(write(back))).code).toBe('not-loaded');
    });

    it('is filled in by the resolver', async () => {
      const back = await from(to(nested, byUri));
      await loadBulkData(back, () => undefined);
      const progress = [];
      const resolve = async (asked) => (asked === uri ? Uint8Array.of(1, 0, 2, 0).buffer : undefined);
      await loadBulkData(back, resolve, { onProgress: (step) => progress.push(step) });
      expect([back.equals(nested), progress]).toEqual([true, [{ done: 1, total: 1 }]]);
    });

    it('may come as frames, or as one bare frame', async () => {
      const back = await from(to(parse(RLE_FILE), byUri));
      await loadBulkData(back, () => [rleFrame(4, 3, 2, 1), rleFrame(9, 8, 7, 6)]);
      expect(await samplesOf(parse(await write(back)), 1)).toEqual([9, 8, 7, 6]);
      const large = (await from(to(parse(RLE_FILE), byUri))).set('Rows', 64).set('NumberOfFrames', 1);
      await loadBulkData(large, () => rleFrame(4, 3, 2, 1));
      expect(parse(await write(large)).transferSyntax).toBe(RLE.uid);
    });

    it('names the element whose resolver fails, and can be aborted', async () => {
      const back = await from(to(nested, byUri));
      const error = await rejectionOf(loadBulkData(back, () => Promise.reject(new Error('offline'))));
      expect(error).toMatchObject({ code: 'source-failed', path: [0x00880200, 0, 0x7fe00010] });
      expect((await rejectionOf(loadBulkData(back, () => 'text'))).code).toBe('invalid-argument');
      expect((await rejectionOf(loadBulkData(back, () => undefined, { signal: AbortSignal.abort() }))).code).toBe(
        'aborted',
      );
    });

    it('can be left out', async () => {
      expect(iconOf(await from(to(nested, { bulkData: 'omit' }))).length).toBe(0);
    });
  });

  it('damaged text gives a dataset or a DicomError', async () => {
    const text = to(parse(VALID_FILE));
    const splice = fc.tuple(
      fc.nat(text.length),
      fc.nat(12),
      fc.constantFrom('', '0', '-', '"', 'SQ', 'null', '[]', '{}', '<'),
    );
    await fc.assert(
      fc.asyncProperty(splice, async ([at, count, insert]) => {
        const outcome = await from(text.slice(0, at) + insert + text.slice(at + count)).catch((error) => error);
        expect(['Dataset', 'DicomError']).toContain(outcome.constructor.name);
      }),
      { numRuns: 2000 },
    );
  });
});
