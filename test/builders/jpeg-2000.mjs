// JPEG 2000 and HTJ2K streams from Debian's encoders, and edits that turn them into kinds that those cannot write.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { concat, encapsulated, imageFile, latin1, seededRandom } from './file.mjs';

/**
 * A plane of samples for each component: waves with noise, a flat part, and both extremes.
 * An image is { columns, rows, components, bits, signed, steps, noise, seed }; `steps` subsample the later components.
 */
export function planesOf({ columns, rows, components = 1, bits, signed, steps = [1, 1], noise = 0.05, seed = 1 }) {
  const random = seededRandom(seed);
  return Array.from({ length: components }, (_, component) => {
    const [width, height] = [columns, rows].map((side, axis) => Math.ceil(side / (component ? steps[axis] : 1)));
    return Int32Array.from({ length: width * height }, (_, i) => {
      const [x, y] = [i % width, Math.floor(i / width)];
      const wave = 0.5 + 0.3 * Math.sin(x / 7 + component) + 0.25 * Math.cos(y / 5) + noise * (2 * random() - 1);
      const level = i === 0 ? 1 : x > 0.7 * width ? 0.25 : Math.max(0, Math.min(1, wave));
      return Math.round(level * (2 ** bits - 1)) - (signed ? 2 ** (bits - 1) : 0);
    });
  });
}

function toBytes(planes, size, write) {
  const values = planes.flatMap((plane) => [...plane]);
  const bytes = Buffer.alloc(values.length * size);
  for (const [i, value] of values.entries()) bytes[write](value < 0 ? value + 2 ** (8 * size) : value, i * size, size);
  return bytes;
}

/** The input file's name and bytes, and the arguments that describe it. */
function inputFor(tool, image) {
  const { columns, rows, components = 1, bits, signed, steps = [1, 1] } = image;
  const planes = planesOf(image);
  const size = bits > 8 ? 2 : 1;
  if (bits > 16) {
    const header = latin1(`PG ML ${signed ? '-' : '+'} ${bits} ${columns} ${rows}\n`);
    return ['in.pgx', concat([header, toBytes(planes, 4, 'writeUIntBE')]), []];
  }
  if (tool === 'ojph_compress') {
    const pixels = Int32Array.from(
      { length: columns * rows * components },
      (_, i) => planes[i % components][Math.floor(i / components)],
    );
    const header = latin1(`P${components === 3 ? 6 : 5}\n${columns} ${rows}\n${2 ** bits - 1}\n`);
    return [components === 3 ? 'in.ppm' : 'in.pgm', concat([header, toBytes([pixels], size, 'writeUIntBE')]), []];
  }
  const sampling = planes.map((_, i) => (i ? steps.join('x') : '1x1')).join(':');
  const layout = `${columns},${rows},${components},${bits},${signed ? 's' : 'u'}@${sampling}`;
  return ['in.rawl', toBytes(planes, size, 'writeUIntLE'), ['-F', layout]];
}

/** The stream that opj_compress, grk_compress or ojph_compress makes of an image. Throws if it refuses. */
export function compress(folder, tool, image, options = '') {
  const [name, bytes, layout] = inputFor(tool, image);
  const [input, output] = [join(folder, name), join(folder, 'out.j2c')];
  writeFileSync(input, bytes);
  const args = ['-i', input, '-o', output, ...layout, ...options.split(' ').filter(Boolean)];
  execFileSync(tool, args, { stdio: 'pipe', timeout: 20_000 });
  return new Uint8Array(readFileSync(output));
}

