// JPEG, JPEG-LS, RLE and plain frames without a dataset, whole and then reduced and cut.
import assert from 'node:assert/strict';
import { decodeFrameBytes, encodedFrame, parse, transcode } from 'dicomet';
import { bytesOf, imageFile, seededRandom } from '../../builders/file.mjs';
import { dctJpeg, JFIF, losslessJpeg } from '../../builders/jpeg.mjs';
import { rleFrame } from '../../builders/rle.mjs';
import { isRefusal, outcomeOnUsedMemory } from '../outcome.mjs';

const maxFrameSize = 2 ** 20;

function imageOf(precision, samplesPerPixel) {
  const [rows, columns, random] = [13, 19, seededRandom(precision)];
  const Samples = precision > 8 ? Uint16Array : Uint8Array;
  const samples = new Samples(rows * columns * samplesPerPixel).map((_, i) => (i * 3 + random() * 40) % 2 ** precision);
  const photometric = samplesPerPixel === 3 ? 'YBR_FULL' : 'MONOCHROME2';
  const shape = { rows, columns, samplesPerPixel };
  const format = { ...shape, bitsAllocated: precision > 8 ? 16 : 8, bitsStored: precision, signed: false, photometric };
  return { ...shape, samples, precision, format };
}

/** Without its preset parameters, so that the thresholds of JAI are tried too. */
async function jpegLs({ samples, format }) {
  const stream = await encodedFrame(await transcode(parse(imageFile(format, samples)), 'jpeg-ls-lossless'));
  const presets = Buffer.from(stream).indexOf('fff8', 0, 'hex');
  return presets < 0 ? stream : stream.filter((_, at) => at < presets || at >= presets + 15);
}

export async function makeSeeds() {
  const deep = imageOf(16, 1);
  const seeds = [{ bytes: await jpegLs(deep), syntax: 'jpeg-ls-lossless', format: deep.format }];
  for (const image of [imageOf(8, 1), imageOf(8, 3), imageOf(12, 1), imageOf(12, 3)]) {
    const add = (syntax, bytes) => seeds.push({ bytes, syntax, format: image.format });
    add('explicit', bytesOf(image.samples));
    add('rle', rleFrame(image.samples, image.samplesPerPixel));
    for (const luma of [
      [1, 1],
      [2, 1],
      [2, 2],
      [1, 2],
    ].slice(0, image.samplesPerPixel + 1)) {
      const sampling = image.samplesPerPixel === 3 ? [luma, [1, 1], [1, 1]] : undefined;
      add('jpeg-extended', dctJpeg(image, { sampling, segments: [JFIF], restartInterval: luma[1] * 2 - 2 }));
      add('jpeg-progressive', dctJpeg(image, { sampling, progressive: true, step: 9 }));
      add('jpeg-lossless', losslessJpeg(image, { sampling, predictor: 4, restartRows: luma[1] * 2 - 2 }));
    }
  }
  return seeds;
}

function meanOfBlock({ data, rows, columns, samplesPerPixel }, left, top, side) {
  const values = [];
  for (let y = top; y < Math.min(top + side, rows); y++) {
    for (let x = left; x < Math.min(left + side, columns); x++) values.push(data[(y * columns + x) * samplesPerPixel]);
  }
  return Math.round(values.reduce((sum, value) => sum + value) / values.length);
}

export async function check(bytes, { below }, { syntax, format }) {
  const raw = below(2) === 0;
  const decode = (options) =>
    outcomeOnUsedMemory(() => decodeFrameBytes(bytes, syntax, format, { raw, maxFrameSize, ...options }));
  const whole = await decode();
  if (isRefusal(whole)) return;
  const reduce = below(5);
  const side = 2 ** reduce;
  const [columns, rows] = [whole.columns, whole.rows].map((length) => Math.ceil(length / side));
  const [x, y] = [below(columns), below(rows)];
  const region = { x, y, width: 1 + below(columns - x), height: 1 + below(rows - y) };
  const part = await decode({ reduce, region });
  assert.equal(part.data?.length, region.width * region.height * whole.samplesPerPixel, 'a region has the wrong size');
  assert.equal(part.data[0], meanOfBlock(whole, x * side, y * side, side), 'a region has the wrong samples');
}
