// Reduced frames, regions, thumbnails and bare frames, against pydicom, NumPy and libjpeg-turbo's djpeg.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const REGION = { x: 100, y: 50, width: 64, height: 32 };

/** Prints the largest difference between a raw file and the block means of a file's first frame. */
const DIFFERENCE = `
import json, sys, numpy as np, pydicom
pixels = pydicom.dcmread(sys.argv[1]).pixel_array
side, region = int(sys.argv[3]), json.loads(sys.argv[4])
def sums(values):
    for axis in 0, 1:
        values = np.add.reduceat(values, np.arange(0, values.shape[axis], side), axis, dtype=float)
    return values
means = np.floor(sums(pixels) / sums(np.ones_like(pixels)) + 0.5)
if region:
    means = means[region['y']:, region['x']:][:region['height'], :region['width']]
print(np.abs(np.fromfile(sys.argv[2], pixels.dtype).reshape(means.shape) - means).max())`;

export default async function (site) {
  const { decodeFrame, decodeFrameBytes, encodedFrame, frameCount, open, parse, renderFrame } = site.require('dicomet');
  const mammogram = await site.mammogram();
  const [compressed, raw] = ['compressed.dcm', 'frame.raw'].map((name) => join(site.folder, name));

  async function expectMeans(dataset, reduce, region) {
    writeFileSync(raw, (await decodeFrame(dataset, 0, { reduce, region })).data);
    const args = [mammogram.path, raw, String(2 ** reduce), JSON.stringify(region ?? null)];
    assert.equal(await site.python(DIFFERENCE, ...args), 0);
  }

  await site.step('reduce and region of an uncompressed mammogram', async () => {
    const dataset = parse(readFileSync(mammogram.path));
    await expectMeans(dataset, 1);
    await expectMeans(dataset, 2, REGION);
  });

  await site.step('reduce of a mammogram that DCMTK compressed, and its thumbnail', async () => {
    await site.run('dcmcjpeg', mammogram.path, compressed);
    const dataset = parse(readFileSync(compressed));
    await expectMeans(dataset, 5);
    const options = { size: { width: 128, height: 128 }, channels: 1, window: 'full' };
    const [quick, whole] = [
      await renderFrame(dataset, 0, { ...options, reduce: 'auto' }),
      await renderFrame(dataset, 0, options),
    ];
    const error = quick.data.reduce((sum, level, i) => sum + Math.abs(level - whole.data[i]), 0) / quick.data.length;
    assert.ok(error < 2, `the thumbnails differ by ${error} levels`);
  });

  await site.step('every frame of a baseline JPEG cine, without its dataset', async () => {
    await site.run('dcmcjpeg', '+eb', (await site.cine()).path, compressed);
    const dataset = await open(compressed);
    const size = { rows: dataset.get('Rows'), columns: dataset.get('Columns'), samplesPerPixel: 3 };
    const format = { ...size, bitsAllocated: 8, bitsStored: 8, signed: false, photometric: 'YBR_FULL_422' };
    for (let index = 0; index < frameCount(dataset); index++) {
      const stream = await encodedFrame(dataset, index);
      const { data, warnings } = await decodeFrameBytes(stream, dataset.transferSyntax, format);
      assert.deepEqual(warnings, []);
      if (index % 100 !== 0) continue;
      const jpeg = join(site.folder, 'frame.jpg');
      writeFileSync(jpeg, stream);
      await site.run('djpeg', '-outfile', raw, jpeg);
      const theirs = readFileSync(raw).subarray(-data.length);
      assert.ok(
        data.every((value, i) => Math.abs(value - theirs[i]) <= 1),
        `frame ${index} differs from that of djpeg`,
      );
    }
  });
}
