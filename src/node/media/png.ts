// PNG files. fast-png decodes them; it does not check sizes, so that is done here first.

import { deflateSync, inflateSync } from 'node:zlib';
import type { DecodedPng } from 'fast-png';
import { DicomError, toDicomError } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import { checkFrameSize } from '../../pixels/frame.js';
import { createImage } from '../../write/images/create.js';
import { showImage } from './picture.js';
import { crcOf, encodePng, HEADER_SIZE, PNG_SIGNATURE, pngFile } from './png-writer.js';

/** The samples in a pixel, by color type: gray, RGB, a palette index, gray with alpha, RGBA. */
const CHANNELS: Readonly<Record<number, number>> = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 };
const PALETTE_TYPE = 3;
const DESCRIBING_CHUNKS = ['IHDR', 'PLTE', 'tRNS'];
const LONGEST_SIDE = 0xffff;
/** The first column and row of each pass of an interlaced image, and the steps between them. */
const ADAM7 = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
  [0, 1, 1, 2],
];

type Samples = Uint8Array | Uint16Array;
type Chunks = Map<string, Buffer[]>;

/** A part of the image that is stored as an image of its own: all of it, or one pass of interlacing. */
interface Pass {
  readonly steps: readonly number[];
  readonly width: number;
  readonly height: number;
  /** The bytes in a row, without the one that names its filter. */
  readonly rowLength: number;
}

const damaged = (problem: string): DicomError => new DicomError('malformed', `The PNG file is damaged: ${problem}`);

function chunksOf(file: Buffer): Chunks {
  const chunks: Chunks = new Map();
  for (let at = PNG_SIGNATURE.length; !chunks.has('IEND'); ) {
    const end = at + 12 + (at + 4 <= file.length ? file.readUint32BE(at) : 0);
    if (end > file.length) throw new DicomError('truncated', 'The PNG file is cut off');
    const type = file.toString('latin1', at + 4, at + 8);
    // The pixels have a checksum of their own.
    const isChecked = DESCRIBING_CHUNKS.includes(type) && !chunks.has(type);
    if (isChecked && crcOf(file.subarray(at + 4, end - 4)) !== file.readUint32BE(end - 4))
      throw damaged(`${type} fails its checksum`);
    if (!chunks.has(type)) chunks.set(type, []);
    chunks.get(type)?.push(file.subarray(at + 8, end - 4));
    at = end;
  }
  if (chunks.has('acTL'))
    throw new DicomError('unsupported', 'The PNG file is animated, and only one picture is taken');
  return chunks;
}

function passesOf(width: number, height: number, pixelBits: number, isInterlaced: boolean): Pass[] {
  const passes = (isInterlaced ? ADAM7 : [[0, 0, 1, 1]]).map((steps) => {
    const [columns, rows] = [Math.ceil((width - steps[0]) / steps[2]), Math.ceil((height - steps[1]) / steps[3])];
    return { steps, width: columns, height: rows, rowLength: Math.ceil((columns * pixelBits) / 8) };
  });
  return passes.filter((pass) => pass.width > 0 && pass.height > 0);
}

/** Puts a pass's samples in their places in the image, one to an entry. */
function spread({ data, depth, channels }: DecodedPng, pass: Pass, image: Samples, imageWidth: number): void {
  const [firstX, firstY, stepX, stepY] = pass.steps;
  for (let y = 0; y < pass.height; y++) {
    let to = ((firstY + y * stepY) * imageWidth + firstX) * channels;
    for (let x = 0; x < pass.width; x++, to += stepX * channels) {
      if (depth >= 8) for (let i = 0; i < channels; i++) image[to + i] = data[(y * pass.width + x) * channels + i];
      else
        image[to] =
          (data[y * pass.rowLength + ((x * depth) >> 3)] >> (8 - depth - ((x * depth) & 7))) & (2 ** depth - 1);
    }
  }
}

interface StoredPng {
  readonly samples: Samples;
  readonly width: number;
  readonly height: number;
  readonly depth: number;
  readonly colorType: number;
}

