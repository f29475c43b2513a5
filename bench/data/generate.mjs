// Generated files: scanners' headers around phantom images with noise, in the syntaxes that the workloads need.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse, write } from 'dicomet';
import { bytesOf, concat, seededRandom } from '../../test/builders/file.mjs';
import { generateArchive } from '../scale/archive.mjs';

/** Center, radii and brightness. Later ellipses cover earlier ones. */
const ELLIPSES = [
  [0, 0, 0.72, 0.9, 0.26],
  [0, 0, 0.69, 0.87, 0.55],
  [0, 0, 0.64, 0.82, 0.27],
  [0.2, 0, 0.11, 0.3, 0.22],
  [-0.2, 0, 0.15, 0.4, 0.22],
  [0, -0.4, 0.2, 0.24, 0.32],
  [0.1, 0.6, 0.05, 0.05, 0.45],
];

const LOSSLESS = [
  'rle',
  'jpeg-lossless',
  'jpeg-ls-lossless',
  'jpeg-2000-lossless',
  'htj2k-lossless',
  'jpeg-xl-lossless',
];
const LOSSY = ['jpeg-baseline', 'jpeg-2000'];
const CT = { name: 'ct', header: 'CT', rows: 512, columns: 512, bits: 12, noise: 24 };
const IMAGES = [
  { ...CT, syntaxes: ['explicit', 'big-endian', ...LOSSLESS] },
  {
    name: 'mr',
    header: 'MR',
    rows: 256,
    columns: 256,
    bits: 12,
    noise: 60,
    syntaxes: ['implicit', 'big-endian', 'jpeg-2000', ...LOSSLESS],
  },
  { name: 'large', header: 'CT', rows: 1024, columns: 1024, bits: 10, noise: 16, syntaxes: ['rle', 'jpeg-lossless'] },
  {
    name: 'color',
    header: 'MR',
    rows: 480,
    columns: 640,
    bits: 8,
    colors: 3,
    noise: 12,
    syntaxes: ['jpeg-baseline', ...LOSSLESS],
  },
];

/** Noise fills a round field of view, and the corners are flat, as in CT. */
function phantom({ rows, columns, bits, noise, colors = 1 }) {
  const random = seededRandom(rows);
  const samples = new (bits > 8 ? Uint16Array : Uint8Array)(rows * columns * colors);
  for (let i = 0; i < rows * columns; i++) {
    const [x, y] = [(2 * (i % columns)) / columns - 1, (2 * Math.floor(i / columns)) / rows - 1];
    if (x * x + y * y > 1) continue;
    const shape = ELLIPSES.findLast((e) => ((x - e[0]) / e[2]) ** 2 + ((y - e[1]) / e[3]) ** 2 < 1);
    const level = (shape?.[4] ?? 0) * 2 ** bits + (random() + random()) * noise;
    for (let color = 0; color < colors; color++) samples[i * colors + color] = level * (1 - 0.3 * color * x * x);
  }
  return samples;
}

let headers;

/** The first file of the archive's first CT study and of its first MR study. */
function headerOf(modality) {
  if (!headers) {
    const folder = mkdtempSync(join(tmpdir(), 'dicomet-headers-'));
    generateArchive(folder, 201);
    const first = (series) => readFileSync(join(folder, 'PA000000', series, 'IM000000'));
    headers = { CT: first('ST000000/SE000000'), MR: first('ST000001/SE000004') };
    rmSync(folder, { recursive: true });
  }
  return parse(headers[modality]);
}

function datasetOf(image, frames = 1) {
  const { rows, columns, bits, colors } = image;
  const dataset = headerOf(image.header).set('Rows', rows).set('Columns', columns);
  dataset
    .set('BitsAllocated', bits > 8 ? 16 : 8)
    .set('BitsStored', bits)
    .set('HighBit', bits - 1);
  if (colors) dataset.set('SamplesPerPixel', 3).set('PhotometricInterpretation', 'RGB').set('PlanarConfiguration', 0);
  if (frames > 1) dataset.set('NumberOfFrames', frames);
  return dataset.set('PixelData', concat(Array(frames).fill(bytesOf(phantom(image)))));
}

/** Many small nested items, as in an enhanced multi-frame image. */
function enhanced(frames) {
  const groups = Array.from({ length: frames }, (_, i) => ({
    FrameContentSequence: [{ StackID: '1', InStackPositionNumber: i + 1, DimensionIndexValues: [1, i + 1] }],
    PlanePositionSequence: [{ ImagePositionPatient: [-180, -175.5, i * 2.5] }],
    FrameVOILUTSequence: [{ WindowCenter: [400 + i], WindowWidth: [900] }],
  }));
  const image = { header: 'MR', rows: 64, columns: 64, bits: 12, noise: 60 };
  return datasetOf(image, frames).set('PerFrameFunctionalGroupsSequence', groups);
}

/** A CT image of this many frames. */
export const ctFile = (transferSyntax, frames = 1) => write(datasetOf(CT, frames), { transferSyntax });

/** The files, or those in one syntax. */
export async function generateFiles(onlySyntax) {
  const files = onlySyntax ? [] : [{ name: 'generated/enhanced', bytes: await write(enhanced(60)) }];
  for (const image of IMAGES) {
    const dataset = datasetOf(image);
    for (const transferSyntax of image.syntaxes.filter((syntax) => syntax === (onlySyntax ?? syntax))) {
      const bytes = await write(dataset, { transferSyntax, lossy: LOSSY.includes(transferSyntax) });
      files.push({ name: `generated/${image.name}-${transferSyntax}`, bytes });
    }
  }
  return files;
}
