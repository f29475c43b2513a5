import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { DicomError } from '../../../../src/base/dicom-error.js';
import { packagedCodecs } from '../../../../src/pixels/codecs/registry.js';
import { codecFor, decode, encode, formatOf, largestError, picture } from './helpers.js';

describe.each([50, 80, 90, 110, 201, 202])('syntax .%i', (suffix) => {
  async function sample(format = formatOf({ rows: 24, columns: 20 }), seed = 1) {
    const { bytes } = await encode(suffix, format, picture(format, 'smooth', seed), { lossy: suffix === 50 });
    return { format, bytes, values: (await decode(suffix, format, bytes)).values };
  }

  test('is recognized by its own codec alone', async () => {
    const { bytes } = await sample();
    expect(packagedCodecs.filter((codec) => codec.recognizes(bytes))).toEqual([codecFor(suffix)]);
  });

  test('cut at any byte is refused, or whole with a warning', async () => {
    const { format, bytes, values } = await sample();
    for (let length = 0; length < bytes.length; length++) {
      const result = await decode(suffix, format, bytes.subarray(0, length)).catch((error) => error);
      if (result instanceof Error) expect(result.code, `${length}: ${result.message}`).toBe('corrupt-frame');
      else expect([largestError(result.values, values), result.warnings[0]]).toEqual([0, 'stream-markers']);
    }
  });

  test('with changed bytes gives a frame or a DicomError, prints nothing, and spoils no later decode', async () => {
    const { format, bytes, values } = await sample();
    const spies = ['log', 'warn', 'error'].map((method) => vi.spyOn(console, method));
    const changes = fc.array(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255)), { minLength: 1, maxLength: 3 });
    const property = fc.asyncProperty(changes, async (pairs) => {
      const stream = bytes.slice();
      for (const [at, byte] of pairs) stream[at] = byte;
      for (const codec of packagedCodecs) codec.recognizes(stream);
      const result = await decode(suffix, format, stream, 2 ** 18).catch((error) => error);
      if (result instanceof Error) expect(result).toBeInstanceOf(DicomError);
      else
        expect(result.bytes.length).toBe(result.rows * result.columns * result.samplesPerPixel * result.bytesPerSample);
      expect(largestError((await decode(suffix, format, bytes)).values, values)).toBe(0);
    });
    await fc.assert(property, { numRuns: 200 });
    for (const spy of spies) expect(spy).not.toHaveBeenCalled();
  });

  test('is checked against the size limit', async () => {
    const { format, bytes } = await sample();
    const checkSize = vi.fn(() => {
      throw new DicomError('limit-exceeded', 'Too large');
    });
    expect(() => codecFor(suffix).decode(bytes, { format, checkSize })).toThrow('Too large');
    expect(checkSize).toHaveBeenCalledWith(24 * 20);
  });

  test('decodes many frames in flight, among damaged ones, as it does one by one', async () => {
    const samples = [];
    for (let seed = 1; seed <= 12; seed++) samples.push(await sample(formatOf({ rows: 10 + seed }), seed));
    const cut = (bytes) => bytes.subarray(0, -12);
    const results = await Promise.allSettled(
      samples.map(({ format, bytes }, i) => decode(suffix, format, i % 3 ? bytes : cut(bytes))),
    );
    for (const [i, result] of results.entries()) {
      if (i % 3) expect(result.value.values).toEqual(samples[i].values);
      else expect(result.reason.code).toBe('corrupt-frame');
    }
  });
});
