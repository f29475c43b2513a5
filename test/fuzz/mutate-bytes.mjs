// Damage that knows nothing of the format.
import { concat } from '../builders/file.mjs';

const EDGES = [0, 1, 2, 0x7f, 0x80, 0xff, 0x100, 0x7fff, 0x8000, 0xffff, 0x10000, 0x7fffffff, 0x80000000, 0xffffffff];

function edgeNumber({ below, pick }) {
  const value = pick(EDGES);
  const bytes = Uint8Array.from({ length: pick([1, 2, 4]) }, (_, i) => value >>> (8 * i));
  return below(2) ? bytes : bytes.reverse();
}

/** One to three changes to a copy of the seed's bytes. */
export function mutateBytes({ bytes }, random) {
  const { below, pick } = random;
  let changed = bytes;
  for (let count = pick([1, 1, 1, 2, 3]); count > 0; count--) {
    const [at, from] = [below(changed.length), below(bytes.length)];
    const inserted = pick([Uint8Array.of(below(256)), edgeNumber(random), bytes.subarray(from, from + below(32))]);
    const removed = pick([inserted.length, inserted.length, inserted.length, 0, below(32)]);
    changed = concat([changed.subarray(0, at), inserted, changed.subarray(at + removed)]);
  }
  return changed;
}
