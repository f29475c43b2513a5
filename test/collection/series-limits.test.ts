// Small files that ask for a large volume, run on the built package under a cap on memory.
import { expect, test } from 'vitest';
import { element, item, sequence } from '../builders/file.mjs';
import { csaBytes, mrSeries } from '../builders/mr.mjs';
import { runCapped } from '../support/capped.js';
import { AXIAL, rleFile, rleFrame, sliceFile } from './support.js';

const macro = (tag, ...parts) => sequence(tag, [item(parts)]);

/** Two frames, between which the stated spacing leaves so many steps. */
function sparseSegmentation(steps, side) {
  const measures = macro(0x00289110, element(0x00180088, 'DS', 1), element(0x00280030, 'DS', [1, 1]));
  const shared = macro(0x52009229, macro(0x00209116, element(0x00200037, 'DS', AXIAL)), measures);
  const groups = [0, steps].map((z) => item([macro(0x00209113, element(0x00200032, 'DS', [0, 0, z]))]));
  const more = [element(0x00620001, 'CS', 'FRACTIONAL'), shared, sequence(0x52009230, groups)];
  return sliceFile({ position: null, image: { frames: 2, rows: side, columns: side }, more });
}

function mosaicWith(csa) {
  return mrSeries({ vendor: 'mosaic', weightings: [{ b: 0 }], more: () => [[0x00291010, 'OB', csa]] })[0];
}

/** A header with one of its counts replaced. */
function csaClaiming(offset, count) {
  const bytes = csaBytes({ B_value: ['IS', 0] });
  new DataView(bytes.buffer).setInt32(offset, count, true);
  return mosaicWith(bytes);
}

const load = ({ dicomet, bytes }) => dicomet.loadVolume(bytes);
const loadStrictly = ({ dicomet, bytes }) => dicomet.loadVolume(bytes, { strict: true });
const convert = ({ dicomet, bytes }) => dicomet.toNifti(bytes).next();
const readCsa = ({ dicomet, require, bytes }) => require('dicomet/vendors').readCsaHeader(dicomet.parse(bytes));

const manyFrames = () => rleFile([rleFrame(1)], { image: { frames: 250_001, bitsAllocated: 8 } });
const absentFrames = () => rleFile([rleFrame(1)], { image: { frames: 250_000, bitsAllocated: 8 } });
const absentPlainFrames = () => sliceFile({ image: { frames: 250_000 }, pixels: new Uint16Array(6) });
const manyTiles = () => mosaicWith(csaBytes({ NumberOfImagesInMosaic: ['US', 2 ** 30] }));

test.each([
  ['a volume past maxVolumeSize', load, () => sparseSegmentation(20_000, 256), 'limit-exceeded', /needs \d+ bytes/],
  ['a NIfTI file past it', convert, () => sparseSegmentation(20_000, 256), 'limit-exceeded', /needs \d+ bytes/],
  ['too many frames', load, manyFrames, 'limit-exceeded', /the most is 250000/],
  ['a claim of compressed frames', load, absentFrames, 'malformed', /claims 250000 frames/],
  ['a claim of plain frames', convert, absentPlainFrames, 'malformed', /claims 250000 frames/],
  ['too many empty slices', loadStrictly, () => sparseSegmentation(250_002, 2), 'series-geometry', /segmentation/],
  ['too many tiles', loadStrictly, manyTiles, 'series-geometry', /not taken apart/],
  ['too many CSA fields', readCsa, () => csaClaiming(8, 1025), 'malformed', /the most is 1024/],
  ['too many CSA items', readCsa, () => csaClaiming(16 + 76, 8193), 'malformed', /the most is 8192/],
])('%s is refused in little memory', (_, action, content, code, message) => {
  const { megabytes, ...error } = runCapped(action, content());
  expect(error).toEqual({ name: 'DicomError', code, message: expect.stringMatching(message) });
  expect(megabytes).toBeLessThan(300);
});
