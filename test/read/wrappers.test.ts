import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { decodeFrame, open, parse } from '../../src/index.js';
import { readParts } from '../../src/read/http/multipart.js';
import { concat, element, IMPLICIT, imageFile, item, latin1, sequenceEnd, UNDEFINED } from '../builders/file.mjs';
import { multipart } from '../builders/multipart.mjs';
import { codesOf, errorOf, rejectionOf } from '../support/expect.js';
import { cine, countingSource, inChunks } from './sources.js';

const FILE = cine('table', 2);

afterEach(() => vi.restoreAllMocks());

describe.each(['zlib', 'DecompressionStream'])('with %s', (engine) => {
  const choose = () => engine === 'zlib' || vi.spyOn(process, 'getBuiltinModule').mockReturnValue(undefined);

  test('a wrapped file opens from any source', async () => {
    choose();
    for (const bytes of [gzipSync(FILE), multipart([FILE]), gzipSync(multipart([gzipSync(FILE)]))]) {
      for (const source of [
        bytes,
        new Blob([bytes]),
        inChunks(bytes, 9999),
        countingSource(bytes),
        new Response(bytes),
      ]) {
        expect(
          Buffer.compare((await open(source)).element('PixelData').bytes, parse(FILE).element('PixelData').bytes),
        ).toBe(0);
      }
    }
  });

  test('gzip obeys maxInflatedSize, and damage never passes', async () => {
    choose();
    const packed = gzipSync(FILE);
    expect(await rejectionOf(open(packed, { maxInflatedSize: FILE.length - 1 }))).toMatchObject({
      code: 'limit-exceeded',
      option: 'maxInflatedSize',
    });
    expect((await open(packed, { maxInflatedSize: FILE.length })).get('Rows')).toBe(256);
    expect((await rejectionOf(open(packed.subarray(0, -100)))).code).toMatch(/truncated|malformed/);
    packed[packed.length >> 1] ^= 1;
    expect((await rejectionOf(open(packed))).code).toBe('malformed');
  });
});

test('a multipart file must be whole, and hold one file', async () => {
  expect((await rejectionOf(open(multipart([FILE]).subarray(0, -20)))).code).toBe('truncated');
  expect((await rejectionOf(open(multipart([FILE, FILE])))).code).toBe('unsupported');
  expect((await rejectionOf(open(multipart([FILE]), { maxAnswerSize: 1000 }))).option).toBe('maxAnswerSize');
  expect((await open(multipart([FILE], { lineBreak: '\n' }))).get('Rows')).toBe(256);
});

test('parts come out as they went in, however the bytes arrive', async () => {
  const piece = fc.constantFrom(
    '\r',
    '\n',
    '\r\n',
    '-',
    '--',
    '\r\n--b0',
    '\r\n--b0undaryX',
    '\r\n--b0undary-x',
    'x',
    '\0',
  );
  const bodies = fc.array(
    fc.array(piece, { maxLength: 8 }).map((pieces) => pieces.join('')),
    { maxLength: 4 },
  );
  const property = fc.asyncProperty(
    bodies,
    fc.integer({ min: 1, max: 40 }),
    fc.boolean(),
    async (texts, size, hasPreamble) => {
      const bytes = concat([latin1(hasPreamble ? 'A preamble\r\n' : ''), multipart(texts.map(latin1))]);
      const found = [];
      for await (const { contentType, body } of readParts(inChunks(bytes, size), 'b0undary')) {
        let text = '';
        for await (const chunk of body) text += String.fromCharCode(...chunk);
        found.push([contentType, text]);
      }
      expect(found).toEqual(texts.map((text) => ['application/dicom', text]));
    },
  );
  await fc.assert(property, { seed: 14, numRuns: 300 });
});

test.each([
  ['a zip archive', 'PK\x03\x04\x14\0\0\0\x08\0'],
  ['a PNG image', '\x89PNG\r\n\x1a\n\0\0\0\rIHDR'],
  ['a JPEG image', '\xff\xd8\xff\xe0\0\x10JFIF\0'],
  ['a PDF document', '%PDF-1.7\n'],
  ['an HTML page', '\xef\xbb\xbf\n<!DOCTYPE html><title>Log in</title>'],
  ['XML', '<?xml version="1.0"?><NativeDicomModel/>'],
  ['JSON', '[\n  {"00100020": {"vr": "LO"}}]'],
])('%s is called that', async (kind, start) => {
  for (const bytes of [latin1(start), latin1(start.padEnd(100_000, 'lorem ipsum '))]) {
    for (const { code, message } of [errorOf(() => parse(bytes)), await rejectionOf(open(new Blob([bytes])))]) {
      expect([code, message]).toEqual(['not-dicom', expect.stringContaining(`it is ${kind}`)]);
    }
  }
});

describe.each([undefined, IMPLICIT])('an item whose sequence header was lost', (encoding) => {
  test.each([{}, { length: UNDEFINED }])('is skipped, and the rest is read: %o', async (options) => {
    const orphan = item([element(0x00280010, 'US', 99), element(0x00281050, 'DS', '5')], options);
    const more = [orphan, orphan, ...(options.length ? [sequenceEnd()] : []), element(0x00321060, 'LO', 'after')];
    const file = imageFile({ rows: 1, columns: 2 }, Uint16Array.of(7, 8), encoding, more);
    for (const dataset of [parse(file), await open(inChunks(file, 3), { skipPrivate: true })]) {
      expect([dataset.get('RequestedProcedureDescription'), dataset.has('WindowCenter')]).toEqual(['after', false]);
      expect(Array.from((await decodeFrame(dataset)).data)).toEqual([7, 8]);
      expect(codesOf(dataset)).toContain('skipped-junk');
    }
  });
});
