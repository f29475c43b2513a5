// Small series of each kind that Cornerstone treats in its own way, with the values that each must have.
import { encodedFrame, parse, toDicomJson, write } from '../../../src/index.js';
import { element, item, sequence } from '../../builders/file.mjs';
import { sliceFile } from '../../collection/support.js';

const SHAPE = { rows: 32, columns: 32 };
const AREA = SHAPE.rows * SHAPE.columns;
const DEPTH = [0, 1, 2, 3];

const ramp = (Type, z, most, length = AREA) => Type.from({ length }, (_, i) => (i * 7 + z * 301) % most);

const PET = [
  element(0x00080021, 'DA', '20240102'),
  element(0x00080022, 'DA', '20240102'),
  element(0x00080031, 'TM', '110000'),
  element(0x00080032, 'TM', '110000'),
  element(0x00101030, 'DS', 70),
  element(0x00280051, 'CS', ['ATTN', 'DECY']),
  sequence(0x00540016, [
    item([element(0x00181072, 'TM', '100000'), element(0x00181074, 'DS', 4e6), element(0x00181075, 'DS', 3600)]),
  ]),
  element(0x00541001, 'CS', 'BQML'),
  element(0x00541102, 'CS', 'START'),
];
/** Grams of body for each becquerel, one half-life after the injection. */
const SUV_FACTOR = 70_000 / 2e6;

const PALETTE = [1, 2, 3].flatMap((color) => [
  element(0x00281100 + color, 'US', [256, 0, 16]),
  element(
    0x00281200 + color,
    'OW',
    Uint16Array.from({ length: 256 }, (_, i) => ((i * color) % 256) * 257),
  ),
]);

const slice = (z, given, image = {}) =>
  sliceFile({ z: 4 * z, number: z + 1, spacing: [1, 1], thickness: 4, image: { ...SHAPE, ...image }, ...given });

const ct = (z) => slice(z, { pixels: ramp(Uint16Array, z, 3000), slope: 1, intercept: -1024 });
const hounsfield = DEPTH.map((z) => Array.from(ramp(Uint16Array, z, 3000), (value) => value - 1024));

const KINDS = {
  'CT in JPEG 2000': { scheme: 'wadouri', syntax: 'jpeg-2000-lossless', files: DEPTH.map(ct), values: hounsfield },
  'CT from Files': { scheme: 'dicomfile', syntax: 'jpeg-lossless', files: DEPTH.map(ct), values: hounsfield },
  'CT from DICOMweb': { scheme: 'wadors', syntax: 'htj2k-lossless', files: DEPTH.map(ct), values: hounsfield },
  PET: {
    scheme: 'wadouri',
    syntax: 'jpeg-ls-lossless',
    files: DEPTH.map((z) =>
      slice(z, { modality: 'PT', pixels: ramp(Uint16Array, z, 500), slope: 0.3 + z / 8, intercept: 0, more: PET }),
    ),
    values: DEPTH.map((z) => Array.from(ramp(Uint16Array, z, 500), (value) => value * (0.3 + z / 8) * SUV_FACTOR)),
  },
  palette: {
    scheme: 'wadouri',
    syntax: 'rle',
    files: DEPTH.map((z) =>
      slice(
        z,
        { modality: 'US', pixels: ramp(Uint8Array, z, 256), more: PALETTE },
        { bitsAllocated: 8, photometric: 'PALETTE COLOR' },
      ),
    ),
    values: DEPTH.map((z) => [...ramp(Uint8Array, z, 256)].flatMap((i) => [i, (2 * i) % 256, (3 * i) % 256])),
  },
  YBR: {
    scheme: 'wadouri',
    files: DEPTH.map((z) =>
      slice(
        z,
        { modality: 'US', pixels: ramp(Uint8Array, z, 256, 3 * AREA) },
        { bitsAllocated: 8, samplesPerPixel: 3, photometric: 'YBR_FULL' },
      ),
    ),
  },
  'multi-frame': {
    scheme: 'wadouri',
    syntax: 'jpeg-lossless',
    frames: DEPTH.length,
    files: [
      slice(
        0,
        {
          modality: 'MR',
          pixels: Uint16Array.from(DEPTH.flatMap((z) => [...ramp(Uint16Array, z, 3000)])),
          more: [
            sequence(0x52009229, [item([])]),
            sequence(
              0x52009230,
              DEPTH.map((z) => item([sequence(0x00209113, [item([element(0x00200032, 'DS', [0, 0, 4 * z])])])])),
            ),
          ],
        },
        { frames: DEPTH.length },
      ),
    ],
    values: DEPTH.map((z) => [...ramp(Uint16Array, z, 3000)]),
  },
};

export const VALUES = Object.fromEntries(Object.entries(KINDS).map(([name, { values }]) => [name, values]));

/** A frame as the body of a WADO-RS answer. */
async function framePart(dataset) {
  const head = `--part\r\nContent-Type: application/octet-stream; transfer-syntax=${dataset.transferSyntax}\r\n\r\n`;
  return Buffer.concat([Buffer.from(head), await encodedFrame(dataset), Buffer.from('\r\n--part--')]);
}

/** The files to serve, with series.json, which lists them. `framesUrl` serves the same files as multipart. */
export async function seriesFiles(framesUrl) {
  const files = {};
  const listed = {};
  for (const [name, { scheme, syntax: transferSyntax, frames, files: plain }] of Object.entries(KINDS)) {
    const slices = [];
    for (const bytes of plain) {
      const stored = await write(parse(bytes), { transferSyntax });
      const path = String(Object.keys(files).length);
      const dataset = parse(stored);
      if (scheme === 'wadors') {
        files[`${path}/frames/1`] = await framePart(dataset);
        slices.push({ url: `${framesUrl}${path}/frames/1`, json: toDicomJson(dataset, { bulkData: 'omit' }) });
      } else {
        files[path] = stored;
        slices.push(
          ...(frames ? DEPTH.map((z) => z + 1) : [undefined]).map((frame) => ({ url: `files/${path}`, frame })),
        );
      }
    }
    listed[name] = { scheme, slices };
  }
  return { ...files, 'series.json': JSON.stringify(listed) };
}
