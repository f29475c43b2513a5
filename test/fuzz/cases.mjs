// Runs a range of numbered cases on a worker thread. A case depends on its number, the seed and the targets alone.
import './scratch.mjs';
import { parentPort, workerData } from 'node:worker_threads';
import { seededRandom } from '../builders/file.mjs';
import { mutateBytes } from './mutate-bytes.mjs';

const targets = [];
for (const name of workerData.targets) {
  const { makeSeeds, check, mutate = mutateBytes } = await import(`./targets/${name}.mjs`);
  targets.push({ name, seeds: await makeSeeds(), check, mutate });
}

function randomFor(number) {
  const next = seededRandom(Math.imul(number ^ (number >>> 15), 0x2c1b3c6d) ^ Math.imul(workerData.seed, 0x9e3779b1));
  next();
  const below = (count) => Math.floor(next() * count);
  return { below, pick: (list) => list[below(list.length)] };
}

/** Every tenth case of a target is the next cut, so that a long run cuts every seed at every offset. */
function caseOf({ seeds, mutate }, turn, random) {
  const isCut = turn % 10 === 0;
  const seed = isCut ? seeds[(turn / 10) % seeds.length] : random.pick(seeds);
  const offset = Math.floor(turn / 10 / seeds.length) % seed.bytes.length;
  return { seed, bytes: isCut ? seed.bytes.slice(0, seed.bytes.length - 1 - offset) : mutate(seed, random) };
}

for (let number = workerData.first; number < workerData.end; number++) {
  Atomics.store(workerData.current, 0, number);
  const random = randomFor(number);
  const target = targets[number % targets.length];
  const { seed, bytes } = caseOf(target, Math.floor(number / targets.length), random);
  try {
    await target.check(bytes, random, seed);
  } catch (error) {
    parentPort.postMessage({ number, kind: seed.kind ?? target.name, bytes, problem: String(error?.stack ?? error) });
  }
}
