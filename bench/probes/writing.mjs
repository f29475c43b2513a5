// Writing a deflated file, against fflate, which is what browsers use.
import { inflateRawSync } from 'node:zlib';
import { parse, write } from 'dicomet';
import { deflateSync } from 'fflate';
import { ctFile } from '../data/generate.mjs';
import { measure } from '../suite/measure.mjs';
import { inNode } from './footprint.mjs';

const FRAMES = 4;
/** Where the value of File Meta Information Group Length lies. */
const GROUP_LENGTH_OFFSET = 140;

const bodyOf = (file) => file.subarray(GROUP_LENGTH_OFFSET + 4 + Buffer.from(file).readUint32LE(GROUP_LENGTH_OFFSET));

async function run(_, { effort }) {
  const dataset = parse(await ctFile('explicit', FRAMES));
  const contest = {
    ours: () => write(dataset, { transferSyntax: 'deflated' }),
    peers: { fflate: async () => deflateSync(await write(dataset, { format: 'raw' })) },
    agree: (theirs, ours) => inflateRawSync(theirs).equals(inflateRawSync(bodyOf(ours))),
  };
  return measure({ sampleTime: 1, prepare: () => contest }, [{ name: 'deflated' }], effort);
}

export const writingProbes = [
  {
    name: 'Write a deflated file',
    timed: `${FRAMES} generated CT frames, laid out by dicomet and deflated at the default level.`,
    runsIn: inNode,
    run,
  },
];
