// Reading a deflated file, against fflate, which is what browsers use.
import { parse, write } from 'dicomet';
import { inflateSync } from 'fflate';
import { ctFile } from '../data/generate.mjs';
import { measure } from '../suite/measure.mjs';
import { inNode } from './footprint.mjs';

const FRAMES = 4;

async function run(_, { effort }) {
  const file = await write(parse(await ctFile('explicit', FRAMES)), { transferSyntax: 'deflated' });
  const last = [...parse(file).meta].at(-1);
  const body = file.subarray(last.offset + last.length);
  const contest = {
    ours: () => parse(file),
    peers: { fflate: () => parse(inflateSync(body)) },
    agree: (theirs, ours) => theirs.equals(ours),
  };
  return measure({ sampleTime: 1, prepare: () => contest }, [{ name: 'deflated' }], effort);
}

export const inflatingProbes = [
  {
    name: 'Read a deflated file',
    timed: `${FRAMES} generated CT frames, inflated and parsed by dicomet.`,
    runsIn: inNode,
    run,
  },
];
