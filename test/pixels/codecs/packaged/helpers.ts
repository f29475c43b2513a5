import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import dicomParser from 'dicom-parser';
import { DicomError } from '../../../../src/base/dicom-error.js';
import { packagedCodecs } from '../../../../src/pixels/codecs/registry.js';
import { bytesOf, concat, EXPLICIT, encapsulated, imageFile, seededRandom } from '../../../builders/file.mjs';
import { python, run, temporaryFolder } from '../../../support/outside.js';

export const syntax = (suffix) => `1.2.840.10008.1.2.4.${suffix}`;
export const codecFor = (suffix) => packagedCodecs.find((codec) => codec.decodes.includes(syntax(suffix)));

export function formatOf({
  bitsStored = 8,
  bitsAllocated = bitsStored > 8 ? 16 : 8,
  photometric = 'MONOCHROME2',
  ...rest
} = {}) {
  const samplesPerPixel = /^(RGB|YBR|XYB)/.test(photometric) ? 3 : 1;
  return { rows: 40, columns: 56, signed: false, samplesPerPixel, bitsAllocated, bitsStored, photometric, ...rest };
}

const arrayFor = ({ bitsAllocated, signed }) =>
  bitsAllocated > 8 ? (signed ? Int16Array : Uint16Array) : signed ? Int8Array : Uint8Array;

/** Stored values over the whole range: 'smooth' waves, 'noise', or noise of only the two 'extremes'. */
export function picture(format, texture = 'smooth', seed = 1) {
  const { rows, columns, samplesPerPixel, bitsStored, signed } = format;
  const random = seededRandom(seed);
  const level = (i) => {
    if (texture !== 'smooth') return texture === 'noise' ? random() : Math.round(random());
    const pixel = Math.floor(i / samplesPerPixel);
    const phase = seed + (i % samplesPerPixel);
    return (
      0.5 + 0.22 * Math.sin((pixel % columns) / 13 + phase) + 0.22 * Math.cos(Math.floor(pixel / columns) / 9 + phase)
    );
  };
  const value = (_, i) => Math.round(level(i) * (2 ** bitsStored - 1)) - (signed ? 2 ** (bitsStored - 1) : 0);
  return arrayFor(format).from({ length: rows * columns * samplesPerPixel }, value);
}

export async function encode(suffix, format, values, options = {}) {
  const codec = codecFor(suffix);
  await codec.load('encode');
  return codec.encode(bytesOf(values), { format, transferSyntax: syntax(suffix), lossy: false, ...options });
}

/** Decodes into a dirty array, and adds the warnings and the stored `values` to what the codec gives. */
export async function decode(suffix, format, stream, limit = 2 ** 24) {
  const codec = codecFor(suffix);
  const warnings = [];
  const checkSize = (size) => {
    if (size > limit) throw new DicomError('limit-exceeded', 'Too large');
  };
  const allocate = (size) => {
    checkSize(size);
    return new Uint8Array(size).fill(0xa5);
  };
  await codec.load('decode');
  const warn = (code) => warnings.push(code);
  const frame = await codec.decode(stream, { format, transferSyntax: syntax(suffix), warn, checkSize, allocate });
  const shift = 32 - frame.precision;
  const coded = frame.bytesPerSample === 2 ? new Uint16Array(frame.bytes.buffer) : frame.bytes;
  const values = arrayFor(format).from(coded, (value) => (format.signed ? (value << shift) >> shift : value));
  return { ...frame, values, warnings };
}

export const largestError = (got, want) =>
  got.length === want.length
    ? want.reduce((most, value, i) => Math.max(most, Math.abs(value - got[i])), 0)
    : Number.NaN;
export const meanError = (got, want) => want.reduce((sum, value, i) => sum + Math.abs(value - got[i]), 0) / want.length;
export const find = (stream, ...bytes) => Buffer.from(stream).indexOf(Uint8Array.from(bytes));
export const splice = (stream, at, removed, ...added) =>
  concat([stream.subarray(0, at), added, stream.subarray(at + removed)]);

/** The Pixel Data, without padding after an end marker, that a command makes of a file. */
function convert(file, command) {
  const folder = temporaryFolder();
  const [input, output] = [join(folder, 'in.dcm'), join(folder, 'out.dcm')];
  writeFileSync(input, file);
  run(...command, input, output);
  const bytes = new Uint8Array(readFileSync(output));
  const { fragments, dataOffset, length } = dicomParser.parseDicom(bytes).elements.x7fe00010;
  if (fragments === undefined) return bytes.slice(dataOffset, dataOffset + length);
  const stream = concat(fragments.map(({ position, length }) => bytes.subarray(position, position + length)));
  return stream.at(-2) === 0xd9 ? stream.subarray(0, -1) : stream;
}

export const compressWith = (command, format, values) => convert(imageFile(format, values, EXPLICIT), command);

export function decompressWith(command, suffix, format, stream) {
  const bytes = convert(imageFile(format, encapsulated([stream]), { uid: syntax(suffix) }), command);
  return new (arrayFor(format))(bytes.buffer, 0, format.rows * format.columns * format.samplesPerPixel);
}

/** Has Pillow write 8-bit values; `options` are Python's arguments to `save`. */
export function saveWithPillow(extension, format, values, options = '') {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'raw'), values);
  const image = `Image.frombytes('${format.samplesPerPixel === 3 ? 'RGB' : 'L'}', (${format.columns}, ${format.rows}), raw)`;
  const source = `import sys\nfrom PIL import Image\nraw = open(sys.argv[1], 'rb').read()\n${image}.save(sys.argv[2], ${options})\nprint(0)`;
  python(source, join(folder, 'raw'), join(folder, `out.${extension}`));
  return new Uint8Array(readFileSync(join(folder, `out.${extension}`)));
}

export function openWithPillow(stream) {
  const path = join(temporaryFolder(), 'image');
  writeFileSync(path, stream);
  return python('import sys\nfrom PIL import Image\nprint(list(Image.open(sys.argv[1]).tobytes()))', path);
}