async function readSamples(chunks: Chunks): Promise<StoredPng> {
  const [header] = chunks.get('IHDR') ?? [];
  if (header?.length !== HEADER_SIZE) throw damaged('it has no header');
  const [width, height, depth, colorType] = [header.readUint32BE(0), header.readUint32BE(4), header[8], header[9]];
  const channels = CHANNELS[colorType];
  const depths = colorType === 0 ? [1, 2, 4, 8, 16] : colorType === PALETTE_TYPE ? [1, 2, 4, 8] : [8, 16];
  const hasUnknownMethod = header[10] !== 0 || header[11] !== 0 || header[12] > 1;
  if (!channels || !depths.includes(depth) || width * height === 0 || hasUnknownMethod)
    throw damaged('its header is impossible');
  if (Math.max(width, height) > LONGEST_SIDE) {
    throw new DicomError(
      'unsupported',
      `The PNG file is ${width}x${height}, and DICOM allows sides of ${LONGEST_SIDE}`,
    );
  }
  checkFrameSize(width * height * (colorType === PALETTE_TYPE ? 3 : channels) * Math.ceil(depth / 8), {});
  const passes = passesOf(width, height, depth * channels, header[12] === 1);
  const lengths = passes.map((pass) => (pass.rowLength + 1) * pass.height);
  const expected = lengths.reduce((sum, length) => sum + length);
  const rows = inflateSync(Buffer.concat(chunks.get('IDAT') ?? []), { maxOutputLength: expected });
  if (rows.length < expected) throw damaged('it has fewer pixels than its header says');
  const { decode } = await import('fast-png');
  const samples = new (depth > 8 ? Uint16Array : Uint8Array)(width * height * channels);
  for (let i = 0, at = 0; i < passes.length; at += lengths[i++]) {
    // Each pass becomes a file of its own, since fast-png misreads interlaced samples of less than a byte.
    const stored = deflateSync(rows.subarray(at, at + lengths[i]), { level: 0 });
    spread(decode(pngFile(passes[i].width, passes[i].height, depth, colorType, stored)), passes[i], samples, width);
  }
  return { samples, width, height, depth, colorType };
}

/** DICOM has no transparency, so what is transparent shows the white of a page. */
const overWhite = (sample: number, alpha: number, white: number): number =>
  white - Math.round(((white - sample) * alpha) / white);

function colorsOfPalette({ samples }: StoredPng, chunks: Chunks): Samples {
  const [palette = Buffer.alloc(0)] = chunks.get('PLTE') ?? [];
  const [alphas] = chunks.get('tRNS') ?? [];
  const colors = Uint8Array.from(palette, (sample, at) => overWhite(sample, alphas?.[Math.floor(at / 3)] ?? 255, 255));
  if (samples.some((index) => 3 * index + 3 > colors.length)) throw damaged('a pixel has no color in its palette');
  const channels = colors.every((sample, at) => sample === colors[at - (at % 3)]) ? 1 : 3;
  const result = new Uint8Array(samples.length * channels);
  for (let at = 0; at < result.length; at++)
    result[at] = colors[3 * samples[Math.floor(at / channels)] + (at % channels)];
  return result;
}

/** Gray or RGB samples of 8 or 16 bits. */
function opaqueSamples(png: StoredPng, chunks: Chunks): Samples {
  const { samples, depth, colorType } = png;
  if (colorType === PALETTE_TYPE) return colorsOfPalette(png, chunks);
  const [channels, colors] = [CHANNELS[colorType], colorType & 2 ? 3 : 1];
  // Without an alpha channel, one color may stand for "transparent".
  const [key] = chunks.get('tRNS') ?? [];
  const hasKey = channels === colors && key?.length === 2 * colors;
  if (channels === colors && depth >= 8 && !hasKey) return samples;
  const keyColor = Array.from({ length: hasKey ? colors : 0 }, (_, i) => key.readUint16BE(2 * i));
  const white = depth > 8 ? 0xffff : 0xff;
  const scale = white / (2 ** depth - 1);
  const result = samples.slice(0, (samples.length / channels) * colors);
  for (let from = 0, to = 0; from < samples.length; from += channels) {
    const isKey = hasKey && keyColor.every((sample, i) => sample === samples[from + i]);
    const alpha = isKey ? 0 : channels > colors ? samples[from + colors] : white;
    for (let i = 0; i < colors; i++) result[to++] = overWhite(samples[from + i] * scale, alpha, white);
  }
  return result;
}

/** Only the pixels are taken. Text, Exif and color profiles stay behind. */
export async function fromPng(file: Uint8Array): Promise<Dataset> {
  const chunks = chunksOf(Buffer.from(file.buffer, file.byteOffset, file.length));
  const png = await readSamples(chunks).catch((error) => {
    throw toDicomError(error, 'malformed', 'The PNG file is damaged');
  });
  const data = opaqueSamples(png, chunks);
  return createImage({
    data,
    rows: png.height,
    columns: png.width,
    samplesPerPixel: data.length / (png.width * png.height),
  });
}

export async function toPng(dataset: Dataset): Promise<Uint8Array> {
  return encodePng((await showImage(dataset, 16)).picture);
}
