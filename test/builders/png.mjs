// PNG files, from the PNG specification alone.
import { deflateSync } from 'node:zlib';

const CHANNELS = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 };
/** The pass that each pixel of a block of 8 by 8 belongs to. */
const ADAM7 = ['16462646', '77777777', '56565656', '77777777', '36463646', '77777777', '56565656', '77777777'];

const word = (value) => [24, 16, 8, 0].map((shift) => (value >>> shift) & 255);
const range = (length) => Array.from({ length }, (_, i) => i);

function chunk(type, data) {
  const body = [...Buffer.from(type), ...data];
  let crc = -1;
  for (const byte of body) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return [...word(data.length), ...body, ...word(~crc)];
}

/** A row under the filter "Sub", which stores each byte less that of the pixel before. */
function filteredRow(samples, depth, channels) {
  const bits = samples.map((sample) => sample.toString(2).padStart(depth, '0')).join('');
  const bytes = bits.match(/.{1,8}/g).map((byte) => Number.parseInt(byte.padEnd(8, '0'), 2));
  const pixelSize = Math.ceil((depth * channels) / 8);
  return [1, ...bytes.map((byte, at) => (byte - (bytes[at - pixelSize] ?? 0)) & 255)];
}

/** `chunks` holds more chunks by their type, and `stated` what the header says in place of the truth. */
export function pngFile({ samples, chunks = {}, stated = {}, interlaced = false, ...format }) {
  const { width, height, depth, colorType } = format;
  const channels = CHANNELS[colorType];
  const rows = [...(interlaced ? '1234567' : '0')].flatMap((pass) =>
    range(height).flatMap((y) => {
      const columns = range(width).filter((x) => !interlaced || ADAM7[y % 8][x % 8] === pass);
      const row = columns.flatMap((x) => samples.slice((y * width + x) * channels, (y * width + x + 1) * channels));
      return row.length > 0 ? filteredRow(row, depth, channels) : [];
    }),
  );
  const header = { ...format, ...stated };
  return Uint8Array.from([
    ...[0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a],
    ...chunk('IHDR', [
      ...word(header.width),
      ...word(header.height),
      header.depth,
      header.colorType,
      0,
      0,
      Number(interlaced),
    ]),
    ...Object.entries(chunks).flatMap(([type, data]) => chunk(type, data)),
    ...chunk('IDAT', deflateSync(Uint8Array.from(rows))),
    ...chunk('IEND', []),
  ]);
}
