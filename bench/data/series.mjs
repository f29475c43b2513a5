// A long CT series and one large frame, from the real slices under $DICOMET_SERIES or else from a generated one.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeFrame, parse, write } from 'dicomet';
import { ctFile } from './generate.mjs';

const REAL = process.env.DICOMET_SERIES && join(process.env.DICOMET_SERIES, 'ge-ct-two-thicknesses');
const isReal = Boolean(REAL) && existsSync(REAL);

export const SLICES_ARE = isReal ? 'real CT slices, repeated' : 'generated CT slices';

const readSlices = async () =>
  isReal ? readdirSync(REAL).map((name) => readFileSync(join(REAL, name))) : [await ctFile('explicit')];

/** Writes an evenly spaced series into a new folder, and gives its paths. Each distinct slice is encoded once. */
export async function writeSeries(folder, count, transferSyntax) {
  const distinct = [];
  for (const bytes of (await readSlices()).slice(0, count))
    distinct.push(await write(parse(bytes), { transferSyntax }));
  mkdirSync(folder);
  const paths = Array.from({ length: count }, (_, i) => join(folder, `IM${String(i).padStart(4, '0')}`));
  for (const [i, path] of paths.entries()) {
    const dataset = parse(distinct[i % distinct.length]);
    dataset
      .set('SOPInstanceUID', `1.2.3.${i + 1}`)
      .set('InstanceNumber', i + 1)
      .set('AcquisitionNumber', 1);
    dataset.set('ImagePositionPatient', [0, 0, 2 * i]).set('ImageOrientationPatient', [1, 0, 0, 0, 1, 0]);
    dataset.set('SliceThickness', 2).set('GantryDetectorTilt', 0).set('RescaleSlope', 1).set('RescaleIntercept', -1024);
    writeFileSync(path, await write(dataset));
  }
  return paths;
}

/** A file whose one frame is a grid of slices. */
export async function largeFrameFile(across, down, transferSyntax) {
  const datasets = (await readSlices()).map((bytes) => parse(bytes));
  const frames = await Promise.all(datasets.map((dataset) => decodeFrame(dataset)));
  const [{ rows, columns, data: model }] = frames;
  const data = new model.constructor(across * down * model.length);
  for (let y = 0; y < down * rows; y++) {
    for (let x = 0; x < across; x++) {
      const start = (y % rows) * columns;
      const tile = frames[(Math.floor(y / rows) * across + x) % frames.length];
      data.set(tile.data.subarray(start, start + columns), (y * across + x) * columns);
    }
  }
  return write(
    datasets[0]
      .set('Rows', down * rows)
      .set('Columns', across * columns)
      .set('PixelData', data),
    { transferSyntax },
  );
}
