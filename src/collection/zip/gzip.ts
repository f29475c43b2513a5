// A zip and a gzip file hold the same deflate stream, CRC and size. Every runtime unpacks and checks gzip natively,
// several times as fast as JavaScript could, so a zipped file is read by giving it gzip's wrapping (RFC 1952).

/** Unpacks the parts of a gzip file. Throws if they fail their checks, or as soon as they give more than `size` bytes. */
export type Gunzip = (parts: Uint8Array[], size: number) => Uint8Array | Promise<Uint8Array>;

const GZIP_HEADER = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0];
const LONGEST_STORED_BLOCK = 0xffff;

/** Bytes as a deflate stream of blocks that are not compressed (RFC 1951 section 3.2.4). */
function storedBlocks(bytes: Uint8Array): Uint8Array[] {
  const parts: Uint8Array[] = [];
  for (let start = 0; start < bytes.length; start += LONGEST_STORED_BLOCK) {
    const block = bytes.subarray(start, start + LONGEST_STORED_BLOCK);
    const { length } = block;
    const isLast = start + length === bytes.length;
    parts.push(Uint8Array.of(Number(isLast), length, length >> 8, ~length, ~length >> 8), block);
  }
  return parts;
}

export function asGzip(packed: Uint8Array, isDeflated: boolean, size: number, crc32: number): Uint8Array[] {
  const trailer = new DataView(new ArrayBuffer(8));
  trailer.setUint32(0, crc32, true);
  trailer.setUint32(4, size, true);
  const body = isDeflated ? [packed] : storedBlocks(packed);
  return [Uint8Array.from(GZIP_HEADER), ...body, new Uint8Array(trailer.buffer)];
}

/** A browser inflates all of a chunk at once, so this bounds what a stream that lies about its size can take. */
const LONGEST_CHUNK = 1 << 16;

function* chunksOf(parts: Uint8Array[]): Generator<Uint8Array> {
  for (const part of parts)
    for (let start = 0; start < part.length; start += LONGEST_CHUNK) yield part.subarray(start, start + LONGEST_CHUNK);
}

export const gunzipWithStreams: Gunzip = async (parts, size) => {
  const chunks = chunksOf(parts);
  const packed = new ReadableStream({
    pull(controller) {
      const { done, value } = chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
  });
  const reader = packed.pipeThrough<Uint8Array>(new DecompressionStream('gzip')).getReader();
  const bytes = new Uint8Array(size);
  let filled = 0;
  for (let step = await reader.read(); !step.done; step = await reader.read()) {
    if (filled + step.value.length > size) await reader.cancel();
    else bytes.set(step.value, filled);
    filled += step.value.length;
  }
  if (filled !== size) throw new Error(`The stream has ${filled} bytes, not ${size}`);
  return bytes;
};
