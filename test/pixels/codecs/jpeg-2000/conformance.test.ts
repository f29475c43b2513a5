// The conformance streams of ISO/IEC 15444-4, in the folder that DICOMET_JPEG2000 names.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { decompress } from '../../../builders/jpeg-2000.mjs';
import { dataFolder, hasTools, temporaryFolder } from '../../../support/outside.js';
import { codingOf, decode, expectAsOpenjpeg } from './support.js';

const folder = dataFolder('DICOMET_JPEG2000');
const streamOf = (name) => new Uint8Array(readFileSync(join(folder, `${name}.j2k`)));

describe.runIf(folder && hasTools('opj_decompress'))('the conformance stream', () => {
  const partOne = ['p0_01', 'p0_03', 'p0_04', 'p0_09', 'p0_11', 'p0_12', 'p0_14', 'p1_02', 'p1_06'];

  test.each([...partOne, 'ds0_ht_01_b11', 'ds0_ht_11_b10', 'ds0_ht_14_b11'])(
    '%s is as in OpenJPEG, whole and reduced',
    (name) => {
      const stream = streamOf(name);
      // The tiles of p1_06 are so small that OpenJPEG refuses to halve them twice.
      const levels = name === 'p1_06' ? 1 : codingOf(stream).levels;
      for (const reduce of new Set([0, Math.min(1, levels), levels]))
        expectAsOpenjpeg(temporaryFolder(), stream, reduce);
    },
  );

  // OpenJPEG refuses it. It has placeholder passes, refinement passes and a region of interest.
  test('ds0_ht_03_b11 is within the errors that T.803 allows from p0_03, which it was made from', () => {
    const [expected] = decompress(temporaryFolder(), streamOf('p0_03'));
    const errors = Array.from(decode(streamOf('ds0_ht_03_b11')).data, (value, i) => value - expected[i]);
    expect(errors).toHaveLength(256 * 256);
    expect(errors.reduce((sum, error) => sum + error ** 2, 0) / errors.length).toBeLessThan(0.15);
  });
});