/** The planes that opj_decompress makes of a stream, with their size. */
export function decompress(folder, stream, reduce = 0) {
  writeFileSync(join(folder, 'in.j2c'), stream);
  const args = ['-i', join(folder, 'in.j2c'), '-o', join(folder, 'out.pgx'), '-r', String(reduce)];
  execFileSync('opj_decompress', args, { stdio: 'pipe' });
  return Array.from({ length: stream[41] }, (_, component) => {
    const file = readFileSync(join(folder, `out_${component}.pgx`));
    const start = file.indexOf('\n') + 1;
    const [, sign, bits, columns, rows] = /([+-]) ?(\d+) (\d+) (\d+)/.exec(file.toString('latin1', 0, start));
    const size = bits > 16 ? 4 : bits > 8 ? 2 : 1;
    const read = (_, i) => file[sign === '-' ? 'readIntBE' : 'readUIntBE'](start + i * size, size);
    return Object.assign(Int32Array.from({ length: columns * rows }, read), {
      columns: Number(columns),
      rows: Number(rows),
    });
  });
}

/** A DICOM file of a frame, whose header says what the codestream does, but for `changes`. */
export function fileOf(frame, changes = {}) {
  const stream = Buffer.from(frame).subarray(Buffer.from(frame).indexOf('ff4fff51', 'hex'));
  const side = (at, step) => Math.ceil(stream.readUint32BE(at) / step) - Math.ceil(stream.readUint32BE(at + 8) / step);
  const bitsStored = (stream[42] & 127) + 1;
  const hasTransform = stream[stream.indexOf('ff52', 42, 'hex') + 8] === 1;
  const image = {
    columns: side(8, stream[43]),
    rows: side(12, stream[44]),
    samplesPerPixel: stream[41],
    ...(hasTransform && { photometric: 'YBR_RCT' }),
    bitsStored,
    bitsAllocated: bitsStored > 16 ? 32 : bitsStored > 8 ? 16 : 8,
    signed: stream[42] > 127,
    ...changes,
  };
  const uid = changes.uid ?? `1.2.840.10008.1.2.4.${stream[6] & 0x40 ? 203 : 91}`;
  return imageFile(image, encapsulated([concat([frame, new Uint8Array(frame.length % 2)])]), { uid });
}

export const bigEndian = (value, size) =>
  Array.from({ length: size }, (_, i) => Math.floor(value / 256 ** (size - 1 - i)) % 256);
export const segment = (marker, ...parts) =>
  concat([bigEndian(marker, 2), bigEndian(concat(parts).length + 2, 2), ...parts]);
export const box = (type, ...parts) => concat([bigEndian(concat(parts).length + 8, 4), latin1(type), ...parts]);

/** A JP2 file (T.800 I.5) with these boxes in its header. */
export const jp2 = (stream, ...boxes) =>
  concat([
    box('jP  ', [13, 10, 0x87, 10]),
    box('ftyp', latin1('jp2 \0\0\0\0jp2 ')),
    box('jp2h', ...boxes),
    box('jp2c', stream),
  ]);

/** The main header and the packets of a stream of one tile-part. */
export function split(stream) {
  const start = Buffer.from(stream).indexOf('ff90000a', 'hex');
  return { main: stream.subarray(0, start), packets: stream.subarray(start + 14, -2) };
}

/** A stream of one tile-part, with `header` between its SOT and SOD. */
export function assemble({ main, header = [], packets }) {
  const sot = segment(0xff90, [0, 0], bigEndian(14 + header.length + packets.length, 4), [0, 1]);
  return concat([main, sot, header, [0xff, 0x93], packets, [0xff, 0xd9]]);
}

/** Moves the packet headers of a stream with SOP and EPH markers to two PPM or PPT segments, the later one first. */
export function packHeaders(stream, marker) {
  const { main, packets } = split(stream);
  const found = [
    ...Buffer.from(packets)
      .toString('latin1')
      .matchAll(/(\xff\x91.{4})(.*?\xff\x92)(.*?)(?=\xff\x91|$)/gs),
  ];
  const headers = latin1(found.map((match) => match[2]).join(''));
  const bodies = latin1(found.map((match) => match[1] + match[3]).join(''));
  const packed = marker === 0xff60 ? concat([bigEndian(headers.length, 4), headers]) : headers;
  const segments = concat([segment(marker, [1], packed.subarray(9)), segment(marker, [0], packed.subarray(0, 9))]);
  return marker === 0xff60
    ? assemble({ main: concat([main, segments]), packets: bodies })
    : assemble({ main, header: segments, packets: bodies });
}
