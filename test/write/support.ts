import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeFrames, parse, write } from '../../src/index.js';
import { concat, seededRandom } from '../builders/file.mjs';
import { temporaryFolder } from '../support/outside.js';

export const rewrite = async (dataset, options?) => parse(await write(dataset, options), { strict: true });

/** Expects a DicomError with this code. */
export const failure = (code) => ({ name: 'DicomError', code });

/** What follows the meta group of a Part 10 file. */
export const bodyOf = (file) => file.subarray(144 + new DataView(file.buffer, file.byteOffset).getUint32(140, true));

export async function samplesOf(dataset, options?) {
  const samples = [];
  for await (const { data } of decodeFrames(dataset, options)) samples.push(Array.from(data));
  return samples.flat();
}

export async function bytesOfStream(stream) {
  const chunks = [];
  for await (const chunk of stream) chunks.push(chunk);
  return concat(chunks);
}

/** A stream that keeps what it is given. With `seekable` it acts as that of a FileSystemFileHandle. */
export function collector({ seekable = false } = {}) {
  const state = { chunks: [], closed: false, aborted: false, bytes: () => concat(state.chunks), stream: undefined };
  state.stream = new WritableStream({
    write(chunk) {
      if (chunk.type !== 'write') state.chunks.push(chunk);
      else {
        state.chunks = [state.bytes()];
        state.chunks[0].set(chunk.data, chunk.position);
      }
    },
    close() {
      state.closed = true;
    },
    abort() {
      state.aborted = true;
    },
  });
  if (seekable) state.stream.seek = () => undefined;
  return state;
}

/** A slope with a little noise, over the whole range of the stored bits. */
export function slope(Type, length, bits = Type.BYTES_PER_ELEMENT * 8) {
  const random = seededRandom(length);
  const lowest = Type.name.startsWith('Int') ? -(2 ** (bits - 1)) : 0;
  return Type.from(
    { length },
    (_, i) => lowest + Math.floor((0.02 + (0.95 * i) / length + 0.01 * random()) * 2 ** bits),
  );
}

export function saved(bytes, folder = temporaryFolder(), name = 'file.dcm') {
  writeFileSync(join(folder, name), bytes);
  return join(folder, name);
}
