import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { renderFrame } from '../../src/index.js';
import { open } from '../../src/node/index.js';
import { element, seededRandom } from '../builders/file.mjs';
import { corpusPath, hasTools, hasWholeCorpus } from '../support/outside.js';
import {
  fileOf,
  largestDifference,
  lutOf,
  MODALITY_LUT,
  overlayOf,
  paletteOf,
  ramp,
  rescaleOf,
  saved,
  VOI_LUT,
  windowOf,
} from './support.js';

async function expectAlike(path, flags, options) {
  const { data } = await renderFrame(await open(path), 0, { channels: 1, ...options });
  const theirs = execFileSync('dcm2pnm', [...flags, path], { maxBuffer: 2 ** 26, stdio: 'pipe' });
  expect(new Set(data).size).toBeGreaterThan(1);
  expect(largestDifference(data, theirs.subarray(-data.length))).toBeLessThanOrEqual(1);
}

const random = seededRandom(3);
const UNSIGNED = ramp(Uint16Array, 4096);
const SIGNED = ramp(Int16Array, 4096, -2048);
const BYTES = ramp(Uint8Array, 4096);
const curve = (length, brightest) => Uint16Array.from({ length }, (_, i) => brightest * Math.sqrt(i / (length - 1)));
const TWELVE = { bitsStored: 12 };
const FIRST = ['+Wi', '1'];
const RGB = { channels: 3 };
const checks = Array.from({ length: 70 }, (_, i) => Number(i % 3 === 0));

describe.runIf(hasTools('dcm2pnm'))('within one gray level of dcm2pnm', () => {
  test.each([
    ['a CT window', SIGNED, [...rescaleOf(1, -1024), ...windowOf(40, 400)], TWELVE, FIRST],
    ['a fractional slope', UNSIGNED, [...rescaleOf(0.37, 12), ...windowOf(700, 1200)], TWELVE, FIRST],
    ['a negative slope', UNSIGNED, [...rescaleOf(-2, 0), ...windowOf(-3000, 2000)], TWELVE, FIRST],
    ['a threshold', UNSIGNED, windowOf(100, 1), TWELVE, FIRST],
    ['a sigmoid', SIGNED, windowOf(0, 900, 'SIGMOID'), TWELVE, FIRST],
    ['the automatic window', SIGNED, rescaleOf(2, 5), {}, ['+Wm']],
    ['the full range', SIGNED, [], TWELVE, [], { window: 'full' }],
    ['8 bits', BYTES, [], {}, []],
    ['32 bits', ramp(Int32Array, 4096, -2e6, 1000), windowOf(0, 3e6), {}, FIRST],
    ['MONOCHROME1', UNSIGNED, windowOf(2000, 3000), { ...TWELVE, photometric: 'MONOCHROME1' }, FIRST],
    ['the inverse shape', UNSIGNED, [...windowOf(2000, 3000), element(0x20500020, 'CS', 'INVERSE')], TWELVE, FIRST],
    [
      'a Modality LUT',
      SIGNED,
      [...windowOf(30000, 50000), lutOf(MODALITY_LUT, [3000, -1000, 16], curve(3000, 65535), 'SS')],
      TWELVE,
      FIRST,
    ],
    ['a VOI LUT', UNSIGNED, [lutOf(VOI_LUT, [2000, 500, 12], curve(2000, 4095))], TWELVE, ['+Wl', '1']],
    [
      'a palette',
      BYTES,
      paletteOf([200, 9, 16], [curve(200, 65535), curve(200, 9000), curve(200, 40000)]),
      { photometric: 'PALETTE COLOR' },
      [],
      RGB,
    ],
    ['16-bit RGB', Uint16Array.from({ length: 3 * 4096 }, () => random() * 65536), [], { samplesPerPixel: 3 }, [], RGB],
    ['an overlay', BYTES, overlayOf({ rows: 7, columns: 10, origin: [3, 60], bits: checks }), {}, []],
  ])('%s', async (_, samples, parts, image, flags, options) => {
    await expectAlike(saved(fileOf(samples, parts, { rows: 64, ...image })), flags, options);
  });

  test.runIf(hasWholeCorpus()).each([
    ['wg04/CT1_RLE', ['+Ww', '40', '400'], { window: { center: 40, width: 400 } }],
    ['wg04/RG3_RLE', FIRST],
    ['pydicom-data/mlut_18.dcm', ['+Wm']],
    ['pydicom-data/vlut_04.dcm', ['+Wl', '1']],
    ['pydicom-data/MR-SIEMENS-DICOM-WithOverlays.dcm', FIRST],
    ['pydicom-data/OBXXXX1A.dcm', [], RGB],
    ['pydicom-data/OT-PAL-8-face.dcm', [], RGB],
  ])('%s', (name, flags, options) => expectAlike(corpusPath(name), flags, options));
});
