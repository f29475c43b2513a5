// PNG and JPEG files on their way into DICOM: chunks, interlacing, palettes and Exif.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runJob } from 'dicomet/node';
import { dctJpeg, JFIF, jpegSegment } from '../../builders/jpeg.mjs';
import { pngFile } from '../../builders/png.mjs';
import { mutateBytes } from '../mutate-bytes.mjs';

const REFUSALS = ['malformed', 'truncated', 'unsupported', 'limit-exceeded'];
const [width, height] = [9, 5];
const ramp = (channels, depth) => Array.from({ length: width * height * channels }, (_, i) => (i * 37) % 2 ** depth);
/** One directory, whose one entry is an Orientation of 6. */
const EXIF = jpegSegment(0xe1, [...Buffer.from('Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0')]);

let folder;

export function makeSeeds() {
  const pngs = [
    { colorType: 0, depth: 2, samples: ramp(1, 2), chunks: { tRNS: [0, 1] } },
    { colorType: 3, depth: 1, samples: ramp(1, 1), chunks: { PLTE: [1, 2, 3, 4, 5, 6], tRNS: [9] } },
    { colorType: 6, depth: 16, samples: ramp(4, 16) },
  ].flatMap((kind) => [false, true].map((interlaced) => ({ ...kind, width, height, interlaced })));
  const image = { samples: ramp(3, 8), rows: height, columns: width, samplesPerPixel: 3, precision: 8 };
  const jpegs = [{ segments: [JFIF] }, { segments: [EXIF] }, { progressive: true }];
  return [
    ...pngs.map((png) => ({ from: 'png', png, bytes: pngFile(png) })),
    ...jpegs.map((options) => ({ from: 'jpeg', bytes: dctJpeg(image, options) })),
  ];
}

/** Checksums would stop most damage to a PNG file, so half of it is done before they are worked out. */
export function mutate(seed, random) {
  if (!seed.png || random.below(2) === 0) return mutateBytes(seed, random);
  const stated = {
    [random.pick(['width', 'height', 'depth', 'colorType'])]: random.pick([random.below(20), 2 ** random.below(32)]),
  };
  const chunk = { [random.pick(['PLTE', 'tRNS'])]: ramp(1, 8).slice(0, random.below(9)) };
  return pngFile({ ...seed.png, ...random.pick([{ stated }, { chunks: { ...seed.png.chunks, ...chunk } }]) });
}

export async function check(bytes, _, { from }) {
  if (folder === undefined) {
    folder = mkdtempSync(join(tmpdir(), 'dicomet-fuzz-'));
    process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  }
  const input = join(folder, `input.${from}`);
  writeFileSync(input, bytes);
  const onFile = ({ kind, code, message }) =>
    assert.ok(kind !== 'failed' || REFUSALS.includes(code), `${code}: ${message}`);
  await runJob({ name: 'convert', from }, input, join(folder, 'output'), { dryRun: true, workers: 0, onFile });
}
