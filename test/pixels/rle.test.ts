import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeFrameSync, parse } from '../../src/index.js';
import { encodeRle } from '../../src/pixels/codecs/rle-encode.js';
import { bytesOf, hex } from '../builders/file.mjs';
import { packBits, rleFrame, rleOfSegments } from '../builders/rle.mjs';
import { hasTools, python, temporaryFolder } from '../support/outside.js';
import { decoded, expectSamples, failure, noise, rleFile } from './support.js';

const TINY = { rows: 2, columns: 2, bitsAllocated: 8 };
const segmentsFile = (image, ...segments) => rleFile(image, [rleOfSegments(segments.map(hex))]);

const anyImage = fc
  .record({
    Type: fc.constantFrom(Uint8Array, Uint16Array, Uint32Array),
    samplesPerPixel: fc.constantFrom(1, 3),
    rows: fc.integer({ min: 1, max: 90 }),
    columns: fc.integer({ min: 1, max: 400 }),
    seed: fc.nat(),
  })
  .map(({ Type, seed, ...image }) => ({
    image: { ...image, bitsAllocated: Type.BYTES_PER_ELEMENT * 8 },
    samples: noise(Type, image.rows * image.columns * image.samplesPerPixel, seed),
  }));

test('decodes any depth and size, whatever Planar Configuration says', () => {
  fc.assert(
    fc.property(anyImage, fc.constantFrom(0, 1), ({ image, samples }, planar) => {
      expectSamples(
        decoded(rleFile({ ...image, planar }, [rleFrame(samples, image.samplesPerPixel)]), 0).data,
        samples,
      );
    }),
  );
});

test('decodes 64-bit samples, and masks unused bits', () => {
  const wide = noise(BigInt64Array, 4);
  expectSamples(decoded(rleFile({ ...TINY, bitsAllocated: 64, signed: true }, [rleFrame(wide)]), 0).data, wide);
  const file = rleFile({ rows: 1, columns: 2, bitsStored: 12, signed: true }, [
    rleFrame(Uint16Array.of(0x0fff, 0x4005)),
  ]);
  expect([...decoded(file, 0).data]).toEqual([-1, 5]);
});

test('reports the color space that it returns', () => {
  const file = rleFile(
    { rows: 1, columns: 1, samplesPerPixel: 3, bitsAllocated: 8, photometric: 'YBR_FULL', planar: 1 },
    [rleFrame(hex('4c55ff'), 3)],
  );
  expect(decoded(file, 0)).toMatchObject({ data: hex('fe0000'), photometric: 'RGB' });
  expect(decodeFrameSync(parse(file), 0, { raw: true })).toMatchObject({
    data: hex('4c55ff'),
    photometric: 'YBR_FULL',
  });
});

test('decodes 1-bit frames, packed or a byte to a pixel', () => {
  const image = { rows: 3, columns: 3, bitsAllocated: 1 };
  const pixels = Uint8Array.of(1, 0, 1, 1, 0, 0, 0, 0, 1);
  for (const plane of [hex('0d01'), pixels])
    expect(decoded(rleFile(image, [rleOfSegments([packBits(plane)])]), 0).data).toEqual(pixels);
});

describe('irregular segments', () => {
  test('a pad byte and a no-op are no runs', () => {
    expect(decoded(segmentsFile(TINY, 'FF 79 01 1B 3F 00'), 0).data).toEqual(hex('79791b3f'));
    expect(decoded(segmentsFile(TINY, '80 FD 07 80'), 0).data).toEqual(hex('07070707'));
  });

  test.each(['FC 07', 'FD 07 00 09'])('the excess of %s is dropped', (segment) => {
    expect(decoded(segmentsFile(TINY, segment), 0, 'rle-overrun').data).toEqual(hex('07070707'));
  });

  test('an odd offset is used as given', () => {
    const { data } = decoded(
      segmentsFile({ ...TINY, bitsAllocated: 16 }, '03 01020304', 'FD 00'),
      0,
      'rle-odd-segment',
    );
    expect([...data]).toEqual([0x100, 0x200, 0x300, 0x400]);
  });
});

describe('damage', () => {
  const good = segmentsFile(TINY, 'FD 07');

  test.each([
    ['a short segment', segmentsFile(TINY, 'FE 07')],
    ['a literal run that is cut off', segmentsFile(TINY, '03 010203')],
    ['a first segment that would run into the second', segmentsFile({ ...TINY, bitsAllocated: 16 }, '03 01', 'FD 00')],
    ['too few segments', segmentsFile({ ...TINY, bitsAllocated: 16 }, 'FD 07')],
    ['no segments', rleFile(TINY, [new Uint8Array(66)])],
    ['an offset past the end', rleFile(TINY, [bytesOf(Uint32Array.from({ length: 17 }, (_, i) => [1, 9999][i] ?? 0))])],
    ['half a header', rleFile(TINY, [hex('01000000 40000000')])],
    ['two bytes for a huge frame', segmentsFile({ ...TINY, rows: 30000, columns: 30000 }, '81 00')],
  ])('%s is an error, and the next decode is right', (_, file) => {
    expect(failure(file)).toMatchObject({ code: 'corrupt-frame', frame: 0, message: expect.stringContaining('RLE') });
    expect(decoded(good, 0).data).toEqual(hex('07070707'));
  });
});

test.skipIf(!hasTools('pydicom'))('pydicom decodes what we encode', () => {
  const folder = temporaryFolder();
  const cases = fc.sample(anyImage, 25);
  const paths = cases.map(({ image, samples }, i) => {
    const { bytes } = encodeRle(bytesOf(samples), { format: { ...image, bitsStored: image.bitsAllocated } });
    writeFileSync(join(folder, `${i}.dcm`), rleFile(image, [bytes]));
    return join(folder, `${i}.dcm`);
  });
  const source = `
import json, sys, pydicom
files = [pydicom.dcmread(path) for path in sys.argv[1:]]
for file in files: file.convert_pixel_data('rle')
print(json.dumps([file.pixel_array.tobytes().hex() for file in files]))`;
  expect(python(source, ...paths)).toEqual(cases.map(({ samples }) => Buffer.from(samples.buffer).toString('hex')));
});
