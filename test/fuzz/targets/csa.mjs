// Siemens CSA headers, and the mosaics and diffusion values that are read from them.
import assert from 'node:assert/strict';
import { parse, splitSeries } from 'dicomet';
import { frameDiffusion, readCsaHeader } from 'dicomet/vendors';
import { csaBytes, mrSeries } from '../../builders/mr.mjs';
import { isRefusal, outcome } from '../outcome.mjs';

const FIELDS = {
  B_value: ['IS', 1000],
  B_matrix: ['FD', 130, 173, 288, 230, 384, 640],
  NumberOfImagesInMosaic: ['US', 5],
  SliceNormalVector: ['FD', 0, 0.1, -0.99],
  Empty: ['DS'],
  Coil: ['LO', 'HEA;HEP'],
};
const [MOSAIC] = mrSeries({ vendor: 'mosaic' });

export const makeSeeds = () =>
  [FIELDS, { ...FIELDS, DiffusionGradientDirection: ['FD', 0.36, 0.48, 0.8] }].flatMap((fields) =>
    [1, 2].map((version) => ({ bytes: csaBytes(fields, version) })),
  );

export async function check(bytes) {
  const dataset = parse(MOSAIC).set(0x00291010, bytes, 'OB');
  const header = await outcome(() => readCsaHeader(dataset));
  if (isRefusal(header)) assert.equal(header.code, 'malformed');
  else assert.ok(Object.values(header ?? {}).flat().length <= bytes.length / 16, 'more values than the bytes hold');

  // Neither of these fails for a damaged header.
  const { bValue = 0, direction = [1, 0, 0] } = frameDiffusion(dataset) ?? {};
  assert.ok(bValue >= 0 && Math.abs(Math.hypot(...direction) - 1) < 1e-6, 'the weighting is impossible');
  const [{ slices, warnings }] = splitSeries(dataset);
  for (const { position, tile } of slices) {
    assert.ok(position.every(Number.isFinite), 'a position is no number');
    if (!tile) assert.ok(warnings.length > 0, 'a mosaic stays whole with no warning');
    else assert.ok(tile.x + tile.width <= dataset.get('Columns') && tile.y + tile.height <= dataset.get('Rows'));
  }
}
