// Runs a range of numbered cases on a worker thread. A case depends on its number and the seed alone.
import './scratch.mjs';
import { parentPort, workerData } from 'node:worker_threads';
import { concat, element, seededRandom } from '../builders/file.mjs';
import { checks, checkTogether } from './checks.mjs';
import { mutate } from './mutate.mjs';
import { makeSeeds } from './seeds.mjs';

const TOGETHER = 64;
/** The size of the first read of a source. */
const FIRST_WINDOW = 24_000;

const seeds = await makeSeeds();

function randomFor(number) {
  const next = seededRandom(Math.imul(number ^ (number >>> 15), 0x2c1b3c6d) ^ Math.imul(workerData.seed, 0x9e3779b1));
  next();
  const below = (count) => Math.floor(next() * count);
  return { below, pick: (list) => list[below(list.length)] };
}

/** Lengthens the meta group, so that the end of a window falls somewhere in the data set. */
function stretched(bytes, { below }) {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const metaEnd = bytes.length > 144 && bytes[128] === 0x44 ? 144 + view.getUint32(140, true) : Infinity;
  if (metaEnd >= bytes.length) return bytes;
  const filler = element(
    0x00020102,
    'OB',
    new Uint8Array((FIRST_WINDOW - metaEnd - below(bytes.length - metaEnd)) & ~1),
  )({});
  const longer = concat([bytes.subarray(0, metaEnd), filler, bytes.subarray(metaEnd)]);
  new DataView(longer.buffer).setUint32(140, metaEnd - 144 + filler.length, true);
  return longer;
}

/** Every tenth case is the next cut, so that a long run cuts every seed at every offset. */
function caseOf(number, random) {
  const isCut = number % 10 === 0;
  const seed = isCut ? seeds[(number / 10) % seeds.length] : random.pick(seeds);
  const offset = Math.floor(number / 10 / seeds.length) % seed.bytes.length;
  const bytes = isCut ? seed.bytes.slice(0, seed.bytes.length - 1 - offset) : mutate(seed, random);
  return { kind: seed.kind, bytes: seed.kind === 'file' && random.below(4) === 0 ? stretched(bytes, random) : bytes };
}

const recent = [];
for (let number = workerData.first; number < workerData.end; number++) {
  Atomics.store(workerData.current, 0, number);
  const random = randomFor(number);
  const { kind, bytes } = caseOf(number, random);
  try {
    await checks[kind](bytes, random);
    if (kind === 'file' && number % 8 === 1) recent.push(bytes);
    if (recent.length === TOGETHER) await checkTogether(recent.splice(0));
  } catch (error) {
    parentPort.postMessage({ number, kind, bytes, problem: String(error?.stack ?? error) });
  }
}
