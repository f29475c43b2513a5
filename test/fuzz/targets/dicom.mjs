// Files, DICOMDIRs, JSON and XML, through everything that reads them.
import { concat, element } from '../../builders/file.mjs';
import { checks, checkTogether } from '../checks.mjs';
import { mutate as damage } from '../mutate.mjs';

export { makeSeeds } from '../seeds.mjs';

const TOGETHER = 64;
/** The size of the first read of a source. */
const FIRST_WINDOW = 24_000;

/** Lengthens the meta group, so that the end of a window falls somewhere in the data set. */
function stretched(bytes, { below }) {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const metaEnd = bytes.length > 144 && bytes[128] === 0x44 ? 144 + view.getUint32(140, true) : Infinity;
  if (metaEnd >= bytes.length) return bytes;
  const length = (FIRST_WINDOW - metaEnd - below(bytes.length - metaEnd)) & ~1;
  const filler = element(0x00020102, 'OB', new Uint8Array(length))({});
  const longer = concat([bytes.subarray(0, metaEnd), filler, bytes.subarray(metaEnd)]);
  new DataView(longer.buffer).setUint32(140, metaEnd - 144 + filler.length, true);
  return longer;
}

export function mutate(seed, random) {
  const bytes = damage(seed, random);
  return seed.kind === 'file' && random.below(4) === 0 ? stretched(bytes, random) : bytes;
}

const recent = [];

export async function check(bytes, random, { kind }) {
  await checks[kind](bytes, random);
  if (kind === 'file' && random.below(8) === 0) recent.push(bytes);
  if (recent.length === TOGETHER) await checkTogether(recent.splice(0));
}
