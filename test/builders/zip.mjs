// Builds zips from PKWARE's APPNOTE alone, sound or not.
import { deflateRawSync, gzipSync } from 'node:zlib';

/** Little-endian fields, each given as `[width in bytes, value]`. */
function fields(...list) {
  const bytes = list.flatMap(([width, value]) =>
    Array.from({ length: width }, (_, i) => Number((BigInt(value) >> BigInt(8 * i)) & 0xffn)),
  );
  return Buffer.from(bytes);
}

const crc32Of = (bytes) => gzipSync(bytes).subarray(-8).readUInt32LE(0);
const OVERFLOW = 0xffffffff;

function describe({ name, content = '', method = 8, flags = 0, ...stated }) {
  const bytes = Buffer.from(content);
  const data = method === 8 ? deflateRawSync(bytes) : bytes;
  return { name: Buffer.from(name), data, method, flags, size: bytes.length, crc32: crc32Of(bytes), ...stated };
}

function sharedFields({ name, data, method, flags, size, crc32 }, extra, zip64) {
  const sizes = [data.length, size].map((value) => [4, zip64 ? OVERFLOW : value]);
  const date = [4, 0x58210000];
  return [[2, 45], [2, flags], [2, method], date, [4, crc32], ...sizes, [2, name.length], [2, extra.length]];
}

function zip64Extra(zip64, ...values) {
  return zip64 ? fields([2, 1], [2, 8 * values.length], ...values.map((value) => [8, value])) : Buffer.alloc(0);
}

function endRecords(count, size, offset, zip64) {
  const stated = zip64 ? [0xffff, OVERFLOW, OVERFLOW] : [count, size, offset];
  const end = fields([4, 0x06054b50], [4, 0], [2, stated[0]], [2, stated[0]], [4, stated[1]], [4, stated[2]], [2, 0]);
  if (!zip64) return [end];
  const places = [count, count, size, offset].map((value) => [8, value]);
  const record = fields([4, 0x06064b50], [8, 44], [2, 45], [2, 45], [8, 0], ...places);
  return [record, fields([4, 0x07064b50], [4, 0], [8, offset + size], [4, 1]), end];
}

/**
 * A zip of `{ name, content, method, flags, mode }` entries. A name may be bytes. `size`, `crc32` and `offset` replace
 * the true values.
 */
export function zipOf(entries, { zip64 = false } = {}) {
  const body = [];
  const directory = [];
  let offset = 0;
  for (const entry of entries.map(describe)) {
    const { name, data, size, mode = 0o100644, offset: stated = offset } = entry;
    const localExtra = zip64Extra(zip64, size, data.length);
    const local = [fields([4, 0x04034b50], ...sharedFields(entry, localExtra, zip64)), name, localExtra, data];
    const extra = zip64Extra(zip64, size, data.length, stated);
    const place = fields([8, 0], [2, mode], [4, zip64 ? OVERFLOW : stated]);
    directory.push(fields([4, 0x02014b50], [2, 0x32d], ...sharedFields(entry, extra, zip64)), place, name, extra);
    body.push(...local);
    offset += local.reduce((sum, part) => sum + part.length, 0);
  }
  const listing = Buffer.concat(directory);
  return Buffer.concat([...body, listing, ...endRecords(entries.length, listing.length, offset, zip64)]);
}
